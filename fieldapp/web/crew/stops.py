"""The pulls that hold a whole slab: what a phone needs to foresee them, and which of them it was."""

from dataclasses import replace
from functools import lru_cache

from fieldapp.engineering import METHOD_VERSION
from fieldapp.engineering.history import Permit, Pull
from fieldapp.engineering.job import Job
from fieldapp.engineering.method.assessment import Assessment, assess
from fieldapp.engineering.method.holds import is_too_much, judged_in_order
from fieldapp.site.record.entry_kinds import is_transverse
from fieldapp.site.record.slab_record import SlabRecord
from fieldapp.store import Entry


def too_much_kips(state: Assessment, authorised_kips: float) -> list[float]:
    """For each strand, the force past which a pull holds the slab."""
    permits = (replace(state.permit(each.number), authorised_kips=authorised_kips) for each in state.strands)
    return [_most_kips(state.job, permit) for permit in permits]


def missed_last(state: Assessment, record: SlabRecord) -> bool:
    """Whether one more miss would be the second in a row. A new friction does not undo a logged miss."""
    judged = [each for each in judged_in_order(state.strands) if each.missed or each.verdict == "within"]
    logged = {
        entry.id
        for entry in record.pulls_of(state.is_transverse)
        if entry.body["verdict"] in ("short", "long")
    }
    return any(each.missed or each.pull.id in logged for each in judged[-1:])


def stops_after(record: SlabRecord, entry: Entry, now_s: float) -> list[str]:
    """Why the log holds the slab once that entry is in, as keys of the scripts' words. Empty if it does not.

    Weighing the readings again would double the time to log a pull. The phone's next poll shows a frost.
    """
    state = assess(METHOD_VERSION, record.job, (), record.history.as_known(now_s, now_s), now_s)
    ids = {entry.id, entry.body.get("sum_with")}
    causes = {hold.cause for hold in state.holds if hold.id in ids}
    if "too_much_force" in causes:
        return ["too_much_force"]
    if "pass_stopped" in causes:
        pulls = judged_in_order(state.of(is_transverse(entry)).strands)
        return [
            "overdrawn" if any(each.is_overdrawn and each.pull.id in ids for each in pulls) else "second_miss"
        ]
    return ["slab_held"] if state.hold else []


@lru_cache(maxsize=256)
def _most_kips(job: Job, permit: Permit) -> float:
    """Found by asking the method, so that its rule is written once."""
    low, high = 0.0, 100.0
    for _ in range(24):
        middle = (low + high) / 2
        low, high = (low, middle) if is_too_much(job, Pull(0.0, 1, "A", middle), permit) else (middle, high)
    return low
