"""Gauge pressure, from the calibration of one jack with one gauge."""

import math
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal

import numpy as np

from fieldapp.engineering.job import Points, field_range

PSI_PER_GAUGE_UNIT = {"psi": 1.0, "bar": 14.503773773, "MPa": 145.03773773}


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

    def __post_init__(self) -> None:
        ordered = sorted(self.points_psi_kips)
        if len(ordered) < 2 or any(b[0] <= a[0] or b[1] <= a[1] for a, b in pairwise(ordered)):
            raise ValueError("a calibration needs two or more points, with force rising as pressure does")
        # Force over pressure is the ram's area; swapped columns or a wrong unit put it far outside.
        if min(ordered[0]) < 0 or not 1 <= 1000 * ordered[-1][1] / ordered[-1][0] <= 30:
            raise ValueError(
                "no strand jack has these figures; give gauge pressure, then force, and check units"
            )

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
