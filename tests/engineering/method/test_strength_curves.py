import numpy as np
import pytest
from pytest import approx

from fieldapp.engineering.method.strength_curves import (
    curve_of,
    curve_warnings,
    fit,
    leave_one_out_psi,
    student_t,
)
from tests.support.jobs import SPLITTING, a_break, a_job, a_mix, state_at, table


def test_the_curve_is_straight_between_mean_breaks_and_never_extrapolated():
    curve = curve_of(a_mix(splitting_psi=((800, 90), (500, 18), (500, 22), (800, 70))), "splitting")
    assert curve.relied(np.array([499, 500, 650, 800, 9000])) == approx([0, 20, 50, 80, 80])


def test_a_dipping_curve_relies_on_the_lower_break_and_judges_against_the_higher():
    curve = curve_of(a_mix(splitting_psi=((500, 20), (700, 80), (900, 60), (1100, 150))), "splitting")
    assert curve.relied(np.array([700, 900])) == approx([60, 60])
    assert (curve.predicted(700), curve.predicted(900)) == (80, 80)


def test_the_usual_log_fit_overstates_series3_at_840():
    fitted = fit("logarithmic", SPLITTING)
    assert fitted.predict(np.array([840])) == approx([118], rel=0.01)
    assert fitted.residuals_psi[2] == approx(82 - 118, abs=1)


def test_the_lower_bound_is_the_textbook_prediction_limit():
    logs, psi = np.log10(np.array(SPLITTING)[:, 0]), np.array(SPLITTING)[:, 1]
    spread = ((logs - logs.mean()) ** 2).sum()
    line = psi.mean() + ((logs - logs.mean()) @ psi / spread) * (logs - logs.mean())
    error = np.sqrt(((psi - line) ** 2).sum() / 3)
    leverage = 1 / 5 + (logs - logs.mean()) ** 2 / spread
    bound = line - 1.638 * error * np.sqrt(1 + leverage)
    assert fit("logarithmic", SPLITTING).lower_bound(10**logs) == approx(bound, abs=0.05)
    left_out = (psi - line) / (1 - leverage)
    assert leave_one_out_psi("logarithmic", SPLITTING) == approx(np.sqrt(np.mean(left_out**2)))

    # A break that meets the central fit confirms in full, and the advice rests on the bound.
    state = state_at(8.5, a_job(a_mix(fit="logarithmic")), breaks=[a_break(8.4, 0.95 * line[2])])
    assert state.strength.scale == approx(0.95, abs=0.001)
    assert state.strength.tensile_psi(840) == approx(0.95 * bound[2], abs=0.1)


@pytest.mark.parametrize(("freedom", "printed"), [(1, 3.078), (2, 1.886), (5, 1.476), (30, 1.310)])
def test_students_t_matches_the_printed_table(freedom, printed):
    assert student_t(0.9, freedom) == approx(printed, abs=0.001)


@pytest.mark.parametrize(
    ("name", "parameters", "law"),
    [
        ("hyperbolic", (5000, 0.001, 400), lambda m: 5000 * 0.001 * (m - 400) / (1 + 0.001 * (m - 400))),
        ("exponential", (5000, 1200, 1.3), lambda m: 5000 * np.exp(-((1200 / m) ** 1.3))),
    ],
)
def test_a_fit_recovers_the_law_that_made_its_breaks(name, parameters, law):
    points = tuple((m, law(m)) for m in (500, 700, 1000, 1600, 3000, 8000))
    assert fit(name, points).parameters == approx(parameters, rel=0.01)


@pytest.mark.parametrize("name", ["logarithmic", "hyperbolic", "exponential"])
def test_a_fitted_curve_never_falls_or_extrapolates_and_stays_under_the_break_at_840(name):
    curve = curve_of(a_mix(fit=name), "splitting")
    assert np.all(np.diff(curve.relied(np.arange(0, 3000, 10))) >= 0)
    assert (curve.relied(515), curve.relied(9000)) == (0, curve.relied(1612))
    assert 0 < curve.relied(840) < 82


def test_a_fit_refuses_too_few_breaks():
    with pytest.raises(ValueError, match="5 or more maturities"):
        fit("hyperbolic", SPLITTING[:4])


@pytest.mark.parametrize(
    ("kind", "first_psi", "warned"),
    [("splitting", 100, 0), ("splitting", 101, 1), ("compressive", 1000, 0), ("compressive", 1001, 1)],
)
def test_a_curve_that_starts_too_late_gets_a_warning(kind, first_psi, warned):
    mix = a_mix(**{f"{kind}_psi": ((900, first_psi), (2000, 3 * first_psi))})
    assert len(curve_warnings(mix)) == warned


def test_a_tenth_of_compressive_strength_is_the_low_side_of_table_5_2():
    rows = [row for row in table("report/table_5_2_slab_tests.csv") if float(row["compressive_psi"]) >= 350]
    lowest = min(float(row["splitting_psi"]) / float(row["compressive_psi"]) for row in rows)
    assert lowest == approx(0.1, abs=0.002)
    assert curve_of(a_mix(splitting_psi=()), "splitting").relied(805) == approx(66.3)
