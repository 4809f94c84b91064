"""What the concrete behind one anchor can take."""

import math

import numpy as np

from fieldapp.engineering.arrays import Floats, Values, floats
from fieldapp.engineering.text import Text

TESTED_SPLITTING_PSI = 260.0
TESTED_COMPRESSIVE_PSI = 2180.0
TESTED_THICKNESS_IN = (6.0, 8.0)
TESTED_SPACING_IN = (12.0, 24.0)
TESTED_PLATE_IN2 = (16.19, 21.0)
# 4⅝ × 3½ is 16.1875, and a size rounded to millimetres is a hair off its inches.
ROUNDING = 0.002


def cracking_load_kips(
    splitting_psi: Values, thickness_in: float, spacing_in: float, plate_in2: float
) -> Floats:
    """The report's Eq. 1, as printed: no floor and no range."""
    spread = spacing_in * plate_in2
    return floats(
        3.25 * thickness_in - 0.08 * spread + 0.002 * np.sqrt(splitting_psi) * thickness_in * spread
    )


def cracking_load_by_compression_kips(
    compressive_psi: Values, thickness_in: float, spacing_in: float, plate_in2: float
) -> Floats:
    """The report's Eq. C.1, held at its peak and stopped at the strongest test."""
    t, s, a = thickness_in, spacing_in, plate_in2
    per_ksi, per_root_ksi = 19.45 - 0.294 * t * a, 0.037 * t * s * a
    peak_ksi = (per_root_ksi / (2 * per_ksi)) ** 2 if per_ksi < 0 else math.inf
    ksi = np.minimum(floats(compressive_psi) / 1000, min(peak_ksi, TESTED_COMPRESSIVE_PSI / 1000))
    return floats(
        19.27 * t + 0.295 * s * a - 105 - 0.064 * t * s * a + per_ksi * ksi + per_root_ksi * np.sqrt(ksi)
    )


def within_range(thickness_in: float, spacing_in: float, plate_in2: float) -> tuple[float, float, float]:
    """Sizes above the tested range are evaluated at its edge."""
    return (
        min(thickness_in, TESTED_THICKNESS_IN[1]),
        min(spacing_in, TESTED_SPACING_IN[1]),
        min(plate_in2, TESTED_PLATE_IN2[1]),
    )


def outside_range(thickness_in: float, spacing_in: float, plate_in2: float) -> tuple[list[Text], list[Text]]:
    """What lies below the tested range, and what above it."""
    below, above = [], []
    for name, unit, size, (low, high) in (
        ("thickness", "in", thickness_in, TESTED_THICKNESS_IN),
        ("strand spacing", "in", spacing_in, TESTED_SPACING_IN),
        ("plate area", "in2", plate_in2, TESTED_PLATE_IN2),
    ):
        template = f"{name} {{size_{unit}}} (tested: {{low_{unit}}} to {{high_{unit}}})"
        text = Text(template, **{f"size_{unit}": size, f"low_{unit}": low, f"high_{unit}": high})
        if size < low * (1 - ROUNDING):
            below.append(text)
        elif size > high * (1 + ROUNDING):
            above.append(text)
    return below, above


def area_ratio(plate_sides_in: tuple[float, float], thickness_in: float, spacing_in: float) -> float:
    """A₂/A₁: the largest area like the plate, and concentric with it, in one strand's concrete."""
    return min(spacing_in / plate_sides_in[0], thickness_in / plate_sides_in[1]) ** 2


def aci_bearing_psi(compressive_psi: Values, ratio: float) -> Floats:
    """ACI and PTI, as the report quotes them: 0.8·f'ci·√(A₂/A₁ − 0.2) ≤ 1.25·f'ci."""
    return floats(compressive_psi) * min(0.8 * math.sqrt(max(ratio - 0.2, 0)), 1.25)


def aashto_bearing_psi(compressive_psi: float) -> float:
    """AASHTO, as the report quotes it."""
    return min(3000.0, 0.9 * compressive_psi)
