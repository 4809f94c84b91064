"""No input within the ranges breaks an end-zone check: it is refused, or it gives a finite sheet."""

import math
from contextlib import suppress
from dataclasses import fields, replace
from typing import Literal, get_args, get_origin

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fieldapp.desk import bursting, end_steel, girder_transfer, spalling
from tests.support.end_zones import said

PLATE = {
    "anchorage": "end_anchored",
    "force_kips": 10,
    "plate_height_in": 3,
    "prism_height_in": 6,
    "prism_width_in": 6,
}
BOND = {"transmission_in": None, "strand_diameter_in": 0.6, "strand_stress_ksi": 178}
STARTS = [(module.CHECK, module.CHECK.example) for module in (end_steel, bursting, girder_transfer, spalling)]
STARTS += [(bursting.CHECK, PLATE), (bursting.CHECK, bursting.CHECK.example | BOND)]


def values(field):
    if get_origin(field.type) is Literal:
        return st.sampled_from(get_args(field.type))
    if field.type is bool:
        return st.booleans()
    low, high = field.metadata["ge"], field.metadata["le"]
    numbers = st.integers(low, high) if int in get_args(field.type) else st.floats(low, high)
    numbers |= st.sampled_from((low, high))
    return numbers | st.none() if field.default is None else numbers


@pytest.mark.parametrize(("check", "start"), STARTS)
def test_the_examples_are_within_range(check, start):
    assert check.work(check.inputs(**start)).outside == ()


@pytest.mark.parametrize(("check", "start"), STARTS)
@settings(max_examples=60)
@given(data=st.data())
def test_every_accepted_input_gives_a_finite_sheet(check, start, data):
    inputs = check.inputs(**start)
    for field in fields(inputs):
        if data.draw(st.booleans()):
            value = data.draw(values(field))
            with suppress(ValueError):
                inputs = replace(inputs, **{field.name: value})
    sheet = check.work(inputs)
    assert sheet.results
    assert all(math.isfinite(each.value) for each in sheet.results)
    assert len({each.key for each in sheet.results}) == len(sheet.results) == len(sheet.working)
    texts = (check.validity, *sheet.outside, *sheet.notes, *(step.result for step in sheet.working))
    assert "{" not in said(texts) + said(texts, "si")
