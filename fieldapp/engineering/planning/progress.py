"""The logged pulls, read as passes: how many were made, and what is left of the last."""

from dataclasses import dataclass
from statistics import median

from fieldapp.engineering.job import End
from fieldapp.engineering.method.allowed_force import design_force_kips
from fieldapp.engineering.method.assessment import Assessment

# A pass costs a call-out and a new wedge bite, so it must add this much, and there are few.
LEAST_GAIN_KIPS = 2.0
MOST_EARLY_PASSES = 3

Anchor = tuple[int, End]


@dataclass(frozen=True)
class Progress:
    passes: int  # made, begun or authorised
    force_kips: float  # of the last, and never more than is allowed now
    left: tuple[Anchor, ...]  # what the last has yet to pull, in order; never a strand on hold
    is_done: bool


def progress_of(state: Assessment) -> Progress:
    """A new pass begins when an anchor that this one has pulled is pulled again, and harder."""
    passes, current = 0, dict[Anchor, float]()
    for pull in state.history.pulls:
        anchor = (pull.strand, pull.end)
        if not current or pull.force_kips >= current.get(anchor, float("inf")) + LEAST_GAIN_KIPS / 2:
            passes, current = passes + 1, {}
        current[anchor] = max(pull.force_kips, current.get(anchor, 0))
    # The median, so that one wrong pull does not set the force for the rest.
    force_kips = min(median(current.values()) if current else 0.0, state.allowed.force_kips)
    left = anchors_below(state, force_kips)
    for order in state.history.passes[-1:]:
        # A coarse gauge may leave a pull well under the authorised force. It still counts as made.
        pulled = {(pull.strand, pull.end) for pull in state.history.pulls if pull.at_s >= order.at_s}
        ordered_kips = min(order.force_kips, state.allowed.force_kips)
        if ordered := tuple(each for each in anchors_below(state, ordered_kips) if each not in pulled):
            passes += not pulled and ordered_kips >= force_kips + LEAST_GAIN_KIPS
            force_kips, left = ordered_kips, ordered
    finished_kips = design_force_kips(state.job) - LEAST_GAIN_KIPS
    is_done = all(strand.reached_kips > finished_kips for strand in state.strands)
    return Progress(passes, force_kips, left, is_done)


def anchors_below(state: Assessment, force_kips: float) -> tuple[Anchor, ...]:
    """The anchors that a pass to `force_kips` would pull, in pulling order."""
    return tuple(
        (strand.number, end)
        for strand in sorted(state.free_strands, key=lambda strand: strand.order)
        for end, jacked_kips in strand.jacked_kips.items()
        if jacked_kips <= force_kips - LEAST_GAIN_KIPS + 1e-9
    )
