"""A break's strength from the testing machine's load. Inches and pounds-force give psi."""

import math
from dataclasses import dataclass
from typing import Unpack

from fieldapp.engineering.job import PLAUSIBLE_PSI, StrengthKind
from fieldapp.site.errors import InputError
from fieldapp.site.record.bodies import (
    BreakResult,
)
from fieldapp.site.site import Filing, Site
from fieldapp.store import Entry

SIZES: dict[StrengthKind, tuple[str, ...]] = {
    "splitting": ("diameter_in", "length_in"),
    "compressive": ("diameter_in",),
    "flexural": ("width_in", "depth_in", "span_in"),
}


@dataclass(frozen=True, kw_only=True)
class LoadedBreak(BreakResult):
    loads_lbf: tuple[float, ...]
    specimen: dict[str, float]  # the SIZES of its kind


def from_loads(kind: StrengthKind, loads_lbf: tuple[float, ...], size: dict[str, float]) -> LoadedBreak:
    if kind == "splitting":  # ASTM C496: 2P / (π L D)
        psi_per_lbf = 2 / (math.pi * size["length_in"] * size["diameter_in"])
    elif kind == "compressive":  # ASTM C39: P / A
        psi_per_lbf = 4 / (math.pi * size["diameter_in"] ** 2)
    else:  # ASTM C78, broken in the middle third: P L / (b d²)
        psi_per_lbf = size["span_in"] / (size["width_in"] * size["depth_in"] ** 2)
    strengths_psi = tuple(load * psi_per_lbf for load in loads_lbf)
    return LoadedBreak(kind=kind, cylinders_psi=strengths_psi, loads_lbf=loads_lbf, specimen=size)


def log_break(site: Site, author: str, slab_id: str, result: BreakResult, **filing: Unpack[Filing]) -> Entry:
    record = site.slab(slab_id)
    filing["happened_s"] = record.time_of_correction(filing.get("corrects"), filing.get("happened_s"))
    record.check_after_batching(filing["happened_s"])
    high_psi = PLAUSIBLE_PSI[result.kind][1]
    if not result.cylinders_psi or not all(0 <= psi <= high_psi for psi in result.cylinders_psi):
        most = site.display().quantity(high_psi, "psi")
        raise InputError.at(
            "cylinders_psi", f"give each {result.kind} strength, from 0 to {most}; check the unit"
        )
    body = result
    return site.log("break", slab_id, author, body, **filing)
