"""A slab's probes taken together. Strength uses the least mature; stress uses the largest cooling."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fieldapp.engineering.arrays import HOUR_S, Floats, floats
from fieldapp.engineering.history import IN_THE_SLAB, Probe, Role
from fieldapp.engineering.job import Job, Mix, Pour
from fieldapp.engineering.method.maturity import (
    LONG_GAP_S,
    LONGEST_LEAD_S,
    SHORT_GAP_S,
    NurseSaul,
    Rate,
    cumulative_maturity,
    lead_maturity,
    rate_of,
)
from fieldapp.engineering.method.probe_faults import Suspect, screen

STALE_AFTER_S = 30 * 60.0
LATEST_SET_F_H = 520.0
# No concrete or air is outside these; whatever is, is a fault code or a wrong unit.
PLAUSIBLE_F = (-60.0, 212.0)


@dataclass(frozen=True)
class Gap:
    probe: str
    start_s: float
    end_s: float
    is_lead: bool = False

    @property
    def is_long(self) -> bool:
        return self.end_s - self.start_s > LONG_GAP_S


@dataclass(frozen=True, eq=False)
class Track:
    """One slab probe up to the slab's newest reading. Past its own last one it follows the others."""

    probe: Probe
    times_s: Floats
    temps_f: Floats
    maturity: Floats
    set_s: float | None
    peaks_f: Floats  # the peak since set; before set, the temperature itself

    @property
    def drops_f(self) -> Floats:
        return self.peaks_f - self.temps_f


@dataclass(frozen=True, eq=False)
class Cure:
    job: Job
    at_s: float
    raw: tuple[Probe, ...]  # all of them, tidied and cut at `at_s`
    probes: tuple[Probe, ...]  # the same, without their suspect readings
    suspects: tuple[Suspect, ...]
    tracks: tuple[Track, ...]

    def reading(self, *roles: Role) -> list[Probe]:
        """The probes in those roles that have read at all."""
        return [probe for probe in self.probes if probe.role in roles and probe.times_s.size]

    @property
    def last_reading_s(self) -> float | None:
        return float(self.tracks[0].times_s[-1]) if self.tracks else None

    @property
    def is_stale(self) -> bool:
        return self.last_reading_s is None or self.at_s - self.last_reading_s > STALE_AFTER_S

    @property
    def silent(self) -> list[Probe]:
        return [p for p in self.probes if not p.times_s.size or self.at_s - p.times_s[-1] > STALE_AFTER_S]

    @property
    def least_mature(self) -> Track | None:
        return min(self.tracks, key=lambda track: track.maturity[-1], default=None)

    @property
    def maturity(self) -> float:
        """The least mature probe's maturity: °F·h or equivalent hours, by the mix's maturity function."""
        return min((float(track.maturity[-1]) for track in self.tracks), default=0.0)

    @property
    def drop_f(self) -> float:
        return max((float(track.peaks_f[-1] - track.temps_f[-1]) for track in self.tracks), default=0.0)

    @property
    def set_s(self) -> float | None:
        return min((track.set_s for track in self.tracks if track.set_s is not None), default=None)

    @property
    def gaps(self) -> list[Gap]:
        return [gap for p in self.reading(*IN_THE_SLAB, "cylinder") for gap in _gaps(p, self.job.pour)]

    def last_only(self) -> "Cure":
        def last(probe: Probe) -> Probe:
            return replace(probe, times_s=probe.times_s[-1:].copy(), temps_f=probe.temps_f[-1:].copy())

        tracks = tuple(
            Track(
                last(t.probe),
                t.times_s[-1:].copy(),
                t.temps_f[-1:].copy(),
                t.maturity[-1:].copy(),
                t.set_s,
                t.peaks_f[-1:].copy(),
            )
            for t in self.tracks
        )
        return replace(
            self, raw=tuple(map(last, self.raw)), probes=tuple(map(last, self.probes)), tracks=tracks
        )

    def maturity_by(self, rate: Rate) -> float:
        if rate == rate_of(self.job.mix):
            return self.maturity
        earned = _earned(self.reading(*IN_THE_SLAB), self.job.pour, rate)
        return min((float(maturity[-1]) for _, _, maturity in earned), default=0.0)

    def maturity_at(self, times_s: Floats) -> Floats:
        each = [np.interp(times_s, track.times_s, track.maturity, left=0) for track in self.tracks]
        return floats(np.min(each, axis=0)) if each else np.zeros_like(times_s)

    def drop_at(self, times_s: Floats) -> Floats:
        each = [np.interp(times_s, track.times_s, track.drops_f, left=0) for track in self.tracks]
        return floats(np.max(each, axis=0)) if each else np.zeros_like(times_s)

    def highest_maturity(self, at_s: float) -> tuple[float, bool]:
        """The most maturity a cylinder broken at `at_s` can have had, and whether a long gap came first."""
        own = [p for p in self.reading("cylinder") if p.times_s[-1] >= at_s - STALE_AFTER_S]
        probes = own or self.reading(*IN_THE_SLAB, "cylinder")
        if not probes:
            return 0.0, True
        pour, rate = self.job.pour, rate_of(self.job.mix)
        highs = [_high(probe, pour, rate) for probe in probes]

        def at(index: int, time_s: float) -> float:
            probe = probes[index]
            overrun_h = max(time_s - float(probe.times_s[-1]), 0) / HOUR_S
            known = np.interp(time_s, np.r_[pour.batched_s, probe.times_s], np.r_[0, highs[index]])
            return float(known + overrun_h * rate(probe.temps_f[-1:])[0])

        # A probe that stopped before the break may have gained as much as any other did since.
        everyone = range(len(probes))
        stops = [min(float(probe.times_s[-1]), at_s) for probe in probes]
        highest = max(at(i, stops[i]) + at(j, at_s) - at(j, stops[i]) for i in everyone for j in everyone)
        gaps = [gap for probe in probes for gap in _gaps(probe, pour)]
        gaps.append(Gap("", max(float(probe.times_s[-1]) for probe in probes), self.at_s))
        return highest, any(gap.is_long and gap.start_s < at_s - STALE_AFTER_S for gap in gaps)


def cure_of(job: Job, probes: Sequence[Probe], at_s: float) -> Cure:
    """What the readings up to `at_s` say. Later ones are never looked at."""
    raw = tuple(_tidy(probe, job.pour.batched_s, at_s) for probe in probes)
    known, suspects = screen(raw, job.pour.batched_s)
    in_slab = [probe for probe in known if probe.role in IN_THE_SLAB and probe.times_s.size]
    tracks = []
    for probe, (times_s, temps_f, maturity) in zip(
        in_slab, _earned(in_slab, job.pour, rate_of(job.mix)), strict=True
    ):
        set_s = _set_time(Probe(probe.name, times_s, temps_f), job)
        tracks.append(
            Track(probe, times_s, temps_f, maturity, set_s, peaks_since_set(times_s, temps_f, set_s))
        )
    return Cure(job, at_s, raw, known, suspects, tuple(tracks))


def set_thresholds(mix: Mix) -> list[tuple[Rate, float]]:
    """The concrete has set once it passes any of these maturities."""
    for given in (mix.set_f_h, mix.set_age_h):
        if given is not None:
            return [(rate_of(mix), given)]
    first = min(maturity for maturity, _ in mix.splitting_psi or mix.compressive_psi)
    if rate_of(mix) == NurseSaul():
        return [(NurseSaul(), min(first, LATEST_SET_F_H))]
    return [(rate_of(mix), first), (NurseSaul(), LATEST_SET_F_H)]


def _tidy(probe: Probe, batched_s: float, at_s: float) -> Probe:
    """In time order, each time once (the colder value), and nothing impossible."""
    times_s, temps_f = floats(probe.times_s), floats(probe.temps_f)
    keep = (times_s <= at_s) & (temps_f >= PLAUSIBLE_F[0]) & (temps_f <= PLAUSIBLE_F[1])
    keep &= times_s >= (batched_s - 24 * HOUR_S if probe.role == "air" else batched_s)
    times_s, temps_f = times_s[keep], temps_f[keep]
    if np.any(times_s[1:] <= times_s[:-1]):
        order = np.lexsort((temps_f, times_s))
        times_s, first = np.unique(times_s[order], return_index=True)
        temps_f = temps_f[order][first]
    return replace(probe, times_s=times_s, temps_f=temps_f)


def _gaps(probe: Probe, pour: Pour) -> list[Gap]:
    times_s = probe.times_s
    starts = np.flatnonzero(np.diff(times_s) > STALE_AFTER_S)
    gaps = [Gap(probe.name, float(times_s[i]), float(times_s[i + 1])) for i in starts]
    if times_s[0] - pour.batched_s > LONGEST_LEAD_S:
        gaps.insert(0, Gap(probe.name, pour.batched_s, float(times_s[0]), is_lead=True))
    return gaps


def gap_treatment(gap: Gap) -> str:
    if gap.is_lead:
        return "only 2 h of it count"
    if gap.is_long:
        return "it earns nothing until it is backfilled"
    return "it is interpolated" if gap.end_s - gap.start_s <= SHORT_GAP_S else "it counts at its colder end"


def _low(probe: Probe, pour: Pour, rate: Rate) -> Floats:
    maturity = cumulative_maturity(probe.times_s, probe.temps_f, rate)
    maturity += lead_maturity(probe.times_s[0] - pour.batched_s, probe.temps_f[0], pour.ticket_f, rate)
    if not probe.skips_s:
        return maturity
    # A step that leaps a jump of the clock was that much shorter. A device with a true clock of its
    # own has readings inside the jump, and loses nothing.
    ends_s = np.concatenate([[pour.batched_s], probe.times_s])
    steps_s, skipped_s = np.diff(ends_s), np.zeros(len(maturity))
    for from_s, to_s in probe.skips_s:
        middle_s = (from_s + to_s) / 2
        leaps = (ends_s[:-1] <= middle_s) & (ends_s[1:] > middle_s) & (steps_s >= (to_s - from_s) / 2)
        skipped_s += (to_s - from_s) * leaps
    real = np.maximum(1 - skipped_s / np.maximum(steps_s, 1e-9), 0)
    return floats(np.cumsum(np.diff(maturity, prepend=0) * real))


def _high(probe: Probe, pour: Pour, rate: Rate) -> Floats:
    lead = lead_maturity(probe.times_s[0] - pour.batched_s, probe.temps_f[0], pour.ticket_f, rate, "high")
    return lead + cumulative_maturity(probe.times_s, probe.temps_f, rate, "high")


def _earned(probes: Sequence[Probe], pour: Pour, rate: Rate) -> list[tuple[Floats, Floats, Floats]]:
    """Each probe's times, temperatures and maturity, carried on to the newest reading of any."""
    own = [_low(probe, pour, rate) for probe in probes]
    earned = []
    for probe, maturity in zip(probes, own, strict=True):
        later = [(p, m) for p, m in zip(probes, own, strict=True) if p.times_s[-1] > probe.times_s[-1]]
        earned.append(
            _follow(probe, maturity, later, rate) if later else (probe.times_s, probe.temps_f, maturity)
        )
    return earned


def _follow(
    probe: Probe, maturity: Floats, others: list[tuple[Probe, Floats]], rate: Rate
) -> tuple[Floats, Floats, Floats]:
    """Past its last reading a probe gains as the slowest of the others, and cools as the fastest."""
    last_s = probe.times_s[-1]
    failed_s = min(last_s + STALE_AFTER_S, max(other.times_s[-1] for other, _ in others))
    knots = np.unique(
        np.concatenate([[last_s, failed_s], *(o.times_s[o.times_s > last_s] for o, _ in others)])
    )
    gains = np.full(len(knots) - 1, np.inf)
    changes_f = np.full(len(knots) - 1, np.inf)
    for other, other_maturity in others:
        covers = knots[1:] <= other.times_s[-1]
        gain = np.diff(np.interp(knots, other.times_s, other_maturity))
        gains = np.where(covers, np.minimum(gains, gain), gains)
        # Compared as totals since the last reading: step by step, noise would add up to a drop.
        since_f = np.interp(knots, other.times_s, other.temps_f)
        changes_f = np.where(covers, np.minimum(changes_f, since_f[1:] - since_f[0]), changes_f)
    # Until the probe counts as failed, cap its gain at its last rate: missing a reading must not help.
    own_gains = rate(probe.temps_f[-1:]) * np.diff(knots) / HOUR_S
    gains = np.where(knots[1:] <= failed_s, np.minimum(gains, own_gains), gains)
    return (
        np.concatenate([probe.times_s, knots[1:]]),
        np.concatenate([probe.temps_f, probe.temps_f[-1] + changes_f]),
        np.concatenate([maturity, maturity[-1] + np.cumsum(gains)]),
    )


def _set_time(probe: Probe, job: Job) -> float | None:
    """When the concrete set, or None. It uses the high maturity, as an earlier set gives a larger drop."""
    times = []
    for rate, threshold in set_thresholds(job.mix):
        high = _high(probe, job.pour, rate)
        if high[-1] >= threshold:
            times.append(float(np.interp(threshold, high, probe.times_s)))
    return min(times, default=None)


def peaks_since_set(times_s: Floats, temps_f: Floats, set_s: float | None) -> Floats:
    peaks_f = temps_f.copy()
    if set_s is not None:
        first = int(np.searchsorted(times_s, set_s))
        peaks_f[first:] = np.maximum(
            np.maximum.accumulate(temps_f[first:]), np.interp(set_s, times_s, temps_f)
        )
    return peaks_f
