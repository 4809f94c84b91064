"""The reference mark. A slack strand has no true zero, so it is marked under load and measured from there."""

from dataclasses import dataclass, replace
from typing import Literal

from fieldapp.engineering.history import Pull
from fieldapp.engineering.jack import Jack
from fieldapp.engineering.job import End, Job
from fieldapp.engineering.method.elongation import JudgedPull, judge_all, mark_stands_in
from fieldapp.engineering.method.strands import Strand

USUAL_PERCENT = 20.0


@dataclass(frozen=True)
class Mark:
    """What one pull is measured from: a mark made `at_gauge`, `at_zero` or `as_it_stands`; the `same` mark
    as in an earlier pull; or, with `none`, the start of the pull itself."""

    how: Literal["at_gauge", "at_zero", "as_it_stands", "same", "none"]
    gauge_psi: float | None = None  # of a new mark
    force_kips: float | None = None
    stands_in: float = 0.0  # how far the same mark has moved already


AT_ZERO = Mark("at_zero", 0.0, 0.0)


def mark_for(pulls: tuple[JudgedPull, ...], pull: Pull, jack: Jack, percent: float) -> Mark:
    """How to measure that pull, after the strand's earlier `pulls`. With no `percent`, no mark is made."""
    if (stands_in := mark_stands_in(pulls, pull.end)) is not None:
        return Mark("same", stands_in=stands_in)
    if not percent:
        return Mark("none")
    # The other crew's entry may come in first, though both began on a slack strand.
    if not all(pull.together and each.pull.together and each.pull.end != pull.end for each in pulls):
        return Mark("as_it_stands", 0.0, 0.0)
    at_gauge = jack.reference_mark(pull.force_kips, percent)
    return Mark("at_gauge", *at_gauge) if at_gauge else AT_ZERO


def usual_readings_in(job: Job, strand: Strand, force_kips: float, ends: tuple[End, ...]) -> list[float]:
    """What each end's mark should have moved at that force, by calculation alone.

    Unless the strand's first pull says where it was marked, that is taken to be at the usual share.
    """
    made = [each.pull for each in strand.pulls]
    pulls: list[Pull] = []
    for pull in (*made, *(Pull(0.0, strand.number, end, force_kips) for end in ends)):
        mark_kips = pull.mark_kips
        if mark_kips is None and all(each.end != pull.end for each in pulls):
            mark_kips = 0.0 if pulls else USUAL_PERCENT / 100 * pull.force_kips
        pulls.append(replace(pull, mark_kips=mark_kips, elongation_in=None, from_mark_in=None))
    return [each.expected.from_mark_in for each in judge_all(job, pulls)[len(made) :]]
