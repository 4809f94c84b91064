"""The logged pulls, read as passes: how many were made, and what is left of the last."""

from dataclasses import dataclass
from statistics import median

from fieldapp.engineering.history import History, Pull
from fieldapp.engineering.job import End
from fieldapp.engineering.method.assessment import Assessment
from fieldapp.engineering.method.strands import LEAST_GAIN_KIPS

# Each pass bites the strand again, so there are only more than this if a crack is expected.
MOST_EARLY_PASSES = 3
# Where no authorisation says which pass a pull belongs to, pulls of a strand this close are strokes.
STROKES_WITHIN_S = 15 * 60.0

Anchor = tuple[int, End]


@dataclass(frozen=True)
class Progress:
    passes: int  # made, begun or authorised
    force_kips: float  # of the last, and never more than is allowed now
    left: tuple[Anchor, ...]  # what the last has yet to pull, in order; never a strand on hold
    is_done: bool


def progress_of(state: Assessment) -> Progress:
    """A new pass begins when an anchor that this one has pulled is pulled harder, but not in a stroke."""
    passes, current = 0, dict[Anchor, float]()
    last: dict[int, Pull] = {}
    for pull in sorted(state.history.pulls, key=lambda each: each.order_s):
        anchor = (pull.strand, pull.end)
        is_harder = pull.force_kips >= current.get(anchor, float("inf")) + LEAST_GAIN_KIPS / 2
        if not current or (is_harder and not _is_stroke(pull, last[pull.strand])):
            passes, current = passes + 1, {}
        last[pull.strand] = pull
        current[anchor] = max(pull.force_kips, current.get(anchor, 0))
    # The median, so that one wrong pull does not set the force for the rest.
    force_kips = min(median(current.values()) if current else 0.0, state.allowed.force_kips)
    left = anchors_below(state, force_kips)
    for order in state.history.passes[-1:]:
        pulled = pulled_in_last_pass(state.history)
        ordered_kips = min(order.force_kips, state.allowed.force_kips)
        if ordered := tuple(each for each in anchors_below(state, ordered_kips) if each not in pulled):
            passes += not pulled and ordered_kips >= force_kips + LEAST_GAIN_KIPS
            force_kips, left = ordered_kips, ordered
    return Progress(passes, force_kips, left, not state.unfinished)


def pulled_in_last_pass(history: History) -> set[Anchor]:
    """A coarse gauge may leave a pull well under the authorised force. It still counts as made."""
    order = history.passes[-1]
    return {(pull.strand, pull.end) for pull in history.pulls if order.covers(pull) and not pull.is_part}


def _is_stroke(pull: Pull, before: Pull) -> bool:
    if pull.authorisation or before.authorisation:
        return pull.authorisation == before.authorisation
    return pull.order_s - before.order_s <= STROKES_WITHIN_S


def anchors_below(state: Assessment, force_kips: float) -> tuple[Anchor, ...]:
    """The anchors that a pass to `force_kips` would pull: end A's in pulling order, then end B's."""
    return tuple(
        (strand.number, end)
        for end in state.job.slab.ends
        for strand in sorted(state.free_strands, key=lambda strand: strand.order)
        if strand.jacked_kips[end] <= force_kips - LEAST_GAIN_KIPS + 1e-9
    )
