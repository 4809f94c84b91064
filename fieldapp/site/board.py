"""The whole site at one moment: every slab's advice, most urgent first, and the crews' queue."""

import math
from dataclasses import dataclass

from fieldapp.engineering.advice import Advice
from fieldapp.engineering.crews import Queue, crew_queue
from fieldapp.engineering.plan import MARK_S
from fieldapp.site.records import SlabRecord
from fieldapp.site.site import Site


@dataclass(frozen=True, eq=False)
class Board:
    at_s: float
    slabs: list[tuple[SlabRecord, Advice]]
    queue: Queue  # its turns name slabs by id


def board_of(site: Site, at_s: float | None = None) -> Board:
    at_s = site.now_s() if at_s is None else at_s
    slabs = [(record, site.advice(record.id, at_s)) for record in site.slabs()]
    slabs.sort(key=lambda slab: _urgency(slab[1]))
    passes = {record.id: advice.passes for record, advice in slabs}
    return Board(at_s, slabs, crew_queue(passes, site.settings.crews, at_s // MARK_S * MARK_S))


def _urgency(advice: Advice) -> tuple[bool, float]:
    """By when someone is needed. What has no deadline is needed now, unless it can simply wait."""
    action, due_s, at_s = advice.action, advice.instruction.due_s, advice.state.at_s
    if action in ("wait", "done"):
        return True, math.inf if action == "done" else due_s or at_s + 1e9
    can_wait = action in ("stress", "make_break") and due_s is None
    return False, at_s + 1e9 if can_wait else due_s or at_s
