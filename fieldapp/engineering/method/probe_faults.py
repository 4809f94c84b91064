"""Readings that concrete cannot have given, judged by their neighbours and by the other probes.

Leaving a reading out must not help a slab. So a sudden fall that lasts is believed, as a cold front
or blankets coming off would be, and a probe that read too cold keeps what it read until it was caught.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from fieldapp.engineering.arrays import HOUR_S, Floats, floats
from fieldapp.engineering.history import IN_THE_SLAB, Probe, SpotCheck
from fieldapp.engineering.job import Pour
from fieldapp.engineering.method.maturity import SHORT_GAP_S
from fieldapp.engineering.method.tracks import batched_s, in_a_gap, only

Fault = Literal[
    "spike",
    "jump",
    "code",
    "flat",
    "reversed",
    "follows_air",
    "never_moved",
    "too_hot",
    "above_ticket",
    "below_ticket",
    "in_air",
]
FAULT_WORDS: dict[Fault, str] = {
    "spike": "a spike",
    "jump": "a rise too sudden for concrete",
    "code": "a sensor's failure value",
    "flat": "a flat line; the probe may be broken",
    "reversed": "it falls when it should rise; the leads may be reversed",
    "follows_air": "it follows the air; the probe may be out of the concrete, or shorted",
    "never_moved": "it has never changed; check it against a handheld meter",
    "too_hot": "it reads hotter than any slab; its °F may be taken for °C, or it may lie in the sun",
    "above_ticket": "it began far above the ticket's temperature; its °F may be taken for °C, "
    "or it may not be in the concrete",
    "below_ticket": "it began far below the ticket's temperature; its °C may be taken for °F, "
    "or it may not be in the concrete",
    "in_air": "it read the air until the concrete reached it",
}
# A gap can hide whether a suspect probe was at fault. `assess` then tries each presumption, and takes the
# lowest force. To presume "nothing", as version 1 always does, is to take the gap's ends as neighbours.
Presumed = Literal["faulty", "sound", "nothing"]

# Between two readings, concrete changes by no more than this, plus so much an hour.
JUMP_F, JUMP_F_PER_H, LONE_SPIKE_F = 5.0, 15.0, 3.0
SPIKE_READINGS, SPIKE_S = 3, 20 * 60.0
# Until then a probe may still be on its way from the air into the concrete.
PLACING_S = 6 * HOUR_S
FAILURE_VALUES_F = (32.0, 185.0)  # 0 and 85 °C
FLAT_READINGS, FLAT_S, LONGEST_FLAT_S = 6, 2 * HOUR_S, 8 * HOUR_S
MOVED_F, RESUMES_WITHIN_F = 3.0, 1.5
TREND_STEP_S, REVERSED_STEPS, AIR_STEPS = 900.0, 8, 16
# Older concrete may really be as warm as the air.
GIVES_HEAT_FOR_S = 72 * HOUR_S
COLDER_THAN_AIR_F, SAME_AS_AIR_F = 5.0, 1.5
# A handheld reading is among its probe's readings, at its own time to within this.
SAME_TIME_S = 0.002


@dataclass(frozen=True)
class Suspect:
    """A run of one probe's readings. `count` of them are left out of the advice."""

    probe: str
    fault: Fault
    start_s: float
    end_s: float
    count: int


# A fault, and the indices of its first reading and of the one after its last.
_Run = tuple[Fault, int, int]


def screen(
    probes: Sequence[Probe], pour: Pour, presumed: Presumed = "faulty", checks: Sequence[SpotCheck] = ()
) -> tuple[tuple[Probe, ...], tuple[Suspect, ...]]:
    """The probes without their suspect readings, and what was suspect. Times must rise."""
    suspects: list[Suspect] = []

    def without(probe: Probe, runs: Iterator[_Run]) -> Probe:
        if not (found := list(runs)):
            return probe
        keep = np.ones(len(probe.times_s), dtype=bool)
        for fault, first, end in found:
            count = 0 if fault == "never_moved" else int(keep[first:end].sum())
            if count or fault == "never_moved":
                suspects.append(
                    Suspect(
                        probe.name, fault, float(probe.times_s[first]), float(probe.times_s[end - 1]), count
                    )
                )
                keep[first:end] &= not count
        return only(probe, keep)

    steady = [without(probe, _jumps(probe, batched_s(probe, pour))) for probe in probes]
    moving = [without(probe, _flat_lines(probe, _peers(probe, steady), presumed)) for probe in steady]
    air = max(
        (p for p in moving if p.role == "air" and p.times_s.size), key=lambda p: p.times_s[-1], default=None
    )
    sound = [
        without(probe, _not_concrete(probe, _peers(probe, moving), air, presumed, checks)) for probe in moving
    ]
    return tuple(sound), tuple(suspects)


def _peers(probe: Probe, probes: Sequence[Probe]) -> list[Probe]:
    return [each for each in probes if each is not probe and each.role in IN_THE_SLAB and each.times_s.size]


def _jumps(probe: Probe, batched_s: float) -> Iterator[_Run]:
    times_s, temps_f = probe.times_s, probe.temps_f
    changes_f = temps_f[1:] - temps_f[:-1]
    # The air, and the top of a slab, really do change quickly.
    scale = 3 if probe.role == "air" else 2 if probe.role == "top" else 1
    sizes_f = np.abs(changes_f)
    if sizes_f.max(initial=0) <= scale * min(JUMP_F, LONE_SPIKE_F):
        return
    steps_s = times_s[1:] - times_s[:-1]
    is_jump = sizes_f > scale * (JUMP_F + JUMP_F_PER_H / HOUR_S * steps_s)
    is_sharp = (sizes_f > scale * LONE_SPIKE_F) & (steps_s <= SPIKE_S)
    lone = is_sharp[1:] & is_sharp[:-1] & (changes_f[1:] * changes_f[:-1] < 0) & ~is_jump[1:] & ~is_jump[:-1]
    yield from (("spike", index + 1, index + 2) for index in np.flatnonzero(lone).tolist())
    level_f, before_f = 0.0, 0.0  # how far jumps have carried it, and the jump before this one
    for first, end in pairwise([0, *(np.flatnonzero(is_jump) + 1).tolist(), len(times_s)]):
        into_f = float(changes_f[first - 1]) if first else 0.0
        out_f = float(changes_f[end - 1]) if end < len(times_s) else 0.0
        lasts_s = times_s[end - 1] - times_s[first]
        is_brief = lasts_s < SPIKE_S or (end - first <= SPIKE_READINGS and lasts_s <= 2 * SPIKE_S)
        came_back, before_f = into_f * before_f < 0 and abs(level_f + into_f) <= JUMP_F, into_f
        level_f = 0.0 if came_back else level_f + into_f
        if (into_f or out_f) and _is_failure_value(temps_f[first:end]):
            yield "code", first, end
            level_f = level_f if first else -out_f
        elif came_back:
            continue
        elif is_brief and (into_f * out_f < 0 or (not first and out_f < 0)):
            yield "spike", first, end
            level_f = level_f if first else -out_f
        elif (
            into_f and not out_f and end - first < SPIKE_READINGS and lasts_s < SPIKE_S and level_f == into_f
        ):
            yield "spike", first, end  # too new to tell
        elif level_f > JUMP_F and (probe.role == "air" or times_s[first] <= batched_s + PLACING_S):
            level_f = 0.0
        elif level_f > JUMP_F:
            yield "jump", first, end


def _is_failure_value(temps_f: Floats) -> bool:
    begun = (value_f for value_f in FAILURE_VALUES_F if abs(temps_f[0] - value_f) < 1e-6)
    return any(np.all(np.abs(temps_f - value_f) < 1e-6) for value_f in begun)


def _flat_lines(probe: Probe, peers: list[Probe], presumed: Presumed) -> Iterator[_Run]:
    times_s, temps_f = probe.times_s, probe.temps_f
    changes_f = np.abs(temps_f[1:] - temps_f[:-1])
    is_move = changes_f > 1e-9
    if not _has_run(~is_move, FLAT_READINGS - 1):
        return
    moves = np.flatnonzero(is_move)
    firsts, ends = np.concatenate([[0], moves + 1]), np.concatenate([moves + 1, [len(times_s)]])
    long = ends - firsts >= FLAT_READINGS
    # A coarse logger can rest on one value for hours. One that has a step of 1 °F gets 8 h.
    step_f = float(changes_f[moves].min()) if moves.size else 0.0
    usual_s = min(max(FLAT_S, step_f * LONGEST_FLAT_S), LONGEST_FLAT_S)
    long[long] = times_s[ends[long] - 1] - times_s[firsts[long]] >= FLAT_S / 2
    for first, end in zip(firsts[long].tolist(), ends[long].tolist(), strict=True):
        if end < len(times_s) and _was_resting(probe, end, step_f, presumed):
            continue
        run_s = times_s[first:end]
        is_left_behind = np.zeros(len(run_s), dtype=bool)
        for peer in peers if probe.role != "air" else ():
            peer_f = np.interp(run_s, peer.times_s, peer.temps_f)
            has_moved = np.abs(peer_f - peer_f[0]) > 2 * MOVED_F + step_f
            if presumed == "sound":
                is_guessed = in_a_gap(peer, run_s)
                has_moved &= ~(is_guessed | is_guessed[0])
            is_left_behind |= has_moved
        is_caught = run_s - run_s[0] >= np.where(is_left_behind, FLAT_S / 2, usual_s)
        if not is_caught.any():
            continue
        start = _from(probe, peers, first + 1, first + int(is_caught.argmax()))
        # A probe that never moved may be in a curing room. Drop it only if warmer than a working probe.
        if moves.size or _is_failure_value(temps_f) or (is_left_behind.any() and start == first + 1):
            yield "flat", start, end
        else:
            yield "never_moved", first, end


def _was_resting(probe: Probe, end: int, step_f: float, presumed: Presumed) -> bool:
    """A stuck probe that comes back leaps to the truth. One that moves off gently was only resting."""
    if presumed != "nothing" and probe.times_s[end] - probe.times_s[end - 1] > SHORT_GAP_S:
        return presumed == "sound"
    return bool(abs(probe.temps_f[end] - probe.temps_f[end - 1]) <= step_f + RESUMES_WITHIN_F)


def _from(probe: Probe, peers: list[Probe], began: int, caught: int) -> int:
    """The first index to leave out: `began`, or `caught` if following its peers would add maturity."""
    span = slice(began, caught + 1)
    reading = [peer for peer in peers if peer.times_s[-1] >= probe.times_s[began]]
    if not reading or probe.role not in IN_THE_SLAB:
        return began
    coldest_f = np.min(
        [np.interp(probe.times_s[span], peer.times_s, peer.temps_f) for peer in reading], axis=0
    )
    return caught if coldest_f.mean() > probe.temps_f[span].mean() else began


def _not_concrete(
    probe: Probe, peers: list[Probe], air: Probe | None, presumed: Presumed, checks: Sequence[SpotCheck]
) -> Iterator[_Run]:
    if probe.role not in IN_THE_SLAB or len(probe.times_s) < FLAT_READINGS or not (air or peers):
        return
    grid_s = np.arange(probe.times_s[0], probe.times_s[-1] + 1, TREND_STEP_S)
    if len(grid_s) <= REVERSED_STEPS:
        return
    # Reversed leads show as the cement first warms. Later, the same signs can be rain or shade.
    if air is None:  # then only its peers can tell, and only at first
        grid_s = grid_s[grid_s <= grid_s[0] + PLACING_S]
    own_f, ends_s = _on_grid(probe, grid_s), grid_s[REVERSED_STEPS:]
    fell = own_f[:-REVERSED_STEPS] - own_f[REVERSED_STEPS:] >= MOVED_F
    fell &= ends_s <= grid_s[0] + 2 * PLACING_S
    has_fallen = fell.any()
    if not (air or has_fallen):
        return
    air_f = _on_grid(air, grid_s)
    index = np.minimum(probe.times_s.searchsorted(grid_s), len(probe.times_s) - 1)
    close = np.abs(own_f - air_f) <= SAME_AS_AIR_F
    if has_fallen:
        # Concrete cannot cool while it is much colder than the air, or while the rest of its slab warms.
        against = _throughout(own_f <= air_f - COLDER_THAN_AIR_F, REVERSED_STEPS)
        fell_at_first = fell & (ends_s <= grid_s[0] + PLACING_S)
        if fell_at_first.any() and (alike := [_on_grid(p, grid_s) for p in peers if p.role == probe.role]):
            rises_f = np.min([each[REVERSED_STEPS:] - each[:-REVERSED_STEPS] for each in alike], axis=0)
            against |= (rises_f >= MOVED_F) & fell_at_first
        caught = np.flatnonzero(fell & against & ~close[REVERSED_STEPS:])
        if caught.size:
            first = int(index[caught[0] + REVERSED_STEPS])
            yield "reversed", first, _put_right(probe, first, presumed, checks)
    if _has_run(close, AIR_STEPS + 1):
        yield from _follows_air(probe, peers, close, air_f, index)


def _follows_air(
    probe: Probe, peers: list[Probe], close: NDArray[np.bool_], air_f: Floats, index: NDArray[np.intp]
) -> Iterator[_Run]:
    edges = np.flatnonzero(np.diff(close, prepend=False, append=False))
    for first, end in edges.reshape(-1, 2)[np.diff(edges)[::2] > AIR_STEPS].tolist():
        run_f = air_f[first:end]
        # A slab can match the air through one rise, by chance. It cannot as the air cools.
        cooled = np.maximum.accumulate(run_f) - run_f >= MOVED_F
        cooled[:AIR_STEPS] = False
        if cooled.any() and first * TREND_STEP_S < GIVES_HEAT_FOR_S:
            last = len(probe.times_s) if end == len(close) else int(index[end])
            yield (
                "follows_air",
                _from(probe, peers, int(index[first]), int(index[first + cooled.argmax()])),
                last,
            )


def _put_right(probe: Probe, first: int, presumed: Presumed, checks: Sequence[SpotCheck]) -> int:
    """The index after the next sudden rise, taken as reversed leads being put right; else the end.

    A rise across a gap need not have been sudden, so it waits for a handheld reading at that place.
    One that contradicts the probe has already been left out, as a spike.
    """
    times_s, is_rise = probe.times_s[first:], np.diff(probe.temps_f[first:]) > JUMP_F
    if presumed == "faulty":
        checked_s = floats([each.at_s for each in checks if each.probe == probe.name])
        is_handheld = (np.abs(times_s[1:, None] - checked_s) <= SAME_TIME_S).any(axis=1)
        has_risen = np.logical_or.accumulate(is_rise)
        is_rise = (is_rise & (np.diff(times_s) <= SHORT_GAP_S)) | (has_risen & is_handheld)
    rises = np.flatnonzero(is_rise)
    return first + int(rises[0]) + 1 if rises.size else len(probe.times_s)


def _on_grid(probe: Probe | None, grid_s: Floats) -> Floats:
    """The probe's temperature at each grid time, or NaN where it was not reading."""
    if probe is None:
        return np.full_like(grid_s, np.nan)
    after = probe.times_s.searchsorted(grid_s)
    bounds_s = np.concatenate([[-np.inf], probe.times_s, [np.inf]])
    steps_s = bounds_s[after + 1] - bounds_s[after]
    return floats(np.where(steps_s <= HOUR_S, np.interp(grid_s, probe.times_s, probe.temps_f), np.nan))


def _has_run(holds: NDArray[np.bool_], length: int) -> bool:
    """Whether it holds that many times in a row. A search of the bytes is far quicker than any array sum."""
    return b"\x01" * length in holds.tobytes()


def _throughout(holds: NDArray[np.bool_], steps: int) -> NDArray[np.bool_]:
    """For each span of that many steps, whether it held at every point."""
    return np.convolve(holds, np.ones(steps + 1), "valid") > steps
