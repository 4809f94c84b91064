"""Air temperature and sun around a slab, past and to come, with no network to ask.

The air is a daily swing plus weather that wanders, conditioned on whatever is known: the air
probe, tonight's low and the day's high. What is not known stays in the spread between members.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from fieldapp.engineering.arrays import HOUR_S, Floats, floats
from fieldapp.engineering.history import Probe, WeatherNote
from fieldapp.engineering.job import standard_offset_s

STEP_H = 0.5
MEMBERS = 96
LONGEST_GRID = 256

# A clear day by standard time, from its low (0) to its high (1).
DAWN_H, WARMEST_H, NOON_H, DAYLIGHT_H = 5.5, 15.0, 12.5, 13.0
_SWING = floats(
    [(0, 0.2), (3, 0.08), (DAWN_H, 0), (7, 0.12), (9, 0.48), (11, 0.76), (13, 0.94), (WARMEST_H, 1),
     (17, 0.9), (19, 0.6), (21, 0.38), (24, 0.2)]
).T  # fmt: skip
USUAL_RANGE_F, RANGE_SPREAD_F, MEAN_SPREAD_F = 20.0, 8.0, 12.0
# Standard deviation and hours of memory: passing clouds, and changing air masses.
WANDERING = ((2.0, 3.0), (4.0, 30.0))
PROBE_ERROR_F, OUTLOOK_ERROR_F = 0.7, 2.5


@dataclass(frozen=True, eq=False)
class AirForecast:
    """On a grid of times. Sun is a share of a clear noon's."""

    likely_air_f: Floats
    doubt_f: Floats  # one deviation of the error that the slab's own readings can reveal
    air_f: Floats  # without that error; a column for each member
    sun: Floats
    mean_air_f: float


@cache
def draws(rows: int, stream: int) -> Floats:
    """Seeded normal draws in ± pairs, a column for each ensemble member, so that forecasts repeat."""
    half = np.random.RandomState(stream).standard_normal((rows, MEMBERS // 2))
    half /= np.sqrt(np.mean(half**2, axis=1, keepdims=True))
    return np.stack([half, -half], axis=2).reshape(rows, MEMBERS)


def air_forecast_of(
    times_s: Floats, now: int, time_zone: str, air: Probe | None, note: WeatherNote, guess_f: float
) -> AirForecast:
    """Forecast the air and sun at `times_s`, which is evenly spaced with the present at index `now`."""
    offset_s = standard_offset_s(time_zone, float(times_s[now]))
    hours = (times_s + offset_s) / HOUR_S % 24
    swing = np.interp(hours, *_SWING) - 0.5
    count = len(times_s)
    wander_covariance, wanders = _wandering()
    covariance = (
        wander_covariance[:count, :count] + MEAN_SPREAD_F**2 + RANGE_SPREAD_F**2 * np.outer(swing, swing)
    )
    likely_f = guess_f + USUAL_RANGE_F * swing
    mean_draw, range_draw = draws(2, 1)
    # Rolled so that each member keeps its own weather as the past grows longer.
    spread_f = np.roll(wanders, now - LONGEST_GRID // 4, axis=0)[:count]
    spread_f = spread_f + MEAN_SPREAD_F * mean_draw + RANGE_SPREAD_F * np.outer(swing, range_draw)

    seen = _measured(times_s, air) + _announced(times_s, offset_s, note)
    if seen:
        places, values_f, errors_f = floats(seen).T
        at = places.astype(int)
        gain = np.linalg.solve(covariance[np.ix_(at, at)] + np.diag(errors_f**2), covariance[at]).T
        noise_f = errors_f[:, None] * draws(LONGEST_GRID, 2)[: len(at)][::-1]
        likely_f = likely_f + gain @ (values_f - likely_f[at])
        spread_f = spread_f - gain @ (spread_f[at] + noise_f)
    sun = np.cos(np.clip((hours - NOON_H) / DAYLIGHT_H, -0.5, 0.5) * np.pi) ** 1.3
    so_far = spread_f[: now + 1].mean(axis=0)
    so_far /= np.sqrt(np.mean(so_far**2))
    doubt_f = spread_f @ so_far / MEMBERS
    air_f = likely_f[:, None] + spread_f - np.outer(doubt_f, so_far)
    return AirForecast(likely_f, doubt_f, air_f, sun, float(likely_f[: round(24 / STEP_H)].mean()))


@cache
def _wandering() -> tuple[Floats, Floats]:
    apart_h = STEP_H * np.abs(np.subtract.outer(np.arange(LONGEST_GRID), np.arange(LONGEST_GRID)))
    covariance = floats(sum(size_f**2 * np.exp(-apart_h / memory_h) for size_f, memory_h in WANDERING))
    return covariance, np.linalg.cholesky(covariance) @ draws(LONGEST_GRID, 0)


def _measured(times_s: Floats, air: Probe | None) -> list[tuple[float, float, float]]:
    if air is None:
        return []
    half_s = STEP_H * HOUR_S / 2
    first, last = np.searchsorted(air.times_s, [times_s - half_s, times_s + half_s])
    totals_f = np.concatenate([[0], np.cumsum(air.temps_f)])
    at = np.flatnonzero(last > first)
    means_f = (totals_f[last[at]] - totals_f[first[at]]) / (last - first)[at]
    return [
        (place, mean_f, PROBE_ERROR_F) for place, mean_f in zip(at.tolist(), means_f.tolist(), strict=True)
    ]


def _announced(times_s: Floats, offset_s: float, note: WeatherNote) -> list[tuple[float, float, float]]:
    """The low belongs to the first dawn after the note, and the high to the afternoon before it."""
    dawn_s = note.at_s + (DAWN_H * HOUR_S - note.at_s - offset_s) % (24 * HOUR_S)
    found = []
    for at_s, temp_f in ((dawn_s, note.low_f), (dawn_s - (24 + DAWN_H - WARMEST_H) * HOUR_S, note.high_f)):
        place = round((at_s - times_s[0]) / HOUR_S / STEP_H)
        if temp_f is not None and -24 / STEP_H <= place < len(times_s):
            # A high from before the grid began is the best guess there is for the next one.
            found.append(
                (
                    place % round(24 / STEP_H) if place < 0 else place,
                    temp_f,
                    OUTLOOK_ERROR_F * (1 + (place < 0)),
                )
            )
    return found
