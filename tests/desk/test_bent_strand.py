import math

import pytest
from pytest import approx

from fieldapp.desk.bent_strand import CHECK, BentInputs, bent_needed, full_leg_in

EXAMPLE_1 = CHECK.example | {
    "strands": 36,
    "fse_ksi": 149,
    "crack_angle_deg": 22.3,
    "stirrup_shear_kips": 282.6,
    "prestress_shear_kips": 23.4,
    "bearing_in": 6,
    "shear_kips": 349.3,
}
DETAILED = {"shear_kips": 345.2, "moment_kip_ft": 332.9, "shear_depth_in": 57.95, "strand_height_in": 4.22}


def found(**inputs):
    return {result.key: result.value for result in CHECK.work(BentInputs(**inputs)).results}


def test_the_pullout_stress():
    assert found(**CHECK.example)["pullout_ksi"] == approx(216)
    assert found(leg_in=16, strand_diameter_in=0.6)["pullout_ksi"] * 0.217 == approx(26.6, abs=0.05)
    assert [math.ceil(full_leg_in(size)) for size in (0.5, 0.6)] == [24, 29]


@pytest.mark.parametrize(
    ("change", "printed", "needed", "count"),
    [
        (DETAILED, (16.29, 602.6, 80.9), approx(7.6, abs=0.05), 8),
        ({}, (6, 544.7, 29.8), approx(13.36, abs=0.005), 14),
    ],
)
def test_example_1(change, printed, needed, count):
    results = found(**EXAMPLE_1 | change)
    assert [results[key] for key in ("embedment_in", "tension_kips", "straight_ksi")] == approx(
        printed, abs=0.05
    )
    assert bent_needed(results["tension_kips"], 0.153, 36, results["straight_ksi"], 216) == needed
    assert results["shear_bent_strands"] == count


def test_example_2_needs_35_strands_where_the_study_chooses_36():
    results = found(restraint_moment_kip_ft=883, effective_depth_in=74.5, strand_diameter_in=0.5)
    assert (round(results["restraint_steel_in2"], 2), results["restraint_bent_strands"]) == (5.27, 35)


@pytest.mark.parametrize(("embedment_in", "stress_ksi"), [(12, 48.3), (100, 145)])
def test_a_straight_strand(embedment_in, stress_ksi):
    assert (
        round(found(fse_ksi=145, embedment_in=embedment_in, strand_diameter_in=0.6)["straight_ksi"], 1)
        == stress_ksi
    )


def test_table_4_4_gives_back_the_strands_that_were_bent():
    assert bent_needed(265.4, 0.217, 22, 25.3, 136.4) == approx(6, abs=0.005)  # B4E1
    assert bent_needed(241.5, 0.217, 22, 0, 50.6) == approx(22, abs=0.01)  # B4E2: all at one stress


@pytest.mark.parametrize(
    ("fc_psi", "printed"), [(9379, 528.5), (9671.9, 545.0), (9604.3, 541.2), (9964.4, 561.4)]
)
def test_table_4_2(fc_psi, printed):
    results = found(girder_fc_psi=fc_psi, web_width_in=5.9, shear_depth_in=38.2)
    assert round(results["shear_limit_kips"], 1) == printed


def test_light_shear_bends_no_strand():
    assert found(**EXAMPLE_1 | {"shear_kips": 50})["shear_bent_strands"] == 0


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"leg_in": 30}, "tested with legs"),
        ({"strand_diameter_in": 0.7}, "Only strand"),
        ({"fc_psi": 3000}, "weaker concrete"),
        ({"strand_spacing_in": 2}, "closer than"),
        ({"horizontal_leg_in": 3}, "Horizontal legs"),
        ({"strands": 10}, "Add bars"),
        ({"girder_fc_psi": 4000, "web_width_in": 5.9, "shear_depth_in": 38.2}, "web crushes"),
        ({"leg_in": 4, "bearing_in": 12}, "lengthen the leg"),
    ],
)
def test_input_outside_the_tests_is_marked(change, words):
    assert not CHECK.work(BentInputs(**EXAMPLE_1)).outside
    assert words in str(CHECK.work(BentInputs(**EXAMPLE_1 | change)).outside)


def test_a_moment_without_its_depth_is_refused():
    with pytest.raises(ValueError, match="shear depth"):
        BentInputs(moment_kip_ft=300)
