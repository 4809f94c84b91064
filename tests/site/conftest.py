from dataclasses import replace

import pytest

from fieldapp.site.job_file import read_job_file
from fieldapp.site.job_import import add_job
from fieldapp.site.site import Site
from firmware_bridge.files import read_logger_file
from firmware_bridge.reading import Reading
from tests.support.commands import JOB, READINGS, job_with
from tests.support.jobs import from_one_truck


class Clock:
    """Set in hours after the Series III batch, which was at noon."""

    batched_s = 1781024400.0
    hours = 12.0

    def at(self, hours):
        return self.batched_s + hours * 3600

    def __call__(self):
        return self.at(self.hours)


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def site(tmp_path, clock):
    site = Site(tmp_path / "site", clock)
    yield site
    site.close()


@pytest.fixture
def job_text():
    return JOB.read_text(encoding="utf-8")


@pytest.fixture
def read_job(tmp_path):
    return lambda *changes: read_job_file(job_with(tmp_path, *changes))


@pytest.fixture
def night():
    (channel,) = read_logger_file(READINGS).channels
    return [
        Reading(channel.name, temp_c, time_s)
        for time_s, temp_c in zip(channel.times_s.tolist(), channel.temps_c.tolist(), strict=True)
    ]


@pytest.fixture
def slab(site, read_job, night):
    """The Series III slab at midnight: confirmed at 21:30, and allowed 17.9 kips."""
    site.store.readings.add(night)
    job_file = read_job()
    return add_job(site, "Inspector", replace(job_file, job=from_one_truck(job_file.job)))


@pytest.fixture
def new_site(tmp_path, clock):
    made = []

    def make(behind_s=0):
        made.append(Site(tmp_path / f"site{len(made)}", lambda: clock() - behind_s))
        return made[-1]

    yield make
    for each in made:
        each.close()
