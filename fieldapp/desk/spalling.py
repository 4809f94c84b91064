"""Tension at the end face of a shallow pretensioned slab or inverted T, and the steel for it."""

import math
from dataclasses import dataclass, field

from fieldapp.desk.end_steel import four_percent_steel_in2
from fieldapp.desk.worksheet import MATURE_PSI, DeskCheck, Sheet, Worksheet, grouped
from fieldapp.engineering.text import Text

STUDY = "Menkulasi, Roberts-Wollmann & Cousins"
NCHRP = f"NCHRP Web-Only Document 173, in {STUDY}"
SHALLOW_BELOW_IN = 22.0
STRONGEST_PSI = 10000.0


def tensile_strength_ksi(fci_psi: float) -> float:
    """Direct tensile strength of normal-weight concrete, as Menkulasi et al. quote AASHTO."""
    return 0.23 * math.sqrt(fci_psi / 1000)


def eccentricity_ratio(eccentricity_in: float, depth_in: float, strand_diameter_in: float) -> float:
    """k = e²/(h·db) of NCHRP Web-Only Document 173."""
    return eccentricity_in**2 / (depth_in * strand_diameter_in)


def spalling_stress_ksi(force_kips: float, area_in2: float, ratio: float) -> float:
    """Menkulasi et al., Eq. 3."""
    return max(0.0, force_kips / area_in2 * (0.1206 * ratio - 0.0256))


def shallow_steel_in2(force_kips: float, ratio: float, bar_stress_ksi: float) -> float:
    """NCHRP's steel where the concrete is not enough; never less than the 4% rule's."""
    by_ratio = force_kips * (0.02 * ratio - 0.01) / bar_stress_ksi
    return max(by_ratio, four_percent_steel_in2(force_kips, bar_stress_ksi))


@dataclass(frozen=True, kw_only=True)
class Spalling:
    force_kips: float | None = field(
        default=None, metadata=grouped("Beam", "Prestress force at transfer", 1, 10000)
    )
    area_in2: float | None = field(default=None, metadata=grouped("Beam", "Gross area", 10, 10000))
    eccentricity_in: float | None = field(
        default=None, metadata=grouped("Beam", "Strand eccentricity", 0, 70)
    )
    depth_in: float | None = field(default=None, metadata=grouped("Beam", "Depth", 3, 140))
    width_in: float | None = field(default=None, metadata=grouped("Beam", "Width", 4, 240))
    strand_diameter_in: float | None = field(
        default=None, metadata=grouped("Beam", "Strand diameter", 0.25, 0.7)
    )
    fci_psi: float | None = field(default=None, metadata=grouped("Beam", "Strength at transfer", 500, 20000))
    bar_stress_ksi: float = field(default=20, metadata=grouped("Steel", "Bar stress", 5, 20))
    tie_force_kips: float | None = field(
        default=None, metadata=grouped("Steel", "Tie force from your own model", 0, 2000)
    )

    def __post_init__(self) -> None:
        if self.force_kips is None and self.tie_force_kips is None:
            raise ValueError("there is nothing to work out; give the prestress force or a tie force")
        if self.depth_in is not None and (self.eccentricity_in or 0) >= self.depth_in:
            raise ValueError("the strands lie outside the beam; check the eccentricity and the depth")


def work(given: Spalling) -> Sheet:
    sheet = Worksheet(given)
    if given.depth_in is not None and given.depth_in >= SHALLOW_BELOW_IN:
        _deep(sheet, given, given.depth_in)
    else:
        _shallow(sheet, given)
    _by_direction(sheet, given)
    if found := sheet.given("the steel of a strut-and-tie or finite element model", "tie_force_kips"):
        (tie,), stress = found, given.bar_stress_ksi
        sheet.add(
            "tie_steel_in2", "Steel for the tie", tie / stress, "T / fs", f"{tie:g} / {stress:g}", STUDY
        )
        if force := given.force_kips:
            numbers = f"100 × {tie:g} / {force:g}"
            sheet.add(
                "tie_percent",
                "Tie force, percent of prestress",
                100 * tie / force,
                "100·T / P",
                numbers,
                STUDY,
            )
    sheet.mark_young(given.fci_psi)
    return sheet.finished()


def _deep(sheet: Worksheet, given: Spalling, depth_in: float) -> None:
    words = "NCHRP's stress is for depths below {limit_in}. At {depth_in} the 4% rule applies instead."
    sheet.outside.append(Text(words, limit_in=SHALLOW_BELOW_IN, depth_in=depth_in))
    if force := given.force_kips:
        sheet.verdict(
            "steel_needed", "Vertical steel is needed", True, "h ≥ 22 in", f"{depth_in:g} ≥ 22", NCHRP
        )
        steel = four_percent_steel_in2(force, given.bar_stress_ksi)
        numbers = f"0.04 × {force:g} / {given.bar_stress_ksi:g}"
        sheet.add("vertical_steel_in2", "Vertical steel", steel, "0.04·P / fs", numbers, NCHRP)


def _shallow(sheet: Worksheet, given: Spalling) -> None:
    names = ("force_kips", "area_in2", "eccentricity_in", "depth_in", "strand_diameter_in")
    if not (found := sheet.given("the spalling stress", *names)):
        return
    force, area, eccentricity, depth, diameter = found
    ratio = eccentricity_ratio(eccentricity, depth, diameter)
    ratio_numbers = f"{eccentricity:g}² / ({depth:g} × {diameter:g})"
    stress = sheet.add(
        "stress_ksi",
        "Spalling stress",
        spalling_stress_ksi(force, area, ratio),
        "σs = max(0, P/A·(0.1206·e²/(h·db) − 0.0256))",
        f"max(0, {force:g} / {area:g} × (0.1206 × {ratio_numbers} − 0.0256))",
        NCHRP,
    )
    words = "This stress can be low: where it gives {formula_psi}, finite elements give {model_psi}."
    sheet.notes.append(Text(words, formula_psi=106, model_psi=400))
    if eccentricity > depth / 2:
        sheet.outside.append(Text("No slab or inverted T has an eccentricity above half its depth."))
    if not (found := sheet.given("whether vertical steel is needed", "fci_psi")):
        return
    (fci,), bars = found, given.bar_stress_ksi
    if fci > STRONGEST_PSI:
        words = "A strength of {given_psi} is above the {most_psi} for which the tensile strength is stated."
        sheet.outside.append(Text(words, given_psi=fci, most_psi=STRONGEST_PSI))
    strength, numbers = tensile_strength_ksi(fci), f"0.23 × √{fci / 1000:g}"
    sheet.add("tensile_strength_ksi", "Direct tensile strength", strength, "fr = 0.23·√f'ci", numbers, STUDY)
    numbers = f"{stress:.3f} ≥ {strength:.3f}"
    if sheet.verdict(
        "steel_needed", "Vertical steel is needed", stress >= strength, "σs ≥ fr", numbers, NCHRP
    ):
        formula = "P·max(0.02·e²/(h·db) − 0.01, 0.04) / fs"
        numbers = f"{force:g} × max(0.02 × {ratio_numbers} − 0.01, 0.04) / {bars:g}"
        sheet.add(
            "vertical_steel_in2",
            "Vertical steel",
            shallow_steel_in2(force, ratio, bars),
            formula,
            numbers,
            NCHRP,
        )
        sheet.notes.append(Text("The study has no worked example of a shallow beam that needs steel."))
    else:
        sheet.add("vertical_steel_in2", "Vertical steel", 0.0, "none while σs < fr", "0", NCHRP)


def _by_direction(sheet: Worksheet, given: Spalling) -> None:
    if not (force := given.force_kips):
        return
    steel = four_percent_steel_in2(force, given.bar_stress_ksi)
    numbers = f"0.04 × {force:g} / {given.bar_stress_ksi:g}"
    sheet.add(
        "four_percent_steel_in2", "Steel by the 4% rule, each direction", steel, "0.04·P / fs", numbers, STUDY
    )
    if depth := given.depth_in:
        sheet.add(
            "vertical_zone_in", "Vertical steel lies within", depth / 4, "h / 4", f"{depth:g} / 4", STUDY
        )
    if found := sheet.given("the horizontal steel's zone", "width_in"):
        sheet.add(
            "horizontal_zone_in", "Horizontal steel is spread over", found[0], "b", f"{found[0]:g}", STUDY
        )
    sheet.notes.append(
        Text(
            "For slabs AASHTO puts the 4% steel horizontally, within a quarter of the width. The authors "
            "spread it over one width, and find that evenly spaced strands in a rectangular slab need none."
        )
    )


CHECK = DeskCheck(
    name="spalling",
    title="Spalling in shallow beams",
    purpose="Whether the end of a pretensioned slab or inverted T needs steel, and how much.",
    source=f"{STUDY}, with NCHRP Web-Only Document 173",
    validity=Text(
        "Pretensioned rectangular slabs and inverted Ts, normal weight, {least_psi} to {most_psi}. "
        "The stress is for depths below {limit_in}. Not for post-tensioning.",
        least_psi=MATURE_PSI,
        most_psi=STRONGEST_PSI,
        limit_in=SHALLOW_BELOW_IN,
    ),
    inputs=Spalling,
    work=work,
    example={
        "force_kips": 1078,
        "area_in2": 757,
        "eccentricity_in": 2.99,
        "depth_in": 18,
        "strand_diameter_in": 0.6,
        "fci_psi": 5000,
    },
)
