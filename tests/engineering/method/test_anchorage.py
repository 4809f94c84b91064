import numpy as np
import pytest
from pytest import approx

from fieldapp.engineering.advice.four_step_check import four_step_check
from fieldapp.engineering.method import anchorage
from tests.support.jobs import a_break, a_job, a_mix, state_at, table

CRACKED = [
    {key: float(row[key]) for key in row if row[key] and key not in ("specimen", "series", "failure")}
    for row in table("report/table_5_2_slab_tests.csv")
    if row["crack_kips"]
]


def shape(slab):
    return slab["thickness_in"], slab["spacing_in"], slab["plate_in2"]


def allowed_kips(slab, kind):
    """What the app would allow on a test slab, given its strength of that kind alone."""
    psi = slab[f"{kind}_psi"]
    curve = ((500, psi), (2000, psi), (9000, psi + 300))
    mix = a_mix(**{"splitting_psi": (), "compressive_psi": (), f"{kind}_psi": curve})
    thickness_in, spacing_in, plate_in2 = shape(slab)
    job = a_job(mix, thickness_in=thickness_in, strand_spacing_in=spacing_in, plate_area_in2=plate_in2)
    return state_at(10, job, breaks=[a_break(9, psi, kind=kind)]).allowed.force_kips


def test_eq_1_gives_all_84_cells_of_table_7_1():
    cells = [[float(cell) for cell in row.values()] for row in table("report/table_7_1_cracking_loads.csv")]
    assert len(cells) == 84
    computed = [anchorage.cracking_load_kips(psi, t, s, 16.19) for t, s, psi, _ in cells]
    assert computed == approx([cell[3] for cell in cells], abs=0.011)


def test_eq_c1_gives_its_test_value_holds_its_peak_and_stops_at_the_strongest_test():
    load_kips = anchorage.cracking_load_by_compression_kips
    assert load_kips(1000, 6, 16, 16.19) == approx(35.96, abs=0.01)
    assert load_kips(6000, 6, 16, 16.19) == load_kips(2180, 6, 16, 16.19) > load_kips(2170, 6, 16, 16.19)
    assert load_kips(2100, 8, 12, 21) == load_kips(1600, 8, 12, 21) > load_kips(1500, 8, 12, 21)
    assert np.all(np.diff(load_kips(np.arange(0, 4000, 10), 8, 12, 21)) >= 0)


@pytest.mark.parametrize(("kind", "floor_psi"), [("splitting", 35), ("compressive", 350)])
def test_no_slab_of_table_5_2_is_allowed_its_cracking_load(kind, floor_psi):
    assert len(CRACKED) == 31
    for slab in CRACKED:
        force_kips = allowed_kips(slab, kind)
        assert force_kips < slab["crack_kips"], slab
        assert (force_kips > 0) == (slab[f"{kind}_psi"] >= floor_psi), slab


def test_the_closest_slab_is_at_93_percent_and_at_99_by_eq_c1_alone():
    assert max(allowed_kips(s, "splitting") / s["crack_kips"] for s in CRACKED) == approx(0.93, abs=0.005)
    by_c1 = [
        anchorage.cracking_load_by_compression_kips(s["compressive_psi"], *shape(s)) / 1.5 / s["crack_kips"]
        for s in CRACKED
        if s["compressive_psi"] >= 350
    ]
    assert max(by_c1) == approx(0.99, abs=0.005)


def test_without_the_floor_eq_1_would_have_cracked_three_slabs():
    cracked_at_psi = [
        slab["splitting_psi"]
        for slab in CRACKED
        if anchorage.cracking_load_kips(slab["splitting_psi"], *shape(slab)) / 1.5 >= slab["crack_kips"]
    ]
    assert cracked_at_psi == [18, 18, 20]
    assert anchorage.cracking_load_kips(0, 8, 12, 16.19) / 1.5 == approx(7, rel=0.01)


def test_bearing_limits():
    assert anchorage.area_ratio((4.625, 3.5), 6, 16) == approx((6 / 3.5) ** 2)
    assert anchorage.area_ratio((4.625, 3.5), 8, 6) == approx((6 / 4.625) ** 2)
    assert anchorage.aci_bearing_psi(1000, 1.64) == approx(960)
    assert anchorage.aci_bearing_psi(1000, 4) == approx(1250)
    assert [anchorage.aashto_bearing_psi(psi) for psi in (1000, 4000)] == [900, 3000]


def test_the_reports_worked_example():
    check = four_step_check(440, 6, 16, 100, 10, 16.19)
    assert (check.cracking_kips, check.allowed_kips) == approx((29.86, 19.91), abs=0.005)
    assert (check.restraint_psi, check.precompression_psi) == approx((200, 207), rel=0.01)
    assert check.acceptable


def test_the_four_step_check_keeps_the_floor_and_the_tested_range():
    weak, thin = four_step_check(440, 6, 16, 34, 10, 16.19), four_step_check(440, 5, 16, 100, 10, 16.19)
    assert (weak.allowed_kips, weak.governs, weak.acceptable) == (0, "floor", False)
    assert (thin.allowed_kips, thin.governs, thin.acceptable) == (0, "range", False)
    assert four_step_check(440, 10, 30, 400, 10, 25).allowed_kips == approx(0.8 * 243 * 0.217)
