"""On sound concrete, no one mistyped figure takes the real force on an anchor past its cracking load."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from fieldapp.engineering.history import Break, Pull
from fieldapp.engineering.jack import Jack
from fieldapp.site.record.slab_record import JackRecord
from fieldapp.site.record.specimens import from_loads
from tests.support.jobs import (
    COMPRESSIVE,
    GOOD_BREAK,
    SPLITTING,
    a_break,
    a_job,
    a_mix,
    a_probe,
    hour,
    state_at,
)

CURVES = {
    "splitting": (*SPLITTING, (3200, 370), (10000, 450)),
    "compressive": (*COMPRESSIVE, (3200, 3500), (10000, 4800)),
}
SLIPS = [k**power for k in (10, 2.25, 4.45, 12.57) for power in (1, -1)]
# When each break is made, in °F·h.
SCHEDULE = (("splitting", 661), ("compressive", 1250), ("compressive", 2700))


def true_psi(kind, maturity, quality):
    return quality * float(np.interp(maturity, *zip(*CURVES[kind], strict=True), left=0))


def cracks_at_kips(maturity, quality, thickness_in, spacing_in):
    """Eq. 1 on the true concrete. Below 25 psi, the report's slabs cracked from 4.7 kips."""
    psi, spread = min(true_psi("splitting", maturity, quality), 260), spacing_in * 16.19
    return (
        3.25 * thickness_in - 0.08 * spread + 0.002 * math.sqrt(psi) * thickness_in * spread
        if psi >= 25
        else 4.7
    )


def typed_break(kind, at_h, psi, count, figure=None, slip=1):
    """Specimens of 4 × 8 in. `figure` is the one that slips: a load's index, a size, or all the loads."""
    size = {"diameter_in": 4, "length_in": 8}
    load_lbf = psi * (math.pi * 4 * 8 / 2 if kind == "splitting" else math.pi * 4)
    loads = tuple(load_lbf * (1 + 0.03 * n) * (slip if figure in (n, "all") else 1) for n in range(count))
    size = {name: each * (slip if name == figure else 1) for name, each in size.items()}
    return Break(hour(at_h), kind, from_loads(kind, loads, size).cylinders_psi)


def real_kips(allowed_kips, ram_in2, figure=None, slip=1):
    """What the ram gives at the gauge target that the typed table leads to. Nothing, if it gives none."""
    table = [[psi, 0.97 * ram_in2 * psi / 1000] for psi in (200, 1500, 3000, 5000, 7500, 10000)]
    if isinstance(figure, tuple):
        table[figure[0]][figure[1]] *= slip
    try:
        area_in2 = ram_in2 * (slip if figure == "area" else 1)
        jack = Jack(
            name="J",
            gauge="G",
            calibrated_s=0,
            points_psi_kips=tuple(map(tuple, table)),
            ram_area_in2=area_in2,
        )
    except ValueError:
        return 0
    target = None if JackRecord("J", None, jack).why_unfit else jack.target(allowed_kips)
    return 0.97 * ram_in2 * target[0] / 1000 if target else 0


@settings(max_examples=250)
@given(
    rate=st.sampled_from([45, 60, 75, 100]),
    quality=st.floats(0.9, 1.3),
    shape=st.sampled_from([(6, 12), (6, 16), (6, 24), (8, 16)]),
    count=st.integers(1, 3),
    slipped=st.sampled_from([0, 1, 2, "jack"]),
    of_break=st.sampled_from([0, "all", "diameter_in", "length_in"]),
    of_jack=st.sampled_from(["area", *((row, column) for row in range(6) for column in range(2))]),
    slip=st.sampled_from(SLIPS),
)
@example(rate=75, quality=1, shape=(6, 16), count=1, slipped=1, of_break=0, of_jack="area", slip=2.25)
def test_scaling_one_figure_of_a_break_or_a_jacks_table_never_cracks_an_anchor(
    rate, quality, shape, count, slipped, of_break, of_jack, slip
):
    mix = a_mix(**{f"{kind}_psi": points for kind, points in CURVES.items()})
    job, probes = (
        a_job(mix, width_ft=4, thickness_in=shape[0], strand_spacing_in=shape[1]),
        [a_probe(14 + rate, end_h=72)],
    )
    breaks = [
        typed_break(kind, m / rate, true_psi(kind, m, quality), count, of_break, slip if n == slipped else 1)
        for n, (kind, m) in enumerate(SCHEDULE)
    ]
    for maturity in (700, 950, 1290, 1800, 2750, 3200):
        allowed_kips = state_at(maturity / rate, job, probes, breaks=breaks).allowed.force_kips
        real = real_kips(allowed_kips, 5, of_jack, slip if slipped == "jack" else 1)
        assert real <= cracks_at_kips(maturity, quality, *shape)


def test_without_a_slip_that_concrete_and_jack_get_their_force():
    breaks = [typed_break(kind, m / 100, true_psi(kind, m, 1), 3) for kind, m in SCHEDULE]
    job = a_job(a_mix(**{f"{kind}_psi": points for kind, points in CURVES.items()}))
    forces_kips = [real_kips(state_at(h, job, breaks=breaks).allowed.force_kips, 5) for h in (8.5, 28)]
    assert forces_kips == pytest.approx([18.4, 45.6], abs=0.3)


def test_cylinders_from_yesterdays_slab_confirm_nothing():
    state = state_at(7, breaks=[a_break(7, 2900, kind="compressive")])
    assert (state.allowed.force_kips, state.strength.breaks[0].status) == (0, "too_high")


def test_a_half_inch_strand_set_up_as_a_six_tenths_stops_at_its_first_pull():
    drawn_in = 10.36 * 0.217 / 0.153
    state = state_at(9, breaks=[GOOD_BREAK], pulls=[Pull(hour(9), 9, "A", 15, drawn_in)])
    assert state.hold.cause == "pass_stopped"


@pytest.mark.parametrize("typed", [{"strand_spacing_in": 61}, {"plate_area_in2": 30}])
def test_a_spacing_or_plate_typed_too_large_stays_inside_the_safety_factor(typed):
    for hours in (6.75, 8.5, 11, 17):
        allowed_kips = state_at(hours, a_job(**typed), breaks=[GOOD_BREAK]).allowed.force_kips
        assert 0 < allowed_kips < cracks_at_kips(100 * hours, 1, 6, 16)


def test_a_first_truck_probe_marked_as_the_last_trucks_stays_inside_the_safety_factor():
    warming = a_probe([(0, 70), (12, 110)])  # 56·t + 5t²/3 °F·h after t hours
    job = a_job()
    job = replace(job, pour=replace(job.pour, last_batched_s=hour(2)))
    for hours in (10.5, 12, 14):
        state = state_at(hours, job, [replace(warming, in_last_truck=True)], breaks=[a_break(10, 64)])
        true_maturity = 56 * (hours - 2) + 5 * (hours - 2) ** 2 / 3
        assert 0 < state.allowed.force_kips < cracks_at_kips(true_maturity, 1, 6, 16)
