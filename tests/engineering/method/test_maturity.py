import csv
import math

import numpy as np
import pytest
from pytest import approx

from fieldapp.engineering.advice.warnings import gravest_first, reasons
from fieldapp.engineering.history import Probe
from tests.support.jobs import GOOD_BREAK, a_job, a_mix, a_probe, hour, series3_probe, state_at, table

SERIES3 = [row for row in table("report/table_5_1_strengths.csv") if row["series"] == "III"]


def read_at(*hours_and_temps_f):
    hours, temps_f = np.array(hours_and_temps_f, dtype=float).T
    return Probe("slab", hour(hours), temps_f)


def maturity(hours, *probes, job=None):
    return state_at(hours, job, probes).cure.maturity


@pytest.mark.parametrize("row", SERIES3, ids=lambda row: row["hours_since_batch"])
def test_series3_gives_the_maturities_of_table_5_1(row):
    printed = float(row["maturity_f_h"])
    assert maturity(float(row["hours_since_batch"]), series3_probe()) == approx(printed, abs=1)


@pytest.mark.parametrize(("hours", "c_h", "age_h"), [(24, 1042.61, 48.99), (72, 3065.71, 140.39)])
def test_a_real_log_with_blank_rows_gives_its_authors_maturities(shared, hours, c_h, age_h):
    path = shared / "data/concrete_log/SI_Table_S7_core_temperature.csv"
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = [(row["elapsed_h"], row["TC-A-4_C"] or "nan") for row in csv.DictReader(file)]
    probe = read_at(*((float(elapsed), float(temp_c) * 1.8 + 32) for elapsed, temp_c in rows))
    assert np.isnan(probe.temps_f).sum() == 10
    arrhenius = a_job(a_mix(function="equivalent_age", q_kelvin=38300 / 8.314))
    assert maturity(hours, probe) / 1.8 == approx(c_h, rel=0.001)
    assert maturity(hours, probe, job=arrhenius) == approx(age_h, rel=0.001)


def test_the_function_and_its_constants_belong_to_the_mix():
    assert maturity(10, a_probe(86), job=a_job(a_mix(datum_f=32))) == approx(540)
    by_age = a_job(a_mix(function="equivalent_age"))
    assert maturity(10, a_probe(68), job=by_age) == approx(10)
    assert maturity(10, a_probe(86), job=by_age) == approx(10 * math.exp(5000 * (1 / 293.15 - 1 / 303.15)))


def test_nothing_is_earned_or_lost_below_the_datum():
    assert maturity(10, a_probe(5)) == 0


@pytest.mark.parametrize(
    ("first_h", "ticket_f", "earned"), [(1, None, 60), (1, 64, 50), (1, 90, 60), (2, None, 120), (5, 64, 100)]
)
def test_the_lead_in_holds_the_colder_of_ticket_and_first_reading_for_2_h_at_most(first_h, ticket_f, earned):
    assert maturity(first_h, a_probe(74, start_h=first_h), job=a_job(ticket_f=ticket_f)) == approx(earned)


@pytest.mark.parametrize("ends_f", [(64, 84), (84, 64)])
@pytest.mark.parametrize(
    ("gap_h", "earned"), [(1, 60), (1.01, 50.5), (3, 150), (3.01, 120.4), (6, 240), (6.01, 0)]
)
def test_a_gap_is_interpolated_then_takes_its_colder_end_then_10_f_less_then_earns_nothing(
    gap_h, earned, ends_f
):
    state = state_at(gap_h, probes=[read_at((0, ends_f[0]), (gap_h, ends_f[1]))])
    assert state.cure.maturity == approx(earned)
    assert [reason.code for reason in reasons(state)].count("gap") == 1


def test_readings_that_are_early_late_or_impossible_earn_nothing():
    probe = read_at((-1, 200), (0, 74), (0.2, 2500), (0.4, math.nan), (0.6, math.inf), (1, 74), (1.1, 200))
    assert maturity(1.05, probe) == approx(60)


def test_of_two_values_for_one_time_the_colder_counts():
    assert maturity(1, read_at((0, 74), (1, 94), (1, 74))) == approx(60)


def test_air_and_cylinder_probes_give_the_slab_no_strength():
    state = state_at(12, probes=[a_probe(role="air"), a_probe(role="cylinder")], breaks=[GOOD_BREAK])
    assert (state.cure.maturity, state.allowed.force_kips, state.cure.is_stale) == (0, 0, True)


def test_the_least_mature_probe_governs_strength_and_the_largest_drop_stress():
    cure = state_at(12, probes=[a_probe(74), a_probe([(10, 100), (12, 91)], name="warm")]).cure
    assert (cure.maturity, cure.drop_f) == approx((720, 9))


def test_a_failed_probe_keeps_its_deficit_where_version_1_let_it_follow_the_slowest():
    probes = [a_probe(64, end_h=6, name="cold"), a_probe(74, name="mild"), a_probe(94, name="warm")]
    assert maturity(6.5, *probes) == approx(6.5 * 50)
    assert maturity(10, *probes) == approx(10 * 50)
    assert state_at(10, probes=probes, method=1).cure.maturity == approx(6.5 * 50 + 3.5 * 60)
    assert "probe_silent" in [reason.code for reason in reasons(state_at(10, probes=probes))]


def test_a_failed_probe_slows_at_once_if_the_others_do():
    probes = [a_probe(74, end_h=6, name="failed"), a_probe([(5.75, 114), (6, 44)])]
    assert maturity(6.5, *probes) == approx(6 * 60 + 0.5 * 30)


def test_a_failed_probe_keeps_its_drop_and_cools_with_the_others():
    probes = [a_probe([(8, 100), (10, 94)], end_h=10, name="failed"), a_probe([(10, 90), (12, 87)])]
    assert state_at(12, probes=probes).cure.drop_f == approx(6 + 3)


def test_stale_advice_raises_an_alarm_and_keeps_the_force_already_earned():
    last, fresh, stale = (state_at(h, probes=[a_probe(end_h=9)], breaks=[GOOD_BREAK]) for h in (9, 9.5, 9.51))
    assert not fresh.cure.is_stale
    assert (gravest_first(reasons(stale))[0].code, gravest_first(reasons(stale))[0].level) == (
        "stale",
        "alarm",
    )
    assert stale.allowed.force_kips == last.allowed.force_kips > 0
