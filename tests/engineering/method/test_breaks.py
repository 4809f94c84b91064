"""Breaks under version 2. The probe gains 100 °F·h an hour, so hour 6.61 is 661 °F·h, where 53 psi is due."""

from dataclasses import replace

import pytest
from pytest import approx

from fieldapp.engineering.advice.warnings import reasons
from fieldapp.engineering.advice.ways_out import ways_out
from fieldapp.engineering.history import Approval
from fieldapp.engineering.job import Limits
from tests.support import jobs
from tests.support.jobs import (
    ACCEPTANCE,
    BATCHED_S,
    GOOD_BREAK,
    LONG_COMPRESSIVE,
    WAIVER,
    a_break,
    a_job,
    a_mix,
    a_probe,
)

LONG = a_job(a_mix(compressive_psi=LONG_COMPRESSIVE))  # 2587 psi at 1642 °F·h, and 5000 at 3000


def state_at(hours, job=None, probes=None, **history):
    """With a reading every 36 s, so that there is one at each hour named here."""
    return jobs.state_at(hours, job, probes or [a_probe(every_h=0.01)], **history)


def said(state):
    return {reason.code: reason.text.template for reason in reasons(state)}


def remedies(state):
    return {(way.remedy, way.who) for way in ways_out(state)}


def compressive(hours, *psi, **more):
    return replace(a_break(hours, *psi, kind="compressive"), **more)


def final_psi(state):
    return float(state.strength.final_psi(state.cure.maturity))


@pytest.mark.parametrize(
    ("cylinders_psi", "counts_psi", "is_queried"),
    [((17, 18, 105), 18, True), ((40, 60), 40, True), ((42.5, 57.5), 50, False), ((5, 52, 54, 56), 53, True)],
)
def test_scattered_specimens_count_by_their_median_or_the_lower_of_two(cylinders_psi, counts_psi, is_queried):
    state = state_at(6.61, breaks=[a_break(6.61, *cylinders_psi)])
    assert state.tensile_psi == approx(counts_psi)
    assert ("break_scattered" in said(state)) == is_queried


def test_a_break_over_one_and_a_half_times_the_curve_counts_for_nothing_until_it_is_backed():
    assert state_at(8.4, breaks=[a_break(6.61, 79.5)]).tensile_psi == approx(82)
    too_good = a_break(6.61, 80)
    state = state_at(8.4, breaks=[too_good])
    assert (state.allowed.force_kips, state.strength.basis) == (0, "unconfirmed")
    assert all(cause in said(state)["break_too_high"] for cause in ("load", "cylinder size", "kind of test"))
    assert remedies(state) >= {("check_break", "second_person"), ("break", "inspector")}
    backed = state_at(8.4, breaks=[replace(too_good, is_backed=True)])
    assert (backed.strength.scale, backed.tensile_psi) == (1, approx(82))


def test_a_break_that_is_too_good_does_not_undo_a_weak_one():
    state = state_at(12, breaks=[a_break(6.61, 26.5), a_break(10.73, 1920)])
    assert (state.strength.basis, state.tensile_psi) == ("set_aside", approx(26.5))


def test_past_its_end_the_curve_is_carried_on_for_the_test_but_sets_no_scale():
    # At 3284 °F·h the curve carries on to twice 2587 psi.
    for psi, status in ((7700, "confirms"), (7800, "too_high"), (2600, "confirms")):
        strength = state_at(33, breaks=[compressive(32.84, psi)]).strength
        assert (strength.breaks[0].status, strength.scale) == (status, 1)


def test_of_breaks_within_a_quarter_of_an_hour_the_lowest_counts():
    low = a_break(8.4, 41)
    assert state_at(9, breaks=[low, a_break(8.6, 90)]).strength.scale == approx(0.5)
    assert state_at(9, breaks=[low, a_break(8.7, 97)]).strength.scale == 1


def test_final_stressing_needs_a_compressive_break_of_half_the_specified_strength():
    assert state_at(25, LONG, breaks=[GOOD_BREAK]).allowed.stage == "early"
    assert ("break", "inspector") in remedies(state_at(25, LONG, breaks=[GOOD_BREAK]))
    assert state_at(25, LONG, breaks=[compressive(10.41, 1499)]).allowed.stage == "early"
    final = state_at(25, LONG, breaks=[compressive(10.41, 1500)]).allowed
    assert (final.stage, final.force_kips) == ("final", approx(45.8, abs=0.05))


def test_warm_cylinders_cannot_allow_final_stressing_on_a_cold_slab():
    # The cylinders have 2000 °F·h and 3224 psi by the curve; the slab has 1041 °F·h and 1333 psi.
    probes = [a_probe(14 + 52.05), a_probe(name="cylinders", role="cylinder")]
    state = state_at(20, LONG, probes, breaks=[compressive(20, 3400)], approvals=[ACCEPTANCE])
    assert (state.allowed.stage, final_psi(state)) == ("early", approx(3400 * 1333 / 3223.1, rel=1e-3))


@pytest.mark.parametrize(
    ("psi", "at_h", "credited_psi"), [(2800, 16.42, 2800), (3800, 16.42, 1.15 * 2587), (2800, 30, 2800)]
)
def test_the_credit_is_no_more_than_the_break_nor_than_115_percent_of_the_curve(psi, at_h, credited_psi):
    assert final_psi(state_at(at_h, breaks=[compressive(16.42, psi)])) == approx(credited_psi)


def test_a_break_made_after_the_probes_are_gone_can_still_allow_final_stressing():
    late = [compressive(100, 3600)]
    assert state_at(100, probes=[a_probe(end_h=25)], breaks=late).allowed.stage == "final"
    # What the probes showed still caps it.
    assert final_psi(state_at(100, probes=[a_probe(end_h=10.41, every_h=0.01)], breaks=late)) == approx(
        1.15 * 1333
    )


def test_a_later_splitting_break_does_not_undo_a_low_compressive_one():
    breaks = [compressive(16.42, 0.6 * 2587), a_break(17, 288)]
    assert final_psi(state_at(25, LONG, breaks=breaks)) == approx(0.6 * 4111.6, rel=1e-3)


def test_a_weak_batch_that_suddenly_recovers_needs_a_second_witness_for_final_stressing():
    weak, recovered = compressive(10.41, 0.45 * 1333), compressive(20, 2.25 * 0.45 * 3223)
    state = state_at(21, LONG, breaks=[weak, recovered])
    assert (state.allowed.stage, ("check_break", "second_person") in remedies(state)) == ("early", True)
    for breaks in ([weak, replace(recovered, is_backed=True)], [weak, recovered, compressive(21, 3400)]):
        assert state_at(21, LONG, breaks=breaks).allowed.stage == "final"


def test_until_then_the_early_force_stays_under_what_would_crack_the_weak_concrete():
    weak, recovered = a_break(6.61, 0.3 * 53), a_break(10.73, 192)
    state = state_at(10.73, breaks=[weak, recovered])
    # At 0.3 of the curve the slab has 57.6 psi, and Eq. 1 gives 22.37 kips.
    assert (state.tensile_psi, state.allowed.governs) == (approx(192), "weak_break")
    assert state.allowed.force_kips == approx(0.9 * 22.37, abs=0.01)
    assert remedies(state) >= {("check_break", "second_person"), ("break", "inspector")}
    for no_witness in (a_break(11.1, 192), a_break(10.9, 195), compressive(10.73, 1400)):
        assert state_at(11.1, breaks=[weak, recovered, no_witness]).allowed.governs == "weak_break"
    assert state_at(11.1, breaks=[weak, recovered, a_break(11.1, 200)]).allowed.governs == "cracking"
    assert state_at(10.73, breaks=[a_break(6.61, 5.3), recovered]).allowed.force_kips == 0


def test_a_mix_with_no_compressive_curve_needs_two_sets_from_loads_and_an_engineer():
    job, accepted = a_job(a_mix(compressive_psi=())), Approval(BATCHED_S, "final_strength")
    first, second = compressive(25, 3100, from_loads=True), compressive(26, 3200, from_loads=True)

    def stage(breaks, approvals=(accepted,)):
        return state_at(27, job, breaks=[GOOD_BREAK, *breaks], approvals=approvals).allowed.stage

    assert stage([first, second]) == "final"
    assert stage([first, second], [ACCEPTANCE]) == "early"
    assert stage([first]) == stage([first, replace(first, at_s=second.at_s)]) == "early"
    assert stage([first, replace(second, from_loads=False)]) == "early"
    assert stage([first, second, compressive(26.5, 2900, from_loads=True)]) == "early"
    waiting = state_at(27, job, breaks=[GOOD_BREAK, first, second])
    assert remedies(waiting) == {("final_strength", "engineer")}


def test_after_a_gap_a_break_is_judged_on_the_high_side_and_its_scale_applied_to_the_low():
    # The 4 h gap earns 90 an hour, so the slab has 1073 °F·h when the cylinders may have 1113.
    state = state_at(11.13, probes=[a_probe(gap_h=(2, 6), end_h=12)], breaks=[a_break(11.13, 180)])
    curve_psi = 192 + 40 * 96 / 539
    assert state.strength.breaks[0].maturity == approx(1113)
    assert state.tensile_psi == approx(
        180 / curve_psi * (192 - 13 * 110 / 233), rel=1e-3
    )  # last read at 11 h


def test_a_faulty_probe_never_judges_a_break():
    jumps = a_probe([(0, 150), (7, 150), (7.25, 159), (7.5, 190), (48, 190)], name="hot")
    state = state_at(10, a_job(ticket_f=None), [a_probe(), jumps], breaks=[a_break(8.4, 82)])
    assert (state.strength.breaks[0].maturity, state.strength.scale) == (approx(840), approx(1))


@pytest.mark.parametrize(("temp_f", "opens_h"), [(114, 5.25), (129, 5)])
def test_a_waiver_counts_only_from_520_degree_hours_and_five_hours(temp_f, opens_h):
    early = a_job(a_mix(splitting_psi=((200, 50), (1612, 288))))  # as if °C·h had been typed as °F·h
    before, then = (
        state_at(h, early, [a_probe(temp_f)], approvals=[WAIVER]) for h in (opens_h - 0.25, opens_h)
    )
    assert (before.allowed.force_kips, before.allowed.governs) == (0, "waiver_age")
    assert then.allowed.governs == "waiver"


def test_the_final_force_stops_at_the_cracking_load_until_the_anchorage_is_accepted():
    job, breaks = replace(LONG, slab=replace(LONG.slab, strand_spacing_in=12)), [compressive(20, 3200)]
    capped = state_at(21, job, breaks=breaks, approvals=[ACCEPTANCE])
    assert (capped.allowed.force_kips, capped.allowed.governs) == (approx(41.5, abs=0.06), "anchorage")
    assert "anchorage_capped" in said(state_at(0, job)), "it is asked for when the slab is set up"
    assert remedies(capped) == {("anchorage", "engineer")}
    accepted = state_at(21, job, breaks=breaks, approvals=[Approval(BATCHED_S, "anchorage")])
    assert accepted.allowed.force_kips == approx(45.8, abs=0.05)


def test_no_way_out_is_by_phone_where_the_engineer_has_switched_that_off():
    assert ("waiver", "engineer_or_phone") in remedies(state_at(8))
    assert ("waiver", "engineer") in remedies(state_at(8, a_job(limits=Limits(phone_decisions=False))))
