import math
from dataclasses import replace

import numpy as np
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from fieldapp.engineering.advice.calculation_sheet import working
from fieldapp.engineering.advice.warnings import reasons
from fieldapp.engineering.history import Probe
from fieldapp.engineering.method.cold_probes import MAY_BE_REAL
from fieldapp.engineering.method.curing import cure_of
from tests.support.jobs import (
    ACCEPTANCE,
    GOOD_BREAK,
    LONG_COMPRESSIVE,
    SPLITTING,
    WAIVER,
    a_break,
    a_job,
    a_mix,
    a_probe,
    hour,
    state_at,
)

FLEXURAL = ((481, 61), (840, 236), (1612, 478), (3000, 600))
CURVES = {"splitting": (*SPLITTING, (3000, 400)), "compressive": LONG_COMPRESSIVE, "flexural": FLEXURAL}
FULL_MIX = a_mix(**{f"{kind}_psi": points for kind, points in CURVES.items()})
MIXES = [
    FULL_MIX,
    a_mix(),
    *(replace(FULL_MIX, **{f"{kind}_psi": ()}) for kind in ("splitting", "compressive")),
    a_mix(fit="exponential"),
]

jobs = st.builds(
    a_job,
    st.sampled_from(MIXES),
    length_ft=st.sampled_from([60, 440, 760]),
    thickness_in=st.sampled_from([6, 8, 10]),
    strand_spacing_in=st.sampled_from([12, 16, 24, 30]),
    strand=st.sampled_from(["0.5", "0.6"]),
    plate_area_in2=st.sampled_from([16.19, 21, 12]),
    stressing=st.sampled_from(["one_end", "both_ends", "central"]),
)
steady = st.integers(85, 125)
swinging = st.lists(st.integers(60, 140), min_size=9, max_size=9).map(
    lambda temps_f: list(zip(range(0, 49, 6), temps_f, strict=True))
)


def quarters(low_h, high_h):
    return st.integers(4 * low_h, 4 * high_h).map(lambda count: count / 4)


@st.composite
def histories(draw, until_h=32):
    """Breaks scattered about the curves, so that most pours get a force."""
    breaks = [GOOD_BREAK] if draw(st.integers(0, 3)) < 3 else []
    for _ in range(draw(st.integers(0, 3))):
        hours, kind = draw(quarters(5, until_h)), draw(st.sampled_from(list(CURVES)))
        on_curve_psi = float(np.interp(100 * hours, *zip(*CURVES[kind], strict=True)))
        breaks.append(
            a_break(hours, on_curve_psi * draw(st.sampled_from([1, 0.8, 0.7, 0.4, 1.3])), kind=kind)
        )
    return {"breaks": breaks, "approvals": [ACCEPTANCE, WAIVER][: draw(st.integers(1, 2))]}


def probes_of(temps, **first):
    """The first probe is the one that something happens to."""
    return [a_probe(each, name=str(i), **({} if i else first)) for i, each in enumerate(temps)]


def forces(hours, job, probes, history):
    return np.array([each.force_kips for each in state_at(hours, job, probes, **history).allowances])


@given(jobs, st.lists(swinging, min_size=1, max_size=3), histories(), quarters(7, 40), st.integers(0, 99))
def test_readings_in_any_order_or_repeated_give_the_same_advice(job, temps, history, hours, seed):
    probes, random = probes_of(temps, end_h=20, gap_h=(2, 4)), np.random.default_rng(seed)
    jumbled = []
    for probe in reversed(probes):
        count = len(probe.times_s)
        picks = random.permutation(np.r_[np.arange(count), random.integers(count, size=40)])
        jumbled.append(Probe(probe.name, probe.times_s[picks], probe.temps_f[picks]))
    first, second = (state_at(hours, job, each, **history) for each in (probes, jumbled))
    assert first.allowances == second.allowances
    assert first.stresses().upper_psi == second.stresses().upper_psi
    assert set(reasons(first)) == set(reasons(second))


@given(jobs, st.lists(swinging, min_size=1, max_size=3), histories(), quarters(7, 40))
def test_later_readings_change_nothing(job, temps, history, hours):
    cut = [a_probe(each, end_h=hours, name=str(i)) for i, each in enumerate(temps)]
    assert np.array_equal(forces(hours, job, cut, history), forces(hours, job, probes_of(temps), history))


@given(jobs, st.lists(steady, min_size=1, max_size=3), histories(), quarters(7, 30), st.booleans())
def test_the_moment_a_probe_fails_raises_no_force(job, temps, history, fails_h, in_cylinder):
    role = "cylinder" if in_cylinder and len(temps) > 1 else "slab"
    healthy, failing = probes_of(temps, role=role), probes_of(temps, role=role, end_h=fails_h)
    # Up to, and just past, the 30 minutes after which it counts as failed.
    for hours in (fails_h + 0.25, fails_h + 0.5, fails_h + 0.51):
        assert np.all(forces(hours, job, failing, history) <= forces(hours, job, healthy, history) + 1e-6)


@given(jobs, swinging, histories(until_h=12), quarters(12, 30), quarters(0, 18))
def test_a_slab_with_no_probe_left_gains_no_force(job, temps, history, fails_h, later_h):
    probes = [a_probe(temps, end_h=fails_h)]
    assert np.all(forces(fails_h + later_h, job, probes, history) <= forces(fails_h, job, probes, history))


@settings(max_examples=200)
@given(jobs, st.lists(steady, min_size=1, max_size=3), histories(), quarters(0, 28), quarters(0, 12))
def test_a_long_gap_raises_no_force_wherever_the_breaks_fall(job, temps, history, start_h, later_h):
    end_h = start_h + 3.25
    whole, gapped = probes_of(temps), probes_of(temps, gap_h=(start_h, end_h))
    for hours in (end_h + later_h, 48):
        assert np.all(forces(hours, job, gapped, history) <= forces(hours, job, whole, history) + 1e-6)


def hides_a_deep_dip(temps, start_h, end_h):
    """A gap of up to 6 h is credited at 10 °F under its colder end, and the truth can be colder still."""
    temps_f = a_probe(temps, start_h, end_h).temps_f
    return end_h - start_h <= 6 and temps_f.mean() < min(temps_f[0], temps_f[-1]) - 10


def looks_faulty(hours, job, probes, presumed):
    return any(e.fault in MAY_BE_REAL for e in cure_of(job, probes, hour(hours), presumed=presumed).suspects)


# Hours on one value, so that a gap often cuts a flat line short.
resting = st.lists(st.sampled_from([70, 95, 100, 120]), min_size=9, max_size=9).map(
    lambda temps_f: list(zip(range(0, 49, 6), temps_f, strict=True))
)


@settings(max_examples=200)
@given(
    jobs,
    st.lists(swinging | resting, min_size=1, max_size=3),
    histories(12),
    quarters(12, 24),
    quarters(4, 12),
)
def test_a_long_gap_in_sound_probes_raises_no_force_though_it_makes_them_suspect(
    job, temps, history, start_h, long_h
):
    """What is skipped here is listed in docs/probe-health.md, under "What a gap can still hide"."""
    assume(not hides_a_deep_dip(temps[0], start_h, start_h + long_h))
    whole, gapped = probes_of(temps), probes_of(temps, gap_h=(start_h, start_h + long_h))
    for hours in (start_h + long_h, 48):
        if looks_faulty(hours, job, whole, "faulty") or looks_faulty(hours, job, gapped, "sound"):
            continue
        assert np.all(forces(hours, job, gapped, history) <= forces(hours, job, whole, history) + 1e-6)


@given(
    jobs,
    st.lists(st.integers(60, 140), min_size=7, max_size=7, unique=True),
    histories(12),
    quarters(12, 24),
    quarters(2, 12),
)
def test_a_gap_never_puts_reversed_leads_right(job, later_f, history, start_h, long_h):
    temps = list(zip(range(0, 49, 6), [115, 100.5, *later_f], strict=True))
    air = a_probe([(0, 125), (48, 150)], name="air", role="air")
    whole, gapped = ([a_probe(temps, gap_h=gap_h), air] for gap_h in (None, (start_h, start_h + long_h)))
    for hours in (start_h + long_h, 48):
        assert (
            state_at(hours, job, gapped, **history).cure.maturity <= state_at(hours, job, whole).cure.maturity
        )
        assert np.all(forces(hours, job, gapped, history) <= forces(hours, job, whole, history) + 1e-6)


odd_readings = st.lists(st.tuples(st.floats(-5, 50) | st.just(math.nan), st.floats()), max_size=12)


@settings(max_examples=100)
@given(jobs, swinging, odd_readings, st.booleans(), histories(), st.floats(-1, 60))
def test_a_force_is_a_number_between_zero_and_its_stages_strand_limit(job, temps, odd, apart, history, hours):
    good, (odd_h, odd_f) = a_probe(temps), np.array(odd).reshape(-1, 2).T
    mixed = Probe("slab", np.r_[good.times_s, hour(odd_h)], np.r_[good.temps_f, odd_f])
    state = state_at(hours, job, [good, Probe("odd", hour(odd_h), odd_f)] if apart else [mixed], **history)
    steel_in2 = {"0.5": 0.153, "0.6": 0.217}[job.slab.strand]
    limit_ksi = {"none": 0, "early": 0.8 * 243, "final": 0.8 * 270}
    for each in state.allowances:
        assert 0 <= each.force_kips <= limit_ksi[each.stage] * steel_in2 + 1e-9
    stresses = state.stresses()
    assert np.isfinite([stresses.tensile_psi, stresses.expected_psi, stresses.upper_psi]).all()
    assert sum(step.governs for step in working(state)) == 1
