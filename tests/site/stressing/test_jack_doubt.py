"""15 kips on 440 ft, marked at 3 kips, reads 8.29 in at the first end. 25% more is 10.36 in."""

from dataclasses import replace

import pytest

from fieldapp.engineering.jack import Jack
from fieldapp.site.audit.verify import verify
from fieldapp.site.job_import import add_job
from fieldapp.site.record.bodies import PullReport
from fieldapp.site.setup.materials import save_jack
from fieldapp.site.stressing.jack_checks import is_proven, pause_for
from fieldapp.site.stressing.passes import authorise_pass, open_pass_or_withdraw
from fieldapp.site.stressing.pulls import log_pull
from firmware_bridge.reading import Reading
from tests.support.decisions import prove_the_jack
from tests.support.jobs import from_one_truck


@pytest.fixture
def next_slab(site, slab, read_job, night):
    site.store.readings.add([Reading("next", each.temp_c, each.time_s) for each in night])
    job_file = read_job()
    job = from_one_truck(job_file.job)
    next_one = replace(job.slab, name="Next")
    return add_job(
        site, "Inspector", replace(job_file, job=replace(job, slab=next_one), roles={"next": "slab"})
    )


@pytest.fixture
def jacks(site, clock, slab, next_slab):
    """Two that a strand has agreed with. The next slab's pass is for the first."""
    points = ((400, 2), (10000, 50))
    jack = Jack(name="J1", gauge="G", calibrated_s=clock.at(-24), points_psi_kips=points, ram_area_in2=5)
    ids = [save_jack(site, "Inspector", replace(jack, name=name)) for name in ("J1", "J2")]
    for slab_id, jack_id in zip((next_slab, slab), ids, strict=True):
        authorise_pass(site, "Inspector", slab_id, 15, jack_id)
        prove_the_jack(site, slab_id)
    return site.jacks()


def pull(site, slab, jack, from_mark_in):
    read = {"gauge_psi": 3000, "mark_gauge_psi": 600, "from_mark_in": from_mark_in}
    return log_pull(site, "Crew", slab, PullReport(strand=9, end="A", jack=jack.id, **read))


def pause_on(site, slab):
    record = site.slab(slab)
    return pause_for(site, record, site.assessment(record), open_pass_or_withdraw(site, slab))


def test_a_jack_that_drew_far_too_much_is_checked_again_on_the_next_slab(site, slab, next_slab, jacks):
    assert pause_on(site, next_slab) is None
    pull(site, slab, jacks[0], 10.5)
    assert pause_on(site, next_slab).gauge_psi == 1500
    assert is_proven(site, jacks[1], site.slab(next_slab))
    prove_the_jack(site, next_slab)
    assert (pause_on(site, next_slab), verify(site).problems) == (None, ())


@pytest.mark.parametrize("from_mark_in", [6, 8.25, 10.25])
def test_a_lesser_miss_leaves_the_jack_proven(site, slab, next_slab, jacks, from_mark_in):
    pull(site, slab, jacks[0], from_mark_in)
    assert pause_on(site, next_slab) is None
