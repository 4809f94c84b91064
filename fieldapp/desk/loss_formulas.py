"""Prestress losses as Holste 2010 gives them, in kips, inches and ksi."""

import math

LOW_RELAXATION_DIVISOR = 45


def modulus_ksi(unit_weight_pcf: float, strength_psi: float) -> float:
    """ACI 318: E = 33·w^1.5·√f'c, in psi."""
    return 33 * math.pow(unit_weight_pcf, 1.5) * math.sqrt(strength_psi) / 1000


def stress_at_strand_ksi(
    force_kips: float, area_in2: float, inertia_in4: float, eccentricity_in: float, moment_kip_in: float
) -> float:
    """App. A.3: compression in the concrete at the strands' centroid."""
    bending_kip_in = force_kips * eccentricity_in - moment_kip_in
    return force_kips / area_in2 + bending_kip_in * eccentricity_in / inertia_in4


def pci_shrinkage_ksi(strand_modulus_ksi: float, volume_surface_in: float, humidity_percent: float) -> float:
    """App. A.3, before the factor Ksh."""
    return 8.2e-6 * strand_modulus_ksi * (1 - 0.06 * volume_surface_in) * (100 - humidity_percent)


def pci_relaxation_ksi(kre_ksi: float, j: float, c: float, other_losses_ksi: float) -> float:
    """App. A.3. Other losses can end relaxation, but not reverse it."""
    return max(kre_ksi - j * other_losses_ksi, 0) * c


def aashto_shrinkage_ksi(humidity_percent: float) -> float:
    """AASHTO LRFD 2004, pretensioned (App. A.4)."""
    return 17 - 0.15 * humidity_percent


def aashto_creep_ksi(stress_ksi: float, dead_load_ksi: float) -> float:
    """AASHTO LRFD 2004 (App. A.4)."""
    return max(12 * stress_ksi - 7 * dead_load_ksi, 0)


def aashto_relaxation_ksi(elastic_ksi: float, shrinkage_ksi: float, creep_ksi: float) -> float:
    """AASHTO LRFD 2004, pretensioned low-relaxation strand (App. A.4)."""
    return 0.3 * max(20 - 0.4 * elastic_ksi - 0.2 * (shrinkage_ksi + creep_ksi), 0)


def share_of_ultimate(days: float, exponent: float, constant: float) -> float:
    """ACI 209's curve for both creep and shrinkage: t^ψ/(d + t^ψ)."""
    grown = math.pow(days, exponent)
    return grown / (constant + grown)


def relaxation_ksi(
    stress_ksi: float, yield_ksi: float, from_h: float, to_h: float, divisor: float = LOW_RELAXATION_DIVISOR
) -> float:
    """Of strand held at constant length. There is none below 0.55 of yield."""
    return stress_ksi * math.log10(to_h / from_h) / divisor * max(stress_ksi / yield_ksi - 0.55, 0)
