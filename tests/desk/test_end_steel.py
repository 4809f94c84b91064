import pytest
from pytest import approx

from fieldapp.desk.end_steel import CHECK, EndSteel
from tests.support.end_zones import results, said


@pytest.mark.parametrize(
    ("force", "depth", "resistance", "steel", "zone", "pci", "pci_zone"),
    [
        (1466, 28, 58.6, 2.93, 7, 0.80, 5.6),
        (1522, 28, 60.9, 3.04, 7, 0.83, 5.6),
        (1732, 46, 69.3, 3.46, 11.5, 1.55, 9.2),
        (1754, 70, 70.2, 3.51, 17.5, 2.39, 14),
    ],
)
def test_tables_b_1_and_b_2(force, depth, resistance, steel, zone, pci, pci_zone):
    got = results(CHECK, force_kips=force, depth_in=depth, transfer_in=36)
    assert round(got["resistance_kips"], 1) == resistance
    assert round(got["spalling_steel_in2"], 2) == round(got["bursting_steel_in2"], 2) == steel
    assert round(got["pci_steel_in2"], 2) == pci
    assert (got["spalling_zone_in"], got["pci_zone_in"]) == approx((zone, pci_zone))


@pytest.mark.parametrize(
    ("force", "measured", "percent"),
    [
        (1466, (32.0, 16.5), (2.18, 1.13)),
        (1522, (48.2, 38.8), (3.17, 2.55)),
        (1732, (35.5, 36.7), (2.05, 2.12)),
        (1754, (35.4, 44.0), (2.02, 2.51)),
    ],
)
def test_measured_bursting_is_the_printed_part_of_the_four_percent(force, measured, percent):
    resistance = results(CHECK, force_kips=force)["resistance_kips"]
    assert tuple(round(4 * kips / resistance, 2) for kips in measured) == percent


def test_the_force_alone_gives_the_steel_and_says_what_would_give_more():
    sheet = CHECK.work(EndSteel(force_kips=1466))
    assert [each.key for each in sheet.results] == [
        "resistance_kips",
        "spalling_steel_in2",
        "bursting_steel_in2",
    ]
    assert "For PCI's rule, also give: Depth; Transfer length." in said(sheet.notes)


@pytest.mark.parametrize(("transfer", "zone"), [(30, 36), (42, 42)])
def test_bursting_steel_runs_to_the_transfer_length_or_36_inches(transfer, zone):
    assert results(CHECK, force_kips=1466, transfer_in=transfer)["bursting_zone_in"] == zone


@pytest.mark.parametrize(
    ("change", "words"),
    [({"depth_in": 18}, "28 in to 70 in"), ({"depth_in": 72}, "72 in"), ({"pci_bar_stress_ksi": 40}, "PCI")],
)
def test_input_outside_the_range_is_marked(change, words):
    assert words in said(CHECK.work(EndSteel(**CHECK.example | change)).outside)
