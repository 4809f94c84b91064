"""End zones by the CEB-FIP Model Code 1990, §6.9.11 and §6.9.12.

Equation numbers are those of O'Callaghan & Bayrak 2008, Appendix B.
"""

import math

OVERSTRESS_FACTOR = 1.1
CONCRETE_FACTOR = 1.5
STEEL_FACTOR = 1.15


def bond_strength_psi(tensile_psi: float, position_factor: float) -> float:
    """Eq. B-3 for seven-wire strand, from the characteristic tensile strength at release."""
    return 1.2 * position_factor * tensile_psi / CONCRETE_FACTOR


def anchorage_length_in(strand_diameter_in: float, yield_ksi: float, bond_psi: float) -> float:
    """Eq. B-4 for seven-wire strand."""
    return 7 * strand_diameter_in / 36 * (yield_ksi / STEEL_FACTOR) / (bond_psi / 1000)


def transmission_length_in(
    anchorage_in: float, stress_ksi: float, design_ksi: float, release_factor: float
) -> float:
    """Eq. B-5, with 0.5 for transverse stresses and 0.5 for strand."""
    return release_factor * 0.5 * 0.5 * anchorage_in * stress_ksi / design_ksi


def prism_length_in(height_in: float, transmission_in: float | None) -> float:
    """Eqs. B-6 and B-7. End-anchored tendons have no transmission length."""
    if transmission_in is None:
        return height_in
    return min(math.hypot(height_in, 0.6 * transmission_in), transmission_in)


def bursting_force_kips(
    force_kips: float,
    above: float,
    below: float,
    tendon_offset_in: float,
    block_offset_in: float,
    length_in: float,
    overstress_factor: float = OVERSTRESS_FACTOR,
) -> float:
    """Eq. B-24: moments about the prism's central cut. `force_kips` is one tendon's."""
    arm_in = (above + below) / 2 * block_offset_in - above * tendon_offset_in
    return arm_in * overstress_factor * force_kips / (0.5 * length_in)


def centred_plate(plate_in: float, prism_in: float) -> tuple[float, float, float, float]:
    """One centred plate as a pattern for `bursting_force_kips`: half a tendon each side of the cut."""
    return 0.5, 0.5, plate_in / 4, prism_in / 4


def bursting_stress_ksi(bursting_kips: float, width_in: float, length_in: float) -> float:
    """Eq. B-25."""
    return 2 * bursting_kips / (width_in * length_in)


def spalling_force_kips(moment_kip_in: float, length_in: float) -> float:
    """Eq. B-18."""
    return moment_kip_in / (0.5 * length_in)


def spalling_stress_ksi(spalling_kips: float, width_in: float, length_in: float) -> float:
    """The peak at the end face, after Eq. B-18."""
    return 8 * spalling_kips / (width_in * length_in)
