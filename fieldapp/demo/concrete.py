"""Simulated temperatures: heat flow through a slab and its base, under invented weather.

Deliberately not the forecast's own model, so that the demo's forecasts miss as real ones do.
"""

import math
from dataclasses import dataclass

import numpy as np

from fieldapp.engineering.arrays import HOUR_S, Floats
from fieldapp.engineering.history import Cover

STEP_S = 100.0
SLAB_LAYERS = 4
BASE_LAYERS_M = (0.05, 0.1, 0.15, 0.3)


@dataclass(frozen=True)
class Sky:
    midnight_s: float
    low_c: float
    high_c: float

    def air_c(self, time_s: float) -> float:
        """Coldest at 06:00, warmest at 16:00."""
        since_h = ((time_s - self.midnight_s) / HOUR_S - 6) % 24
        phase = since_h / 10 if since_h < 10 else 1 + (since_h - 10) / 14
        return self.low_c + (self.high_c - self.low_c) * (1 - math.cos(math.pi * phase)) / 2

    def sun_w_m2(self, time_s: float) -> float:
        hour = (time_s - self.midnight_s) / HOUR_S % 24
        return 750 * math.sin(math.pi * (hour - 6.5) / 14) if 6.5 < hour < 20.5 else 0.0


def slab_temperatures_c(
    sky: Sky,
    batched_s: float,
    end_s: float,
    thickness_in: float,
    covers: tuple[Cover, ...] = (),
    wind: float = 1.0,
) -> tuple[Floats, Floats]:
    """Times, and the temperature at mid-depth."""
    depths_m = np.array([thickness_in * 0.0254 / SLAB_LAYERS] * SLAB_LAYERS + list(BASE_LAYERS_M))
    in_slab = np.arange(len(depths_m)) < SLAB_LAYERS
    capacity_j_m2k = depths_m * np.where(in_slab, 2.4e6, 1.9e6)
    half_resistance = depths_m / 2 / np.where(in_slab, 2.2, 1.2)
    conductance = 1 / (half_resistance[1:] + half_resistance[:-1])
    mean_c = (sky.low_c + sky.high_c) / 2
    temps_c = np.where(in_slab, (mean_c + sky.air_c(batched_s)) / 2, mean_c)
    times_s = np.arange(batched_s, end_s + STEP_S, STEP_S)
    middle_c, age_h, hydrated = np.empty(len(times_s)), 0.5, 0.0
    for index, time_s in enumerate(times_s):
        middle_c[index] = now_c = (temps_c[1] + temps_c[2]) / 2
        age_h += math.exp(4500 * (1 / 293.15 - 1 / (now_c + 273.15))) * STEP_S / HOUR_S
        before, hydrated = hydrated, math.exp(-((14 / age_h) ** 0.9))
        is_covered = next((cover.on for cover in reversed(covers) if cover.at_s <= time_s), False)
        loss_w_m2k, absorbed = (2.5, 0.08) if is_covered else (14 * wind, 0.35)
        down = conductance * (temps_c[:-1] - temps_c[1:])
        into_top = loss_w_m2k * (sky.air_c(time_s) - 2 - temps_c[0]) + absorbed * sky.sun_w_m2(time_s)
        gained = np.concatenate([[into_top], down]) - np.concatenate([down, [0]])
        temps_c = temps_c + gained * STEP_S / capacity_j_m2k + in_slab * 45 * (hydrated - before)
    return times_s, middle_c
