import pytest
from pytest import approx

from fieldapp.desk import transfer
from fieldapp.desk.girder_transfer import CHECK, GirderTransfer
from tests.support.end_zones import results, said

BED = {"strand_area_in2": 0.217, "strand_modulus_ksi": 29000, "length_in": 604}
TX28 = {"area_in2": 585, "inertia_in4": 52772, "eccentricity_in": 5.01, "top_in": 15.04, "bottom_in": 12.96}
TX46 = {"area_in2": 761, "inertia_in4": 198089, "eccentricity_in": 10.67, "top_in": 25.92, "bottom_in": 20.08}
TX70 = {"area_in2": 966, "inertia_in4": 628747, "eccentricity_in": 22.91, "top_in": 38.12, "bottom_in": 31.88}
SPAN = {"span_ft": 30, "transfer_in": 36}


def test_expected_elongation():
    got = results(CHECK, **BED, strand_force_kips=44, frame_deflection_in=0.25)
    assert (round(got["elongation_in"], 2), round(got["expected_travel_in"], 2)) == (4.22, 4.47)


# The study prints 1,651 and 2,007.
@pytest.mark.parametrize(
    ("strands", "travel", "frame", "force"), [(36, 4.63, 0.23, 1650.3), (46, 4.46, 0.27, 2008.1)]
)
def test_force_from_elongation(strands, travel, frame, force):
    got = results(CHECK, **BED, strands=strands, travel_in=travel, frame_deflection_in=frame)
    assert round(got["measured_force_kips"], 1) == force


def test_two_measures_of_force_must_agree_within_five_percent():
    got = results(CHECK, **CHECK.example | {"strand_force_kips": 1974 / 46})
    assert (round(got["force_difference_percent"], 1), got["forces_agree"]) == (1.7, True)
    assert results(CHECK, **CHECK.example | {"travel_in": 4.1})["forces_agree"] is False


def test_the_shortening_sample_feeds_the_fibre_stresses():
    got = results(CHECK, **BED, **TX28, strands=36, strand_force_kips=44, fci_psi=6500)
    assert round(got["stress_at_strands_ksi"], 2) == 3.46
    assert round(got["shortening_loss_ksi"], 2) == 21.84  # printed as 21.82
    # By hand: 1584 − 21.84 × 36 × 0.217, then −P/585 − P × 5.01 × 12.96/52772.
    assert (round(got["force_after_kips"]), round(got["bottom_stress_ksi"], 2)) == (1413, -4.16)


@pytest.mark.parametrize(
    ("girder", "force", "fci", "e", "e_top", "stress", "loss"),
    [
        (TX28, 36 * 44.2, 10025, 5.24, 13.37, 3.51, 18.2),
        (TX28, 36 * 47.0, 6475, 5.24, 13.37, 3.74, 24.0),
        (TX46, 44 * 44.2, 6500, 11.03, 24.25, 3.72, 23.9),
        (TX70, 46 * 42.9, 6675, 23.50, 36.42, 3.75, 23.8),
    ],
)
def test_shortening_of_the_four_girders(girder, force, fci, e, e_top, stress, loss):
    section = (girder["area_in2"], girder["inertia_in4"])
    # The study takes the top strands' effect at their own distance, not at the bottom strands' level.
    got = transfer.compression_ksi(force, *section, force * e, e) + transfer.compression_ksi(
        20, *section, -20 * e_top, e_top
    )
    assert (round(got, 2), round(transfer.shortening_loss_ksi(got, 29500, fci), 1)) == (stress, loss)


@pytest.mark.parametrize(
    ("girder", "force", "moment", "top", "bottom"),
    [
        (TX28, 1466, 296, -0.499, -4.237),
        (TX28, 1522, 296, -0.515, -4.402),
        (TX46, 1732, 385, 0.093, -4.112),
        (TX70, 1754, 489, 0.591, -3.829),
    ],
)
def test_fibre_stresses_of_the_four_girders(girder, force, moment, top, bottom):
    got = results(CHECK, **girder, **SPAN, force_kips=force, fci_psi=6500)
    assert round(got["self_weight_moment_kip_in"]) == moment
    assert (got["top_stress_ksi"], got["bottom_stress_ksi"]) == approx((top, bottom), abs=0.003)


def test_limits():
    assert results(CHECK, fci_psi=6500) == approx({"compression_limit_ksi": 3.9, "tension_limit_ksi": 0.2})
    got = results(CHECK, fci_psi=6500, compression_ratio="0.65", bonded_bars=True)
    assert [round(value, 3) for value in got.values()] == [4.225, 0.612]
    # Under the cap, scaled up to the study's uncapped figure at 6.5 ksi.
    assert round(results(CHECK, fci_psi=6500 / 4)["tension_limit_ksi"] * 2, 3) == 0.242


def test_tx46_passes_only_by_the_studys_own_compression_limit():
    girder = TX46 | SPAN | {"force_kips": 1732, "fci_psi": 6500}
    assert results(CHECK, **girder)["compression_ok"] is False
    assert results(CHECK, **girder, compression_ratio="0.65")["compression_ok"] is True


def test_tx70_needs_its_top_steel():
    assert round(transfer.tension_block_kips(0.591, 214), 2) == 63.24
    got = results(CHECK, **CHECK.example)
    assert (got["tension_ok"], round(got["tension_steel_in2"], 2)) == (True, 2.11)
    assert results(CHECK, **CHECK.example | {"bonded_bars": False})["tension_ok"] is False


@pytest.mark.parametrize(("force", "within"), [(43.9, True), (44, False)])
def test_strand_is_held_to_202_5_ksi(force, within):
    assert results(CHECK, **BED, strand_force_kips=force)["strand_ok"] is within


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"fci_psi": 2000}, "mature"),
        ({"unit_weight_pcf": 115}, "lightweight"),
        ({"strand_force_kips": 55}, "yield"),
        ({"travel_in": 6}, "yield"),
        ({"force_kips": 2200}, "crack"),
        ({"inertia_in4": 1000}, "whole force"),
    ],
)
def test_input_outside_the_range_is_marked(change, words):
    assert words in said(CHECK.work(GirderTransfer(**CHECK.example | change)).outside)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"fci_psi": None, "strand_area_in2": None}, "nothing to work out"),
        ({"travel_in": 0.2}, "deflection"),
        ({"eccentricity_in": 32}, "outside the girder"),
        ({"inertia_in4": 6e6}, "inertia"),
        ({"span_ft": 5}, "half the girder"),
        ({"tension_area_in2": 1000}, "gross area"),
    ],
)
def test_figures_that_cannot_go_together_are_refused(change, words):
    with pytest.raises(ValueError, match=words):
        GirderTransfer(**CHECK.example | change)
