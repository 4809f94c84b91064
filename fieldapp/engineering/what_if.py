"""Before the pour: how the night looks for one placing time, on the weather alone."""

from dataclasses import replace

from fieldapp.engineering.arrays import HOUR_S
from fieldapp.engineering.assessment import assess
from fieldapp.engineering.history import Approval, Cover, History
from fieldapp.engineering.job import Job
from fieldapp.engineering.night import plan_with
from fieldapp.engineering.plan import Plan


def what_if(job: Job, batched_s: float, blankets_after_h: float | None = None) -> Plan:
    """For ordinary concrete whose break confirms, on a slab that the engineer accepts if need be."""
    job = replace(job, pour=replace(job.pour, batched_s=batched_s))
    state = assess(job, (), History(approvals=(Approval(batched_s, "acceptance"),)), batched_s)
    covers = () if blankets_after_h is None else (Cover(batched_s + blankets_after_h * HOUR_S, on=True),)
    plan = plan_with(state, covers)
    assert plan is not None
    return plan
