from statistics import median

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from fieldapp.desk.prism import prism_cracking_kips, second_opinion
from fieldapp.engineering.job import Slab
from fieldapp.engineering.method.anchorage import cracking_load_kips
from tests.support.end_zones import said
from tests.support.jobs import table

CRACKED = [row for row in table("report/table_5_2_slab_tests.csv") if row["crack_kips"]]


def a_slab(**changes):
    sizes = {
        "length_ft": 240,
        "width_ft": 12,
        "thickness_in": 6,
        "strand_spacing_in": 16,
        "plate_area_in2": 21,
    }
    return Slab(
        **sizes
        | {"strand": "0.6", "stressing": "one_end", "plate_height_in": 3.5, "anchor_bars": True}
        | changes
    )


def on_table_5_2(predict):
    """Least, median and greatest of predicted over measured, and how many are above one."""
    columns = ("splitting_psi", "thickness_in", "spacing_in", "plate_in2")
    ratios = [predict(*(float(row[key]) for key in columns)) / float(row["crack_kips"]) for row in CRACKED]
    return (
        *(round(float(pick(ratios)), 2) for pick in (min, median, max)),
        sum(ratio > 1 for ratio in ratios),
    )


def test_the_record_on_table_5_2_is_the_one_that_the_sheet_quotes():
    # Both of the report's plates have a side of 3½ in, taken as upright.
    bare = on_table_5_2(lambda f, t, s, a: prism_cracking_kips(f, t, s, a / 3.5, 3.5, design=False))
    factored = on_table_5_2(lambda f, t, s, a: prism_cracking_kips(f, t, s, a / 3.5, 3.5, design=True))
    turned = on_table_5_2(lambda f, t, s, a: prism_cracking_kips(f, t, s, 3.5, a / 3.5, design=False))
    fitted = on_table_5_2(cracking_load_kips)
    assert len(CRACKED) == 31
    assert (bare, factored, turned) == ((0.14, 0.90, 1.73, 13), (0.09, 0.55, 1.05, 1), (0.13, 0.77, 1.47, 8))
    assert fitted == (0.60, 1.07, 2.71, 20)
    assert on_table_5_2(lambda *test: cracking_load_kips(*test) / 1.5) == (0.40, 0.72, 1.81, 3)
    notes = said(second_opinion(a_slab(), 100, 16).notes)
    for least, middle, most, over in (bare, fitted):
        assert f"{least:.2f} to {most:.2f}" in notes
        assert f"(median {middle:.2f}) and overestimates {over};" in notes


def test_the_worse_direction_governs():
    # By hand: 2 × 0.1 × 6 × 16 over 1 − 6/16 across the slab, or over 1 − 1.5/6 through it.
    assert prism_cracking_kips(100, 6, 16, 6, 3.5, design=False) == approx(30.72)
    assert prism_cracking_kips(100, 6, 16, 6, 1.5, design=False) == approx(25.6)
    assert prism_cracking_kips(100, 6, 16, 6, 1.5, design=True) == approx(25.6 / 1.65)


def test_the_sheet_shows_the_prism_beside_equation_1():
    sheet = second_opinion(a_slab(), 100, 16)
    # By hand: 19.5 − 26.88 + 40.32.
    expected = {
        "equation_1_cracking_kips": 32.94,
        "prism_cracking_kips": 30.72,
        "prism_design_kips": 30.72 / 1.65,
    }
    assert {each.key: each.value for each in sheet.results} == approx(expected)
    assert not sheet.outside


@pytest.mark.parametrize(
    ("change", "splitting", "spacing", "words"),
    [
        ({}, 400, 16, "260 psi"),
        ({}, 100, 8, "Below the range"),
        ({}, 100, 30, "edge of its range"),
        ({"lightweight": True}, 100, 16, "normal-weight"),
    ],
)
def test_what_equation_1_was_not_tested_on_is_marked(change, splitting, spacing, words):
    assert words in said(second_opinion(a_slab(**change), splitting, spacing).outside)


def test_a_plate_that_covers_its_prism_gives_no_figure():
    with pytest.raises(ValueError, match="bearing"):
        prism_cracking_kips(100, 6, 6, 6, 6, design=False)
    sheet = second_opinion(a_slab(plate_area_in2=36, plate_height_in=6), 100, 6)
    assert "no limit" in said(sheet.outside)
    assert [each.key for each in sheet.results] == ["equation_1_cracking_kips"]


@given(st.floats(0, 1200), st.floats(3.5, 24), st.floats(0.1, 72))
def test_any_slab_gives_finite_forces(splitting, thickness, spacing):
    sheet = second_opinion(a_slab(thickness_in=thickness), splitting, spacing)
    assert all(0 <= each.value < 1e7 for each in sheet.results)
