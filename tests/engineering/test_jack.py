"""A ram of 5 in² gives 1 kip for every 200 psi."""

import pytest

from fieldapp.engineering.jack import Jack

TRUE = ((1000, 5), (3000, 15), (5000, 25), (7000, 35), (10000, 50))


def misfits(points, ram_area_in2=5):
    jack = Jack(name="J", gauge="G", calibrated_s=0, points_psi_kips=points, ram_area_in2=ram_area_in2)
    return [(each.gauge_psi, each.against) for each in jack.misfits]


@pytest.mark.parametrize(
    ("factor", "fits"), [(1, True), (0.86, True), (1.14, True), (0.84, False), (4.448, False), (0.5, False)]
)
def test_each_force_must_be_within_15_percent_of_pressure_times_area(factor, fits):
    assert (misfits(tuple((psi, kips * factor) for psi, kips in TRUE)) == []) == fits


@pytest.mark.parametrize(("kips", "found"), [(26.2, []), (26.3, [(5000, "line")]), (23.7, [(5000, "line")])])
def test_each_force_must_be_within_5_percent_of_the_tables_line(kips, found):
    assert misfits((*TRUE[:2], (5000, kips), *TRUE[3:])) == found


def test_a_low_point_may_be_off_by_2_percent_of_the_top_force():
    assert misfits(((400, 1.1), *TRUE)) == []
    assert misfits(((400, 0.9), *TRUE)) == [(400, "ram")]


def test_without_an_area_the_line_is_still_checked():
    assert misfits((*TRUE[:3], (7000, 38), TRUE[4]), None) == [(7000, "line")]
