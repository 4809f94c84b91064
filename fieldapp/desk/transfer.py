"""A pretensioned girder at transfer, after O'Callaghan & Bayrak 2008, Chapter 3 and Appendix A."""

import math

STRAND_LIMIT_KSI = 0.75 * 270
STRAND_YIELD_KSI = 0.9 * 270
TOP_BAR_STRESS_KSI = 30.0


def elongation_in(force_kips: float, length_in: float, steel_in2: float, modulus_ksi: float) -> float:
    """Eq. 3-9: a straight, frictionless, elastic strand."""
    return force_kips * length_in / (steel_in2 * modulus_ksi)


def force_from_elongation_kips(
    net_in: float, length_in: float, steel_in2: float, modulus_ksi: float
) -> float:
    """Eq. 3-9, solved for the force."""
    return net_in * steel_in2 * modulus_ksi / length_in


def concrete_modulus_ksi(fci_psi: float) -> float:
    """Normal-weight concrete."""
    return 57 * math.sqrt(fci_psi)


def compression_ksi(
    force_kips: float, area_in2: float, inertia_in4: float, moment_kip_in: float, below_in: float
) -> float:
    """At a level `below_in` under the centroid of an uncracked section. A hogging moment is positive."""
    return force_kips / area_in2 + moment_kip_in * below_in / inertia_in4


def shortening_loss_ksi(at_strands_ksi: float, strand_modulus_ksi: float, fci_psi: float) -> float:
    """Elastic shortening, without iteration, as in the study's examples."""
    return strand_modulus_ksi / concrete_modulus_ksi(fci_psi) * at_strands_ksi


def self_weight_moment_kip_in(
    area_in2: float, unit_weight_pcf: float, span_ft: float, from_end_in: float
) -> float:
    """A girder that has cambered onto its ends."""
    kips_per_in = area_in2 * unit_weight_pcf / 1728 / 1000
    return kips_per_in * from_end_in * (span_ft * 12 - from_end_in) / 2


def tension_limit_ksi(fci_psi: float, *, bonded_bars: bool) -> float:
    """AASHTO LRFD 2007. The study's Eq. A-3 misprints 0.0948 as 0.948."""
    root = math.sqrt(fci_psi / 1000)
    return 0.24 * root if bonded_bars else min(0.0948 * root, 0.2)


def tension_block_kips(peak_ksi: float, area_in2: float) -> float:
    """The study's triangular block of tension, which bonded bars must carry."""
    return peak_ksi * area_in2 / 2
