import pytest
from pytest import approx

from fieldapp.desk.losses import CHECK, LossInputs

IT = CHECK.example
NAMES = ("force_kips", "area_in2", "inertia_in4", "eccentricity_in", "moment_kip_ft", "volume_surface_in")
RECT = IT | dict(zip(NAMES, (31, 96, 1152, 4, 1.32, 2.4), strict=True), jacking_ksi=202.5)
TEE = IT | dict(zip(NAMES, (155, 466, 17733, 10.52, 2.131, 4.088), strict=True), jacking_ksi=202.5)
ACI209 = IT | {
    "creep_size_factor": 0.76,
    "shrinkage_size_factor": 0.81,
    "loss_ratio": 0.21,
    "steel_ratio": 0.016,
}
CON = {"ultimate_creep": 3.2, "ultimate_shrinkage_microstrain": 700}


def found(**inputs):
    return {result.key: result.value for result in CHECK.work(LossInputs(**inputs)).results}


def parts(results, method):
    return [results[f"{method}_{part}_ksi"] for part in ("elastic", "creep", "shrinkage", "relaxation")]


def test_the_moduli_from_strength():
    results = found(unit_weight_pcf=110, fci_psi=3500, fc_psi=5000)
    assert (round(results["eci_ksi"], -1), round(results["ec_ksi"])) == (2250, 2692)


@pytest.mark.parametrize(
    ("beam", "stress_psi", "printed", "within", "fse_ksi"),
    [
        (IT, 2200, (27.86, 37.26, 6.8, 2.12), 0.04, approx(124, abs=0.5)),  # from 198 ksi; A.4 misprints 128
        (RECT, 623, (7.89, 10.55, 7.0, 3.98), 0.01, approx(173.03, abs=0.05)),
        (TEE, 1150, (14.62, 19.47, 6.17, 3.39), 0.1, approx(158.75, abs=0.01)),  # the study truncates to 158
    ],
)
def test_the_pci_examples(beam, stress_psi, printed, within, fse_ksi):
    results = found(**beam)
    assert results["pci_concrete_stress_psi"] == approx(stress_psi, abs=5)
    assert parts(results, "pci") == approx(printed, abs=within)
    assert results["pci_fse_ksi"] == fse_ksi


def test_the_aashto_example():
    results = found(**IT)
    assert parts(results, "aashto") == approx((30.99, 29.36, 7.25, 0.084), abs=0.005)
    assert results["aashto_fse_ksi"] == approx(130.37, abs=0.07)  # the study truncates 2.4469 ksi to 2.44


@pytest.mark.parametrize(
    ("creep", "shrinkage", "printed", "total_ksi"),
    [(3.2, 700, (31.0, 56.18, 13.24, 4.95), 105.37), (3.17, 585, (31.0, 55.65, 11.07, 4.95), 102.67)],
)
def test_the_aci_209_examples(creep, shrinkage, printed, total_ksi):
    results = found(**ACI209, ultimate_creep=creep, ultimate_shrinkage_microstrain=shrinkage)
    assert [*parts(results, "aci209"), results["aci209_total_ksi"]] == approx([*printed, total_ksi], abs=0.25)


def test_a_solved_loss_ratio_agrees_with_the_losses_it_gives():
    solved = parts(found(**IT | CON), "aci209")
    ratio = sum(solved[1:]) / (198 - solved[0])
    assert parts(found(**IT | CON, loss_ratio=ratio), "aci209") == approx(solved)


@pytest.mark.parametrize(("days", "creep", "shrinkage"), [(28, 0.941, 263), (365, 1.823, 619)])
def test_the_time_curves(days, creep, shrinkage):
    results = found(
        **CON,
        days=days,
        creep_exponent=0.45,
        creep_constant=10.75,
        shrinkage_exponent=0.99,
        shrinkage_constant=45,
    )
    assert (round(results["creep_coefficient"], 3), round(results["shrinkage_microstrain"])) == (
        creep,
        shrinkage,
    )


@pytest.mark.parametrize(("jacking_ksi", "loss_ksi"), [(202.5, 1.60), (130, 0)])
def test_relaxation_before_transfer(jacking_ksi, loss_ksi):
    assert (
        round(found(jacking_ksi=jacking_ksi, relaxation_to_h=18)["relaxation_before_transfer_ksi"], 2)
        == loss_ksi
    )


def test_no_mix_is_assumed_and_the_notes_say_what_is_missing():
    assert "aci209_total_ksi" not in found(**IT)
    assert "Ultimate creep coefficient" in str(CHECK.work(LossInputs(**IT)).notes)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"creep_exponent": 0.37}, "creep exponent"),
        ({"eci_ksi": None, "fci_psi": 1500, "unit_weight_pcf": 145}, "mature concrete"),
        ({"moment_kip_ft": 2000}, "not compressed"),
        ({"area_in2": 30}, "exceed the jacking stress"),
        ({"eci_ksi": None, "fci_psi": 5000, "unit_weight_pcf": 85}, "formula for"),
        ({"eci_ksi": None, "fci_psi": 3000, "unit_weight_pcf": 145}, "above 0.6"),
    ],
)
def test_input_outside_a_method_is_marked(change, words):
    assert not CHECK.work(LossInputs(**IT)).outside
    assert words in str(CHECK.work(LossInputs(**IT | change)).outside)


@pytest.mark.parametrize(
    "change", [{"jacking_ksi": 260}, {"fc_psi": 5000}, {"relaxation_from_h": 9, "relaxation_to_h": 2}]
)
def test_figures_that_cannot_go_together_are_refused(change):
    with pytest.raises(ValueError, match="; "):
        LossInputs(**IT | change)
