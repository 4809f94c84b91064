"""A probe that reads cold is believed until a handheld meter shows otherwise, however suspect it is."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fieldapp.engineering.arrays import HOUR_S, Floats, floats
from fieldapp.engineering.history import IN_THE_SLAB, Probe, SpotCheck
from fieldapp.engineering.job import Pour
from fieldapp.engineering.method.plausibility import (
    FREEZING_F,
    HANDHELD_AGREES_F,
    reading_near,
    without_handhelds,
)
from fieldapp.engineering.method.probe_faults import Presumed, Suspect, screen
from fieldapp.engineering.method.tracks import in_a_gap, only

# Faults that a really cold place can mimic. A spike or a failure value is no temperature at all.
MAY_BE_REAL = ("flat", "reversed", "follows_air")
LEAST_DEFICIT_F = 2.0


def with_cold_suspects(
    read: Sequence[Probe], screened: Sequence[Probe], suspects: Sequence[Suspect], presumed: Presumed
) -> list[Probe]:
    """Puts back the suspect readings that are colder than their probe would be by following the others."""
    probes = []
    for whole, probe in zip(read, screened, strict=True):
        runs = [each for each in suspects if each.probe == probe.name and each.fault in MAY_BE_REAL]
        peers = [p for p in screened if p is not probe and p.role in IN_THE_SLAB and p.times_s.size]
        if runs and peers and probe.role in IN_THE_SLAB:
            keep, deficits_f = np.isin(whole.times_s, probe.times_s), _deficits_f(whole, peers)
            # Past its peers' last reading, it would be the slab's only witness.
            may_return = whole.times_s <= max(peer.times_s[-1] for peer in peers)
            if presumed == "faulty":
                # Nor can it be compared with a peer that was not reading. A frost is believed even so.
                is_guessed = np.any([in_a_gap(peer, whole.times_s) for peer in peers], axis=0)
                may_return &= ~is_guessed | (whole.temps_f <= FREEZING_F)
            for each in suspects:
                if each.probe == probe.name and each.fault not in MAY_BE_REAL:
                    may_return &= (whole.times_s < each.start_s) | (whole.times_s > each.end_s)
            for run in runs:
                in_run = (whole.times_s >= run.start_s) & (whole.times_s <= run.end_s)
                before_f = deficits_f[max(int(in_run.argmax()) - 1, 0)]
                keep |= in_run & may_return & (deficits_f > max(before_f, 0))
            probe = only(whole, keep)
        probes.append(probe)
    return probes


def lasting_deficit(
    excluded: Probe, peers: Sequence[Probe], pour: Pour, checks: Sequence[SpotCheck]
) -> Probe | None:
    """What still counts of an excluded probe: nothing, unless it read colder than all the others.

    Once a handheld reading at its place contradicts it, it is only as cold as that reading shows.
    """
    if excluded.role not in IN_THE_SLAB or not peers:
        return None
    checks = [each for each in checks if each.probe == excluded.name]
    device = without_handhelds(excluded, checks)
    (steady,), suspects = screen([device], pour)
    probe = steady if all(each.fault not in MAY_BE_REAL for each in suspects) else device
    probe = only(probe, probe.times_s <= max(peer.times_s[-1] for peer in peers))
    compared = only(probe, probe.times_s >= min(peer.times_s[0] for peer in peers))
    if not compared.times_s.size:
        return None
    deficits_f = _deficits_f(compared, peers)
    last_f = float(deficits_f[compared.times_s >= compared.times_s[-1] - HOUR_S].mean())
    deficit_f = max(float(deficits_f.mean()), last_f)
    if deficit_f <= LEAST_DEFICIT_F:
        return None
    for check in checks[-1:]:
        others_f = float(_coldest_f(peers, floats([check.at_s]))[0])
        read_f = reading_near(probe, check.at_s)
        off_f = check.temp_f - (others_f - last_f if read_f is None else read_f)
        if off_f > min(HANDHELD_AGREES_F, deficit_f / 2):
            if others_f - check.temp_f <= LEAST_DEFICIT_F:
                return None
            return replace(probe, temps_f=_coldest_f(peers, probe.times_s) - (others_f - check.temp_f))
    return probe


def _deficits_f(probe: Probe, peers: Sequence[Probe]) -> Floats:
    return _coldest_f(peers, probe.times_s) - probe.temps_f


def _coldest_f(peers: Sequence[Probe], times_s: Floats) -> Floats:
    return floats(np.min([np.interp(times_s, peer.times_s, peer.temps_f) for peer in peers], axis=0))
