import pytest
from pytest import approx

from fieldapp.desk import model_code
from fieldapp.desk.bursting import CHECK, Bursting
from tests.support.end_zones import results, said

PLATE = {
    "anchorage": "end_anchored",
    "force_kips": 10,
    "plate_height_in": 3,
    "prism_height_in": 6,
    "prism_width_in": 6,
}
BOND = CHECK.example | {
    "transmission_in": None,
    "strand_diameter_in": 0.6,
    "strand_stress_ksi": 178,
    "strand_yield_ksi": 245,
    "bond": "poor",
}


@pytest.mark.parametrize(
    ("force", "height", "below", "t2", "t1", "length", "printed", "right_kips"),
    [
        (44.2, 15.90, 20, 7.98, 2.74, 29.44, (301, 2.92, 5.02), 331.5),
        (47.0, 15.90, 20, 7.98, 2.74, 29.44, (None, None, 5.34), 352.5),
        (44.2, 18.82, 28, 9.28, 3.73, 31.12, (412, 3.78, 6.86), 452.8),
        (42.9, 18, 30, 7.26, 4.8, 30.63, (251, 2.34, 4.19), 276.2),
    ],
)
def test_the_four_girders_with_the_factor_that_the_study_drops(
    force, height, below, t2, t1, length, printed, right_kips
):
    prism = {"prism_height_in": height, "tendons_below": below, "block_offset_in": t2, "tendon_offset_in": t1}
    got = results(CHECK, **CHECK.example | prism | {"force_kips": force})
    assert round(got["bursting_length_in"], 2) == length
    assert round(got["bursting_force_kips"], 1) == right_kips
    for key, figure, places in zip(
        ("force_kips", "stress_ksi", "steel_in2"), printed, (0, 2, 2), strict=True
    ):
        assert figure is None or round(got[f"bursting_{key}"] / 1.1, places) == figure


def test_the_transmission_length():
    got = results(CHECK, **BOND, strand_design_ksi=196)
    assert round(got["bond_strength_psi"]) == 136
    assert round(got["anchorage_length_in"], 1) == 183.4  # the study rounds on the way, to 182
    assert got["transmission_in"] == approx(41.3, rel=0.01)
    assert round(model_code.transmission_length_in(182, 178, 196, 1.0), 1) == 41.3


def test_design_strength_bond_and_release_change_the_transmission_length():
    # By hand: 7 × 0.6/36 × 178 / 0.13552 / 4.
    assert results(CHECK, **BOND)["transmission_in"] == approx(38.31, abs=0.005)
    other = results(CHECK, **BOND | {"bond": "good", "release": "sudden"})
    assert other["transmission_in"] == approx(38.31 * 0.7 * 1.25, abs=0.005)


@pytest.mark.parametrize(
    ("depth", "moment", "printed", "places"),
    [(46, 3.64, (0.18, 0.005, 0.003), 3), (70, 2004, (97.05, 2.69, 1.62), 2)],
)
def test_spalling_in_tx46_and_tx70(depth, moment, printed, places):
    got = results(CHECK, **CHECK.example | {"depth_in": depth, "spalling_moment_kip_in": moment})
    assert got["spalling_length_in"] == 41.3
    assert (
        round(got["spalling_force_kips"], 2),
        round(got["spalling_stress_ksi"], places),
        round(got["spalling_steel_in2"], places),
    ) == printed


@pytest.mark.parametrize(("moment", "needed"), [(3.64, False), (2004, True)])
def test_spalling_steel_is_needed_above_the_limit_not_below_as_printed(moment, needed):
    got = results(CHECK, **CHECK.example | {"spalling_moment_kip_in": moment, "flexural_psi": 600})
    assert got["spalling_steel_needed"] is needed
    assert (got["spalling_steel_in2"] > 0) is needed


def test_one_centred_plate():
    got = results(CHECK, **PLATE, depth_in=10, spalling_moment_kip_in=5, spalling_width_in=8)
    assert (got["bursting_force_kips"], round(got["bursting_stress_ksi"], 4)) == (approx(1.375), 0.0764)
    assert (got["bursting_length_in"], got["bursting_zone_start_in"]) == (6, 2)
    assert (got["spalling_length_in"], got["spalling_stress_ksi"]) == (10, approx(0.1))


@pytest.mark.parametrize(("tensile", "needed"), [(114, True), (115, False)])  # 76.4 psi × 1.5 = 114.6
def test_bursting_steel_is_needed_above_the_design_strength(tensile, needed):
    assert results(CHECK, **PLATE, tensile_psi=tensile)["bursting_steel_needed"] is needed


@pytest.mark.parametrize(
    ("change", "words"),
    [({"tensile_psi": 60}, "mature"), ({"tendon_offset_in": 9, "block_offset_in": 2}, "compression")],
)
def test_input_outside_the_range_is_marked(change, words):
    assert words in said(CHECK.work(Bursting(**CHECK.example | change)).outside)


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        (PLATE | {"plate_height_in": None}, "either the plate"),
        (PLATE | {"tendons_above": 2}, "either the plate"),
        (PLATE | {"plate_height_in": 7}, "larger than the prism"),
        (PLATE | {"depth_in": 5}, "higher than the member"),
        (PLATE | {"transmission_in": 30}, "no transmission length"),
        (PLATE | {"anchorage": "bonded"}, "no plate"),
        (BOND | {"tensile_psi": None}, "needs a transmission length"),
        (BOND | {"strand_stress_ksi": 260}, "above its yield"),
    ],
)
def test_figures_that_cannot_go_together_are_refused(inputs, words):
    with pytest.raises(ValueError, match=words):
        Bursting(**inputs)
