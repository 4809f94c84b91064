import pytest
from pytest import approx

from fieldapp.engineering.history import HoldLifted, Pull
from fieldapp.engineering.jack import Jack
from fieldapp.engineering.job import Limits
from fieldapp.engineering.method.allowed_force import design_force_kips
from fieldapp.engineering.method.elongation import tolerance_in
from fieldapp.engineering.method.strands import expected_elongations, pulling_order
from fieldapp.engineering.method.tendon import Tendon, stretch
from tests.support.jobs import BATCHED_S, GOOD_BREAK, a_job, hour, state_at

ONE_END = a_job(length_ft=150, stressing="one_end")
JACK = Jack(name="J", gauge="G", calibrated_s=BATCHED_S, points_psi_kips=((1000, 6), (3000, 20), (7000, 46)))


def pulled(force_kips, **slab):
    slab = a_job(**{"stressing": "one_end"} | slab).slab
    return stretch(Tendon.of(slab), (("A", force_kips, slab.anchor_set_in),))


def after(job, *pulls, **history):
    logged = [Pull(hour(12 + index / 10), 1, *pull) for index, pull in enumerate(pulls)]
    return state_at(14, job, breaks=[GOOD_BREAK], pulls=logged, **history)


@pytest.mark.parametrize(
    ("force_kips", "length_ft", "far_kips", "elongation_in", "seated_kips"),
    [
        (46.6, 150, 40.11, 12.59, 41.8),
        (46.6, 50, 44.33, 4.41, 41.8),
        (15, 150, 12.91, 4.05, 12.3),
        (19.91, 220, 15.98, 7.63, 16.8),
    ],
)
def test_the_strand_table(force_kips, length_ft, far_kips, elongation_in, seated_kips):
    strand = pulled(force_kips, length_ft=length_ft)
    unseated = pulled(force_kips, length_ft=length_ft, anchor_set_in=0)
    assert (unseated.seated_kips[-1], strand.last_in) == approx((far_kips, elongation_in), abs=0.01)
    assert strand.seated_kips[0] == approx(seated_kips, rel=0.01)
    assert strand.last_seated_in == approx(elongation_in - 0.25, abs=0.01)
    assert (strand.seated_kips[-1] < far_kips - 0.1) == (length_ft == 50)


def test_curvature_strand_size_and_the_mill_certificate_count():
    assert pulled(20, length_ft=100, angle_rad=1, anchor_set_in=0).seated_kips[-1] == approx(
        20 * 0.84366, 1e-4
    )
    assert pulled(15, length_ft=150, strand="0.5").last_in == approx(4.054 * 0.217 / 0.153, 1e-3)
    certified = pulled(15, length_ft=150, strand_area_in2=0.22, strand_modulus_ksi=29000)
    assert certified.last_in == approx(4.054 * 0.217 * 28500 / (0.22 * 29000), 1e-3)


def test_both_ends_share_the_elongation_in_pulling_order():
    job = a_job()
    for ends in (("A", "B"), ("B", "A")):
        first, second = expected_elongations(job, after(job).strands[0], 19.91, ends)
        assert (first.pull_in, second.pull_in) == (approx(13.75, abs=0.01), approx(1.5, abs=0.05))
        assert second.sum_in == approx(2 * 7.63, rel=0.01)


@pytest.mark.parametrize(
    ("first_in", "second_in", "verdict"),
    [(12, 3.3, "within"), (13.75, 0.2, "short"), (13.75, 2.8, "long"), (None, 1.5, "not_measured")],
)
def test_both_ends_are_judged_on_their_sum(first_in, second_in, verdict):
    strand = after(a_job(), ("A", 19.91, first_in), ("B", 19.91, second_in)).strands[0]
    assert [judged.verdict for judged in strand.pulls] == ["awaits_other_end", verdict]


def test_a_central_pocket_draws_both_halves_and_leaves_the_seated_force_at_mid_slab():
    strand = pulled(19.91, stressing="central")
    assert (strand.last_in, strand.mid_slab_kips) == approx((2 * 7.63, 16.8), rel=0.005)


def test_the_design_force_at_a_central_pocket_allows_for_the_halves_sharing_one_set():
    half = a_job(length_ft=220, stressing="one_end", anchor_set_in=0.125)
    assert design_force_kips(a_job(stressing="central")) == approx(design_force_kips(half))


def test_a_later_pass_stretches_only_by_the_difference_from_what_is_locked_in():
    (second,) = expected_elongations(ONE_END, after(ONE_END, ("A", 15, 4.05)).strands[0], 46.6, ("A",))
    assert (second.pull_in, second.pull_seated_in) == approx((12.59 - 3.80, 12.34 - 3.80), abs=0.01)
    assert (second.total_in, second.total_seated_in) == approx((12.59, 12.34), abs=0.01)


def test_a_pull_below_the_locked_in_force_moves_nothing():
    first, second = after(ONE_END, ("A", 15, 4.05), ("A", 10, 0)).strands[0].pulls
    assert (second.expected.pull_in, second.mid_slab_kips) == (0, first.mid_slab_kips)


def test_the_tolerance_is_the_larger_of_a_share_and_a_quarter_inch():
    assert [tolerance_in(inches, Limits()) for inches in (2, 10)] == approx([0.25, 0.7])
    assert tolerance_in(10, Limits(elongation_percent=5)) == approx(0.5)


@pytest.mark.parametrize(("measured_in", "held"), [(3.7, True), (3.8, False), (4.3, False), (4.4, True)])
def test_a_miss_holds_that_strand_alone_until_it_is_lifted(measured_in, held):
    free_kips = after(ONE_END).allowed.force_kips
    first, second, *_ = after(ONE_END, ("A", 15, measured_in)).allowances
    assert (first.force_kips, second.force_kips) == (0 if held else free_kips, free_kips)
    released = after(ONE_END, ("A", 15, measured_in), lifts=[HoldLifted(hour(13), 1, ("",))])
    assert released.allowances[0].force_kips == free_kips


def test_a_short_elongation_or_a_long_seating_counts_less_prestress():
    full, short, slipped = (
        after(ONE_END, ("A", 15, *pull)).strands[0].pulls[0].mid_slab_kips
        for pull in ((4.05,), (4.054 / 2,), (4.05, 1.0))
    )
    assert short == approx(full / 2, rel=0.001)
    assert slipped < full


def test_strands_are_pulled_from_the_middle_outward_on_alternate_sides():
    assert pulling_order(5, Limits()) == [3, 2, 4, 1, 5]
    assert pulling_order(6, Limits()) == [3, 4, 2, 5, 1, 6]


@pytest.mark.parametrize(
    ("force_kips", "target"), [(20, (3000, 20)), (19.99, (2900, 19.3)), (6, (1000, 6)), (50, (7000, 46))]
)
def test_a_target_rounds_down_to_a_mark_inside_the_calibration(force_kips, target):
    assert JACK.target(force_kips) == approx(target)


def test_a_calibration_is_never_extrapolated():
    assert (JACK.target(5.9), JACK.force_kips(999), JACK.force_kips(7001)) == (None, None, None)
    assert JACK.force_kips(2000) == approx(13)


@pytest.mark.parametrize(("days", "expired"), [(-1, True), (0, False), (183, False), (183.01, True)])
def test_a_calibration_lasts_183_days(days, expired):
    assert JACK.expired(hour(24 * days), Limits().calibration_days) == expired


@pytest.mark.parametrize("points", [((1000, 6),), ((1000, 6), (2000, 5)), ((6, 1000), (46, 7000))])
def test_a_calibration_that_no_jack_could_have_is_refused(points):
    with pytest.raises(ValueError, match="pressure"):
        Jack(name="J", gauge="G", calibrated_s=0, points_psi_kips=points)
