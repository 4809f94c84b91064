"""Two jacks for the three-strand slab. test_whole_slab.py has its hand calculation."""

from dataclasses import replace

from fieldapp.engineering.jack import PSI_PER_GAUGE_UNIT, Jack
from fieldapp.site.record.bodies import BreakResult
from fieldapp.site.stressing.breaks import log_break
from firmware_bridge.reading import Reading
from tests.web.crew_support import shows
from tests.web.support import at, series3_readings

BAR = PSI_PER_GAUGE_UNIT["bar"]
# 200 psi to the kip, with a stroke of 8 in.
J1 = Jack(
    name="J1",
    gauge="G1",
    calibrated_s=at("12:00") - 86400,
    points_psi_kips=((400, 2), (10000, 50)),
    ram_area_in2=5,
    stroke_in=8,
)
# 10 bar to the kip, which is 145 psi: J1's target would give it 38% too much.
J2 = replace(
    J1,
    name="J2",
    gauge="G2",
    gauge_unit="bar",
    points_psi_kips=((20 * BAR, 2), (500 * BAR, 50)),
    mark_psi=10 * BAR,
    ram_area_in2=6.9,
    stroke_in=10,
)


def reach_final_strength(site, clock, slab):
    clock.now_s = at("11:00") + 2 * 3600
    last = series3_readings(clock.now_s)[-1]
    warm = (last.arrived_s + 300 * step for step in range(1, 60))
    site.store.readings.add([*series3_readings(clock.now_s)])
    log_break(site, "Inspector", slab, BreakResult(kind="compressive", cylinders_psi=(3200, 3200)))
    clock.now_s += 3600
    site.store.readings.add([Reading(last.channel, last.temp_c, s, s) for s in warm if s <= clock.now_s])
    assert site.advice(slab).state.allowed.force_kips == 45


def check_the_jack(page, anchor, mark, pause, reading):
    shows(page, "#anchor", anchor)
    shows(page, "#target-mark", f"Mark the strand at {mark}")
    shows(page, "#target-note", f"pull to {pause}, hold it there")
    page.fill("#drawn", reading)
    page.click("#log")
    shows(page, "#target-note", "The check agrees")
