"""Temperatures that this concrete cannot have had: a wrong unit, or a probe that is not in the slab."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from fieldapp.engineering.arrays import HOUR_S
from fieldapp.engineering.history import IN_THE_SLAB, Probe, SpotCheck
from fieldapp.engineering.job import Pour
from fieldapp.engineering.method.probe_faults import PLACING_S, SAME_TIME_S, Fault, Suspect
from fieldapp.engineering.method.tracks import STALE_AFTER_S, batched_s, only

HOTTEST_F, FREEZING_F = 160.0, 32.0
OFF_THE_TICKET_F = 20.0
# Without a ticket, a probe is compared with the coldest and the warmest that one could show.
ANY_TICKET_F = (35.0, 110.0)
# For a logger started late: how fast concrete can leave its ticket after its first hour, and how far.
DRIFT_F_PER_H, MOST_DRIFT_F = 10.0, 40.0
# The concrete reaching a probe moves it this much within this long.
ARRIVAL_F, ARRIVAL_S = 8.0, 20 * 60.0
HANDHELD_AGREES_F = 5.0


def against_the_ticket(
    probes: Sequence[Probe], pour: Pour, checks: Sequence[SpotCheck]
) -> tuple[list[Probe], list[Suspect]]:
    """The probes without what they read before the concrete came, and without any that began too hot.

    One that began too cold is suspect, but goes on counting. A handheld reading that agrees clears either.
    """
    kept, suspects, too_hot = [], [], set()
    for probe in probes:
        own_checks = [each for each in checks if each.probe == probe.name]
        if probe.role in IN_THE_SLAB and probe.times_s.size and (own_checks or not _begins_well(probe, pour)):
            if first := _arrival(probe, pour):
                suspects.append(_suspect(probe, "in_air", np.arange(first)))
                probe = only(probe, np.arange(probe.times_s.size) >= first)
            device = without_handhelds(probe, own_checks)
            fault = _first_hour_fault(device, pour) if device.times_s.size else None
            if fault and not any(_agrees(device, each) for each in own_checks):
                everything = np.arange(device.times_s.size)
                suspects.append(_suspect(device, fault, everything, is_left_out=fault == "above_ticket"))
                if fault == "above_ticket":
                    too_hot.add(probe.name)
                    probe = only(probe, ~np.isin(probe.times_s, device.times_s))
        kept.append(probe)
    # Handheld readings carry such a probe on only if the slab has no other: their late start would govern.
    if any(p.role in IN_THE_SLAB and p.times_s.size and p.name not in too_hot for p in kept):
        kept = [only(p, np.zeros(p.times_s.size, dtype=bool)) if p.name in too_hot else p for p in kept]
    return kept, suspects


def without_too_hot(probes: Sequence[Probe]) -> tuple[tuple[Probe, ...], list[Suspect]]:
    if all(probe.temps_f.max(initial=0) <= HOTTEST_F for probe in probes):
        return tuple(probes), []
    over = [(probe, np.flatnonzero(probe.temps_f > HOTTEST_F)) for probe in probes]
    suspects = [_suspect(probe, "too_hot", indices) for probe, indices in over if indices.size]
    return tuple(only(probe, probe.temps_f <= HOTTEST_F) for probe in probes), suspects


def without_handhelds(probe: Probe, checks: Sequence[SpotCheck]) -> Probe:
    """The probe's own readings: those that the given handheld readings did not add."""
    keep = np.ones(probe.times_s.size, dtype=bool)
    for check in checks:
        keep &= (np.abs(probe.times_s - check.at_s) > SAME_TIME_S) | (
            np.abs(probe.temps_f - check.temp_f) > 0.01
        )
    return only(probe, keep)


def reading_near(probe: Probe, at_s: float) -> float | None:
    """What the probe read nearest to that time, if it read within half an hour of it."""
    nearest = int(np.abs(probe.times_s - at_s).argmin())
    return float(probe.temps_f[nearest]) if abs(probe.times_s[nearest] - at_s) <= STALE_AFTER_S else None


def _agrees(device: Probe, check: SpotCheck) -> bool:
    read_f = reading_near(device, check.at_s)
    return read_f is not None and abs(read_f - check.temp_f) <= HANDHELD_AGREES_F


def _band_f(probe: Probe, pour: Pour) -> tuple[float, float]:
    """What the probe may read in its first hour."""
    low_f, high_f = ANY_TICKET_F if pour.ticket_f is None else (pour.ticket_f, pour.ticket_f)
    late_h = (probe.times_s[0] - batched_s(probe, pour)) / HOUR_S - 1
    reach_f = OFF_THE_TICKET_F + min(max(late_h, 0) * DRIFT_F_PER_H, MOST_DRIFT_F)
    return low_f - reach_f, high_f + reach_f


def _begins_well(probe: Probe, pour: Pour) -> bool:
    """Whether every reading of its first hour could be the concrete's, which leaves nothing to look into."""
    low_f, high_f = _band_f(probe, pour)
    first_f = probe.temps_f[: probe.times_s.searchsorted(probe.times_s[0] + HOUR_S, side="right")]
    return bool(max(low_f, FREEZING_F) < first_f.min() and first_f.max() <= high_f)


def _first_hour_fault(probe: Probe, pour: Pour) -> Fault | None:
    low_f, high_f = _band_f(probe, pour)
    usual_f = np.median(probe.temps_f[probe.times_s <= probe.times_s[0] + HOUR_S])
    return "above_ticket" if usual_f > high_f else "below_ticket" if usual_f < low_f else None


def _arrival(probe: Probe, pour: Pour) -> int:
    """The index of the first reading in the concrete, for a probe that began in hot or freezing air."""
    count = np.searchsorted(probe.times_s, batched_s(probe, pour) + PLACING_S, side="right")
    times_s, temps_f = probe.times_s[:count], probe.temps_f[:count]
    low_f, high_f = _band_f(probe, pour)
    is_out = (temps_f > high_f) | (temps_f < low_f) | (temps_f <= FREEZING_F)
    in_first_hour = is_out[times_s <= probe.times_s[0] + HOUR_S]
    # Fewer are a spike, which is left out by itself.
    if not in_first_hour.size or in_first_hour.mean() < 0.5:
        return 0
    for index in (np.flatnonzero(is_out[:-1] & ~is_out[1:]) + 1).tolist():
        before_f, after_f = np.interp(
            times_s[index] + np.array([-ARRIVAL_S, ARRIVAL_S / 2]), times_s, temps_f
        )
        if abs(after_f - before_f) >= ARRIVAL_F:
            return int(index)
    return 0


def _suspect(probe: Probe, fault: Fault, indices: NDArray[np.intp], *, is_left_out: bool = True) -> Suspect:
    start_s, end_s = probe.times_s[indices[[0, -1]]].tolist()
    return Suspect(probe.name, fault, start_s, end_s, indices.size * is_left_out)
