"""The desk check of a pretensioned girder at transfer: strand stress, elongation and fibre stresses."""

from dataclasses import dataclass, field
from typing import Literal

from fieldapp.desk import transfer
from fieldapp.desk.worksheet import MATURE_PSI, OCALLAGHAN, DeskCheck, Sheet, Worksheet, grouped
from fieldapp.engineering.text import Text


@dataclass(frozen=True, kw_only=True)
class GirderTransfer:
    strands: int | None = field(default=None, metadata=grouped("Strand", "Number of strands", 1, 200))
    strand_force_kips: float | None = field(
        default=None, metadata=grouped("Strand", "Force in one strand before release", 1, 80)
    )
    strand_area_in2: float | None = field(
        default=None, metadata=grouped("Strand", "Area of one strand", 0.03, 0.3)
    )
    strand_modulus_ksi: float = field(
        default=28500, metadata=grouped("Strand", "Strand modulus", 26000, 31000)
    )
    length_in: float | None = field(
        default=None, metadata=grouped("Elongation", "Length between anchors", 60, 12000)
    )
    frame_deflection_in: float = field(
        default=0, metadata=grouped("Elongation", "Deflection of the reaction frame", 0, 5)
    )
    travel_in: float | None = field(
        default=None, metadata=grouped("Elongation", "Measured travel at the live end", 0.1, 120)
    )
    area_in2: float | None = field(default=None, metadata=grouped("Girder", "Gross area", 10, 10000))
    inertia_in4: float | None = field(default=None, metadata=grouped("Girder", "Moment of inertia", 10, 1e7))
    eccentricity_in: float | None = field(
        default=None, metadata=grouped("Girder", "Net eccentricity, below the centroid", -70, 70)
    )
    top_in: float | None = field(default=None, metadata=grouped("Girder", "Centroid to the top", 1, 100))
    bottom_in: float | None = field(
        default=None, metadata=grouped("Girder", "Centroid to the bottom", 1, 100)
    )
    span_ft: float | None = field(default=None, metadata=grouped("Girder", "Girder length", 5, 300))
    transfer_in: float | None = field(default=None, metadata=grouped("Girder", "Transfer length", 10, 120))
    unit_weight_pcf: float = field(default=150, metadata=grouped("Girder", "Unit weight", 80, 180))
    force_kips: float | None = field(
        default=None, metadata=grouped("Girder", "Total force after release, if known", 1, 10000)
    )
    fci_psi: float | None = field(
        default=None, metadata=grouped("Limits", "Strength at transfer", 500, 20000)
    )
    compression_ratio: Literal["0.60", "0.65"] = field(
        default="0.60", metadata=grouped("Limits", "Compression limit: the code's 0.60 or the study's 0.65")
    )
    bonded_bars: bool = field(default=False, metadata=grouped("Limits", "Bonded bars carry the tension"))
    tension_area_in2: float | None = field(
        default=None, metadata=grouped("Limits", "Area of concrete in tension", 1, 10000)
    )

    def __post_init__(self) -> None:
        strand = self.strand_area_in2 and (
            self.strand_force_kips or (self.strands and self.travel_in and self.length_in)
        )
        if not strand and self.fci_psi is None:
            raise ValueError(
                "there is nothing to work out; give the strength at transfer, or a strand's force and area"
            )
        if self.travel_in is not None and self.travel_in <= self.frame_deflection_in:
            raise ValueError("the frame's deflection takes up all the measured travel; check both")
        eccentricity = self.eccentricity_in or 0
        if (self.bottom_in and eccentricity >= self.bottom_in) or (
            self.top_in and -eccentricity >= self.top_in
        ):
            raise ValueError("the strands lie outside the girder; check the eccentricity")
        # No section has more inertia than one with all its area at the two faces.
        most_in4 = (self.area_in2 or 0) * (self.top_in or 0) * (self.bottom_in or 0)
        if 0 < most_in4 < (self.inertia_in4 or 0):
            raise ValueError("no section of this area and depth has such a moment of inertia; check its unit")
        if self.span_ft and (self.transfer_in or 0) > self.span_ft * 6:
            raise ValueError("the transfer length is more than half the girder; check both")
        if self.area_in2 and (self.tension_area_in2 or 0) > self.area_in2:
            raise ValueError("the area in tension is larger than the gross area; check both")


AASHTO = f"AASHTO LRFD 2007, in {OCALLAGHAN}"
TOLERANCE_PERCENT = 5.0
NORMAL_WEIGHT_PCF = 135.0


def work(given: GirderTransfer) -> Sheet:
    sheet = Worksheet(given)
    _strand_stress(sheet)
    _elongation(sheet, given)
    _measured_force(sheet, given)
    force_kips = _force_after_kips(sheet, given)
    _limits(sheet, given, _fibre_stresses_ksi(sheet, given, force_kips))
    sheet.mark_young(given.fci_psi)
    if given.unit_weight_pcf < NORMAL_WEIGHT_PCF:
        words = (
            "At {given_pcf} the concrete is lightweight; the modulus and the limits are for normal weight."
        )
        sheet.outside.append(Text(words, given_pcf=given.unit_weight_pcf))
    return sheet.finished()


def _mark_yield(sheet: Worksheet, what: str, stress_ksi: float) -> None:
    if stress_ksi > transfer.STRAND_YIELD_KSI:
        words = f"{what} {{stress_ksi}}, past the strand's yield at {{yield_ksi}}; the method is elastic."
        sheet.outside.append(Text(words, stress_ksi=stress_ksi, yield_ksi=transfer.STRAND_YIELD_KSI))


def _strand_stress(sheet: Worksheet) -> None:
    if not (found := sheet.given("the strand's stress", "strand_force_kips", "strand_area_in2")):
        return
    force, steel = found
    stress = sheet.add(
        "strand_stress_ksi",
        "Strand stress before release",
        force / steel,
        "F / Ap",
        f"{force:g} / {steel:g}",
        OCALLAGHAN,
    )
    within = stress <= transfer.STRAND_LIMIT_KSI
    sheet.verdict(
        "strand_ok",
        "Strand stress is within its limit",
        within,
        "F / Ap ≤ 0.75·fpu",
        f"{stress:.1f} ≤ 0.75 × 270",
        AASHTO,
    )
    _mark_yield(sheet, "The force gives", stress)


def _elongation(sheet: Worksheet, given: GirderTransfer) -> None:
    if not (found := sheet.given("the elongation", "strand_force_kips", "length_in", "strand_area_in2")):
        return
    (force, length, steel), modulus, frame = found, given.strand_modulus_ksi, given.frame_deflection_in
    net, numbers = (
        transfer.elongation_in(force, length, steel, modulus),
        f"{force:g} × {length:g} / ({steel:g} × {modulus:g})",
    )
    sheet.add("elongation_in", "Expected elongation", net, "Δ = F·L / (Ap·Ep)", numbers, OCALLAGHAN)
    sheet.add(
        "expected_travel_in",
        "Expected travel at the live end",
        net + frame,
        "Δ + frame",
        f"{net:.3f} + {frame:g}",
        OCALLAGHAN,
    )


def _measured_force(sheet: Worksheet, given: GirderTransfer) -> None:
    if not (
        found := sheet.given(
            "the force by elongation", "strands", "travel_in", "length_in", "strand_area_in2"
        )
    ):
        return
    (strands, travel, length, steel), modulus, frame = (
        found,
        given.strand_modulus_ksi,
        given.frame_deflection_in,
    )
    each = transfer.force_from_elongation_kips(travel - frame, length, steel, modulus)
    numbers = f"{strands:g} × ({travel:g} − {frame:g}) × {steel:g} × {modulus:g} / {length:g}"
    sheet.add(
        "measured_force_kips",
        "Total force by elongation",
        strands * each,
        "n·(travel − frame)·Ap·Ep / L",
        numbers,
        OCALLAGHAN,
    )
    _mark_yield(sheet, "The travel implies", each / steel)
    if stated := given.strand_force_kips:
        off, numbers = 100 * (each / stated - 1), f"100 × ({each:.2f} / {stated:g} − 1)"
        sheet.add(
            "force_difference_percent",
            "Difference from the given force, percent",
            off,
            "100·(measured / given − 1)",
            numbers,
            OCALLAGHAN,
        )
        sheet.verdict(
            "forces_agree",
            "The two forces agree",
            abs(off) <= TOLERANCE_PERCENT,
            "|difference| ≤ 5%",
            f"{abs(off):.2f} ≤ 5",
            OCALLAGHAN,
        )


def _force_after_kips(sheet: Worksheet, given: GirderTransfer) -> float | None:
    """The force that the user gave, or else what elastic shortening leaves."""
    names = (
        "strands",
        "strand_force_kips",
        "strand_area_in2",
        "area_in2",
        "inertia_in4",
        "eccentricity_in",
        "fci_psi",
    )
    if not (found := sheet.given("elastic shortening", *names)):
        return given.force_kips
    (strands, each, steel, area, inertia, eccentricity, fci), modulus = found, given.strand_modulus_ksi
    before = strands * each
    stress = transfer.compression_ksi(before, area, inertia, before * eccentricity, eccentricity)
    numbers = f"{before:g} / {area:g} + {before:g} × {abs(eccentricity):g}² / {inertia:g}"
    sheet.add(
        "stress_at_strands_ksi",
        "Compression at the strands",
        stress,
        "fcgp = P/A + P·e²/I",
        numbers,
        OCALLAGHAN,
    )
    loss, numbers = (
        transfer.shortening_loss_ksi(stress, modulus, fci),
        f"{modulus:g} / (57 × √{fci:g}) × {stress:.3f}",
    )
    if loss * steel >= each:
        sheet.outside.append(
            Text("Elastic shortening would take the whole force; check the section and the strands.")
        )
        return given.force_kips
    sheet.add(
        "shortening_loss_ksi",
        "Loss by elastic shortening",
        loss,
        "Ep / (57·√f'ci) · fcgp",
        numbers,
        OCALLAGHAN,
    )
    after, numbers = strands * (each - loss * steel), f"{strands:g} × ({each:g} − {loss:.2f} × {steel:g})"
    sheet.add(
        "force_after_kips", "Total force after shortening", after, "n·(F − loss·Ap)", numbers, OCALLAGHAN
    )
    if given.force_kips is None:
        return after
    sheet.notes.append(
        Text(
            "The fibre stresses use the given force after release, {force_kips}.", force_kips=given.force_kips
        )
    )
    return given.force_kips


def _fibre_stresses_ksi(sheet: Worksheet, given: GirderTransfer, force: float | None) -> tuple[float, ...]:
    """Top and bottom at the transfer length; tension is positive."""
    names = ("area_in2", "inertia_in4", "eccentricity_in", "top_in", "bottom_in")
    found = sheet.given("the fibre stresses", *names, *(("force_kips",) if force is None else ()))
    if not found or force is None:
        return ()
    area, inertia, eccentricity, top, bottom = found
    weight = 0.0
    if found := sheet.given("the girder's own weight, which is left out", "span_ft", "transfer_in"):
        (span, place), pcf = found, given.unit_weight_pcf
        weight = transfer.self_weight_moment_kip_in(area, pcf, span, place)
        numbers = f"{area:g} × {pcf:g} / 1,728,000 × {place:g} × ({span * 12:g} − {place:g}) / 2"
        sheet.add(
            "self_weight_moment_kip_in",
            "Self-weight moment at the transfer length",
            weight,
            "MD = w·x·(L − x) / 2",
            numbers,
            OCALLAGHAN,
        )
    moment = force * eccentricity - weight
    return tuple(
        sheet.add(
            f"{face}_stress_ksi",
            f"Stress at the {face}, tension positive",
            -transfer.compression_ksi(force, area, inertia, moment, below_in),
            f"−P/A {sign} (P·e − MD)·y / I",
            f"−{force:g} / {area:g} {sign} ({force:g} × {eccentricity:g} − {weight:.0f}) "
            f"× {abs(below_in):g} / {inertia:g}",
            OCALLAGHAN,
        )
        for face, sign, below_in in (("top", "+", -top), ("bottom", "−", bottom))
    )


def _limits(sheet: Worksheet, given: GirderTransfer, fibres_ksi: tuple[float, ...]) -> None:
    if not (found := sheet.given("the concrete's limits", "fci_psi")):
        return
    (fci,), ratio = found, given.compression_ratio
    fci_ksi, source = fci / 1000, AASHTO if ratio == "0.60" else OCALLAGHAN
    most = sheet.add(
        "compression_limit_ksi",
        "Compression limit",
        float(ratio) * fci_ksi,
        f"{ratio}·f'ci",
        f"{ratio} × {fci_ksi:g}",
        source,
    )
    if ratio != "0.60":
        sheet.notes.append(
            Text("0.65 is the study's own limit, though it credits AASHTO. The 2007 code allows 0.60.")
        )
    formula = "0.24·√f'ci" if given.bonded_bars else "min(0.0948·√f'ci, 0.2)"
    numbers = formula.replace("·√f'ci", f" × √{fci_ksi:g}")
    limit = transfer.tension_limit_ksi(fci, bonded_bars=given.bonded_bars)
    sheet.add("tension_limit_ksi", "Tension limit", limit, formula, numbers, AASHTO)
    if not fibres_ksi:
        return
    compression, tension = -min(fibres_ksi), max(fibres_ksi)
    sheet.verdict(
        "compression_ok",
        "Compression is within its limit",
        compression <= most,
        "compression ≤ limit",
        f"{compression:.3f} ≤ {most:.3f}",
        source,
    )
    sheet.verdict(
        "tension_ok",
        "Tension is within its limit",
        tension <= limit,
        "tension ≤ limit",
        f"{tension:.3f} ≤ {limit:.3f}",
        AASHTO,
    )
    if tension > transfer.tension_limit_ksi(fci, bonded_bars=True):
        sheet.outside.append(
            Text("The tension would crack the section; the stresses are for an uncracked one.")
        )
    if tension > transfer.tension_limit_ksi(fci, bonded_bars=False):
        _tension_steel(sheet, tension)


def _tension_steel(sheet: Worksheet, tension_ksi: float) -> None:
    if not (found := sheet.given("the bonded bars that this tension needs", "tension_area_in2")):
        return
    force, numbers = (
        transfer.tension_block_kips(tension_ksi, found[0]),
        f"{tension_ksi:.3f} × {found[0]:g} / 2",
    )
    sheet.add("tension_force_kips", "Force in the tension block", force, "T = σ·At / 2", numbers, OCALLAGHAN)
    sheet.add(
        "tension_steel_in2",
        "Bonded bars for it",
        force / transfer.TOP_BAR_STRESS_KSI,
        "T / 30 ksi",
        f"{force:.2f} / 30",
        AASHTO,
    )


CHECK = DeskCheck(
    name="release",
    title="Stresses at release",
    purpose="A pretensioned girder's elongation, elastic shortening and fibre stresses, "
    "against the limits at transfer.",
    source=f"{OCALLAGHAN}, with AASHTO LRFD 2007",
    validity=Text(
        "Straight, elastic Grade 270 strand in an uncracked pretensioned girder of normal-weight concrete, "
        "{least_psi} or stronger.",
        least_psi=MATURE_PSI,
    ),
    inputs=GirderTransfer,
    work=work,
    example={
        "strands": 46,
        "strand_force_kips": 42.9,
        "strand_area_in2": 0.217,
        "strand_modulus_ksi": 29000,
        "length_in": 604,
        "frame_deflection_in": 0.27,
        "travel_in": 4.46,
        "area_in2": 966,
        "inertia_in4": 628747,
        "eccentricity_in": 22.91,
        "top_in": 38.12,
        "bottom_in": 31.88,
        "span_ft": 30,
        "transfer_in": 36,
        "force_kips": 1754,
        "fci_psi": 6675,
        "bonded_bars": True,
        "tension_area_in2": 214,
    },
)
