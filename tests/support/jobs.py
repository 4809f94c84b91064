"""Jobs, probes and breaks for tests: the 1985 report's example slab, in its Series III concrete."""

import csv
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np

from fieldapp.engineering import METHOD_VERSION
from fieldapp.engineering.history import Approval, Break, History, Probe
from fieldapp.engineering.job import Job, Limits, Mix, Pour, Slab
from fieldapp.engineering.method.assessment import assess

DATA = Path(__file__).resolve().parents[1] / "data"
BATCHED_S = datetime.fromisoformat("2026-06-09T12:00:00-05:00").timestamp()
SPLITTING = ((516, 19), (661, 53), (840, 82), (1073, 192), (1612, 288))
COMPRESSIVE = ((445, 157), (624, 330), (805, 663), (1041, 1333), (1642, 2587))
# Invented, so that a curve can reach the specified f'ci.
LONG_COMPRESSIVE = (*COMPRESSIVE, (3000, 5000))
# 100 °F over the datum, so that a maturity is a hundred times the hour.
HUNDRED_AN_HOUR_F = 114
WAIVER = Approval(BATCHED_S, "waiver")
ACCEPTANCE = Approval(BATCHED_S, "acceptance")


def hour(hours):
    """The time that many hours after batching."""
    return BATCHED_S + hours * 3600


def table(name):
    with (DATA / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def a_mix(**changes):
    return Mix(**{"splitting_psi": SPLITTING, "compressive_psi": COMPRESSIVE} | changes)


def a_job(mix=None, limits=None, ticket_f=None, **slab_changes):
    slab = {
        "length_ft": 440,
        "width_ft": 24,
        "thickness_in": 6,
        "strand_spacing_in": 16,
        "strand": "0.6",
        "plate_area_in2": 16.19,
        "anchor_bars": True,
        "stressing": "both_ends",
    }
    return Job(
        slab=Slab(**slab | slab_changes),
        mix=mix or a_mix(),
        pour=Pour(batched_s=BATCHED_S, ticket_f=ticket_f),
        limits=limits or Limits(),
    )


def from_one_truck(job):
    """The job with its last truck's time entered, as a site needs it: the same as the first's."""
    return replace(job, pour=replace(job.pour, last_batched_s=job.pour.batched_s))


def a_probe(
    temp_f=HUNDRED_AN_HOUR_F, start_h=0, end_h=48, gap_h=None, name="slab", role="slab", every_h=0.25
):
    """By default it is read every 15 minutes. `temp_f` is one figure, or pairs of hour and temperature."""
    hours = np.arange(start_h, end_h + every_h / 25, every_h).round(6)
    if gap_h:
        hours = hours[(hours <= gap_h[0]) | (hours >= gap_h[1])]
    corners = [(0, temp_f)] if np.isscalar(temp_f) else temp_f
    return Probe(name, hour(hours), np.interp(hours, *zip(*corners, strict=True)), role)


def series3_probe():
    rows = table("series3/readings.csv")
    times_s = [datetime.fromisoformat(row["time"]).timestamp() for row in rows]
    return Probe("slab", np.array(times_s), np.array([float(row["slab (F)"]) for row in rows]))


def a_break(hours, *cylinders_psi, kind="splitting"):
    return Break(hour(hours), kind, cylinders_psi)


# On the curve, for a probe that gains a hundred an hour.
GOOD_BREAK = a_break(6.61, 53)


def state_at(hours, job=None, probes=None, *, method=METHOD_VERSION, **history):
    """The assessment at that hour; by default the example job, gaining 100 °F·h an hour."""
    logged = History(**{part: tuple(events) for part, events in history.items()})
    return assess(method, job or a_job(), [a_probe()] if probes is None else probes, logged, hour(hours))
