"""Stirrups at the end of a pretensioned girder."""

from dataclasses import dataclass, field

from fieldapp.desk.worksheet import OCALLAGHAN, DeskCheck, Sheet, Worksheet, grouped
from fieldapp.engineering.text import Text

AASHTO = f"AASHTO LRFD 2007 §5.10.10.1, in {OCALLAGHAN}"
PCI = f"PCI Design Handbook, 6th edition, §4.2.4, in {OCALLAGHAN}"
TESTED_DEPTH_IN = (28.0, 70.0)
SHORTEST_BURSTING_ZONE_IN = 36.0
USUAL_PCI_STRESS_KSI = 30.0


def resistance_kips(force_kips: float) -> float:
    """AASHTO LRFD 2007 §5.10.10.1: end steel resists 4% of the force at transfer."""
    return 0.04 * force_kips


def four_percent_steel_in2(force_kips: float, bar_stress_ksi: float) -> float:
    """O'Callaghan & Bayrak, Eq. B-1."""
    return resistance_kips(force_kips) / bar_stress_ksi


def pci_steel_in2(force_kips: float, depth_in: float, bar_stress_ksi: float, transfer_in: float) -> float:
    """Marshall and Mattock's rule: O'Callaghan & Bayrak, Eq. B-2."""
    return 0.021 * force_kips * depth_in / (bar_stress_ksi * transfer_in)


@dataclass(frozen=True, kw_only=True)
class EndSteel:
    force_kips: float = field(metadata=grouped("Girder", "Prestress force at transfer", 1, 10000))
    depth_in: float | None = field(default=None, metadata=grouped("Girder", "Depth", 4, 140))
    transfer_in: float | None = field(default=None, metadata=grouped("Girder", "Transfer length", 10, 120))
    bar_stress_ksi: float = field(default=20, metadata=grouped("Bars", "Bar stress for the 4% rules", 5, 20))
    pci_bar_stress_ksi: float = field(
        default=30, metadata=grouped("Bars", "Bar stress for PCI's rule", 5, 60)
    )


def work(given: EndSteel) -> Sheet:
    sheet = Worksheet(given)
    force, stress = given.force_kips, given.bar_stress_ksi
    resistance, steel = resistance_kips(force), four_percent_steel_in2(force, stress)
    sheet.add("resistance_kips", "Force to resist", resistance, "0.04·P", f"0.04 × {force:g}", AASHTO)
    rule = ("0.04·P / fs", f"0.04 × {force:g} / {stress:g}")
    sheet.add("spalling_steel_in2", "Spalling steel, within h/4 of the end", steel, *rule, AASHTO)
    sheet.add("bursting_steel_in2", "Added bursting steel, beyond h/4", steel, *rule, OCALLAGHAN)
    _zones(sheet)
    _pci(sheet, given)
    sheet.notes += [
        Text("The bursting steel is the authors' recommendation from eight girder ends; it was not tested."),
        Text("AASHTO also confines the strands for 1.5·d with #3 bars, at most {gap_in} apart.", gap_in=6),
    ]
    return sheet.finished()


def _zones(sheet: Worksheet) -> None:
    if found := sheet.given("the spalling steel's zone and the check of the tested range", "depth_in"):
        (depth,), (low, high) = found, TESTED_DEPTH_IN
        sheet.add("spalling_zone_in", "Spalling steel ends at", depth / 4, "h / 4", f"{depth:g} / 4", AASHTO)
        if not low <= depth <= high:
            words = (
                "The bursting steel comes from I-beams {low_in} to {high_in} deep; this one is {depth_in}."
            )
            sheet.outside.append(Text(words, low_in=low, high_in=high, depth_in=depth))
    if found := sheet.given("the bursting steel's zone", "transfer_in"):
        end_in, numbers = max(found[0], SHORTEST_BURSTING_ZONE_IN), f"max({found[0]:g}, 36)"
        sheet.add("bursting_zone_in", "Bursting steel ends at", end_in, "max(lt, 36 in)", numbers, OCALLAGHAN)


def _pci(sheet: Worksheet, given: EndSteel) -> None:
    if not (found := sheet.given("PCI's rule", "depth_in", "transfer_in")):
        return
    (depth, transfer), force, stress = found, given.force_kips, given.pci_bar_stress_ksi
    steel = pci_steel_in2(force, depth, stress, transfer)
    numbers = f"0.021 × {force:g} × {depth:g} / ({stress:g} × {transfer:g})"
    sheet.add("pci_steel_in2", "For comparison: PCI's steel", steel, "0.021·P·h / (fs·lt)", numbers, PCI)
    sheet.add("pci_zone_in", "PCI's steel ends at", depth / 5, "h / 5", f"{depth:g} / 5", PCI)
    if stress > USUAL_PCI_STRESS_KSI:
        words = "A bar stress of {given_ksi} is above the {usual_ksi} that PCI's rule assumes."
        sheet.outside.append(Text(words, given_ksi=stress, usual_ksi=USUAL_PCI_STRESS_KSI))


CHECK = DeskCheck(
    name="end-steel",
    title="End-zone steel",
    purpose="How much vertical steel the end of a pretensioned girder needs, and where.",
    source=f"{OCALLAGHAN}, with AASHTO LRFD 2007 and the PCI Design Handbook",
    validity=Text(
        "Pretensioned girders of mature concrete. The bursting steel comes from I-beams {low_in} to "
        "{high_in} deep.",
        low_in=TESTED_DEPTH_IN[0],
        high_in=TESTED_DEPTH_IN[1],
    ),
    inputs=EndSteel,
    work=work,
    example={"force_kips": 1466, "depth_in": 28, "transfer_in": 36},
)
