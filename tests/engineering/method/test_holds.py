"""What pulls hold. At hour 8.4 the slab has 82 psi: it cracks at 26.93 kips, and is allowed 17.95.

15 kips on 150 ft draws 4.05 in, and 20 kips draws 5.41 in all.
"""

from dataclasses import replace

import pytest
from pytest import approx

from fieldapp.engineering.history import FrictionReset, Hold, HoldLifted, Permit, Pull, StrandFailure
from fieldapp.engineering.method.strands import fitted_wobble
from fieldapp.engineering.planning.progress import progress_of
from tests.support.jobs import GOOD_BREAK, a_break, a_job, a_probe, hour, state_at

SHORT = a_job(length_ft=150, stressing="one_end")
PROBE = [a_probe(end_h=8.5, start_h=-0.1)]


def pull(strand, force_kips, elongation_in=None, *, at_h=8.4, end="A", **more):
    return Pull(hour(at_h), strand, end, force_kips, elongation_in, **{"id": f"{strand}{end}{at_h}"} | more)


def after(*pulls, job=SHORT, at_h=8.4, probes=PROBE, **history):
    return state_at(at_h, job, probes, **{"breaks": [GOOD_BREAK], "pulls": pulls} | history)


def held(state):
    return [(hold.strand, hold.cause) for hold in state.holds]


@pytest.mark.parametrize(
    ("force_kips", "who"), [(19.9, None), (20, "inspector"), (22.8, "inspector"), (23, "engineer")]
)
def test_two_kips_too_much_holds_the_slab_and_85_percent_of_cracking_needs_the_engineer(force_kips, who):
    hold = after(pull(1, force_kips)).hold
    assert (hold and ("inspector" if hold.inspector_may_lift else "engineer")) == who


@pytest.mark.parametrize(
    ("permit", "most_kips"),
    [
        (Permit(30, False, 45), 33),
        (Permit(0), 0),
        (Permit(40, True, 48), 42),
        (Permit(46.5, True, 48.9), 0.82 * 270 * 0.217),
        (Permit(15, False, 22.5, authorised_kips=18), 20),
        (Permit(15, False, 22.5, authorised_kips=45), 22.5),  # never past what is now known to crack it
    ],
)
def test_what_is_too_much(permit, most_kips):
    assert after(pull(1, most_kips, permit=permit)).hold is None
    assert after(pull(1, most_kips + 0.01, permit=permit)).hold.cause == "too_much_force"


def test_a_pull_is_held_to_what_was_allowed_at_its_own_time():
    state = after(pull(1, 5, at_h=6), at_h=8.4)
    assert (held(state), state.hold.inspector_may_lift) == ([(None, "too_much_force")], False)


@pytest.mark.parametrize(
    ("force_kips", "drawn_in", "stops"), [(15, 5.0, False), (15, 5.1, True), (5, 2.3, False), (5, 2.4, True)]
)
def test_drawing_both_a_quarter_and_an_inch_too_much_stops_the_pass(force_kips, drawn_in, stops):
    assert held(after(pull(1, force_kips, drawn_in))) == [
        (1, "elongation"),
        *[(None, "pass_stopped")] * stops,
    ]


def test_a_first_end_is_judged_alone_and_a_second_only_on_the_sum():
    # One jack at 15 kips on 440 ft draws 10.36 in, and the other end about 1.2 more.
    both = a_job()
    assert held(after(pull(1, 15, 13.1), job=both)) == [(None, "pass_stopped")]
    assert held(after(pull(1, 15, 5.8), pull(1, 15, 5.8, end="B"), job=both)) == []


def test_two_misses_in_a_row_stop_the_pass():
    def pulls(*drawn_in):
        return (pull(n, 15, each, at_h=8.3 + n / 100) for n, each in enumerate(drawn_in, 1))

    assert after(*pulls(3.5, 4.05, 3.5)).hold is None
    assert after(*pulls(3.5, None, 4.5)).hold.cause == "pass_stopped"


def test_a_later_pass_is_judged_on_the_total_but_its_increment_can_still_stop_it():
    def second(first_in, second_in, **more):
        pulls = pull(1, 15, first_in, **more), pull(1, 20, second_in, at_h=12, **more)
        return after(*pulls, at_h=12, probes=[a_probe()]).strands[0].pulls[-1]

    # The increment is 5.41 − (4.05 − 0.25) = 1.60 in, and 7% of the total is 0.38.
    assert second(4.05, 1.6).expected.range_in == approx((1.22, 1.98), abs=0.01)
    assert (second(4.05, 1.3).verdict, second(4.05, 1.3, method=1).verdict) == ("within", "short")
    assert second(3.8, 1.4).verdict == "short", "what the first pass lacked still counts"
    assert (second(3.0, 2.7).verdict, second(3.0, 2.7).is_overdrawn) == ("within", True)


def test_a_hold_ends_only_by_an_entry_that_names_it_whatever_the_times():
    holds = [Hold(hour(8), None, "spall", id="one"), Hold(hour(7), None, "crack", id="two")]
    assert [h.id for h in after(holds=holds, lifts=[HoldLifted(hour(8.2), None, ("one",))]).holds] == ["two"]
    assert after(holds=holds, lifts=[HoldLifted(hour(6), None, ("one", "two"))]).holds == ()
    assert len(after(holds=holds, lifts=[HoldLifted(hour(8.2), 1, ("one", "two"))]).holds) == 2


def test_slipped_wedges_do_not_take_away_the_hold_of_an_earlier_pull():
    state = after(pull(1, 25, 3, at_h=8.3), failures=[StrandFailure(hour(8.35), 1)])
    assert held(state) == [(1, "elongation"), (None, "too_much_force")]


def test_resetting_the_friction_changes_what_is_expected_but_lifts_no_hold_and_raises_no_force():
    # At 0.003 per ft, 15 kips draws 15 × (1 − e^−0.45) / 0.003 × 12 / 6184.5 = 3.516 in.
    made = pull(1, 15, 3.516), pull(2, 15, 3.516)
    before = after(*made)
    assert fitted_wobble(before.job, before.strands) == approx(0.003, abs=1e-5)
    assert fitted_wobble(before.job, before.strands[:1]) is None
    reset = [FrictionReset(hour(8.4), 0.003, frozenset(each.id for each in made))]
    assert held(after(*made, pull(3, 15, 3.516), frictions=reset)) == held(before)
    final = {"at_h": 30, "probes": [a_probe()], "breaks": [a_break(30, 3600, kind="compressive")]}
    rougher = replace(SHORT, slab=replace(SHORT.slab, wobble_per_ft=0.003))
    assert after(frictions=reset, **final).allowed.force_kips == after(**final).allowed.force_kips
    assert after(job=rougher, **final).allowed.force_kips > after(**final).allowed.force_kips


@pytest.mark.parametrize(
    ("later_h", "authorisations", "passes"),
    [(0.25, (None, None), 1), (0.3, (None, None), 2), (1, ("p", "p"), 1), (0.1, ("p", "q"), 2)],
)
def test_pulls_under_one_authorisation_or_within_15_minutes_are_strokes(later_h, authorisations, passes):
    first, second = authorisations
    pulls = pull(1, 8, authorisation=first), pull(1, 15, at_h=8.4 + later_h, authorisation=second)
    assert progress_of(after(*pulls, at_h=10)).passes == passes
