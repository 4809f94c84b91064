import pytest
from pytest import approx

from fieldapp.desk.bond_length import CHECK, BondInputs

NAMES = (
    "fse_ksi",
    "total_strand_area_in2",
    "width_in",
    "strand_depth_in",
    "area_in2",
    "inertia_in4",
    "eccentricity_in",
)
COMMON = {"fc_psi": 5000, "ec_ksi": 4074, "strand_diameter_in": 0.5}
RECT = COMMON | dict(zip(NAMES, (175, 0.153, 8, 10, 96, 1152, 4), strict=True))
TEE = COMMON | dict(zip(NAMES, (170, 0.765, 36, 19, 466, 17733, 10.52), strict=True))


def found(**inputs):
    return {result.key: result.value for result in CHECK.work(BondInputs(**inputs)).results}


def test_the_bond_lengths():
    assert found(**CHECK.example) == approx(
        {"transfer_in": 29.17, "development_in": 75.07, "aashto_transfer_in": 30}, abs=0.005
    )
    tee = found(**TEE)  # with the stress that it works out
    assert (tee["transfer_in"], tee["development_in"]) == approx((28, 77.5), abs=0.4)


@pytest.mark.parametrize(
    ("beam", "fps_ksi", "moment_kip_ft", "places"), [(RECT, 267.5, 32.06, 2), (TEE, 268.7, 313.9, 1)]
)
def test_the_nominal_moments(beam, fps_ksi, moment_kip_ft, places):
    results = found(**beam)
    assert (round(results["fps_ksi"], 1), round(results["nominal_moment_kip_ft"], places)) == (
        fps_ksi,
        moment_kip_ft,
    )


@pytest.mark.parametrize(
    ("beam", "printed"),
    [
        (RECT, {5019: 32.14, 5238: 32.23, 4738: 31.97, 4752: 32.01}),
        (TEE, {5922: 315.84, 5634: 315.30, 4917: 313.66, 4966: 313.79}),
    ],
)
def test_table_8_1(beam, printed):
    moments = {fc_psi: found(**beam | {"fc_psi": fc_psi})["nominal_moment_kip_ft"] for fc_psi in printed}
    assert moments == approx(printed, abs=0.08)


def test_the_shear_strength():
    results = found(**RECT, web_width_in=8, lightweight_factor=0.85)
    assert results["concrete_shear_kips"] == approx(9.61, abs=0.01)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"flange_depth_in": 1}, "deeper than the flange"),
        ({"total_strand_area_in2": 9}, "over-reinforced"),
        ({"total_strand_area_in2": 8, "fse_ksi": 80}, "still elastic"),
        ({"fc_psi": 2500}, "mature concrete"),
        ({"total_strand_area_in2": 30, "width_in": 4}, "compression zone"),
        ({"strand_diameter_in": 0.7}, "strand up to"),
        ({"fps_ksi": 290}, "Grade 270"),
    ],
)
def test_input_outside_a_method_is_marked(change, words):
    assert not CHECK.work(BondInputs(**TEE)).outside
    assert words in str(CHECK.work(BondInputs(**TEE | change)).outside)


def test_swapped_stresses_are_refused():
    with pytest.raises(ValueError, match="swap"):
        BondInputs(fse_ksi=220, fps_ksi=175)
