"""A slab's probes taken together. Strength uses the least mature; stress uses the largest cooling."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fieldapp.engineering.arrays import HOUR_S, Floats, floats
from fieldapp.engineering.history import IN_THE_SLAB, History, Probe, Role
from fieldapp.engineering.job import Job
from fieldapp.engineering.method.cold_probes import lasting_deficit, with_cold_suspects
from fieldapp.engineering.method.maturity import Rate, rate_of
from fieldapp.engineering.method.plausibility import against_the_ticket, without_too_hot
from fieldapp.engineering.method.probe_faults import Suspect, screen
from fieldapp.engineering.method.tracks import (
    STALE_AFTER_S,
    Gap,
    GapRules,
    Track,
    batched_s,
    earned,
    gaps_of,
    high_maturity,
    peaks_since_set,
    set_time_s,
    tidy,
)

# One bad reading, or the wait for the concrete, says nothing against the rest of a probe's readings.
PASSING_FAULTS = ("spike", "code", "in_air", "never_moved")


@dataclass(frozen=True, eq=False)
class Cure:
    job: Job
    at_s: float
    raw: tuple[Probe, ...]  # all of them, tidied and cut at `at_s`
    probes: tuple[Probe, ...]  # the same, without their suspect readings
    suspects: tuple[Suspect, ...]
    rules: GapRules
    faulty: frozenset[str] = frozenset()  # the names of those that judge no break
    excluded_cold: tuple[Probe, ...] = ()  # they still hold the maturity down
    lag_s: float = 0.0  # how much younger the last truck's concrete is, where it has no probe
    tracks: tuple[Track, ...] = ()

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
    def last_set_s(self) -> float | None:
        """When the youngest concrete set, which may lie ahead. None until every probe shows a set."""
        sets_s = [track.set_s for track in self.tracks if track.set_s is not None]
        return max(sets_s) + self.lag_s if sets_s and len(sets_s) == len(self.tracks) else None

    @property
    def gaps(self) -> list[Gap]:
        return [
            gap
            for p in self.reading(*IN_THE_SLAB, "cylinder")
            for gap in gaps_of(p, self.job.pour, self.rules)
        ]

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
            self,
            raw=tuple(map(last, self.raw)),
            probes=tuple(map(last, self.probes)),
            excluded_cold=tuple(map(last, self.excluded_cold)),
            tracks=tracks,
        )

    def maturity_by(self, rate: Rate) -> float:
        if rate == rate_of(self.job.mix):
            return self.maturity
        return min((float(maturity[-1]) for _, _, maturity in self._earned(rate)), default=0.0)

    def maturity_at(self, times_s: Floats) -> Floats:
        each = [np.interp(times_s, track.times_s, track.maturity, left=0) for track in self.tracks]
        return floats(np.min(each, axis=0)) if each else np.zeros_like(times_s)

    def drop_at(self, times_s: Floats) -> Floats:
        each = [np.interp(times_s, track.times_s, track.drops_f, left=0) for track in self.tracks]
        return floats(np.max(each, axis=0)) if each else np.zeros_like(times_s)

    def judges(self, at_s: float) -> list[Probe]:
        """The probes that judge a break made at `at_s`: the cylinders' own if it was reading, else all.

        A faulty probe judges only where no other has read, and then only by its good readings.
        """
        probes = self.reading(*IN_THE_SLAB, "cylinder")
        probes = [probe for probe in probes if probe.name not in self.faulty] or probes
        return [p for p in probes if p.role == "cylinder" and p.times_s[-1] >= at_s - STALE_AFTER_S] or probes

    def highest_maturity(self, at_s: float) -> float:
        """The most maturity that a cylinder broken at `at_s` can have had."""
        probes = self.judges(at_s)
        if all(probe.in_last_truck for probe in probes):  # the cylinders may be from the first truck
            probes = [replace(probe, in_last_truck=False) for probe in probes]
        pour, rate = self.job.pour, rate_of(self.job.mix)
        if not probes:
            return 0.0
        times_s = np.array([*(min(float(probe.times_s[-1]), at_s) for probe in probes), at_s])

        def at_each_time(probe: Probe) -> Floats:
            read_s = np.append(batched_s(probe, pour), probe.times_s)
            known = np.interp(times_s, read_s, np.append(0, high_maturity(probe, pour, rate)))
            overrun_h = np.maximum(times_s - probe.times_s[-1], 0) / HOUR_S
            return floats(known + overrun_h * rate(probe.temps_f[-1:])[0])

        # A probe that stopped before the break may have gained as much as any other did since.
        table = np.array([at_each_time(probe) for probe in probes])
        at_stops, at_break = table[:, :-1], table[:, -1:]
        return float((at_stops.diagonal() + at_break - at_stops).max())

    def with_tracks(self) -> "Cure":
        in_slab, tracks = self.reading(*IN_THE_SLAB), []
        courses = self._earned(rate_of(self.job.mix))
        for probe, (times_s, temps_f, maturity) in zip((*in_slab, *self.excluded_cold), courses, strict=True):
            set_s = set_time_s(replace(probe, times_s=times_s, temps_f=temps_f), self.job)
            # An excluded probe holds the maturity down, but its cooling is not believed.
            peaks_f = peaks_since_set(times_s, temps_f, set_s if probe in in_slab else None)
            tracks.append(Track(probe, times_s, temps_f, maturity, set_s, peaks_f))
        return replace(self, tracks=tuple(tracks))

    def _earned(self, rate: Rate) -> list[tuple[Floats, Floats, Floats]]:
        courses = earned(self.reading(*IN_THE_SLAB), self.excluded_cold, self.job.pour, rate, self.rules)
        if not self.lag_s:
            return courses
        lagged = []
        for times_s, temps_f, maturity in courses:
            then_s = np.append(times_s[:-1], self.at_s) - self.lag_s
            as_it_stood = np.interp(then_s, np.r_[self.job.pour.batched_s, times_s], np.r_[0, maturity])
            lagged.append((times_s, temps_f, as_it_stood))
        return lagged


def cure_of(job: Job, probes: Sequence[Probe], at_s: float, history: History | None = None) -> Cure:
    """What the readings up to `at_s` say. `history` gives the exclusions and handheld readings by then."""
    pour, history = job.pour, history or History()
    excluded_s = {each.probe: each.at_s for each in reversed(history.exclusions)}
    raw = tuple(tidy(probe, pour, at_s) for probe in probes if probe.name not in excluded_s)
    plausible, implausible = against_the_ticket(raw, pour, history.spot_checks)
    screened, suspects = screen(plausible, pour)
    known, too_hot = without_too_hot(with_cold_suspects(plausible, screened, suspects))
    suspects = (*implausible, *suspects, *too_hot)
    in_slab = [probe for probe in known if probe.role in IN_THE_SLAB and probe.times_s.size]
    deficits = (
        lasting_deficit(tidy(probe, pour, excluded_s[probe.name]), in_slab, pour, history.spot_checks)
        for probe in probes
        if probe.name in excluded_s
    )
    return Cure(
        job,
        at_s,
        raw,
        known,
        suspects,
        GapRules(),
        faulty=frozenset(each.probe for each in suspects if each.fault not in PASSING_FAULTS),
        excluded_cold=tuple(probe for probe in deficits if probe),
        lag_s=0.0 if any(probe.in_last_truck for probe in in_slab) else pour.youngest_s - pour.batched_s,
    ).with_tracks()
