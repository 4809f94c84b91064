"""The probe gains 100 °F·h an hour, so hour 6.4 is 640 °F·h."""

import math

import pytest
from pytest import approx

from fieldapp.engineering.advice.warnings import reasons
from tests.support.jobs import (
    COMPRESSIVE,
    GOOD_BREAK,
    LONG_COMPRESSIVE,
    WAIVER,
    a_break,
    a_job,
    a_mix,
    a_probe,
    state_at,
    table,
)

LONG_JOB = a_job(a_mix(compressive_psi=LONG_COMPRESSIVE))


def breaks_of(series):
    return [
        a_break(float(row["maturity_f_h"]) / 100, float(row[f"{kind}_psi"]), kind=kind)
        for row in table("report/table_5_1_strengths.csv")
        for kind in ("splitting", "compressive", "flexural")
        if row["series"] == series and row[f"{kind}_psi"]
    ]


def codes(state):
    return [reason.code for reason in reasons(state)]


def test_no_force_without_a_break_and_the_break_is_due_at_35_psi():
    state = state_at(20)
    assert (state.allowed.force_kips, state.allowed.governs) == (0, "confirmation")
    assert state.strength.break_due_maturity() == approx(516 + 145 * 16 / 34)


def test_a_break_counts_from_its_test_time_as_the_mean_of_its_cylinders():
    breaks = [a_break(8.4, 60, 70, 80)]
    assert state_at(8.39, breaks=breaks).allowed.force_kips == 0
    assert state_at(8.5, breaks=breaks).strength.scale == approx(70 / 82)


def test_the_early_breaks_of_series_1_confirm_nothing():
    state = state_at(6.39, breaks=breaks_of("I"))
    assert [judged.status for judged in state.strength.breaks] == ["too_early"] * 3
    assert (state.strength.basis, state.allowed.force_kips) == ("unconfirmed", 0)


def test_series_1_is_caught_at_640_and_its_measured_strength_holds():
    state = state_at(9.25, breaks=breaks_of("I"))
    assert (state.strength.basis, state.strength.scale) == ("set_aside", approx(0.35, abs=0.005))
    assert (state.tensile_psi, state.allowed.force_kips) == (approx(17), 0)
    assert state.strength.break_due_maturity() == approx(1.25 * 640)
    assert "curve_set_aside" in codes(state)
    assert state_at(12, breaks=breaks_of("I")).tensile_psi == approx(39)


def test_good_series_2_concrete_is_flagged_but_not_set_aside():
    state = state_at(8, breaks=breaks_of("II"))
    assert (state.strength.basis, state.strength.scale) == ("confirmed", approx(0.82, abs=0.01))
    assert "low_break" in codes(state)


def test_the_over_retarded_batch_of_2008_gets_no_force():
    state = state_at(40, LONG_JOB, breaks=[a_break(35, 159, kind="compressive")])
    assert (state.strength.basis, state.allowed.force_kips) == ("set_aside", 0)


@pytest.mark.parametrize(
    ("ratio", "tensile_psi", "compressive_psi", "due"),
    [
        (1.3, 288, 2587, None),
        (0.91, 0.91 * 288, 0.91 * 2587, None),
        (0.89, 0.89 * 288, 0.89 * 2587, 1050),
        (0.76, 0.76 * 288, 0.76 * 2587, 1050),
        (0.74, 0.74 * 82, 0.74 * (663 + 670 * 35 / 236), 1050),
    ],
)
def test_one_scale_of_at_most_1_serves_every_curve(ratio, tensile_psi, compressive_psi, due):
    state = state_at(20, breaks=[a_break(8.4, 82 * ratio)])
    assert (state.tensile_psi, state.compressive_psi) == approx((tensile_psi, compressive_psi))
    assert state.strength.break_due_maturity() == approx(due)


def test_the_latest_break_governs_and_of_two_at_once_the_lower():
    low, good = a_break(6.61, 30), a_break(8.4, 82)
    assert state_at(9, breaks=[good, low]).strength.scale == approx(1)
    together = [a_break(8.05, 90), a_break(8.05, 0.8 * 663, kind="compressive")]
    assert state_at(9, breaks=together).strength.scale == approx(0.8)


@pytest.mark.parametrize(
    ("probes", "maturity"),
    [
        ([a_probe(94), a_probe(name="warm")], 800),
        ([a_probe(), a_probe(94, name="box", role="cylinder")], 640),
        ([a_probe(), a_probe(94, end_h=4, name="box", role="cylinder")], 800),
        ([a_probe(94), a_probe(end_h=4, name="warm, failed")], 800),
        ([a_probe([(2, 94), (4, 114)], gap_h=(2, 4))], 2 * 80 + 6 * 100),
    ],
)
def test_a_break_is_judged_at_the_highest_plausible_maturity(probes, maturity):
    assert state_at(9, probes=probes, breaks=[a_break(8, 60)]).strength.breaks[0].maturity == approx(maturity)


@pytest.mark.parametrize(
    ("probes", "confirms"),
    [
        ([a_probe(gap_h=(2, 5))], True),
        ([a_probe(gap_h=(2, 5.25))], False),
        ([a_probe(), a_probe(gap_h=(2, 6), name="second")], False),
        ([a_probe(start_h=3)], True),
        ([a_probe(start_h=3.25)], False),
        ([a_probe(end_h=7)], False),
        ([a_probe(gap_h=(11, 15))], True),
        ([], False),
    ],
)
def test_under_version_1_a_break_cannot_confirm_after_a_gap_of_over_3_h(probes, confirms):
    state = state_at(16, probes=probes, method=1, breaks=[a_break(10.73, 192)])
    assert (state.allowed.force_kips > 0) == confirms


def test_under_version_1_a_break_after_a_gap_still_lowers_and_freezes_strength():
    probes = [a_probe(gap_h=(7, 10.25))]
    for measured_psi in (96, 192):
        state = state_at(30, probes=probes, method=1, breaks=[GOOD_BREAK, a_break(10.73, measured_psi)])
        assert state.tensile_psi == approx(measured_psi)


def test_a_good_beam_after_a_gap_does_not_undo_a_low_cylinder():
    job = a_job(a_mix(flexural_psi=((481, 61), (1612, 478))))
    breaks = [GOOD_BREAK, a_break(10.73, 60), a_break(16.12, 478, kind="flexural")]
    assert state_at(30, job, [a_probe(gap_h=(7, 10.25))], breaks=breaks).tensile_psi == approx(60)


def test_a_gap_does_not_let_a_curve_that_a_break_contradicts_release_the_final_stage():
    job = a_job(a_mix(splitting_psi=((516, 19), (661, 53), (3000, 400)), compressive_psi=LONG_COMPRESSIVE))
    breaks = [GOOD_BREAK, a_break(30, 0.7 * 400)]
    for probe in (a_probe(), a_probe(gap_h=(7, 11))):
        assert state_at(40, job, [probe], breaks=breaks).allowed.stage == "early"


def test_a_break_past_the_end_of_its_curve_does_not_vouch_for_a_longer_curve():
    # Series I had 934 psi compressive and 131 psi splitting at 1295 °F·h; Series III had 232 splitting.
    short = a_job(a_mix(compressive_psi=COMPRESSIVE[:3]))
    state = state_at(13, short, breaks=[a_break(12.95, 934, kind="compressive")])
    assert 35 < state.tensile_psi <= 131
    assert state.strength.wants_break
    assert state_at(40, LONG_JOB, breaks=[a_break(35, 288)]).allowed.stage == "early"


def test_a_waiver_takes_085_of_the_curve_and_caps_the_force_until_a_break_confirms():
    waived = state_at(20, approvals=[WAIVER])
    assert waived.tensile_psi == approx(0.85 * 288)
    at_35_psi_kips = (19.5 - 20.723 + 3.1085 * math.sqrt(35)) / 1.5
    assert (waived.allowed.force_kips, waived.allowed.governs) == (approx(at_35_psi_kips, 1e-4), "waiver")
    assert any("does not protect against a bad batch" in r.text.template for r in reasons(waived))
    assert state_at(6, approvals=[WAIVER]).allowed.governs == "floor"
    assert state_at(20, approvals=[WAIVER], breaks=[GOOD_BREAK]).allowed.governs == "cracking"
    assert state_at(40, LONG_JOB, approvals=[WAIVER]).allowed.governs == "waiver"


def test_a_waiver_does_not_override_a_bad_break_even_an_early_one():
    assert state_at(20, approvals=[WAIVER], breaks=[a_break(5.5, 5)]).allowed.force_kips == 0


def test_under_version_1_a_splitting_break_confirms_a_compressive_mix_but_not_its_final_stage():
    job = a_job(a_mix(splitting_psi=(), compressive_psi=LONG_COMPRESSIVE))
    assert state_at(40, job, method=1, breaks=[a_break(8.05, 70)]).allowed.stage == "early"
    assert (
        state_at(40, job, method=1, breaks=[a_break(8.05, 663, kind="compressive")]).allowed.stage == "final"
    )


def test_splitting_data_alone_give_stiffness_and_bearing_but_never_the_final_stage():
    job = a_job(a_mix(splitting_psi=((516, 19), (661, 53), (2000, 600)), compressive_psi=()))
    state = state_at(30, job, breaks=[GOOD_BREAK])
    assert (state.allowed.stage, state.compressive_psi) == ("early", approx(6 * 600))
    assert state.modulus_psi(2000) == approx(57000 * math.sqrt(8 * 600))


@pytest.mark.parametrize("measured_psi", [0, math.nan])
def test_a_break_with_no_strength_allows_nothing(measured_psi):
    assert state_at(20, breaks=[GOOD_BREAK, a_break(8.4, measured_psi)]).allowed.force_kips == 0


def test_a_break_far_above_the_curve_is_queried():
    assert "break_too_high" in codes(state_at(9, breaks=[a_break(8.05, 6630, kind="compressive")]))
    assert "break_too_high" in codes(state_at(9, breaks=[a_break(1, 3000, kind="compressive")]))
    assert "break_too_high" not in codes(state_at(20, breaks=breaks_of("II")))
