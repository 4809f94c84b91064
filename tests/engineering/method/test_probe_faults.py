"""Faults are put into a smooth simulated night, and the result is compared with the clean night's."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldapp.cli.job_input import read_night
from fieldapp.engineering.advice.warnings import reasons
from fieldapp.engineering.history import Probe
from fieldapp.engineering.job import Pour
from fieldapp.engineering.method.curing import cure_of
from fieldapp.engineering.method.probe_faults import screen
from firmware_bridge.files import read_logger_file
from tests.support.jobs import BATCHED_S, a_job, a_probe, hour, state_at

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
