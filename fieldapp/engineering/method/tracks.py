"""One probe's course: its gaps, its low and high maturity, its set, and how it goes on once it is lost."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from fieldapp.engineering.arrays import HOUR_S, Floats, floats
from fieldapp.engineering.history import Probe
from fieldapp.engineering.job import Job, Mix, Pour
from fieldapp.engineering.method.maturity import (
    LONG_GAP_S,
    LONGEST_CREDITED_GAP_S,
    LONGEST_LEAD_S,
    SHORT_GAP_S,
    NurseSaul,
    Rate,
    cumulative_maturity,
    lead_maturity,
    rate_of,
)

STALE_AFTER_S = 30 * 60.0
LATEST_SET_F_H = 520.0
# No concrete or air is outside these; whatever is, is a fault code or a wrong unit.
PLAUSIBLE_F = (-60.0, 212.0)

Course = tuple[Floats, Floats, Floats]  # times, temperatures and maturity


@dataclass(frozen=True)
class GapRules:
    """What missing readings earn. Version 1 of the method has other values."""

    longest_gap_s: float = LONGEST_CREDITED_GAP_S
    keeps_deficit: bool = True  # a lost probe stays as much colder than the others as it was


@dataclass(frozen=True)
class Gap:
    probe: str
    start_s: float
    end_s: float
    is_lead: bool = False
    is_credited: bool = True
    is_bridged: bool = False  # other slabs of the lot stand in for it

    @property
    def is_long(self) -> bool:
        return self.end_s - self.start_s > LONG_GAP_S

    @property
    def treatment(self) -> str:
        if self.is_bridged:
            return "the neighbouring slabs' probes stand in for it"
        if self.is_lead:
            return "only 2 h of it count"
        if not self.is_credited:
            return "it earns nothing until it is backfilled"
        if self.is_long:
            return "it counts as colder than its colder end until it is backfilled"
        return (
            "it is interpolated"
            if self.end_s - self.start_s <= SHORT_GAP_S
            else "it counts at its colder end"
        )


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


def batched_s(probe: Probe, pour: Pour) -> float:
    """When the concrete around this probe was batched."""
    return pour.youngest_s if probe.in_last_truck else pour.batched_s


def only(probe: Probe, keep: NDArray[np.bool_]) -> Probe:
    return probe if keep.all() else replace(probe, times_s=probe.times_s[keep], temps_f=probe.temps_f[keep])


def tidy(probe: Probe, pour: Pour, at_s: float) -> Probe:
    """In time order, each time once (the colder value), and nothing impossible."""
    times_s, temps_f = floats(probe.times_s), floats(probe.temps_f)
    keep = (times_s <= at_s) & (temps_f >= PLAUSIBLE_F[0]) & (temps_f <= PLAUSIBLE_F[1])
    keep &= times_s >= (pour.batched_s - 24 * HOUR_S if probe.role == "air" else batched_s(probe, pour))
    if not keep.all():
        times_s, temps_f = times_s[keep], temps_f[keep]
    if (times_s[1:] <= times_s[:-1]).any():
        order = np.lexsort((temps_f, times_s))
        times_s, first = np.unique(times_s[order], return_index=True)
        temps_f = temps_f[order][first]
    return replace(probe, times_s=times_s, temps_f=temps_f)


def gaps_of(probe: Probe, pour: Pour, rules: GapRules) -> list[Gap]:
    times_s, steps_s = probe.times_s, probe.times_s[1:] - probe.times_s[:-1]
    gaps = [
        Gap(
            probe.name,
            float(times_s[i]),
            float(times_s[i + 1]),
            False,
            bool(steps_s[i] <= rules.longest_gap_s),
        )
        for i in np.flatnonzero(steps_s > STALE_AFTER_S)
    ]
    if times_s[0] - batched_s(probe, pour) > LONGEST_LEAD_S:
        gaps.insert(0, Gap(probe.name, batched_s(probe, pour), float(times_s[0]), is_lead=True))
    return gaps


def in_a_gap(probe: Probe, times_s: Floats) -> NDArray[np.bool_]:
    """Whether each time falls between two of the probe's readings that are too far apart to interpolate."""
    is_gap: NDArray[np.bool_] = np.concatenate([[False], np.diff(probe.times_s) > SHORT_GAP_S, [False]])
    return is_gap[probe.times_s.searchsorted(times_s)] & ~np.isin(times_s, probe.times_s)


def low_maturity(probe: Probe, pour: Pour, rate: Rate, rules: GapRules) -> Floats:
    longest_s = (probe.times_s[1:] - probe.times_s[:-1]).max(initial=0)
    if longest_s <= SHORT_GAP_S:  # the low and high sides differ only in gaps
        since_first = _high_since_first(probe, rate)
    else:
        since_first = cumulative_maturity(probe.times_s, probe.temps_f, rate, "low", rules.longest_gap_s)
    maturity = since_first + lead_maturity(
        probe.times_s[0] - batched_s(probe, pour), probe.temps_f[0], pour.ticket_f, rate
    )
    if not probe.skips_s:
        return maturity
    # A step that leaps a jump of the clock was that much shorter. A device with a true clock of its
    # own has readings inside the jump, and loses nothing.
    ends_s = np.concatenate([[batched_s(probe, pour)], probe.times_s])
    steps_s, skipped_s = np.diff(ends_s), np.zeros(len(maturity))
    for from_s, to_s in probe.skips_s:
        middle_s = (from_s + to_s) / 2
        leaps = (ends_s[:-1] <= middle_s) & (ends_s[1:] > middle_s) & (steps_s >= (to_s - from_s) / 2)
        skipped_s += (to_s - from_s) * leaps
    real = np.maximum(1 - skipped_s / np.maximum(steps_s, 1e-9), 0)
    return floats(np.cumsum(np.diff(maturity, prepend=0) * real))


def high_maturity(probe: Probe, pour: Pour, rate: Rate) -> Floats:
    lead_s = probe.times_s[0] - batched_s(probe, pour)
    lead = lead_maturity(lead_s, probe.temps_f[0], pour.ticket_f, rate, "high")
    return lead + _high_since_first(probe, rate)


# One assessment asks this of a probe for its maturity, its set and every break. Each has probes of its own.
@lru_cache(maxsize=32)
def _high_since_first(probe: Probe, rate: Rate) -> Floats:
    return cumulative_maturity(probe.times_s, probe.temps_f, rate, "high")


def earned(
    probes: Sequence[Probe], followers: Sequence[Probe], pour: Pour, rate: Rate, rules: GapRules
) -> list[Course]:
    """Times, temperatures and maturity of both sets of probes, carried on to the newest of `probes`."""
    own = [(probe, low_maturity(probe, pour, rate, rules)) for probe in (*probes, *followers)]
    courses = []
    for probe, maturity in own:
        later = [(p, m) for p, m in own[: len(probes)] if p.times_s[-1] > probe.times_s[-1]]
        as_read = probe.times_s, probe.temps_f, maturity
        courses.append(follow(probe, maturity, later, rate, rules) if later else as_read)
    return courses


def follow(
    probe: Probe, maturity: Floats, others: list[tuple[Probe, Floats]], rate: Rate, rules: GapRules
) -> Course:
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
    if rules.keeps_deficit:
        rates = rate(probe.temps_f[-1] + np.concatenate([[0], changes_f]))
        gains = np.minimum(gains, (rates[1:] + rates[:-1]) / 2 * np.diff(knots) / HOUR_S)
    return (
        np.concatenate([probe.times_s, knots[1:]]),
        np.concatenate([probe.temps_f, probe.temps_f[-1] + changes_f]),
        np.concatenate([maturity, maturity[-1] + np.cumsum(gains)]),
    )


def set_thresholds(mix: Mix) -> list[tuple[Rate, float]]:
    """The concrete has set once it passes any of these maturities."""
    for given in (mix.set_f_h, mix.set_age_h):
        if given is not None:
            return [(rate_of(mix), given)]
    first = min(maturity for maturity, _ in mix.splitting_psi or mix.compressive_psi)
    if rate_of(mix) == NurseSaul():
        return [(NurseSaul(), min(first, LATEST_SET_F_H))]
    return [(rate_of(mix), first), (NurseSaul(), LATEST_SET_F_H)]


def set_time_s(probe: Probe, job: Job) -> float | None:
    """When the concrete set, or None. It uses the high maturity, as an earlier set gives a larger drop."""
    times = []
    for rate, threshold in set_thresholds(job.mix):
        high = high_maturity(probe, job.pour, rate)
        if high[-1] >= threshold:
            times.append(float(np.interp(threshold, high, probe.times_s)))
    return min(times, default=None)


def peaks_since_set(times_s: Floats, temps_f: Floats, set_s: float | None) -> Floats:
    peaks_f = temps_f.copy()
    if set_s is not None:
        first = int(times_s.searchsorted(set_s))
        peaks_f[first:] = np.maximum(
            np.maximum.accumulate(temps_f[first:]), np.interp(set_s, times_s, temps_f)
        )
    return peaks_f
