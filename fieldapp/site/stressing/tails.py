"""Elongation and anchor set from tail lengths: how far the strand's end, or a mark on it, stands out."""

from dataclasses import replace

from fieldapp.engineering.job import Slab
from fieldapp.engineering.method.tendon import Tendon
from fieldapp.site.errors import InputError
from fieldapp.site.record.bodies import PullReport

# Two readings of a tape, each to a sixteenth of an inch.
SET_SLACK_IN = 0.125


def usual_set_in(slab: Slab) -> float:
    """What seating takes back. At a central pocket, each half of the strand is taken to lose one set."""
    return slab.anchor_set_in * Tendon.of(slab).halves


def is_large_set(slab: Slab, seating_in: float | None) -> bool:
    return (seating_in or 0) > usual_set_in(slab) + SET_SLACK_IN + 1e-6


def subtracted(report: PullReport, slab: Slab) -> PullReport:
    """The report with the lengths that follow from its tails. Without tails it is as it was."""
    starts = [each for each in (report.tail_at_mark_in, report.tail_before_in) if each is not None]
    loaded_in, seated_in = report.tail_in, report.tail_seated_in
    given = [each for each in (report.elongation_in, report.from_mark_in, *starts) if each is not None]
    if len(given) > 1:
        raise InputError.at("elongation_in", "the stretch is given in two ways; keep one of them")
    if loaded_in is None and seated_in is not None:
        loaded_in = seated_in + (usual_set_in(slab) if report.seating_in is None else report.seating_in)
    elif loaded_in is not None and seated_in is not None:
        if seated_in > loaded_in:
            why = "seating draws a tail in, so it cannot be longer afterwards; are the two swapped?"
            raise InputError.at("tail_seated_in", why)
        report = replace(report, seating_in=round(loaded_in - seated_in, 6))
    if loaded_in is None and not starts:
        return report
    if loaded_in is None or not starts:
        raise InputError.at("tail_in", "one tail length says nothing; give the tail before and after")
    if loaded_in < starts[0]:
        raise InputError.at("tail_in", "a pull makes a tail longer, not shorter; are the two swapped?")
    drawn_in = round(loaded_in - starts[0], 6)
    if report.tail_at_mark_in is None:
        return replace(report, elongation_in=drawn_in)
    return replace(report, from_mark_in=drawn_in)
