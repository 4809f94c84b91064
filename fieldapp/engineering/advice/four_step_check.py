"""The report's four-step check of one slab at one strength and one temperature drop."""

from dataclasses import dataclass

from fieldapp.engineering.job import STRAND_AREAS_IN2, Limits
from fieldapp.engineering.method import anchorage
from fieldapp.engineering.method.allowed_force import EARLY_FPY_RATIO
from fieldapp.engineering.method.restraint import UPPER_BOUND_MODULUS_PSI, Base, net_tension_psi
from fieldapp.engineering.method.strength import FLOOR_PSI
from fieldapp.engineering.method.tendon import FPY_KSI
from fieldapp.engineering.text import Text


@dataclass(frozen=True)
class FourStepResult:
    restraint_psi: float
    cracking_kips: float
    allowed_kips: float
    precompression_psi: float
    acceptable: bool
    governs: str
    notes: tuple[Text, ...]


def four_step_check(
    length_ft: float,
    thickness_in: float,
    spacing_in: float,
    tensile_psi: float,
    drop_f: float,
    plate_in2: float,
) -> FourStepResult:
    """As the report does it: upper-bound restraint against P/(s·t), with no strand friction."""
    restraint_psi = float(net_tension_psi(Base(length_ft), drop_f, UPPER_BOUND_MODULUS_PSI))
    shape = (thickness_in, spacing_in, plate_in2)
    evaluated_psi = min(tensile_psi, anchorage.TESTED_SPLITTING_PSI)
    cracking_kips = max(
        float(anchorage.cracking_load_kips(evaluated_psi, *anchorage.within_range(*shape))), 0.0
    )
    below, above = anchorage.outside_range(*shape)
    if tensile_psi > evaluated_psi:
        above.append(Text("splitting strength over {top_psi}", top_psi=evaluated_psi))
    notes = [Text("Evaluated at the edge of the tested range: {what}.", what=what) for what in above]
    notes += [
        Text("Below the tested range, so an engineer must decide: {what}.", what=what) for what in below
    ]
    limits = {"range": 0.0} if below else {}
    if tensile_psi < FLOOR_PSI["splitting"]:
        limits["floor"] = 0.0
        notes.append(Text("No force is allowed below {floor_psi}.", floor_psi=FLOOR_PSI["splitting"]))
    limits["cracking"] = cracking_kips / Limits().safety_factor
    limits["strand"] = EARLY_FPY_RATIO * FPY_KSI * STRAND_AREAS_IN2["0.6"]
    governs = min(limits, key=limits.__getitem__)
    precompression_psi = 1000 * limits[governs] / (spacing_in * thickness_in)
    acceptable = precompression_psi > restraint_psi - tensile_psi
    return FourStepResult(
        restraint_psi, cracking_kips, limits[governs], precompression_psi, acceptable, governs, tuple(notes)
    )
