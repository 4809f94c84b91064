"""Version 1's probes: no ticket check, no last truck, and nothing kept of an excluded probe."""

from collections.abc import Sequence
from dataclasses import replace

from fieldapp.engineering.history import History, Probe
from fieldapp.engineering.job import Job
from fieldapp.engineering.method.curing import Cure
from fieldapp.engineering.method.maturity import LONG_GAP_S
from fieldapp.engineering.method.probe_faults import screen
from fieldapp.engineering.method.tracks import STALE_AFTER_S, Gap, GapRules, gaps_of, tidy


def cure_of(job: Job, probes: Sequence[Probe], at_s: float, history: History) -> Cure:
    excluded = {each.probe for each in history.exclusions}
    raw = tuple(
        tidy(replace(p, in_last_truck=False), job.pour, at_s) for p in probes if p.name not in excluded
    )
    return Cure(
        job, at_s, raw, *screen(raw, job.pour, "nothing"), GapRules(LONG_GAP_S, keeps_deficit=False)
    ).with_tracks()


def follows_a_long_gap(cure: Cure, at_s: float) -> bool:
    """Whether the probes that judge a break at `at_s` had a gap of over 3 h first. It then cannot confirm."""
    probes = cure.judges(at_s)
    if not probes:
        return True
    gaps = [gap for probe in probes for gap in gaps_of(probe, cure.job.pour, cure.rules)]
    gaps.append(Gap("", max(float(probe.times_s[-1]) for probe in probes), cure.at_s))
    return any(gap.is_long and gap.start_s < at_s - STALE_AFTER_S for gap in gaps)
