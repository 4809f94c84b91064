"""Probes under version 2: the last truck, cold probes and implausible temperatures. The datum is 14 °F."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from fieldapp.engineering.advice.warnings import reasons
from fieldapp.engineering.advice.ways_out import ways_out
from fieldapp.engineering.history import HoldLifted, ProbeExcluded, SpotCheck
from fieldapp.engineering.method.holds import FIRST_FROST
from tests.support.jobs import WAIVER, a_break, a_job, a_mix, a_probe, hour, state_at

TICKET = a_job(ticket_f=74)


def last_truck(hours, job=None):
    job = job or a_job()
    return replace(job, pour=replace(job.pour, last_batched_s=hour(hours)))


def levels(state):
    return {reason.code: reason.level for reason in reasons(state)}


def with_handheld(probe, hours, temp_f):
    """As a site gives it: among the probe's readings, and as a spot check."""
    times_s, temps_f = np.append(probe.times_s, hour(hours)), np.append(probe.temps_f, temp_f)
    return replace(probe, times_s=times_s, temps_f=temps_f), [SpotCheck(hour(hours), probe.name, temp_f)]


def test_with_no_probe_in_the_last_truck_the_maturity_is_as_it_stood_that_much_earlier():
    warming = a_probe([(0, 74), (10, 94)])  # 60·t + t² after t hours
    assert state_at(10, last_truck(2), [warming]).cure.maturity == approx(60 * 8 + 64)
    assert state_at(1.5, last_truck(2), [warming]).cure.maturity == 0
    assert "last_truck_unknown" in levels(state_at(10))
    assert "last_truck_unknown" not in levels(state_at(10, last_truck(0)))


def test_a_probe_in_the_last_truck_counts_from_its_batching_and_its_late_start_is_no_gap():
    youngest = replace(a_probe(84, start_h=3.75, name="end"), in_last_truck=True)
    state = state_at(10, last_truck(3.5), [a_probe(74), youngest])
    assert (state.cure.maturity, state.cure.gaps) == (approx(6.5 * 70), [])


def test_a_last_truck_probe_that_never_reads_does_not_stand_in_for_that_concrete():
    silent = replace(a_probe(start_h=20, name="end"), in_last_truck=True)
    assert state_at(10, last_truck(3), [a_probe(), silent]).cure.maturity == approx(700)


def test_a_break_is_judged_as_from_the_first_truck():
    youngest = replace(a_probe(start_h=2), in_last_truck=True)
    for probe in (a_probe(), youngest):
        assert state_at(9, last_truck(2), [probe], breaks=[a_break(8.4, 82)]).strength.breaks[
            0
        ].maturity == approx(840)


def test_a_waiver_waits_for_five_hours_after_the_last_batching():
    job = last_truck(2, a_job(a_mix(splitting_psi=((200, 50), (1612, 288)))))
    assert [
        state_at(h, job, [a_probe(129)], approvals=[WAIVER]).allowed.force_kips > 0 for h in (6.75, 7)
    ] == [False, True]


def test_a_lost_probe_stays_as_much_colder_as_it_was():
    probes = [a_probe([(0, 74), (4, 74), (10, 86)]), a_probe(62, end_h=4, name="end")]
    # From hour 4 it warms as the other does, from 62 to 74 °F; for the first half hour, not at all.
    assert state_at(10, probes=probes).cure.maturity == approx(4 * 48 + 6 * 54 - 0.25)


def test_a_suspect_probe_that_reads_cold_goes_on_counting():
    falling = a_probe([(0, 74), (10, 54)], name="end")  # as reversed leads would, or a cold end
    state = state_at(10, probes=[a_probe([(0, 74), (10, 94)]), falling])
    assert "probe_reversed" in levels(state)
    assert state.cure.maturity == approx(10 * 50)


@pytest.mark.parametrize(("handheld_f", "maturity"), [(None, 500), (65, 500), (83, 700), (78, 640)])
def test_excluding_a_cold_probe_lifts_only_the_deficit_that_a_handheld_contradicts(handheld_f, maturity):
    cold, checks = a_probe(64, name="end"), []
    if handheld_f:
        cold, checks = with_handheld(cold, 9.1, handheld_f)
    state = state_at(
        10, probes=[a_probe(84), cold], exclusions=[ProbeExcluded(hour(8), "end")], spot_checks=checks
    )
    assert state.cure.maturity == approx(maturity)
    assert any(way.remedy == "handheld" for way in ways_out(state)) == (maturity < 700)


def test_an_excluded_probe_that_was_not_cold_counts_for_nothing():
    for probe in (a_probe(110, name="odd"), a_probe(84, start_h=6, name="odd")):
        state = state_at(10, probes=[a_probe(84), probe], exclusions=[ProbeExcluded(hour(8), "odd")])
        assert (state.cure.maturity, state.cure.highest_maturity(hour(10))) == approx((700, 700))
    assert state_at(10, exclusions=[ProbeExcluded(hour(8), "slab")]).cure.maturity == 0


def test_readings_over_160_f_are_left_out_and_raise_an_alarm():
    state = state_at(10, probes=[a_probe([(0, 100), (5, 160), (10, 170)])])
    assert (state.cure.last_reading_s, levels(state)["probe_too_hot"]) == (hour(5), "alarm")


@pytest.mark.parametrize(("temp_f", "maturity"), [(94, 800), (94.5, 0)])
def test_a_probe_that_begins_over_20_f_above_the_ticket_is_left_out(temp_f, maturity):
    state = state_at(10, TICKET, [a_probe(temp_f)])
    assert state.cure.maturity == approx(maturity)
    assert (levels(state).get("probe_above_ticket") == "alarm") == (not maturity)


def test_the_other_probes_carry_on_and_a_handheld_reading_settles_it():
    hot = a_probe(110, name="hot")
    assert state_at(10, TICKET, [a_probe(74), hot]).cure.highest_maturity(hour(10)) == approx(600)
    disagrees, checks = with_handheld(hot, 9.1, 76)
    assert state_at(10, TICKET, [a_probe(74), disagrees], spot_checks=checks).cure.maturity == approx(600)
    agrees, checks = with_handheld(hot, 9.1, 108)  # so the ticket was mistyped
    state = state_at(10, TICKET, [agrees], spot_checks=checks)
    assert (state.cure.maturity, "probe_above_ticket" in levels(state)) == (approx(960, abs=1), False)


def test_a_probe_that_begins_as_far_below_the_ticket_goes_on_counting():
    state = state_at(10, TICKET, [a_probe(74), a_probe(44, name="end")])
    assert (state.cure.maturity, levels(state)["probe_below_ticket"]) == (approx(300), "alarm")


@pytest.mark.parametrize("air_f", [110, 28])
def test_a_probe_may_read_hot_or_freezing_air_until_the_concrete_reaches_it(air_f):
    state = state_at(10, TICKET, [a_probe([(0, air_f), (1.5, air_f), (1.75, 74), (10, 74.1)])])
    assert (state.cure.maturity, state.holds) == (approx(600, abs=1), ())
    assert "alarm" not in levels(state).values()


def test_a_logger_started_hours_late_may_read_well_above_the_ticket():
    assert state_at(10, TICKET, [a_probe(104, start_h=4)]).cure.maturity == approx(2 * 60 + 6 * 90)
    assert state_at(10, TICKET, [a_probe(150, start_h=4)]).cure.maturity == 0


def test_a_frost_before_500_psi_holds_the_slab_and_each_frost_needs_its_own_decision():
    # 500 psi comes at 716 °F·h.
    assert state_at(30, probes=[a_probe([(0, 90), (10, 90), (20, 30), (30, 31)])]).holds == ()
    twice = [a_probe([(0, 44), (3, 30), (5, 38), (18, 38), (21, 30), (30, 40)])]
    (frost,) = state_at(10, probes=twice).holds
    for name in (frost.id, FIRST_FROST):
        lifts = [HoldLifted(hour(4), None, (name,))]
        assert state_at(10, probes=twice, lifts=lifts).holds == ()
        (second,) = state_at(25, probes=twice, lifts=lifts).holds
        assert hour(20) < second.at_s < hour(21)


def test_lifting_a_false_frost_does_not_lift_a_real_one_once_its_probe_is_gone():
    sound = a_probe([(0, 50), (14, 30), (20, 30)])
    (false,) = state_at(4, probes=[sound, replace(a_probe([(0, 44), (3, 30), (4, 30)]), name="bad")]).holds
    lifts = [HoldLifted(hour(4), None, (false.id,))]
    assert [hold.cause for hold in state_at(16, probes=[sound], lifts=lifts).holds] == ["frost"]
