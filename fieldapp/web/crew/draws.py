"""What a pull should draw, in a form that a card can print and a phone can judge without the tablet."""

from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import takewhile
from math import inf

from fieldapp.engineering.history import Pull
from fieldapp.engineering.job import End, Job
from fieldapp.engineering.method.elongation import JudgedPull, judge_pull, reading_range

# A gauge is often read a mark off its target, so the phone is told how much difference that makes.
STEP_KIPS = 0.5


@dataclass(frozen=True)
class Draw:
    centre_in: float
    tolerance_in: float
    is_judged: bool  # otherwise only a guide: the other end is still to pull, or was not measured
    most_in: float | None  # any more holds the slab. None if the other end was not measured
    per_kip: tuple[float, float, float] = (0, 0, 0)  # how the centre, the tolerance and the most grow

    @property
    def range_in(self) -> tuple[float, float]:
        most_in = inf if self.most_in is None else self.most_in
        return reading_range(self.centre_in, self.tolerance_in, most_in)

    def less(self, drawn_in: float) -> "Draw":
        most_in = None if self.most_in is None else self.most_in - drawn_in
        return replace(self, centre_in=self.centre_in - drawn_in, most_in=most_in)


@lru_cache(maxsize=2048)  # every phone asks every two seconds
def draws(
    job: Job, earlier: tuple[JudgedPull, ...], strand: int, force_kips: float, end: End, other: End | None
) -> tuple[Draw, Draw | None]:
    """If this end is pulled next; and the two ends added up, if the other is still to pull and goes first."""
    pull = Pull(0.0, strand, end, force_kips, elongation_in=0.0)
    if other is None:
        return _sloped(job, earlier, pull), None
    # With the first end taken to draw nothing, what is left for the second is the sum.
    first = judge_pull(job, earlier, replace(pull, end=other))
    return _sloped(job, earlier, pull), _sloped(job, (*earlier, first), pull)


def _sloped(job: Job, earlier: tuple[JudgedPull, ...], pull: Pull) -> Draw:
    draw = _draw(job, earlier, pull)
    harder = _draw(job, earlier, replace(pull, force_kips=pull.force_kips + STEP_KIPS))
    per_kip = (
        (harder.centre_in - draw.centre_in) / STEP_KIPS,
        (harder.tolerance_in - draw.tolerance_in) / STEP_KIPS,
        ((harder.most_in or 0) - (draw.most_in or 0)) / STEP_KIPS,
    )
    return replace(draw, per_kip=per_kip)


def _draw(job: Job, earlier: tuple[JudgedPull, ...], pull: Pull) -> Draw:
    judged = judge_pull(job, earlier, pull)
    expected = judged.expected
    waiting = takewhile(lambda each: each.verdict == "awaits_other_end", reversed(earlier))
    return Draw(
        expected.sum_in - expected.measured_before_in,
        expected.tolerance_in,
        judged.verdict not in ("awaits_other_end", "not_measured"),
        expected.most_in if all(each.pull.elongation_in is not None for each in waiting) else None,
    )
