"""Each strand's pulls so far: what is locked in, and whether it stretched as it should."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from math import inf
from typing import Literal

import numpy as np

from fieldapp.engineering.arrays import Floats
from fieldapp.engineering.history import Hold, Pull, StrandFailure
from fieldapp.engineering.job import End, Job, Limits, Slab
from fieldapp.engineering.method.tendon import Jacking, Stretched, Tendon, stretch

Verdict = Literal["within", "short", "long", "awaits_other_end", "not_measured"]
OVERDRAWN_SHARE, OVERDRAWN_IN = 0.25, 1.0
# A pass costs a call-out and a new wedge bite, so it must add this much.
LEAST_GAIN_KIPS = 2.0
MOST_WOBBLE_PER_FT: float = Slab.__dataclass_fields__["wobble_per_ft"].metadata["le"]


@dataclass(frozen=True)
class Elongation:
    """What one pull should draw. With both ends, the range is for the sum of the two."""

    end: End
    pull_in: float
    pull_seated_in: float
    total_in: float
    total_seated_in: float
    sum_in: float  # what is judged: both ends together, and in a later pass the strand's total
    tolerance_in: float
    measured_before_in: float = 0.0  # how much of that was drawn before this pull
    most_in: float = inf  # any more from this pull holds the slab

    @property
    def range_in(self) -> tuple[float, float]:
        """What this pull must read for the sum to be within tolerance."""
        return reading_range(self.sum_in - self.measured_before_in, self.tolerance_in, self.most_in)


@dataclass(frozen=True)
class JudgedPull:
    pull: Pull
    expected: Elongation
    verdict: Verdict
    # The strand's force after this pull, cut in proportion if it drew short.
    mid_slab_kips: float
    mean_kips: float
    is_overdrawn: bool = False  # it drew so much that the jack may be giving more than its gauge shows

    @property
    def missed(self) -> bool:
        return self.verdict in ("short", "long")


@dataclass(frozen=True)
class Strand:
    number: int  # from 1, at the left edge
    order: int  # from 1
    offset_in: float
    pulls: tuple[JudgedPull, ...]
    hold: Hold | None
    jacked_kips: dict[End, float]
    lost_pulls: tuple[JudgedPull, ...] = ()  # made before its wedges slipped or a wire broke

    @property
    def reached_kips(self) -> float:
        """The force that every end has been jacked to."""
        return min(self.jacked_kips.values())


def tolerance_in(expected_in: float, limits: Limits) -> float:
    return max(limits.elongation_percent / 100 * expected_in, limits.elongation_floor_in)


def reading_range(centre_in: float, tolerance_in: float, most_in: float) -> tuple[float, float]:
    """In a later pass, the total's tolerance can reach past what holds the slab. The range stops there."""
    return max(centre_in - tolerance_in, 0), max(min(centre_in + tolerance_in, most_in), 0)


def pulling_order(count: int, limits: Limits) -> list[int]:
    """Strand numbers: by default from the middle outward, alternating sides."""
    numbers = list(range(1, count + 1))
    if limits.order == "left_to_right":
        return numbers
    return sorted(numbers, key=lambda number: abs(number - (count + 1) / 2))


@lru_cache(maxsize=128)  # readings come far more often than pulls
def strands_of(job: Job, pulls: tuple[Pull, ...], failures: tuple[StrandFailure, ...]) -> tuple[Strand, ...]:
    """Each strand with its pulls judged, and as yet without its hold."""
    offsets = job.slab.offsets_in
    order = pulling_order(len(offsets), job.limits)
    # At one time, a failure comes after the pull.
    events: list[Pull | StrandFailure] = [*pulls, *failures]
    events.sort(key=lambda event: event.order_s)
    strands = []
    for number, offset_in in enumerate(offsets, start=1):
        made: tuple[JudgedPull, ...] = ()
        lost: tuple[JudgedPull, ...] = ()
        for event in (each for each in events if each.strand == number):
            if isinstance(event, StrandFailure):
                made, lost = (), lost + made
            elif event.end in job.slab.ends:
                made += (judge_pull(job, made, event),)
        jacked = {
            end: max((p.pull.force_kips for p in made if p.pull.end == end), default=0.0)
            for end in job.slab.ends
        }
        strands.append(Strand(number, order.index(number) + 1, offset_in, made, None, jacked, lost))
    return tuple(strands)


def judge_pull(job: Job, earlier: tuple[JudgedPull, ...], pull: Pull) -> JudgedPull:
    state = _stretched(job, [*(judged.pull for judged in earlier), pull])
    waiting = _waiting(earlier)
    sum_in = state.last_in + sum(judged.expected.pull_in for judged in waiting)
    before_in = sum(
        judged.expected.pull_in if judged.pull.elongation_in is None else judged.pull.elongation_in
        for judged in waiting
    )
    is_measured = all(each.elongation_in is not None for each in (pull, *(j.pull for j in waiting)))
    most_in = sum_in + max(OVERDRAWN_SHARE * sum_in, OVERDRAWN_IN) - before_in
    overdrawn = is_measured and (pull.elongation_in or 0) > most_in
    # A later pass adds too little to carry a tolerance of its own, so the strand's total is judged.
    if pull.method > 1 and (settled := earlier[: len(earlier) - len(waiting)]):
        locked_in = settled[-1].expected.total_seated_in
        off_in = sum(
            j.pull.elongation_in - j.expected.pull_in for j in settled if j.pull.elongation_in is not None
        )
        sum_in, before_in = sum_in + locked_in, before_in + locked_in + off_in
    expected = Elongation(
        pull.end,
        state.last_in,
        state.last_seated_in,
        state.total_in,
        state.total_seated_in,
        sum_in,
        tolerance_in(sum_in, job.limits),
        before_in,
        most_in if pull.method > 1 else inf,
    )
    measured_in = None if pull.elongation_in is None else before_in + pull.elongation_in
    verdict: Verdict = "within"
    if {pull.end, *(judged.pull.end for judged in waiting)} != set(job.slab.ends):
        verdict = "awaits_other_end"
    elif measured_in is None or not is_measured:
        verdict = "not_measured"
    elif abs(measured_in - sum_in) > expected.tolerance_in + 1e-9:
        verdict = "short" if measured_in < sum_in else "long"
    share = max(1 - (sum_in - (measured_in or 0)) / state.total_in, 0) if verdict == "short" else 1
    return JudgedPull(
        pull, expected, verdict, share * state.mid_slab_kips, share * state.mean_kips, overdrawn
    )


def expected_elongations(
    job: Job, strand: Strand, force_kips: float, ends: tuple[End, ...]
) -> list[Elongation]:
    """What pulling those ends to that force, in that order, should draw."""
    pulls = strand.pulls
    for end in ends:
        pulls += (judge_pull(job, pulls, Pull(0.0, strand.number, end, force_kips)),)
    return [judged.expected for judged in pulls[len(strand.pulls) :]]


def fitted_wobble(job: Job, strands: Sequence[Strand]) -> float | None:
    """The wobble friction at which the measured strands should have drawn what they did, in sum.

    None if fewer than two strands are measured, or no friction in the job's range explains them.
    """
    measured = [
        [judged.pull for judged in strand.pulls]
        for strand in strands
        if strand.pulls and all(p.pull.elongation_in is not None for p in strand.pulls)
        if strand.pulls[-1].verdict != "awaits_other_end"
    ]
    drawn_in = sum(pull.elongation_in or 0 for pulls in measured for pull in pulls)

    def expected_in(wobble_per_ft: float) -> float:
        tried = replace(job, slab=replace(job.slab, wobble_per_ft=wobble_per_ft))
        return sum(_stretched(tried, pulls[: n + 1]).last_in for pulls in measured for n in range(len(pulls)))

    low, high = 0.0, MOST_WOBBLE_PER_FT
    if len(measured) < 2 or not expected_in(high) <= drawn_in <= expected_in(low):
        return None
    for _ in range(14):
        middle = (low + high) / 2
        low, high = (middle, high) if expected_in(middle) > drawn_in else (low, middle)
    return round(high, 6)


def prestress_psi(job: Job, strands: tuple[Strand, ...], times_s: Floats) -> tuple[Floats, Floats]:
    """What had been locked off by each time, over the section: at mid-slab, and on average."""
    steps = [(-np.inf, 0.0, 0.0)]
    for strand in strands:
        mid_kips = mean_kips = 0.0
        for judged in strand.pulls:
            steps.append((judged.pull.at_s, judged.mid_slab_kips - mid_kips, judged.mean_kips - mean_kips))
            mid_kips, mean_kips = judged.mid_slab_kips, judged.mean_kips
    table = np.array(sorted(steps))
    totals = np.cumsum(table[:, 1:], axis=0)[np.searchsorted(table[:, 0], times_s, side="right") - 1]
    totals *= 1000 / (job.slab.width_ft * 12 * job.slab.thickness_in)
    return totals[:, 0], totals[:, 1]


def _waiting(pulls: tuple[JudgedPull, ...]) -> list[JudgedPull]:
    waiting: list[JudgedPull] = []
    for judged in pulls:
        waiting = [*waiting, judged] if judged.verdict == "awaits_other_end" else []
    return waiting


def _stretched(job: Job, pulls: list[Pull]) -> Stretched:
    # A measured seating counts where it is more than the assumed set: that leaves less prestress.
    jackings: tuple[Jacking, ...] = tuple(
        (pull.end, pull.force_kips, max(job.slab.anchor_set_in, pull.seating_in or 0)) for pull in pulls
    )
    return stretch(Tendon.of(job.slab), jackings)
