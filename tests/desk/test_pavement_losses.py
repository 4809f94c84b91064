from dataclasses import fields

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from fieldapp.desk.pavement_losses import LossSettings, effective_prestress
from fieldapp.engineering.history import Pull
from fieldapp.engineering.job import Limits
from fieldapp.units import Display
from tests.support.jobs import a_job, a_mix, hour, state_at

# No strand friction or seating, and concrete stiff enough to reach the modulus's cap of 4.5e6 psi.
STIFF = a_mix(compressive_psi=((300, 100), (1000, 5000), (9000, 6000)))
JOB = a_job(STIFF, Limits(modulus_factor=90000), stressing="one_end", wobble_per_ft=0, anchor_set_in=0)


def a_pass(hours=24, force_kips=40, apart_h=0, count=18):
    return [Pull(hour(hours + index * apart_h), index + 1, "A", force_kips) for index in range(count)]


def followed(pulls, **settings):
    return effective_prestress(state_at(30, JOB, pulls=pulls), LossSettings(**settings))


def found(pulls, **settings):
    return {result.key: result.value for result in followed(pulls, **settings).sheet.results}


def test_fifty_years_by_hand():
    by_hand = {
        "elastic": 2.98,  # 18·40/1728 = 416.67 psi; (Aps/A)·Es = 64,422 psi; 64,422·208.33/4.5e6
        "creep": 14.80,  # 2.35·0.868·1.25·360.5/370.5 = 2.481; 64,422·2.481·416.67/4.5e6
        "shrinkage": 39.01,  # 64,422·780e-6·0.8·(0.99809 - 1/36)
        "relaxation": 10.90,  # 184.33·5.6418/45·0.20857 = 4.820 ksi, on 0.22604% of steel
        "without_friction": 348.98,
    }
    results = found(a_pass())
    assert {name: results[f"{name}_50_years_psi"] for name in by_hand} == approx(by_hand, abs=0.02)
    # 0.96·(150/144)·220 = 220 psi, less half the drag on the 11 in that slip under 0.01 in.
    assert results["friction_50_years_psi"] == approx(219.5, abs=0.1)
    assert results["effective_50_years_psi"] == approx(129.5, abs=0.1)


def test_the_curve_falls_from_the_last_pull_to_fifty_years():
    prestress = followed(a_pass())
    assert (prestress.days[0], prestress.days[-1]) == (0, 18262.5)
    assert (np.diff(prestress.mid_slab_psi) < 0).all()
    assert prestress.without_friction_psi[[0, -1]] == approx([416.67 - 2.98, 348.98], abs=0.02)


def test_a_later_pass_takes_back_the_earlier_shortening():
    staged = found([*a_pass(12, 30), *a_pass(apart_h=0.05)])
    assert staged["elastic_now_psi"] == approx(2.98 / 4, abs=0.01)  # only the last 10 of 40 kips count


def test_the_required_value():
    assert "met_now" not in found(a_pass())
    assert found(a_pass(), required_psi=129)["met_50_years"] is True
    after_a_year = found(a_pass())["effective_1_year_psi"]
    results = found(a_pass(), required_psi=after_a_year)
    assert (results["met_now"], results["met_50_years"]) == (True, False)
    assert results["met_until_days"] == approx(365.25, abs=0.1)
    assert "never" in followed(a_pass(), required_psi=500).sheet.notes[0].template


def test_a_slab_with_no_pull_gets_a_note():
    prestress = followed([], required_psi=100)
    assert (prestress.days.size, prestress.sheet.results) == (0, ())
    assert "No strand is stressed" in prestress.sheet.notes[0].template


def test_slack_strands_and_young_concrete_are_marked():
    said = " ".join(map(Display().say, followed(a_pass(count=5)).sheet.outside))
    assert "13 of the 18" in said
    assert "before 7 days" in said


@pytest.mark.parametrize("probes", [None, []])
@given(
    settings=st.builds(
        LossSettings, **{f.name: st.floats(f.metadata["ge"], f.metadata["le"]) for f in fields(LossSettings)}
    ),
    pulls=st.builds(a_pass, st.floats(-1, 29), st.floats(0.1, 60), count=st.integers(1, 3)),
    length_ft=st.sampled_from([20, 440, 1500]),
)
def test_any_slab_gives_finite_figures(probes, settings, pulls, length_ft):
    prestress = effective_prestress(state_at(30, a_job(length_ft=length_ft), probes, pulls=pulls), settings)
    assert np.isfinite([*prestress.mid_slab_psi, *(result.value for result in prestress.sheet.results)]).all()
    assert (prestress.mid_slab_psi <= prestress.without_friction_psi).all()
