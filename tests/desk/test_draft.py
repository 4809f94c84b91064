"""No input in range gives the losses, bond and bent-strand checks a NaN, an infinity or a traceback."""

import math
from dataclasses import fields

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from fieldapp.desk import bent_strand, bond_length, losses
from fieldapp.units import Display


def values(field, sparse):
    low, high = field.metadata["ge"], field.metadata["le"]
    if field.name in ("fci_psi", "fc_psi") and field.metadata["group"] == "Concrete" and not sparse:
        return st.none()  # the moduli are given
    within = st.integers(low, high) if field.name == "strands" else st.floats(low, high)
    return st.just(field.default) | within if sparse else within


@pytest.mark.parametrize("sparse", [False, True])
@pytest.mark.parametrize("check", [losses.CHECK, bond_length.CHECK, bent_strand.CHECK], ids=lambda c: c.name)
@given(data=st.data())
def test_every_sheet_is_finite_and_can_be_shown(check, sparse, data):
    drawn = data.draw(
        st.fixed_dictionaries({field.name: values(field, sparse) for field in fields(check.inputs)})
    )
    try:
        inputs = check.inputs(**drawn)
    except ValueError:
        assume(False)
    sheet = check.work(inputs)
    assert all(math.isfinite(result.value) and result.value >= 0 for result in sheet.results)
    assert len({result.key for result in sheet.results}) == len(sheet.results) == len(sheet.working)
    for text in (check.validity, *sheet.notes, *sheet.outside, *(step.result for step in sheet.working)):
        assert "{" not in Display("si").say(text)
