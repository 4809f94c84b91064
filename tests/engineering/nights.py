"""A simulated night for the tests of the forecast and the plan."""

from dataclasses import replace
from functools import cache

import numpy as np

from fieldapp.demo.concrete import Sky, slab_temperatures_c
from fieldapp.engineering.advice.advise import advise
from fieldapp.engineering.history import Break, History, Probe, Pull
from fieldapp.engineering.job import Weather
from fieldapp.engineering.method.strength_curves import curve_of
from fieldapp.site.advice_json import advice_summary
from fieldapp.units import Display
from tests.support.jobs import BATCHED_S, a_job, hour, state_at

ZONE = "-0500"


@cache
def probes_of(low_c=14, high_c=30, end_h=48, start_h=0.5):
    """The slab and the air, every ten minutes, for a batch at noon."""
    sky = Sky(hour(-12), low_c, high_c)
    times_s, slab_c = (
        each[round(start_h * 36) :: 6] for each in slab_temperatures_c(sky, BATCHED_S, hour(end_h), 6)
    )
    air_c = np.array([sky.air_c(at_s) for at_s in times_s])
    return Probe("slab", times_s, slab_c * 1.8 + 32), Probe("air", times_s, air_c * 1.8 + 32, "air")


def night_job(low_f=57, high_f=86, zone=ZONE, **changes):
    job = a_job(**changes)
    return replace(job, pour=replace(job.pour, time_zone=zone), weather=Weather(low_f=low_f, high_f=high_f))


def cut(probes, hours):
    return [
        replace(p, times_s=p.times_s[k], temps_f=p.temps_f[k])
        for p in probes
        for k in [p.times_s <= hour(hours)]
    ]


def break_at(hours, share=1.0, job=None, probes=None, kind="splitting"):
    """That share of what the curve gives then."""
    state = state_at(hours, job or night_job(), probes or probes_of())
    return Break(hour(hours), kind, (share * curve_of(state.job.mix, kind).predicted(state.cure.maturity),))


def pulls_at(hours, force_kips, strands=range(1, 19), ends="AB"):
    return [Pull(hour(hours), strand, end, force_kips) for strand in strands for end in ends]


def advice_at(hours, job=None, probes=None, **history):
    logged = History(**{part: tuple(events) for part, events in history.items()})
    return advise(job or night_job(), probes_of() if probes is None else probes, logged, hour(hours))


def summary_of(advice):
    return advice_summary(advice, Display("us", ZONE))


def codes(advice):
    return {reason.code for reason in advice.reasons}
