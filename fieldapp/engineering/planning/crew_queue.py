"""One queue for the whole site: which crew makes which pass, and which cannot be made in time."""

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from fieldapp.engineering.planning.passes import Pass

MOVE_S = 5 * 60.0  # from one slab to the next


@dataclass(frozen=True)
class Turn:
    slab: str
    planned: Pass
    crew: int  # from 1
    start_s: float

    @property
    def end_s(self) -> float:
        return self.start_s + self.planned.takes_s

    @property
    def late_s(self) -> float:
        return 0.0 if self.planned.is_begun else max(self.start_s - _deadline_s(self.planned), 0)


@dataclass(frozen=True)
class Queue:
    turns: tuple[Turn, ...]  # by start
    crews_needed: int  # at least the crews there are

    @property
    def late(self) -> list[Turn]:
        return [turn for turn in self.turns if turn.late_s]


def crew_queue(passes: Mapping[str, Sequence[Pass]], crews: int, now_s: float) -> Queue:
    """Share each slab's ordered passes among the crews. `now_s` is when the plans were made."""
    turns = _best(passes, crews, now_s)
    needed = crews
    if _cost(turns)[0]:
        # Some passes are late whoever comes, such as one that waits for its slab's previous pass.
        fewest_late = _cost(_best(passes, len(passes), now_s))[0]
        needed += bisect_left(
            range(crews, len(passes)),
            True,
            key=lambda count: _cost(_best(passes, count, now_s))[0] <= fewest_late,
        )
    return Queue(tuple(sorted(turns, key=lambda turn: (turn.start_s, turn.crew))), needed)


def _best(passes: Mapping[str, Sequence[Pass]], crews: int, now_s: float) -> list[Turn]:
    """The less late of two schedules: one keeps crews free for urgent passes, one starts what is ready."""
    return min((_schedule(passes, crews, now_s, eager) for eager in (False, True)), key=_cost)


def _cost(turns: list[Turn]) -> tuple[int, float]:
    return sum(turn.late_s > 0 for turn in turns), sum(turn.late_s for turn in turns)


def _deadline_s(planned: Pass) -> float:
    return math.inf if planned.latest_s is None else planned.latest_s


def _schedule(passes: Mapping[str, Sequence[Pass]], crews: int, now_s: float, eager: bool) -> list[Turn]:
    """By deadline, each into the first gap that holds it. If `eager`, those that are ready go first."""
    waiting = {slab: list(planned) for slab, planned in passes.items() if planned}
    free_s = dict.fromkeys(waiting, now_s)
    rosters: list[list[Turn]] = [[] for _ in range(crews)]
    while waiting:
        ready_s = {slab: max(planned[0].earliest_s, free_s[slab]) for slab, planned in waiting.items()}
        idle_s = min(roster[-1].end_s + MOVE_S if roster else now_s for roster in rosters)
        cutoff_s = max(idle_s, min(ready_s.values())) if eager else math.inf
        *_, slab = min(
            (not planned[0].is_begun, _deadline_s(planned[0]), ready_s[slab], place, slab)
            for place, (slab, planned) in enumerate(waiting.items())
            if ready_s[slab] <= cutoff_s
        )
        planned = waiting[slab].pop(0)
        start_s, crew = min(
            (_first_gap_s(roster, slab, ready_s[slab], planned.takes_s), crew)
            for crew, roster in enumerate(rosters)
        )
        rosters[crew].append(Turn(slab, planned, crew + 1, start_s))
        rosters[crew].sort(key=lambda turn: turn.start_s)
        free_s[slab] = start_s + planned.takes_s
        if not waiting[slab]:
            del waiting[slab]
    return [turn for roster in rosters for turn in roster]


def _first_gap_s(roster: list[Turn], slab: str, start_s: float, takes_s: float) -> float:
    for turn in roster:
        move_s = 0 if turn.slab == slab else MOVE_S
        if start_s + takes_s + move_s <= turn.start_s:
            break
        start_s = max(start_s, turn.end_s + move_s)
    return start_s
