"""Simulated sites for the benchmarks: slabs with 4 probes each, read once a minute for 72 h."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from fieldapp.demo import day
from fieldapp.demo.concrete import Sky, slab_temperatures_c
from fieldapp.engineering.job import Job, Pour
from fieldapp.engineering.strands import expected_elongations
from fieldapp.site import pours
from fieldapp.site.entries import BreakResult, PullReport
from fieldapp.site.mixes import save_mix
from fieldapp.site.pulls import log_pull
from fieldapp.site.reels import save_reel
from fieldapp.site.site import Site
from firmware_bridge.reading import Reading

HOURS, PROBES, STRANDS = 72, 4, 25
_MINUTES_S = 60.0 * np.arange(1, HOURS * 60 + 1)


@cache
def _curve_c() -> np.ndarray:
    times_s, temps_c = slab_temperatures_c(Sky(0, 15.5, 30), 11 * 3600, (12 + HOURS) * 3600, 6)
    return np.interp(_MINUTES_S, times_s - times_s[0], temps_c)


def channel_name(slab: int, probe: int) -> str:
    return f"logger-{slab}:{probe}"


def temps_c(slab: int, probe: int) -> np.ndarray:
    """One for each minute from batching."""
    noise_c = np.random.default_rng([slab, probe]).normal(0, 0.04, len(_MINUTES_S))
    return np.round(_curve_c() + 0.2 * probe + noise_c, 2)


def set_up(site: Site) -> str:
    """Returns the jack's id."""
    pours.save_settings(site, "Engineer", replace(day.SETTINGS, name="Simulated busy site"))
    save_mix(site, "Inspector", day.MIX)
    save_reel(site, "Inspector", day.REEL)
    return pours.save_jack(site, "Inspector", replace(day.JACK, calibrated_s=site.now_s() - 86400))


def add_slab(site: Site, number: int, batched_s: float, jack_id: str, passes_h: tuple[float, ...]) -> str:
    """With its readings, a confirming break, and a pass at each of those hours. It moves the site's clock."""
    slab = replace(day.SLABS[2].job.slab, name=f"Slab {number}", width_ft=STRANDS * 16 / 12)
    job = Job(slab=slab, mix=day.MIX, pour=Pour(batched_s=batched_s, time_zone=day.ZONE), weather=day.WEATHER)
    site.clock = lambda: batched_s
    with site.store.transaction():
        slab_id = pours.save_slab(site, "Inspector", job)
        for probe in range(PROBES):
            channel = channel_name(number, probe)
            pours.assign_channel(site, "Inspector", slab_id, channel, probe=f"Probe {probe + 1}")
            pairs = zip((batched_s + _MINUTES_S).tolist(), temps_c(number, probe).tolist(), strict=True)
            site.store.readings.add(Reading(channel, temp_c, at_s, at_s) for at_s, temp_c in pairs)
    site.clock = lambda: batched_s + 8.5 * 3600
    psi = round(site.advice(slab_id).state.tensile_psi)
    pours.log_break(site, "Inspector", slab_id, BreakResult(kind="splitting", cylinders_psi=(psi, psi + 4)))
    for hour in passes_h:
        _pass(site, slab_id, jack_id, batched_s + hour * 3600)
    return slab_id


def _pass(site: Site, slab_id: str, jack_id: str, start_s: float) -> None:
    site.clock = lambda: start_s
    state = site.advice(slab_id).state
    gauge_psi, force_kips = day.JACK.target(state.allowed.force_kips)
    shares = np.random.default_rng(int(start_s)).normal(1, 0.015, STRANDS)
    for strand in sorted(state.strands, key=lambda each: each.order):
        site.clock = (start_s + 100 * strand.order).__float__
        (expected,) = expected_elongations(state.job, strand, force_kips, ("A",))
        drawn_in = round(16 * shares[strand.order - 1] * expected.pull_in) / 16
        report = PullReport(
            strand=strand.number, jack=jack_id, gauge_psi=gauge_psi, elongation_in=drawn_in, seating_in=0.25
        )
        log_pull(site, "Crew", slab_id, report)


def finished_site(folder: Path, slabs: int = 60) -> None:
    """Each slab has an early and a final pass: 50 pulls."""
    first_s = day.MIDNIGHT_S + 11 * 3600
    site = Site(folder, lambda: first_s)
    with site.store:
        jack_id = set_up(site)
        for number in range(1, slabs + 1):
            add_slab(site, number, first_s + 86400 * (number // 6) + 600 * (number % 6), jack_id, (9, 48))
