"""By hand, with AE = 6184.5 kips and K = 0.001 per ft.

46.6 kips on 150 ft draws 12.59 in. On 440 ft, one end draws 0.6907 in for each kip, and both ends 0.7664.
"""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from fieldapp.engineering.history import Pull
from fieldapp.engineering.jack import Jack
from fieldapp.engineering.method.elongation import judge_all
from fieldapp.engineering.method.marks import mark_for
from fieldapp.engineering.method.strands import fitted_wobble, strands_of
from tests.support.jobs import BATCHED_S, a_job

ONE_END, BOTH = a_job(length_ft=150, stressing="one_end"), a_job()
JACK = Jack(name="J", gauge="G", calibrated_s=BATCHED_S, points_psi_kips=((1000, 5), (10000, 50)))


def read(end, force_kips, from_mark_in, mark_kips=None, strand=1, **more):
    return Pull(0.0, strand, end, force_kips, mark_kips=mark_kips, from_mark_in=from_mark_in, **more)


@pytest.mark.parametrize(
    ("from_mark_in", "verdict"), [(9.35, "short"), (9.40, "within"), (10.75, "within"), (10.80, "long")]
)
def test_the_tolerance_is_on_the_four_fifths_that_are_measured(from_mark_in, verdict):
    """7% of 10.07 in is 0.705 in. Of the whole 12.59 it would be 0.88."""
    (judged,) = judge_all(ONE_END, [read("A", 46.6, from_mark_in, 9.32)])
    assert (judged.expected.from_mark_in, judged.expected.pull_in) == approx((10.07, 12.59), abs=0.01)
    assert (judged.verdict, judged.pull.elongation_in) == (verdict, approx(from_mark_in + 2.52, abs=0.01))


def test_a_short_reading_cuts_the_prestress_by_its_share_of_what_was_measured():
    sound, short = (judge_all(ONE_END, [read("A", 46.6, each, 9.32)])[0] for each in (10.07, 8.06))
    assert short.mid_slab_kips / sound.mid_slab_kips == approx(0.8, abs=0.002)


def test_a_later_pass_carries_on_from_the_same_mark():
    """Marked at 3 kips on the way to 15. At 46.6 it has moved 12.59 × 43.6 / 46.6 = 11.78 in."""
    _, last = judge_all(ONE_END, [read("A", 15, 3.1, 3), read("A", 46.6, 11.78)])
    assert [each - last.expected.mark_offset_in for each in last.expected.range_in] == approx(
        [11.78 * 0.93, 11.78 * 1.07], abs=0.02
    )
    assert last.pull.elongation_in == approx(11.78 - (3.1 - 0.25), abs=0.01)


def test_a_taut_end_has_not_moved_when_it_is_marked():
    for mark_kips in (0, 3):
        first, second = judge_all(BOTH, [read("A", 15, 8.29, 3), read("B", 15, 1.14, mark_kips)])
        assert (first.expected.from_mark_in, second.expected.from_mark_in) == approx((8.29, 1.14), abs=0.01)


@pytest.mark.parametrize(("a_in", "b_in"), [(4.6, 4.6), (8.2, 1.0), (1.0, 8.2)])
def test_two_ends_together_expect_half_each_and_only_their_sum_is_judged(a_in, b_in):
    both = judge_all(BOTH, [read("A", 15, a_in, 3, together=True), read("B", 15, b_in, 3, together=True)])
    assert [each.expected.from_mark_in for each in both] == approx([4.60, 4.60], abs=0.01)
    assert [each.expected.pull_in for each in both] == approx([5.75, 5.75], abs=0.01)
    assert (both[1].verdict, [each.is_overdrawn for each in both]) == ("within", [False, False])


def test_on_a_short_strand_two_ends_together_do_not_draw_the_first_seating_again():
    """46.6 kips on 50 ft, from both ends: 2 × 46.6 × 12 (1 − e^−0.025) / 6.1845 = 4.465 in."""
    job, pulls = a_job(length_ft=50), [Pull(0.0, 1, end, 46.6) for end in "AB"]
    in_turn, together = (judge_all(job, [replace(p, together=each) for p in pulls]) for each in (False, True))
    assert together[1].expected.sum_in == approx(4.465, abs=0.005)
    assert in_turn[1].expected.sum_in > 4.6


def test_a_further_stroke_at_the_second_end_is_judged_at_once():
    strokes = [read("A", 15, 8.29, 3), read("B", 12, 0.23, 0), read("B", 15, 0.2)]
    judged = judge_all(BOTH, [replace(each, authorisation="pass") for each in strokes])
    assert [each.verdict for each in judged] == ["awaits_other_end", "within", "short"]


def test_the_friction_is_fitted_to_the_measured_part():
    """At K = 0.002, 150 ft draws 12 (1 − e^−0.3) / (0.002 × 6184.5) = 0.25145 in a kip: 8.05 from 8 to 40."""
    pulls = tuple(read("A", 40, 8.046, 8, strand) for strand in (1, 2))
    assert fitted_wobble(ONE_END, strands_of(ONE_END, pulls, ())) == approx(0.002, abs=0.00001)


@pytest.mark.parametrize(
    ("force_kips", "mark"),
    [(46.5, (1800, 9)), (25, (1000, 5)), (15, (1000, 5)), (10, (1000, 5)), (9.5, None)],
)
def test_a_mark_is_raised_to_the_calibration_unless_that_is_over_half_the_force(force_kips, mark):
    assert JACK.reference_mark(force_kips, 20) == (mark and approx(mark))


def test_how_each_end_is_marked():
    def how(earlier, end, percent=20, force_kips=30, **more):
        return mark_for(judge_all(BOTH, earlier), Pull(0.0, 1, end, force_kips, **more), JACK, percent).how

    marked, unmarked = read("A", 15, 8.29, 3), Pull(0.0, 1, "A", 15, 10.36)
    assert [how([], "A"), how([], "A", force_kips=8), how([], "A", 0)] == ["at_gauge", "at_zero", "none"]
    assert [how([marked], "A"), how([marked], "A", 0), how([marked], "B")] == ["same", "same", "as_it_stands"]
    assert how([unmarked], "A") == "as_it_stands"
    assert how([replace(marked, together=True)], "B", together=True) == "at_gauge"


@pytest.mark.parametrize(("elongation_in", "strokes"), [(0.1, 1), (8, 1), (8.1, 2), (15.75, 2), (15.9, 3)])
def test_each_regrip_gives_back_the_anchor_set(elongation_in, strokes):
    assert replace(JACK, stroke_in=8).strokes(elongation_in, 0.25) == strokes


@settings(derandomize=True, max_examples=60, deadline=None)
@given(
    st.sampled_from([60, 150, 440, 760]),
    st.lists(st.tuples(st.floats(4, 14), st.booleans(), st.booleans()), min_size=1, max_size=3),
    st.floats(0, 0.5),
)
def test_a_strand_that_reads_what_is_expected_is_within_and_its_total_is_the_same_in_any_order(
    length_ft, passes, share
):
    job, force_kips, judged = a_job(length_ft=length_ft), 0.0, ()
    for gain_kips, together, b_first in passes:
        force_kips += gain_kips
        for end in "BA" if b_first else "AB":
            mark_kips = share * force_kips if len(judged) < 2 else None
            pull = read(end, force_kips, 0.0, mark_kips, together=together)
            expected = judge_all(job, [pull], judged)[-1].expected
            judged = judge_all(job, [replace(pull, from_mark_in=expected.from_mark_in)], judged)
        assert (judged[-1].verdict, judged[-1].is_overdrawn) == ("within", False)
    by_hand_in = 2 * force_kips * 12 * (1 - 2.718281828 ** (-length_ft / 2000)) / 6.1845
    total_in = sum(each.pull.elongation_in for each in judged) - 0.25 * (len(judged) - 2)
    # On a short strand, one end's seating reaches the other, which draws some of it again.
    assert total_in == approx(by_hand_in, abs=0.26 * len(passes))
