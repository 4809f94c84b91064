"""Gauge pressure, from the calibration of one jack with one gauge."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations, pairwise
from statistics import median
from typing import Literal

import numpy as np

from fieldapp.engineering.job import Points, field_range

PSI_PER_GAUGE_UNIT = {"psi": 1.0, "bar": 14.503773773, "MPa": 145.03773773}
# How far a point may lie from pressure × ram area, and from the line; or this share of the top force.
OFF_THE_RAM, OFF_THE_LINE, LOW_POINT_SLACK = 0.15, 0.05, 0.02


@dataclass(frozen=True)
class Misfit:
    gauge_psi: float
    force_kips: float
    expected_kips: float
    against: Literal["ram", "line"]


@dataclass(frozen=True, kw_only=True)
class Jack:
    name: str = field(metadata=field_range("Jack"))
    gauge: str = field(metadata=field_range("Gauge"))
    gauge_unit: Literal["psi", "bar", "MPa"] = field(
        default="psi", metadata=field_range("The gauge reads in")
    )
    calibrated_s: float
    points_psi_kips: Points = field(metadata=field_range("Gauge readings and forces"))
    mark_psi: float = field(default=100, metadata=field_range("Smallest mark on the gauge", 1, 500))
    ram_area_in2: float | None = field(
        default=None, metadata=field_range("Ram area, from the jack's plate", 1, 30)
    )
    stroke_in: float | None = field(default=None, metadata=field_range("Stroke: the ram's travel", 2, 60))

    def __post_init__(self) -> None:
        ordered = sorted(self.points_psi_kips)
        if len(ordered) < 2 or any(b[0] <= a[0] or b[1] <= a[1] for a, b in pairwise(ordered)):
            raise ValueError("a calibration needs two or more points, with force rising as pressure does")
        # Force over pressure is the ram's area; swapped columns or a wrong unit put it far outside.
        if min(ordered[0]) < 0 or not 1 <= 1000 * ordered[-1][1] / ordered[-1][0] <= 30:
            raise ValueError(
                "no strand jack has these figures; give gauge pressure, then force, and check units"
            )

    @cached_property
    def misfits(self) -> list[Misfit]:
        """The points whose force is not what the ram gives, or lies off the table's own straight line.

        The line is the median one, so that a wrong point cannot pull it towards itself.
        """
        points = sorted(self.points_psi_kips)
        slope = median((b[1] - a[1]) / (b[0] - a[0]) for a, b in combinations(points, 2))
        offset_kips = median(kips - slope * psi for psi, kips in points)
        ram_kips = [psi * self.ram_area_in2 / 1000 if self.ram_area_in2 else None for psi, _ in points]
        slack_kips = LOW_POINT_SLACK * min(points[-1][1], ram_kips[-1] or math.inf)
        found = []
        for (psi, kips), by_ram_kips in zip(points, ram_kips, strict=True):
            line_kips = offset_kips + slope * psi
            if by_ram_kips is not None and abs(kips - by_ram_kips) > max(
                OFF_THE_RAM * by_ram_kips, slack_kips
            ):
                found.append(Misfit(psi, kips, by_ram_kips, "ram"))
            elif abs(kips - line_kips) > max(OFF_THE_LINE * line_kips, slack_kips):
                found.append(Misfit(psi, kips, line_kips, "line"))
        return found

    def expired(self, at_s: float, lasts_days: float) -> bool:
        """Whether the calibration is too old at `at_s`. One dated after `at_s` also counts as expired."""
        return not 0 <= at_s - self.calibrated_s <= lasts_days * 86400

    def force_kips(self, gauge_psi: float) -> float | None:
        """The force at a gauge pressure. None outside the calibration, which is never extrapolated."""
        pressures, forces = zip(*sorted(self.points_psi_kips), strict=True)
        if not pressures[0] - 1e-6 <= gauge_psi <= pressures[-1] + 1e-6:
            return None
        return float(np.interp(gauge_psi, pressures, forces))

    def target(self, force_kips: float) -> tuple[float, float] | None:
        """The highest calibrated gauge mark not over `force_kips`, as (psi, kips); None if there is none."""
        pressures, forces = zip(*sorted(self.points_psi_kips), strict=True)
        if force_kips < forces[0]:
            return None
        gauge_psi = (
            math.floor(np.interp(force_kips, forces, pressures) / self.mark_psi + 1e-9) * self.mark_psi
        )
        marked_kips = self.force_kips(gauge_psi)
        return (gauge_psi, min(marked_kips, force_kips)) if marked_kips else None

    def reference_mark(self, force_kips: float, percent: float) -> tuple[float, float] | None:
        """Where a slack strand is marked on its way to `force_kips`, as (psi, kips).

        A share under the calibration is raised to its lowest gauge mark. None if that is over half the force.
        """
        lowest_psi = max(math.ceil(min(self.points_psi_kips)[0] / self.mark_psi - 1e-9), 1) * self.mark_psi
        gauge_psi, marked_kips = self.target(percent / 100 * force_kips + 1e-9) or (
            lowest_psi,
            self.force_kips(lowest_psi) or math.inf,
        )
        return (gauge_psi, marked_kips) if marked_kips <= force_kips / 2 + 1e-6 else None

    def strokes(self, elongation_in: float, anchor_set_in: float) -> int | None:
        """How many strokes draw that much. Each regrip gives back the anchor set, to be drawn again."""
        if self.stroke_in is None:
            return None
        return max(math.ceil((elongation_in - anchor_set_in) / (self.stroke_in - anchor_set_in) - 1e-9), 1)
