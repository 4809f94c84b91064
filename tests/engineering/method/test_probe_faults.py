"""Faults are put into a smooth simulated night, and the result is compared with the clean night's."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldapp.cli.job_input import read_night
from fieldapp.engineering.advice.warnings import reasons
from fieldapp.engineering.history import Probe, SpotCheck
from fieldapp.engineering.job import Pour
from fieldapp.engineering.method.curing import cure_of
from fieldapp.engineering.method.probe_faults import screen
from firmware_bridge.files import read_logger_file
from tests.support.jobs import BATCHED_S, GOOD_BREAK, WAIVER, a_break, a_job, a_probe, hour, state_at

HOURS = np.arange(0, 24.01, 1 / 6)
SLAB_F = 75 + 28 * np.sin(np.pi * np.minimum(HOURS, 7) / 14) ** 2 - 1.4 * np.maximum(HOURS - 7, 0)
AIR_F = 70 + 12 * np.cos(np.pi * (HOURS - 3) / 12)


def probe(temps_f=SLAB_F, name="slab", role="slab"):
    return Probe(name, hour(HOURS), np.asarray(temps_f, dtype=float), role)


AIR, OTHER = probe(AIR_F, "air", "air"), probe(SLAB_F + 1, "other")


def between(start_h, end_h, temps_f):
    return probe(np.where((start_h - 1e-6 <= HOURS) & (end_h + 1e-6 >= HOURS), temps_f, SLAB_F))


def cure(*probes, at_h=24):
    return cure_of(a_job(), probes, hour(at_h))


def faults(*probes, at_h=24):
    return [(each.probe, each.fault) for each in cure(*probes, at_h=at_h).suspects]


@pytest.mark.parametrize("spike_f", [-40, -4, 4, 12, 60])
@pytest.mark.parametrize("at_h", [2, 7, 15])
def test_a_spike_changes_neither_maturity_nor_drop(spike_f, at_h):
    spiked, clean = cure(between(at_h, at_h, SLAB_F + spike_f + np.sign(spike_f))), cure(probe())
    assert [(each.fault, each.count) for each in spiked.suspects] == [("spike", 1)]
    assert spiked.maturity == pytest.approx(clean.maturity, abs=0.1)
    assert spiked.drop_f == pytest.approx(clean.drop_f, abs=0.3)
    assert len(spiked.raw[0].times_s) == len(HOURS)


def test_a_spike_in_the_newest_reading_earns_nothing():
    assert cure(between(9, 9, 150), at_h=9).maturity == cure(probe(), at_h=9 - 1 / 6).maturity


@pytest.mark.parametrize(("stuck_f", "fault"), [(185, "code"), (32, "code"), (SLAB_F + 25, "jump")])
def test_a_failure_value_or_a_lasting_leap_up_is_left_out_until_it_ends(stuck_f, fault):
    (suspect,) = cure(between(10, 12, stuck_f)).suspects
    assert (suspect.fault, suspect.count) == (fault, 13)
    assert cure(between(10, 24, stuck_f)).maturity == cure(probe(), at_h=10 - 1 / 6).maturity


def test_a_power_on_value_as_the_first_reading_is_left_out_and_the_rest_are_not():
    assert [(each.fault, each.count) for each in cure(between(0, 0, 185)).suspects] == [("code", 1)]


def test_concrete_that_really_cools_through_freezing_is_believed():
    assert faults(probe(np.round(44 - HOURS, 1))) == []


@pytest.mark.parametrize("falls_in_h", [1e-9, 0.33, 1, 3])
def test_a_cold_front_or_blankets_coming_off_is_no_fault(falls_in_h):
    fall_f = 20 * np.clip((HOURS - 10) / falls_in_h, 0, 1)
    seen = cure(probe(SLAB_F - fall_f), probe(AIR_F - 1.5 * fall_f, "air", "air"), at_h=13)
    assert seen.suspects == ()
    assert seen.drop_f == pytest.approx(6 * 1.4 + 20, abs=0.01)


def test_a_probe_that_goes_from_cold_air_into_warm_concrete_is_believed():
    assert faults(between(0, 1, 40 + HOURS)) == []


def test_a_probe_stuck_warm_earns_nothing_from_when_it_stuck():
    stuck = between(7, 24, 103)
    assert faults(stuck) == [("slab", "flat")]
    assert cure(stuck).maturity == pytest.approx(cure(probe(), at_h=7).maturity)
    assert cure(stuck).is_stale


def test_catching_a_probe_that_stuck_cold_gives_no_leap_in_maturity():
    stuck = between(1, 24, SLAB_F[6])
    gains = np.diff([cure(stuck, OTHER, at_h=at_h).maturity for at_h in HOURS[:60]])
    assert faults(stuck, OTHER) == [("slab", "flat")]
    assert gains.max() <= (104 - 14) / 6


def test_a_coarse_logger_resting_on_one_value_is_no_flat_line():
    assert faults(probe(np.round((90 - HOURS / 5) / 0.9) * 0.9)) == []


def test_a_probe_that_never_moved_is_kept_with_a_warning_unless_it_is_warm_or_reads_zero():
    steady = probe(np.full_like(HOURS, 74))
    assert faults(steady) == [("slab", "never_moved")]
    assert cure(steady).maturity == pytest.approx(24 * 60)
    assert faults(steady, OTHER) == [("slab", "never_moved")]
    assert faults(probe(np.full_like(HOURS, 110)), OTHER) == [("slab", "flat")]
    assert faults(probe(np.full_like(HOURS, 32))) == [("slab", "flat")]


@pytest.mark.parametrize("witness", [AIR, OTHER])
def test_reversed_leads_are_caught_by_the_air_or_another_probe(witness):
    seen = cure(probe(2 * 75 - SLAB_F), witness)
    assert [(each.probe, each.fault, each.end_s) for each in seen.suspects] == [
        ("slab", "reversed", hour(24))
    ]
    assert seen.suspects[0].start_s < hour(5)


def test_a_probe_that_follows_the_air_is_caught_and_the_advice_says_so():
    in_air = probe(AIR_F + 0.4 * np.sin(7 * HOURS))
    assert faults(in_air, OTHER, AIR) == [("slab", "follows_air")]
    warnings = [
        each.code for each in reasons(state_at(12, probes=[in_air, OTHER, AIR])) if each.level != "note"
    ]
    assert "probe_follows_air" in warnings


def test_time_that_the_clock_skipped_earns_nothing():
    # 100 °F·h an hour; two readings 15 real minutes apart, with a jump of 2 h between them.
    jumped = replace(a_probe(end_h=10, gap_h=(4, 6.25)), skips_s=((hour(4.25), hour(6.25)),))
    assert cure(jumped, at_h=10).maturity == pytest.approx(800)


def test_a_device_with_a_true_clock_of_its_own_loses_nothing_by_the_tablets_jump():
    steady = replace(a_probe(end_h=10), skips_s=((hour(4.25), hour(6.25)),))
    assert cure(steady, at_h=10).maturity == pytest.approx(1000)


@given(st.lists(st.tuples(st.integers(1, 4000), st.sampled_from([32, 70, 70.1, 74, 90, 185])), max_size=60))
def test_any_readings_are_only_ever_thinned_and_each_loss_is_reported(steps):
    times_s = BATCHED_S + np.cumsum([step_s for step_s, _ in steps], dtype=float)
    odd = Probe("odd", times_s, np.array([temp_f for _, temp_f in steps], dtype=float))
    (kept, *_), suspects = screen([odd, OTHER, AIR], Pour(batched_s=BATCHED_S))
    assert set(kept.times_s) <= set(times_s)
    assert sum(each.count for each in suspects if each.probe == "odd") == len(steps) - len(kept.times_s)


def test_no_reading_of_the_simulated_nights_is_suspect_at_any_hour(shared):
    for folder in sorted((shared / "data" / "nights").iterdir()):
        night = read_night(folder / "job.toml", folder / "readings.csv")
        job = night.job_file.job
        for at_h in range(2, 31, 2):
            assert cure_of(job, night.probes, job.pour.batched_s + 3600 * at_h).suspects == (), folder.name


def test_the_real_cubes_lose_almost_no_reading_once_their_probes_are_in(shared):
    path = shared / "data" / "concrete_log" / "SI_Table_S7_core_temperature.csv"
    channels = {each.name: each for each in read_logger_file(path, tz="Asia/Seoul").channels}
    for name in (name for name in channels if name.startswith("TC-")):
        air = "ambient_outdoor_C" if name.endswith("4_C") else "ambient_indoor_C"
        probes = [
            Probe(key, channels[key].times_s[180:], channels[key].temps_c[180:] * 1.8 + 32, role)
            for key, role in ((name, "slab"), (air, "air"))
        ]
        _, suspects = screen(probes, Pour(batched_s=channels[name].times_s[0]))
        assert sum(each.count for each in suspects if each.probe == name) <= 10, suspects


def kips(hours, probes, **history):
    return state_at(hours, probes=probes, **history).allowed.force_kips


def leads_reversed(**gap):
    """It falls 2 °F an hour under warmer air, so is caught at 2.25 h. It creeps up from 12 h to 18 h."""
    air = a_probe([(0, 90), (48, 110)], name="air", role="air")
    return [a_probe([(0, 80), (6, 68), (12, 68.5), (18, 100), (48, 110)], **gap), air]


def test_a_rise_across_a_gap_is_not_taken_for_reversed_leads_being_put_right():
    # Only the first 2 h count, at a mean of 78 °F: 2 × 64 = 128 °F·h, which is too young for the waiver.
    for probes in (leads_reversed(), leads_reversed(gap_h=(12, 18))):
        state = state_at(30, probes=probes, approvals=[WAIVER])
        assert (state.cure.maturity, state.allowed.force_kips) == (pytest.approx(128), 0)
    assert state_at(30, probes=leads_reversed(gap_h=(12, 18)), method=1).cure.maturity > 1000


@pytest.mark.parametrize(("handheld_f", "maturity"), [(101, 128 + 10 * 88.333), (80, 128)])
def test_leads_put_right_in_a_gap_count_again_from_a_handheld_reading_that_agrees(handheld_f, maturity):
    # From 20 h to 30 h it goes from 100.7 to 104 °F, which is 88.3 °F over the datum on average.
    slab, air = leads_reversed(gap_h=(12, 18))
    slab = replace(slab, temps_f=np.where(slab.times_s == hour(20), handheld_f, slab.temps_f))
    state = state_at(30, probes=[slab, air], spot_checks=[SpotCheck(hour(20), "slab", handheld_f)])
    assert state.cure.maturity == pytest.approx(maturity, abs=0.1)


def test_a_flat_line_that_ends_in_a_gap_does_not_make_a_break_believable():
    # The cool probe rests from 12 h to 16 h, and moves off gently. The warm one is faulty from 10 h.
    # So the cool one judges alone: at 6.61 h it has about 450 °F·h, where 53 psi is far too good.
    cool = [(0, 80), (12, 88), (16, 88), (24, 104)]
    warm = a_probe([(0, 110), (10, 120), (10.25, 145), (24, 150)], name="warm")
    for gap_h in (None, (15, 20)):
        state = state_at(22, probes=[a_probe(cool, gap_h=gap_h), warm], breaks=[GOOD_BREAK])
        assert (state.strength.breaks[0].status, state.allowed.force_kips) == ("too_high", 0)
    assert "probe_flat" in [each.code for each in reasons(state)]


def test_a_stuck_probe_is_not_cleared_by_coming_back_from_a_gap_at_much_the_same_value():
    # It sticks at 8 h, with 8 × 96 = 768 °F·h. The 7.25 h until it is read again earn nothing.
    stuck = [(0, 106), (8, 114), (12, 114), (12.25, 104), (15.25, 114.5), (24, 124)]
    whole, gapped = ([a_probe(stuck, gap_h=gap_h)] for gap_h in (None, (12, 15.25)))
    assert state_at(15.25, probes=gapped, breaks=[GOOD_BREAK]).cure.maturity == pytest.approx(768)
    assert 0 < kips(15.25, gapped, breaks=[GOOD_BREAK]) <= kips(15.25, whole, breaks=[GOOD_BREAK])


def test_another_probes_gap_does_not_show_a_resting_probe_to_be_stuck():
    # The warm probe rests for the last 1.5 h, while the cool one really moves 0.75 °F. A straight line
    # across the cool one's gap moves 7.5 °F. If that stopped the warm one judging, 45 psi would look sound.
    warm = a_probe([(0, 114), (18.5, 128), (20, 128)], name="warm")
    cool = [(0, 105), (15, 107), (18.5, 131.25), (20, 132)]
    whole, gapped = (
        state_at(20, probes=[a_probe(cool, gap_h=gap_h), warm], breaks=[a_break(6.61, 45)])
        for gap_h in (None, (15, 20))
    )
    # 6.61 h at a mean of 116.5 °F is 677.5 °F·h, where the curve gives 55.7 psi.
    assert gapped.strength.scale == pytest.approx(45 / 55.7, abs=0.002)
    assert gapped.allowed.force_kips <= whole.allowed.force_kips


def test_a_suspect_probe_earns_nothing_by_comparison_with_a_probe_that_was_not_reading():
    # Its reversed leads read 60 to 63 °F from 6 h on. That counts only where it is colder than its peer.
    # The peer is really at 55 °F from 14 h to 21 h, which a straight line across its gap would hide.
    suspect = a_probe([(0, 80), (6, 60), (24, 63)], name="suspect")
    peer = [(0, 80), (6, 110), (12, 100), (14, 55), (21, 55), (23, 100), (24, 101)]
    history = {"breaks": [a_break(9, 70)]}
    whole, gapped = ([a_probe(peer, gap_h=gap_h), suspect] for gap_h in (None, (12, 23)))
    # 6 h at a mean of 70 °F, 6 h at 60.5 °F, and the last hour at 62.9 °F: 336 + 279 + 49.
    assert state_at(24, probes=gapped, **history).cure.maturity == pytest.approx(664, abs=0.5)
    assert 0 < kips(24, gapped, **history) <= kips(24, whole, **history)


def test_a_frost_holds_the_slab_though_the_probe_that_read_it_is_presumed_faulty():
    air = a_probe([(0, 90), (48, 110)], name="air", role="air")
    slab = a_probe([(0, 80), (6, 68), (18, 76), (24, 30)], gap_h=(8, 18))
    assert [each.cause for each in state_at(24, probes=[slab, air]).holds] == ["frost"]
