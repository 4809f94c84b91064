"""A desk check's inputs, as a person would give them."""

from contextlib import suppress
from dataclasses import fields
from typing import Literal, get_args, get_origin

from fieldapp.units import Display, si_name, suffix_of

# What each example needs besides, to give every result that one sheet can hold.
FULLER = {
    "bursting": {
        "transmission_in": None,
        "strand_diameter_in": 0.6,
        "strand_stress_ksi": 178,
        "flexural_psi": 400,
    },
    "spalling": {"width_in": 72, "tie_force_kips": 83},
    "losses": {"eci_ksi": None, "ec_ksi": None, "fci_psi": 2900, "fc_psi": 5000, "unit_weight_pcf": 110}
    | {"ultimate_creep": 4.5, "ultimate_shrinkage_microstrain": 1100, "days": 365, "relaxation_to_h": 18},
    "bond-length": {
        "fps_ksi": None,
        "total_strand_area_in2": 0.153,
        "width_in": 8,
        "strand_depth_in": 10,
        "fc_psi": 5000,
    }
    | {"ec_ksi": 4074, "area_in2": 96, "inertia_in4": 1152, "eccentricity_in": 4, "web_width_in": 8},
    "bent-strand": {
        "strand_spacing_in": 2,
        "fc_psi": 3500,
        "strands": 36,
        "fse_ksi": 149,
        "embedment_in": 16,
        "bearing_in": 6,
    }
    | {
        "crack_angle_deg": 22.3,
        "shear_kips": 345.2,
        "shear_depth_in": 57.95,
        "web_width_in": 5.9,
        "girder_fc_psi": 9379,
    }
    | {"restraint_moment_kip_ft": 883, "effective_depth_in": 74.5},
}


def fullest(check):
    return check.example | FULLER.get(check.name, {})


def in_units(inputs, system):
    return {
        name: Display(system).value(value, unit) if (unit := suffix_of(name)) else value
        for name, value in inputs.items()
        if value is not None
    }


def flags_of(inputs, system="us"):
    flags = []
    for name, value in in_units(inputs, system).items():
        flag = (si_name(name) if system == "si" else name).replace("_", "-")
        flags += [f"--{'' if value else 'no-'}{flag}"] if isinstance(value, bool) else [f"--{flag}", value]
    return flags


def variations_of(check):
    """The example and its fullest form, then each input in turn at every choice or end of its range."""
    yield check.inputs(**check.example)
    yield check.inputs(**fullest(check))
    for each in fields(check.inputs):
        values = [each.metadata[end] for end in ("ge", "le") if end in each.metadata]
        values += get_args(each.type) if get_origin(each.type) is Literal else []
        for value in [True, False] if each.type is bool else values:
            with suppress(ValueError):
                yield check.inputs(**fullest(check) | {each.name: value})
