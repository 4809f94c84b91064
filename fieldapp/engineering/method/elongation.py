"""What one pull should draw, and whether the strand stretched as it should."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise
from math import inf
from typing import Literal

from fieldapp.engineering.history import Pull
from fieldapp.engineering.job import End, Job, Limits
from fieldapp.engineering.method.tendon import Jacking, Stretched, Tendon, stretch

Verdict = Literal["within", "short", "long", "awaits_other_end", "not_measured"]
OVERDRAWN_SHARE, OVERDRAWN_IN = 0.25, 1.0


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
    # What is added to a reading from the reference mark to give this pull's own elongation: for a new mark,
    # what the strand drew before it was made; for an old one, less than nothing, by how far it had moved.
    mark_offset_in: float = 0.0

    @property
    def from_mark_in(self) -> float:
        return self.pull_in - self.mark_offset_in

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
    before_mark_in: float = 0.0  # what it drew before its new mark, which is calculated and not measured
    mark_stands_in: float | None = None  # how far the end's mark has moved, once seated; None if it has none

    @property
    def missed(self) -> bool:
        return self.verdict in ("short", "long")


def tolerance_in(expected_in: float, limits: Limits) -> float:
    return max(limits.elongation_percent / 100 * expected_in, limits.elongation_floor_in)


def reading_range(centre_in: float, tolerance_in: float, most_in: float) -> tuple[float, float]:
    """In a later pass, the total's tolerance can reach past what holds the slab. The range stops there."""
    return max(centre_in - tolerance_in, 0), max(min(centre_in + tolerance_in, most_in), 0)


def judge_pull(job: Job, earlier: tuple[JudgedPull, ...], pull: Pull) -> JudgedPull:
    state = _stretched(job, [*(judged.pull for judged in earlier), pull])
    waiting, pull_in = _waiting(earlier), _draw_in(job, earlier, pull)
    seating_in, is_whole = state.last_in - state.last_seated_in, _completes_sum(job, earlier, pull)
    before_mark_in, stood_in = _before_mark_in(job, earlier, pull), mark_stands_in(earlier, pull.end)
    offset_in = -(stood_in or 0.0) if pull.mark_kips is None else before_mark_in
    if pull.from_mark_in is not None:
        pull = replace(pull, elongation_in=pull.from_mark_in + offset_in)
    sum_in = pull_in + sum(judged.expected.pull_in for judged in waiting)
    before_in = sum(_drawn_in(judged.pull, judged.expected.pull_in) for judged in waiting)
    is_measured = all(each.elongation_in is not None for each in (pull, *(j.pull for j in waiting)))
    # Of two ends pulled together, either may get ahead and draw most of the sum.
    ends = 2 if pull.together and not is_whole else 1
    seen_in = ends * (sum_in - before_mark_in - sum(judged.before_mark_in for judged in waiting))
    most_in = sum_in + (ends - 1) * seen_in / 2 + max(OVERDRAWN_SHARE * seen_in, OVERDRAWN_IN) - before_in
    overdrawn = is_measured and (pull.elongation_in or 0) > most_in
    # A later pass adds too little to carry a tolerance of its own, so the strand's total is judged.
    if pull.method > 1 and (settled := earlier[: len(earlier) - len(waiting)]):
        locked_in = settled[-1].expected.total_seated_in
        off_in = sum(_drawn_in(j.pull, j.expected.pull_in) - j.expected.pull_in for j in settled)
        sum_in, before_in = sum_in + locked_in, before_in + locked_in + off_in
    unseen_in = before_mark_in + sum(judged.before_mark_in for judged in earlier)
    expected = Elongation(
        pull.end,
        pull_in,
        pull_in - seating_in,
        state.total_in,
        state.total_seated_in,
        sum_in,
        tolerance_in(sum_in - unseen_in, job.limits),
        before_in,
        most_in if pull.method > 1 else inf,
        offset_in,
    )
    miss_in = before_in + (pull.elongation_in or 0) - sum_in
    verdict: Verdict = "within"
    if not is_whole:
        verdict = "awaits_other_end"
    elif not is_measured:
        verdict = "not_measured"
    elif abs(miss_in) > expected.tolerance_in + 1e-9:
        verdict = "short" if miss_in < 0 else "long"
    share = max(1 + miss_in / max(state.total_in - unseen_in, 1e-9), 0) if verdict == "short" else 1
    is_marked = any(each is not None for each in (stood_in, pull.mark_kips, pull.from_mark_in))
    return JudgedPull(
        pull,
        expected,
        verdict,
        share * state.mid_slab_kips,
        share * state.mean_kips,
        overdrawn,
        before_mark_in,
        _drawn_in(pull, pull_in) - offset_in - seating_in if is_marked else None,
    )


def judge_all(
    job: Job, pulls: Iterable[Pull], earlier: tuple[JudgedPull, ...] = ()
) -> tuple[JudgedPull, ...]:
    """One strand's `earlier` pulls, followed by these."""
    for pull in pulls:
        earlier += (judge_pull(job, earlier, pull),)
    return earlier


def mark_stands_in(pulls: tuple[JudgedPull, ...], end: End) -> float | None:
    """How far that end's reference mark has moved by now. None if the end has no mark."""
    return next((each.mark_stands_in for each in reversed(pulls) if each.pull.end == end), None)


def _waiting(pulls: tuple[JudgedPull, ...]) -> list[JudgedPull]:
    waiting: list[JudgedPull] = []
    for judged in pulls:
        waiting = [*waiting, judged] if judged.verdict == "awaits_other_end" else []
    return waiting


def _completes_sum(job: Job, earlier: tuple[JudgedPull, ...], pull: Pull) -> bool:
    """Whether every end is pulled. A further stroke under the same pass does not wait for the other again."""
    same_pass = (j for j in earlier if pull.authorisation and j.pull.authorisation == pull.authorisation)
    return {pull.end, *(j.pull.end for j in (*_waiting(earlier), *same_pass))} == set(job.slab.ends)


def _drawn_in(pull: Pull, expected_in: float) -> float:
    return expected_in if pull.elongation_in is None else pull.elongation_in


def _draw_in(job: Job, earlier: tuple[JudgedPull, ...], pull: Pull) -> float:
    """What this pull should draw. Of two ends pulled together, the first logged is given half their sum."""
    waiting, pulls = _waiting(earlier), [*(judged.pull for judged in earlier), pull]
    first = len(earlier) - len(waiting)
    if not any(each.together for each in pulls[first:]):
        return _stretched(job, pulls).last_in
    if pull.together and not _completes_sum(job, earlier, pull):
        sum_in = _sum_in(job, [*pulls, replace(pull, end="B" if pull.end == "A" else "A")], first) / 2
    else:
        sum_in = _sum_in(job, pulls, first)
    return sum_in - sum(judged.expected.pull_in for judged in waiting)


def _before_mark_in(job: Job, earlier: tuple[JudgedPull, ...], pull: Pull) -> float:
    """What this pull should have drawn when its new mark was made. A taut end has not moved by then."""
    if pull.mark_kips is None:
        return 0.0
    marked = replace(pull, force_kips=min(pull.mark_kips, pull.force_kips))
    for first in earlier[:1]:
        other = first.pull
        if other.together and other.mark_kips and all(j.pull.end != pull.end for j in earlier):
            both = [replace(other, force_kips=other.mark_kips), marked]  # both were marked on the way up
            return _sum_in(job, both, 0) - first.before_mark_in
    return max(_draw_in(job, earlier, marked), 0.0)


def _sum_in(job: Job, pulls: list[Pull], first: int) -> float:
    """What the pulls from `first` on draw. Ends that are pulled together are measured before either seats."""
    jackings = list(_jackings(job, pulls))
    for place, (pull, following) in enumerate(pairwise(pulls[first:]), first):
        if pull.together and following.end != pull.end:
            jackings[place] = (pull.end, pull.force_kips, 0.0)
    tendon = Tendon.of(job.slab)
    return sum(stretch(tendon, tuple(jackings[: place + 1])).last_in for place in range(first, len(pulls)))


def _jackings(job: Job, pulls: list[Pull]) -> tuple[Jacking, ...]:
    # A measured seating counts where it is more than the assumed set: that leaves less prestress.
    return tuple((p.end, p.force_kips, max(job.slab.anchor_set_in, p.seating_in or 0)) for p in pulls)


def _stretched(job: Job, pulls: list[Pull]) -> Stretched:
    return stretch(Tendon.of(job.slab), _jackings(job, pulls))
