"""Which slabs of its lot a slab may borrow probes from, and for how long."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from fieldapp.engineering.arrays import HOUR_S
from fieldapp.engineering.history import IN_THE_SLAB, Cover, History, Lot, LotSlab, Probe
from fieldapp.engineering.job import Job
from fieldapp.engineering.method.curing import Cure, Lender, cold_exclusions, cure_of, cures_of

LENDS_WITHIN_S = 2 * HOUR_S
# A crew covers one slab after another, so blankets that go on within this time went on together.
COVERED_TOGETHER_S = HOUR_S


def cures_in_lot(job: Job, probes: Sequence[Probe], at_s: float, history: History) -> list[Cure]:
    """As `cures_of`, with what the lot's other probes lend wherever the slab's own are missing."""
    cures = (_with_lenders(e, probes, history, history.lot) for e in cures_of(job, probes, at_s, history))
    return [cure.with_tracks() if cure.lenders else cure for cure in cures]


def cure_of_neighbour(slab: LotSlab, lot: Lot, at_s: float) -> Cure:
    """Another slab's cure, to judge its breaks by, so with no lent tracks. `lot` is as that slab sees it."""
    cure = _own_cure(slab, at_s)
    probes = slab.read() if slab.read and slab.history.exclusions else ()
    return _with_lenders(cure, probes, slab.history.until(at_s), lot)


def lends_until_s(own: Sequence[Cover], lenders: Sequence[Cover], at_s: float) -> float:
    """From when blankets have kept the lender warmer than the borrower. Infinite if they have not."""
    since_s = None
    for time_s in sorted({cover.at_s for cover in (*own, *lenders) if cover.at_s <= at_s}):
        is_warmer = _is_covered(lenders, time_s) and not _is_covered(own, time_s)
        if is_warmer and since_s is None:
            since_s = time_s
        elif not is_warmer and since_s is not None:
            if time_s - since_s > COVERED_TOGETHER_S:
                return since_s
            since_s = None
    return math.inf if since_s is None else since_s


def _is_covered(covers: Sequence[Cover], at_s: float) -> bool:
    return next((cover.on for cover in reversed(covers) if cover.at_s <= at_s), False)


def _with_lenders(cure: Cure, probes: Sequence[Probe], history: History, lot: Lot | None) -> Cure:
    if lot is None or not (cure.is_stale or any(gap.is_lead or gap.is_long for gap in cure.gaps)):
        return cure
    pour, lenders, stand_ins = cure.job.pour, [], []
    unjudged_s = {t for t in (cure.at_s, *(e.at_s for e in history.breaks)) if not cure.was_reading(t)}
    alike = (each for each in lot.others if each.read and _is_alike(cure.job, each.job))
    for slab in sorted(alike, key=lambda each: abs(each.job.pour.batched_s - pour.batched_s)):
        is_near = abs(slab.job.pour.youngest_s - pour.youngest_s) <= LENDS_WITHIN_S
        if not (is_near or unjudged_s) or not _has_kept_time(theirs := _own_cure(slab, cure.at_s)):
            continue
        until_s = lends_until_s(history.covers, slab.history.until(cure.at_s).covers, cure.at_s)
        lender = Lender(slab.id, slab.job.slab.name, theirs, until_s)
        if is_near:
            lenders.append(lender)
        if judged_s := set(filter(theirs.was_reading, unjudged_s)):
            stand_ins.append(lender)
            unjudged_s -= judged_s
    cure = replace(cure, lenders=tuple(lenders), stand_ins=tuple(stand_ins), covers=history.covers)
    if cure.is_borrowed:
        peers = [probe for each in lenders for probe in each.cure.reading(*IN_THE_SLAB)]
        cold = cold_exclusions(probes, peers, pour, history)
        cure = replace(cure, excluded_cold=cold, lag_s=cure.lag_s * bool(cold))
    return cure


def _is_alike(job: Job, other: Job) -> bool:
    """Whether the two slabs warm and cool alike."""
    return job.mix == other.mix and math.isclose(job.slab.thickness_in, other.slab.thickness_in, rel_tol=0.01)


def _has_kept_time(cure: Cure) -> bool:
    """Whether it has probes that began in time. One that began late is short of maturity itself."""
    late = {gap.probe for gap in cure.gaps if gap.is_lead}
    return bool(cure.tracks) and late.isdisjoint(track.probe.name for track in cure.tracks)


# A lot's slabs are assessed one after another, and each asks for the same few neighbours.
@lru_cache(maxsize=12)
def _own_cure(slab: LotSlab, at_s: float) -> Cure:
    return cure_of(slab.job, slab.read() if slab.read else (), at_s, slab.history.until(at_s))
