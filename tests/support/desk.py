"""A desk check's inputs, as a person would give them."""

from contextlib import suppress
from dataclasses import fields
from typing import Literal, get_args, get_origin

from fieldapp.units import Display, si_name, suffix_of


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
    """The example, and the example with each input in turn at every choice, or at the ends of its range."""
    yield check.inputs(**check.example)
    for each in fields(check.inputs):
        values = [each.metadata[end] for end in ("ge", "le") if end in each.metadata]
        values += get_args(each.type) if get_origin(each.type) is Literal else []
        for value in [True, False] if each.type is bool else values:
            with suppress(ValueError):
                yield check.inputs(**check.example | {each.name: value})
