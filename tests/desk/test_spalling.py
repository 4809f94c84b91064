import pytest
from pytest import approx

from fieldapp.desk.loss_formulas import modulus_ksi
from fieldapp.desk.spalling import CHECK, Spalling
from tests.support.end_zones import results, said

SHORT = {
    "force_kips": 417,
    "area_in2": 460,
    "eccentricity_in": 1.47,
    "depth_in": 8,
    "strand_diameter_in": 0.5,
}
DEEP = {"force_kips": 1968, "area_in2": 1044, "eccentricity_in": 3.94, "depth_in": 24}


@pytest.mark.parametrize(("beam", "stress"), [(SHORT, 0.036), ({}, 0.106)])
def test_the_two_shallow_beams_need_no_steel(beam, stress):
    got = results(CHECK, **CHECK.example | beam)
    assert (round(got["stress_ksi"], 3), round(got["tensile_strength_ksi"], 2)) == (stress, 0.51)
    assert (got["steel_needed"], got["vertical_steel_in2"]) == (False, 0)


def test_the_studys_modulus():
    assert round(modulus_ksi(150, 5000)) == 4287


@pytest.mark.parametrize("depth", [22, 24])
def test_a_deep_beam_gets_the_four_percent_rule_and_no_stress(depth):
    inputs = CHECK.example | DEEP | {"depth_in": depth}
    got = results(CHECK, **inputs)
    assert "stress_ksi" not in got
    assert round(got["vertical_steel_in2"], 2) == 3.94
    assert "4% rule applies" in said(CHECK.work(Spalling(**inputs)).outside)


@pytest.mark.parametrize(
    ("force", "resisted", "steel"), [(434, 17.36, 0.87), (1144, 45.76, 2.29), (1968, 78.72, 3.94)]
)
def test_the_four_percent_rule(force, resisted, steel):
    got = results(CHECK, force_kips=force)["four_percent_steel_in2"]
    assert (round(got * 20, 2), round(got, 2)) == (resisted, steel)


@pytest.mark.parametrize(("tie", "steel"), [(28.2, 1.41), (83, 4.15), (28.5, 1.43)])
def test_steel_for_a_tie(tie, steel):
    assert results(CHECK, tie_force_kips=tie) == {"tie_steel_in2": approx(steel, abs=0.00501)}


@pytest.mark.parametrize(("tie", "percent", "places"), [(92, 8.7, 1), (59, 5.6, 1), (83, 7.87, 2)])
def test_the_horizontal_ties_as_shares_of_the_prestress(tie, percent, places):
    assert round(results(CHECK, force_kips=1055, tie_force_kips=tie)["tie_percent"], places) == percent


# By hand: k = 3.6 gives 0.02k − 0.01 = 0.062; k = 1.6 gives 0.022, so 4% governs.
@pytest.mark.parametrize(("eccentricity", "area", "steel"), [(6, 500, 3.1), (4, 300, 2.0)])
def test_a_beam_that_needs_steel_gets_the_larger_of_the_two_rules(eccentricity, area, steel):
    beam = {"force_kips": 1000, "depth_in": 20, "strand_diameter_in": 0.5, "fci_psi": 5000}
    got = results(CHECK, **beam, eccentricity_in=eccentricity, area_in2=area)
    assert (got["steel_needed"], got["vertical_steel_in2"]) == (True, approx(steel))


def test_centred_strands_cause_no_spalling_and_each_direction_has_its_zone():
    got = results(CHECK, **CHECK.example | {"eccentricity_in": 0, "width_in": 72})
    assert (got["stress_ksi"], got["vertical_zone_in"], got["horizontal_zone_in"]) == (0, 4.5, 72)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"fci_psi": 1000}, "mature"),
        ({"fci_psi": 12000}, "10000 psi"),
        ({"eccentricity_in": 10}, "half its depth"),
    ],
)
def test_input_outside_the_range_is_marked(change, words):
    assert words in said(CHECK.work(Spalling(**CHECK.example | change)).outside)


@pytest.mark.parametrize(
    ("change", "words"),
    [({"force_kips": None}, "nothing to work out"), ({"eccentricity_in": 18}, "outside the beam")],
)
def test_figures_that_cannot_go_together_are_refused(change, words):
    with pytest.raises(ValueError, match=words):
        Spalling(**CHECK.example | change)
