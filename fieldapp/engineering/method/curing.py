"""A slab's probes taken together. Strength uses the least mature; stress uses the largest cooling."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from fieldapp.engineering.arrays import HOUR_S, Floats, floats
from fieldapp.engineering.history import IN_THE_SLAB, Cover, History, Probe, Role
from fieldapp.engineering.job import Job, Pour
from fieldapp.engineering.method.cold_probes import MAY_BE_REAL, lasting_deficit, with_cold_suspects
from fieldapp.engineering.method.lent_tracks import Lent, borrowed, bridged, carried_on, cut_short
from fieldapp.engineering.method.maturity import SHORT_GAP_S, Rate, rate_of
from fieldapp.engineering.method.plausibility import against_the_ticket, without_too_hot
from fieldapp.engineering.method.probe_faults import Presumed, Suspect, screen
from fieldapp.engineering.method.tracks import (
    STALE_AFTER_S,
    Course,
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
# Cylinders with no probe by them are taken to be this much more mature than a neighbour's probe shows, more
# for each hour that they are the older, and this much warmer while their slab is under blankets.
UNPROBED_MARGIN, MARGIN_AN_HOUR, UNDER_BLANKETS_F = 0.04, 0.10, 25.0
# A much younger neighbour has missed their first hours of sun, so each further hour adds more again.
FAR_YOUNGER_H, MORE_AN_HOUR = 2.0, 0.20


@dataclass(frozen=True, eq=False)
class Lender:
    """A slab of the same lot, with probes of its own. It lends its maturity up to `until_s`."""

    id: str
    name: str
    cure: Cure
    until_s: float = math.inf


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
    lenders: tuple[Lender, ...] = ()  # only where the slab's own readings are missing
    stand_ins: tuple[Lender, ...] = ()  # they judge the breaks at which none of the slab's own was reading
    covers: tuple[Cover, ...] = ()  # only with stand-ins

    @property
    def is_borrowed(self) -> bool:
        """Whether the slab has no reading of its own, and rests on its lenders alone."""
        return bool(self.lenders) and not self.reading(*IN_THE_SLAB)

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

    @cached_property
    def gaps(self) -> list[Gap]:
        return [
            replace(gap, is_bridged=bool(self.lenders) and (gap.is_lead or gap.is_long))
            for p in self.reading(*IN_THE_SLAB, "cylinder")
            for gap in gaps_of(p, self.job.pour, self.rules)
        ]

    def last_only(self) -> Cure:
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
            lenders=tuple(replace(each, cure=each.cure.last_only()) for each in self.lenders),
            stand_ins=tuple(replace(each, cure=each.cure.last_only()) for each in self.stand_ins),
        )

    def maturity_by(self, rate: Rate) -> float:
        return self._by(rate).maturity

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

    def highest_maturity(self, at_s: float, sampled_s: float | None = None) -> float:
        """The most maturity that a cylinder broken at `at_s` can have had.

        Its concrete was batched at `sampled_s`, or else with the first truck.
        """
        sampled_s = self.job.pour.batched_s if sampled_s is None else sampled_s
        own, stand_in = self._of_concrete_from(sampled_s, at_s), self.stand_in_at(at_s)
        if stand_in is None:
            return own
        older_h = max(stand_in.cure.job.pour.batched_s - sampled_s, 0) / HOUR_S
        theirs = stand_in.cure._of_concrete_from(sampled_s, at_s)
        blankets = self._warmth_of_blankets(at_s, stand_in.cure._warmest_f(at_s))
        margin = UNPROBED_MARGIN + MARGIN_AN_HOUR * older_h + MORE_AN_HOUR * max(older_h - FAR_YOUNGER_H, 0)
        return max(own, (1 + margin) * theirs + blankets)

    def was_reading(self, at_s: float) -> bool:
        """Whether a probe that judges breaks had begun by then, and had not yet stopped."""
        return any(p.times_s[0] <= at_s <= p.times_s[-1] + STALE_AFTER_S for p in self.judges(at_s))

    def stand_in_at(self, at_s: float) -> Lender | None:
        """The nearest slab whose probes were reading then, if none of this slab's own was."""
        reading = (each for each in self.stand_ins if each.cure.was_reading(at_s))
        return next(reading, None) if self.stand_ins and not self.was_reading(at_s) else None

    def _of_concrete_from(self, batched_s: float, at_s: float) -> float:
        """By these probes, the most maturity that concrete batched at another time can have at `at_s`."""
        later_s, most = batched_s - self.job.pour.batched_s, self._by_the_judges(at_s)
        if later_s > 0:  # as they stood at that age, or what they have gained since that batching
            return max(self._by_the_judges(at_s - later_s, at_s), most - self._by_the_judges(batched_s, at_s))
        if later_s < 0:
            most -= later_s / HOUR_S * float(rate_of(self.job.mix)(floats([self._warmest_f(at_s)]))[0])
        return most

    def _warmest_f(self, at_s: float) -> float:
        warmest_f = (p.temps_f[p.times_s <= at_s].max(initial=p.temps_f[0]) for p in self.judges(at_s))
        return float(max(warmest_f, default=0.0))

    def _warmth_of_blankets(self, at_s: float, warmest_f: float) -> float:
        """The maturity that this slab's blankets may have added to what a stand-in shows."""
        changes_s = np.minimum([*(cover.at_s for cover in self.covers), at_s], at_s)
        covered_h = float(np.diff(changes_s) @ [cover.on for cover in self.covers]) / HOUR_S
        bare, covered = rate_of(self.job.mix)(floats([warmest_f, warmest_f + UNDER_BLANKETS_F]))
        return covered_h * float(covered - bare)

    def _by_the_judges(self, at_s: float, broken_s: float | None = None) -> float:
        probes = self.judges(broken_s or at_s)
        if all(probe.in_last_truck for probe in probes):  # the cylinders may be from the first truck
            probes = [replace(probe, in_last_truck=False) for probe in probes]
        pour, rate = self.job.pour, rate_of(self.job.mix)
        if not probes:
            return 0.0
        times_s = np.array([*(min(float(probe.times_s[-1]), at_s) for probe in probes), at_s])

        def at_each_time(probe: Probe) -> Floats:
            known = np.interp(times_s, *_from_batching(probe, pour, rate))
            if at_s <= probe.times_s[-1]:
                return floats(known)
            overrun_h = np.maximum(times_s - probe.times_s[-1], 0) / HOUR_S
            return floats(known + overrun_h * rate(probe.temps_f[-1:])[0])

        # A probe that stopped before the break may have gained as much as any other did since.
        table = np.array([at_each_time(probe) for probe in probes])
        at_stops, at_break = table[:, :-1], table[:, -1:]
        return float((at_stops.diagonal() + at_break - at_stops).max())

    def with_tracks(self, rate: Rate | None = None) -> Cure:
        rate, in_slab = rate or rate_of(self.job.mix), self.reading(*IN_THE_SLAB)
        lent = self._lent(rate)
        tracks = [] if in_slab else [borrowed(each, self.job.pour.youngest_s, self.job.mix) for each in lent]
        courses = self._earned(rate, lent)
        for probe, (times_s, temps_f, maturity) in zip((*in_slab, *self.excluded_cold), courses, strict=True):
            is_as_read = times_s is probe.times_s and temps_f is probe.temps_f
            set_s = set_time_s(
                probe if is_as_read else replace(probe, times_s=times_s, temps_f=temps_f), self.job
            )
            # An excluded probe holds the maturity down, but its cooling is not believed.
            peaks_f = peaks_since_set(times_s, temps_f, set_s if probe in in_slab else None)
            tracks.append(Track(probe, times_s, temps_f, maturity, set_s, peaks_f))
        return replace(self, tracks=tuple(tracks))

    def _by(self, rate: Rate) -> Cure:
        return self if rate == rate_of(self.job.mix) else self.with_tracks(rate)

    def _lent(self, rate: Rate) -> list[Lent]:
        lent = [
            Lent(
                cut_short(track, f"{track.probe.name} of {e.name}", e.until_s),
                e.cure.job.pour.youngest_s,
                batched_s(track.probe, e.cure.job.pour),
            )
            for e in self.lenders
            for track in e.cure._by(rate).tracks
            if track.times_s[0] <= e.until_s
        ]
        return carried_on(lent, rate)

    def _earned(self, rate: Rate, lent: Sequence[Lent]) -> list[Course]:
        in_slab, pour = self.reading(*IN_THE_SLAB), self.job.pour
        courses = earned(in_slab, self.excluded_cold, pour, rate, self.rules)
        if lent:
            both = zip((*in_slab, *self.excluded_cold), courses, strict=True)
            courses = [bridged(course, lent, batched_s(probe, pour), rate) for probe, course in both]
        if not self.lag_s:
            return courses
        lagged = []
        for times_s, temps_f, maturity in courses:
            then_s = np.append(times_s[:-1], self.at_s) - self.lag_s
            as_it_stood = np.interp(then_s, np.r_[self.job.pour.batched_s, times_s], np.r_[0, maturity])
            lagged.append((times_s, temps_f, as_it_stood))
        return lagged


@lru_cache(maxsize=32)  # a lender's probes judge a break of every slab in the lot
def _from_batching(probe: Probe, pour: Pour, rate: Rate) -> tuple[Floats, Floats]:
    """Times and the high maturity, from zero."""
    times_s, maturity = ([batched_s(probe, pour)], probe.times_s), ([0.0], high_maturity(probe, pour, rate))
    return np.concatenate(times_s), np.concatenate(maturity)


def cure_of(
    job: Job,
    probes: Sequence[Probe],
    at_s: float,
    history: History | None = None,
    presumed: Presumed = "faulty",
) -> Cure:
    """What the readings up to `at_s` say. `history` gives the exclusions and handheld readings by then."""
    pour, history = job.pour, history or History()
    excluded = {each.probe for each in history.exclusions}
    raw = tuple(tidy(probe, pour, at_s) for probe in probes if probe.name not in excluded)
    plausible, implausible = against_the_ticket(raw, pour, history.spot_checks)
    screened, suspects = screen(plausible, pour, presumed, history.spot_checks)
    known, too_hot = without_too_hot(with_cold_suspects(plausible, screened, suspects, presumed))
    suspects = (*implausible, *suspects, *too_hot)
    in_slab = [probe for probe in known if probe.role in IN_THE_SLAB and probe.times_s.size]
    return Cure(
        job,
        at_s,
        raw,
        known,
        suspects,
        GapRules(),
        faulty=frozenset(each.probe for each in suspects if each.fault not in PASSING_FAULTS),
        excluded_cold=cold_exclusions(probes, in_slab, pour, history),
        lag_s=0.0 if any(probe.in_last_truck for probe in in_slab) else pour.youngest_s - pour.batched_s,
    ).with_tracks()


def cures_of(job: Job, probes: Sequence[Probe], at_s: float, history: History) -> list[Cure]:
    """One cure; or one for each presumption, if a gap may hide whether a suspect probe was at fault.

    None is always the safest. A probe that is called faulty earns less, but it also stops judging breaks.
    """
    cure = cure_of(job, probes, at_s, history)
    doubted = [each for each in cure.suspects if each.fault in MAY_BE_REAL]
    if not doubted or not any((np.diff(p.times_s) > SHORT_GAP_S).any() for p in (*cure.raw, *cure.probes)):
        return [cure]

    def presuming(presumed: Presumed) -> Cure:
        other = cure_of(job, probes, at_s, history, presumed)
        # The inspector must still be told of a probe that is only given the benefit of the doubt.
        told = {(each.probe, each.fault) for each in other.suspects}
        untold = (replace(each, count=0) for each in doubted if (each.probe, each.fault) not in told)
        return replace(other, suspects=(*other.suspects, *untold))

    return [cure, presuming("sound"), presuming("nothing")]


def cold_exclusions(
    probes: Sequence[Probe], peers: Sequence[Probe], pour: Pour, history: History
) -> tuple[Probe, ...]:
    """What still counts of the excluded probes that read colder than `peers`."""
    excluded_s = {each.probe: each.at_s for each in reversed(history.exclusions)}
    deficits = (
        lasting_deficit(tidy(probe, pour, excluded_s[probe.name]), peers, pour, history.spot_checks)
        for probe in probes
        if probe.name in excluded_s
    )
    return tuple(probe for probe in deficits if probe)
