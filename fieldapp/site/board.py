"""The whole site at one moment: each live slab's advice, most urgent first, and the crews' queue."""

import math
import threading
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from weakref import WeakKeyDictionary

from fieldapp.engineering.advice import Advice
from fieldapp.engineering.arrays import HOUR_S
from fieldapp.engineering.assessment import assess
from fieldapp.engineering.crews import Queue, crew_queue
from fieldapp.engineering.instruction import instruction_for
from fieldapp.engineering.plan import MARK_S
from fieldapp.engineering.progress import progress_of
from fieldapp.site.clock import APP_AUTHOR
from fieldapp.site.passes import ReleasedPass, released_pass
from fieldapp.site.records import SlabRecord
from fieldapp.site.site import Site
from fieldapp.store import StoreError

QUIET_AFTER_S = 7 * 24 * HOUR_S
SHARED_FOR_S = 2.0


@dataclass(frozen=True, eq=False)
class Board:
    at_s: float
    slabs: list[tuple[SlabRecord, Advice]]
    queue: Queue  # its turns name slabs by id
    finished: list[SlabRecord]  # newest first
    quiet: list[tuple[SlabRecord, float]]  # unfinished, with when each was last heard of
    released: Mapping[str, ReleasedPass] = field(default_factory=dict)  # only from `current_board`


_finished: WeakKeyDictionary[SlabRecord, bool] = WeakKeyDictionary()
_shared: WeakKeyDictionary[Site, tuple[tuple[int, int], Board]] = WeakKeyDictionary()
_computing = threading.Lock()


def current_board(site: Site) -> Board:
    """One board for all who poll. It logs any withdrawal that is due, so call it outside a transaction."""
    with _computing:
        basis, board = _shared.get(site, (None, None))
        if board is None or basis != _basis(site) or not 0 <= site.now_s() - board.at_s < SHARED_FOR_S:
            released = _released(site)
            basis, board = _basis(site), replace(board_of(site), released=released)
            _shared[site] = basis, board
        return board


def board_of(site: Site, at_s: float | None = None) -> Board:
    """It writes nothing. Finished slabs, and those quiet for a week, get no forecast."""
    at_s = site.now_s() if at_s is None else at_s
    last_read_s = {(each.tablet, each.name): each.last_s or 0 for each in site.store.readings.channels()}
    slabs, finished, quiet = [], [], []
    for record in site.slabs():
        if _is_finished(record, at_s):
            finished.append(record)
        elif at_s - (heard_s := _last_heard_s(record, last_read_s)) > QUIET_AFTER_S:
            quiet.append((record, heard_s))
        else:
            slabs.append((record, site.advice(record.id, at_s)))
    slabs.sort(key=lambda slab: _urgency(slab[1]))
    passes = {record.id: advice.passes for record, advice in slabs}
    queue = crew_queue(passes, site.settings.crews, at_s // MARK_S * MARK_S)
    return Board(at_s, slabs, queue, finished[::-1], quiet[::-1])


def _basis(site: Site) -> tuple[int, int]:
    return site.store.log.last_position(), site.store.readings.last_batch()


def _released(site: Site) -> dict[str, ReleasedPass]:
    found = {}
    for record in site.slabs():
        if not _is_finished(record, site.now_s()) and record.history.orders:
            with suppress(StoreError):  # on a full disk the pass is withdrawn all the same
                if released := released_pass(site, record.id):
                    found[record.id] = released
    return found


def _is_finished(record: SlabRecord, at_s: float) -> bool:
    """The log alone settles it, and a new entry makes a new record."""
    knows_all = all(entry.happened_s <= at_s for entry in record.entries)
    if knows_all and record in _finished:
        return _finished[record]
    state = assess(record.job, [], record.history, at_s)
    is_finished = instruction_for(state, progress_of(state), None).action == "done"
    if knows_all:
        _finished[record] = is_finished
    return is_finished


def _last_heard_s(record: SlabRecord, last_read_s: Mapping[tuple[str, str], float]) -> float:
    """An air probe goes on to serve other slabs, so it does not count."""
    read_s = (
        min(last_read_s.get((each.tablet, each.channel), 0), each.until_s or math.inf)
        for _, each in record.assignments
        if each.role != "air"
    )
    entered_s = (
        e.entered_s for e in record.entries if e.kind != "acknowledgement" and e.author != APP_AUTHOR
    )
    return max([record.job.pour.batched_s, *read_s, *entered_s])


def _urgency(advice: Advice) -> tuple[bool, float]:
    """By when someone is needed. What has no deadline is needed now, unless it can simply wait."""
    action, due_s, at_s = advice.action, advice.instruction.due_s, advice.state.at_s
    if action == "wait":
        return True, due_s or at_s + 1e9
    can_wait = action in ("stress", "make_break") and due_s is None
    return False, at_s + 1e9 if can_wait else due_s or at_s
