"""A specimen's strength from the testing machine's load. Inches and pounds-force give psi."""

import math

from fieldapp.engineering.job import StrengthKind
from fieldapp.site.record.bodies import LoadedBreak

SIZES: dict[StrengthKind, tuple[str, ...]] = {
    "splitting": ("diameter_in", "length_in"),
    "compressive": ("diameter_in",),
    "flexural": ("width_in", "depth_in", "span_in"),
}


def from_loads(
    kind: StrengthKind, loads_lbf: tuple[float, ...], size: dict[str, float], *, is_centre_point: bool = False
) -> LoadedBreak:
    if kind == "splitting":  # ASTM C496: 2P / (π L D)
        psi_per_lbf = 2 / (math.pi * size["length_in"] * size["diameter_in"])
    elif kind == "compressive":  # ASTM C39: P / A
        psi_per_lbf = 4 / (math.pi * size["diameter_in"] ** 2)
    else:  # P L / (b d²) at the third points (ASTM C78), and 1.5 times that at the centre (ASTM C293)
        psi_per_lbf = (
            (1.5 if is_centre_point else 1) * size["span_in"] / (size["width_in"] * size["depth_in"] ** 2)
        )
    strengths_psi = tuple(load * psi_per_lbf for load in loads_lbf)
    return LoadedBreak(
        kind=kind,
        cylinders_psi=strengths_psi,
        loads_lbf=loads_lbf,
        specimen=size,
        is_centre_point=is_centre_point and kind == "flexural",
    )
