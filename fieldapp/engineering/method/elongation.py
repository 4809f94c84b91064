"""Each strand's pulls so far: what is locked in, and whether it stretched as it should."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

from fieldapp.engineering.arrays import Floats
from fieldapp.engineering.history import History, Hold, Pull
from fieldapp.engineering.job import End, Job, Limits
from fieldapp.engineering.method.tendon import Jacking, Stretched, Tendon, stretch

Verdict = Literal["within", "short", "long", "awaits_other_end", "not_measured"]


@dataclass(frozen=True)
class Elongation:
    """What one pull should draw. With both ends, the range is for the sum of the two."""

    end: End
    pull_in: float
    pull_seated_in: float
    total_in: float
    total_seated_in: float
    sum_in: float  # this pull and any before it that still wait for the other end
    tolerance_in: float
    measured_before_in: float = 0.0  # what those earlier pulls drew

    @property
    def range_in(self) -> tuple[float, float]:
        """What this pull must read for the sum to be within tolerance."""
        centre_in = self.sum_in - self.measured_before_in
        return max(centre_in - self.tolerance_in, 0), max(centre_in + self.tolerance_in, 0)


@dataclass(frozen=True)
class JudgedPull:
    pull: Pull
    expected: Elongation
    verdict: Verdict
    # The strand's force after this pull, cut in proportion if it drew short.
    mid_slab_kips: float
    mean_kips: float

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

    @property
    def reached_kips(self) -> float:
        """The force that every end has been jacked to."""
        return min(self.jacked_kips.values())


def tolerance_in(expected_in: float, limits: Limits) -> float:
    return max(limits.elongation_percent / 100 * expected_in, limits.elongation_floor_in)


def pulling_order(count: int, limits: Limits) -> list[int]:
    """Strand numbers: by default from the middle outward, alternating sides."""
    numbers = list(range(1, count + 1))
    if limits.order == "left_to_right":
        return numbers
    return sorted(numbers, key=lambda number: abs(number - (count + 1) / 2))


def strands_of(job: Job, history: History) -> tuple[Strand, ...]:
    kept = History(pulls=history.pulls, holds=history.holds, lifts=history.lifts, failures=history.failures)
    return _strands(job, kept)


@lru_cache(maxsize=128)  # readings come far more often than pulls
def _strands(job: Job, history: History) -> tuple[Strand, ...]:
    offsets = job.slab.offsets_in
    order = pulling_order(len(offsets), job.limits)
    strands = []
    for number, offset_in in enumerate(offsets, start=1):
        pulls: tuple[JudgedPull, ...] = ()
        lost_s = max((loss.at_s for loss in history.failures if loss.strand == number), default=-np.inf)
        for pull in history.pulls:
            if pull.strand == number and pull.end in job.slab.ends and pull.at_s > lost_s:
                pulls += (judge_pull(job, pulls, pull),)
        misses = tuple(Hold(p.pull.at_s, number, f"elongation was {p.verdict}") for p in pulls if p.missed)
        jacked = {
            end: max((p.pull.force_kips for p in pulls if p.pull.end == end), default=0.0)
            for end in job.slab.ends
        }
        hold = history.open_hold(number, misses)
        strands.append(Strand(number, order.index(number) + 1, offset_in, pulls, hold, jacked))
    return tuple(strands)


def judge_pull(job: Job, earlier: tuple[JudgedPull, ...], pull: Pull) -> JudgedPull:
    state = _stretched(job, [*(judged.pull for judged in earlier), pull])
    waiting = _waiting(earlier)
    sum_in = state.last_in + sum(judged.expected.pull_in for judged in waiting)
    before_in = sum(
        judged.expected.pull_in if judged.pull.elongation_in is None else judged.pull.elongation_in
        for judged in waiting
    )
    expected = Elongation(
        pull.end,
        state.last_in,
        state.last_seated_in,
        state.total_in,
        state.total_seated_in,
        sum_in,
        tolerance_in(sum_in, job.limits),
        before_in,
    )
    measured_in = None if pull.elongation_in is None else before_in + pull.elongation_in
    verdict: Verdict = "within"
    if {pull.end, *(judged.pull.end for judged in waiting)} != set(job.slab.ends):
        verdict = "awaits_other_end"
    elif measured_in is None or any(judged.pull.elongation_in is None for judged in waiting):
        verdict = "not_measured"
    elif abs(measured_in - sum_in) > expected.tolerance_in + 1e-9:
        verdict = "short" if measured_in < sum_in else "long"
    share = max(1 - (sum_in - (measured_in or 0)) / state.total_in, 0) if verdict == "short" else 1
    return JudgedPull(pull, expected, verdict, share * state.mid_slab_kips, share * state.mean_kips)


def expected_elongations(
    job: Job, strand: Strand, force_kips: float, ends: tuple[End, ...]
) -> list[Elongation]:
    """What pulling those ends to that force, in that order, should draw."""
    pulls = strand.pulls
    for end in ends:
        pulls += (judge_pull(job, pulls, Pull(0.0, strand.number, end, force_kips)),)
    return [judged.expected for judged in pulls[len(strand.pulls) :]]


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
