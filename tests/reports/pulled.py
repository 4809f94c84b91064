"""Pulls from a reference mark, and a slab with transverse strands, for tests of how the record shows them.

By hand, with E·A = 6184.5 kips, the 440 ft strand at 15 kips draws:
    end A alone  15 × (1 - exp(-0.44)) / 0.001 × 12 / 6184.5 = 10.36 in, or 8.29 from a mark at 3 kips
    both ends    15 × (1 - exp(-0.22)) / 0.001 × 24 / 6184.5 = 11.50 in, of which end B adds 1.14
So the marks should move 9.42 in between them, or 0.8 × 11.50 = 9.20 if both ends are marked at 3 kips.

A 24 ft transverse strand of 0.5 in has E·A = 4360.5 kips. It requires the force that seats at 0.7 f_pu,
    0.7 × 270 × 0.153 + 0.25 × 4360.5 / 288 = 32.7 kips
and at 32 kips it draws
    32 × (1 - exp(-0.024)) / 0.001 × 12 / 4360.5 = 2.088 in, or 1.671 from a mark at 6.4 kips
"""

from dataclasses import replace

from fieldapp.engineering.job import Limits, Transverse
from fieldapp.site.record.bodies import BreakResult, PullReport
from fieldapp.site.setup.slabs import save_slab
from fieldapp.site.stressing.breaks import log_break
from fieldapp.site.stressing.pulls import log_pull
from tests.web.support import at, series3_readings


def marked(site, slab_id, end, from_mark_in, mark_kips, *, strand=1, ago_s=0, **told):
    site.clock.now_s += 10
    told = told if "jack" in told else {"force_kips": 15, "mark_kips": mark_kips} | told
    report = PullReport(strand=strand, end=end, from_mark_in=from_mark_in, **told)
    return log_pull(site, "Crew", slab_id, report, happened_s=site.now_s() - ago_s)


def add_transverse(site, slab_id):
    """44 strands of 0.5 in, on the morning when the slab may be finally stressed."""
    site.clock.now_s = at("11:00")
    site.store.readings.add(series3_readings(site.now_s()))
    across = Transverse(strand_spacing_in=120, strand="0.5", plate_area_in2=16.19, anchor_bars=True)
    job = replace(site.slab(slab_id).job, transverse=across, limits=Limits(fci_psi=2000))
    save_slab(site, "Engineer", job, slab_id=slab_id)
    log_break(site, "Inspector", slab_id, BreakResult(kind="compressive", cylinders_psi=(2300,)))


def pull_across(site, slab_id, strand=1, from_mark_in=1.75):
    site.clock.now_s += 10
    report = PullReport(strand=strand, force_kips=32, mark_kips=6.4, from_mark_in=from_mark_in)
    return log_pull(site, "Crew", slab_id, report, transverse=True)
