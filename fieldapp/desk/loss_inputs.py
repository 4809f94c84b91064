"""What the `losses` check can be told."""

from dataclasses import dataclass

from fieldapp.desk.worksheet import entry

MEMBER, CONCRETE, PCI = "Member", "Concrete", "PCI constants"
ACI209, CURVES, BED = "ACI 209 losses", "ACI 209 time curves", "Relaxation before transfer"


@dataclass(frozen=True, kw_only=True)
class LossInputs:
    force_kips: float | None = entry(MEMBER, "Force before transfer", 1, 10000)
    jacking_ksi: float | None = entry(MEMBER, "Jacking stress", 50, 270)
    area_in2: float | None = entry(MEMBER, "Section area", 10, 10000)
    inertia_in4: float | None = entry(MEMBER, "Moment of inertia", 10, 1e7)
    eccentricity_in: float | None = entry(MEMBER, "Strand eccentricity", 0, 100)
    moment_kip_ft: float = entry(MEMBER, "Self-weight moment", 0, 20000, 0)
    dead_load_stress_psi: float = entry(MEMBER, "Stress at the strands from later dead load", 0, 5000, 0)
    volume_surface_in: float | None = entry(MEMBER, "Volume over surface", 0.5, 12)
    strand_modulus_ksi: float = entry(MEMBER, "Strand modulus", 26000, 31000, 28500)
    eci_ksi: float | None = entry(CONCRETE, "Modulus at transfer", 500, 10000)
    ec_ksi: float | None = entry(CONCRETE, "Modulus at 28 days", 500, 10000)
    fci_psi: float | None = entry(CONCRETE, "Strength at transfer", 1000, 20000)
    fc_psi: float | None = entry(CONCRETE, "Strength at 28 days", 1000, 20000)
    unit_weight_pcf: float | None = entry(CONCRETE, "Unit weight", 80, 180)
    humidity_percent: float | None = entry(CONCRETE, "Relative humidity, percent", 5, 100)
    kcir: float = entry(PCI, "Kcir, on the force", 0.8, 1, 0.9)
    kes: float = entry(PCI, "Kes, on elastic shortening", 0, 1, 1)
    kcr: float = entry(PCI, "Kcr, on creep (1.6 for lightweight)", 1, 3, 2)
    ksh: float = entry(PCI, "Ksh, on shrinkage", 0.3, 1, 1)
    kre_ksi: float = entry(PCI, "Kre, base relaxation", 3, 25, 5)
    relaxation_j: float = entry(PCI, "J, on the other losses", 0.03, 0.2, 0.04)
    relaxation_c: float = entry(PCI, "C, for the stress level", 0.2, 2, 1)
    ultimate_creep: float | None = entry(ACI209, "Ultimate creep coefficient", 0.5, 6)
    ultimate_shrinkage_microstrain: float | None = entry(ACI209, "Ultimate shrinkage, microstrain", 50, 2000)
    creep_size_factor: float = entry(ACI209, "Size factor on creep", 0.3, 1.5, 1)
    shrinkage_size_factor: float = entry(ACI209, "Size factor on shrinkage", 0.2, 1.5, 1)
    loss_ratio: float | None = entry(ACI209, "Later loss over force after transfer, if assumed", 0, 0.6)
    steel_ratio: float | None = entry(ACI209, "Steel ratio, if not the strands' own", 0.0001, 0.05)
    days: float | None = entry(CURVES, "Days under load and drying", 0, 40000)
    creep_exponent: float = entry(CURVES, "Creep exponent ψ", 0.2, 1.2, 0.6)
    creep_constant: float = entry(CURVES, "Creep constant d", 1, 100, 10)
    shrinkage_exponent: float = entry(CURVES, "Shrinkage exponent \N{GREEK SMALL LETTER ALPHA}", 0.5, 1.5, 1)
    shrinkage_constant: float = entry(CURVES, "Shrinkage constant f", 5, 300, 35)
    relaxation_from_h: float = entry(BED, "Relaxation counted from", 1, 1000, 1)
    relaxation_to_h: float | None = entry(BED, "Time from jacking to transfer", 1, 1000)
    yield_ksi: float = entry(BED, "Strand's yield stress", 200, 280, 243)

    def __post_init__(self) -> None:
        if self.relaxation_to_h is not None and self.relaxation_to_h < self.relaxation_from_h:
            raise ValueError("relaxation ends before it starts; swap the two times")
        if self.jacking_ksi is not None and self.jacking_ksi > self.yield_ksi:
            raise ValueError("the jacking stress is above the yield stress; check both")
        if (self.eci_ksi and self.fci_psi) or (self.ec_ksi and self.fc_psi):
            raise ValueError("a modulus and a strength are given for the same age; give one of them")
