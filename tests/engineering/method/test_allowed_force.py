import math

import pytest
from pytest import approx

from fieldapp.engineering.advice.calculation_sheet import bearing_limits_kips, working
from fieldapp.engineering.advice.warnings import reasons
from fieldapp.engineering.history import Hold, HoldLifted
from fieldapp.engineering.job import Limits
from tests.support.jobs import (
    ACCEPTANCE,
    GOOD_BREAK,
    LONG_COMPRESSIVE,
    a_break,
    a_job,
    a_mix,
    hour,
    series3_probe,
    state_at,
)

AT_3000_PSI = a_break(30, 3000, kind="compressive")


def at_100_psi(limits=None, history=None, **slab):
    mix = a_mix(splitting_psi=((500, 100), (9000, 100)), compressive_psi=((500, 800), (9000, 800)))
    return state_at(10, a_job(mix, limits, **slab), breaks=[a_break(9, 100)], **history or {})


def test_series3_allows_nothing_at_2100_then_17_9_kips_at_midnight_and_32_6_at_the_end():
    forces_kips = [
        state_at(hours, probes=[series3_probe()], breaks=[a_break(9.5, 53)]).allowed.force_kips
        for hours in (9, 12, 25)
    ]
    assert forces_kips == approx([0, 17.9, 32.6], abs=0.06)


def test_the_safety_factor_divides_the_cracking_load():
    assert at_100_psi().allowed.force_kips == approx(19.91, abs=0.005)
    assert at_100_psi(Limits(safety_factor=2)).allowed.force_kips == approx(29.86 / 2, abs=0.005)


def test_with_compressive_data_alone_the_lower_equation_governs():
    mix = a_mix(splitting_psi=(), compressive_psi=((500, 1000), (9000, 1000)))
    allowed = state_at(10, a_job(mix), breaks=[a_break(9, 1000, kind="compressive")]).allowed
    assert (allowed.force_kips, allowed.limits_kips["cracking_c1"]) == approx((19.91, 35.96 / 1.5), abs=0.01)
    assert "cracking_c1" not in at_100_psi().allowed.limits_kips


def test_an_early_pass_stops_at_08_of_yield_and_at_the_design_force():
    strong = state_at(20, a_job(thickness_in=8, strand_spacing_in=24), breaks=[GOOD_BREAK]).allowed
    assert (strong.force_kips, strong.governs) == (approx(0.8 * 243 * 0.217), "strand")
    assert at_100_psi(design_force_kips=15).allowed.force_kips == 15


def test_above_the_tested_range_the_edge_is_used_and_the_advice_says_so():
    above = at_100_psi(thickness_in=12, strand_spacing_in=36, plate_area_in2=30)
    assert above.allowed.limits_kips["cracking"] == approx((26 - 0.08 * 504 + 0.02 * 8 * 504) / 1.5)
    assert [reason.code for reason in reasons(above)].count("above_range") == 3


@pytest.mark.parametrize(
    "slab",
    [
        {"thickness_in": 5.98},
        {"strand_spacing_in": 11},
        {"plate_area_in2": 11.25},
        {"lightweight": True},
        {"anchor_bars": False},
        {"strand_offsets_in": (5, 21, 37)},
    ],
)
def test_below_the_tested_range_nothing_is_allowed_until_accepted_and_then_bearing_also_limits(slab):
    assert (at_100_psi(**slab).allowed.force_kips, at_100_psi(**slab).allowed.governs) == (0, "range")
    assert state_at(31, a_job(**slab), breaks=[AT_3000_PSI]).allowed.force_kips == 0
    accepted = at_100_psi(history={"approvals": [ACCEPTANCE]}, **slab).allowed
    plate_in2, thickness_in = slab.get("plate_area_in2", 16.19), slab.get("thickness_in", 6)
    bearing_psi = 800 * min(0.8 * math.sqrt(thickness_in**2 / plate_in2 - 0.2), 1.25)
    assert (accepted.force_kips, accepted.governs) == (approx(bearing_psi * plate_in2 / 1000), "bearing")


def test_a_size_rounded_to_millimetres_is_still_in_the_tested_range():
    assert at_100_psi(plate_area_in2=4.625 * 3.5, thickness_in=152.2 / 25.4).allowed.governs == "cracking"


def test_an_edge_strand_uses_twice_its_edge_distance_only_where_that_gives_less():
    offsets = (6, 22, 38)
    state = at_100_psi(strand_offsets_in=offsets)
    edge_kips = (19.5 + 0.04 * 12 * 16.19) / 1.5
    assert [each.force_kips for each in state.allowances] == approx([edge_kips, 19.91, 19.91], abs=0.005)
    assert state.allowed.force_kips == approx(edge_kips)
    # At 36 psi Eq. 1 falls as the spacing grows.
    mix = a_mix(splitting_psi=((500, 36), (9000, 36)))
    weak = state_at(10, a_job(mix, strand_offsets_in=offsets), breaks=[a_break(9, 36)])
    assert weak.allowances[0].force_kips == approx((19.5 - 0.008 * 16 * 16.19) / 1.5)


def test_a_held_strand_gets_nothing_and_does_not_set_the_headline_force():
    state = at_100_psi(strand_offsets_in=(6, 22, 38), history={"holds": [Hold(hour(9), 1, "honeycomb")]})
    assert (state.allowances[0].force_kips, state.allowed.force_kips) == approx((0, 19.91), abs=0.005)


@pytest.mark.parametrize(
    ("release", "free"),
    [
        (HoldLifted(hour(9.5), None), True),
        (HoldLifted(hour(9.5), 1), False),
        (HoldLifted(hour(8), None), False),
    ],
)
def test_under_version_1_a_hold_on_the_slab_ends_only_with_a_later_lift_of_it(release, free):
    state = at_100_psi(history={"method": 1, "holds": [Hold(hour(9), None, "spall")], "lifts": [release]})
    assert {each.force_kips > 0 for each in state.allowances} == {free}


def test_the_working_marks_the_governing_limit_and_shows_both_bearing_limits():
    state = at_100_psi()
    assert bearing_limits_kips(state) == approx((0.8 * 0.8 * math.sqrt(2.0236) * 16.19, 0.72 * 16.19), 1e-4)
    steps = working(state)
    assert [step.title for step in steps if step.governs] == ["Limit: cracking at the anchor (Eq. 1)"]
    assert sum("bearing" in step.title for step in steps) == 2


def test_under_version_1_a_compressive_break_allows_the_final_stage_at_face_value():
    assert state_at(29.9, method=1, breaks=[GOOD_BREAK, AT_3000_PSI]).allowed.stage == "early"
    assert state_at(40, method=1, breaks=[a_break(30, 2999, kind="compressive")]).allowed.stage == "early"
    final = state_at(30, probes=[], method=1, breaks=[AT_3000_PSI]).allowed
    assert (final.stage, final.governs, final.force_kips) == ("final", "seated", approx(45.8, abs=0.05))


def test_a_later_lower_compressive_break_takes_the_final_stage_back():
    assert state_at(40, breaks=[AT_3000_PSI, a_break(32, 2700, kind="compressive")]).allowed.stage == "early"


def test_under_version_1_a_confirmed_curve_allows_the_final_stage_at_the_specified_strength():
    job = a_job(a_mix(compressive_psi=LONG_COMPRESSIVE))  # 3000 psi at 1874 °F·h
    assert [state_at(h, job, method=1, breaks=[GOOD_BREAK]).allowed.stage for h in (18.5, 18.75)] == [
        "early",
        "final",
    ]
    assert state_at(40, job, method=1).allowed.force_kips == 0


def test_the_final_force_keeps_to_the_jacking_and_bearing_limits():
    short = state_at(30, a_job(length_ft=20, stressing="one_end"), breaks=[AT_3000_PSI]).allowed
    assert (short.governs, short.force_kips) == ("strand", approx(0.8 * 270 * 0.217))
    small = state_at(30, a_job(plate_area_in2=9), breaks=[AT_3000_PSI], approvals=[ACCEPTANCE]).allowed
    assert (small.governs, small.force_kips) == ("bearing", approx(1.25 * 3 * 9))
    assert state_at(30, a_job(design_force_kips=55), breaks=[AT_3000_PSI]).allowed.force_kips < 45.9


@pytest.mark.parametrize(("hours", "force_kips"), [(7, 0), (9, 10), (12, 20), (30, 40)])
def test_a_contracts_table_caps_every_stage_in_steps(hours, force_kips):
    job = a_job(limits=Limits(contract_psi_kips=((1500, 20), (600, 10), (3000, 40))))
    allowed = state_at(hours, job, breaks=[GOOD_BREAK, AT_3000_PSI]).allowed
    assert (allowed.force_kips, allowed.governs) == (force_kips, "contract")
