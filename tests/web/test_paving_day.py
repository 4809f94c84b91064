"""A simulated day: twelve slabs, three probes and two breaks in Chromium, as the inspector's guide has it.

With GUIDE_PICTURES set to a folder, it saves the guide's pictures there.
"""

import re
from functools import cache

import numpy as np

from fieldapp.demo import day
from fieldapp.demo.concrete import Sky, slab_temperatures_c
from fieldapp.engineering.method.strength_curves import curve_of
from fieldapp.site.alarms.current import acknowledge, standing_alarms
from fieldapp.site.alarms.notifier import Notifier
from fieldapp.site.audit.verify import verify
from fieldapp.site.record.bodies import Settings
from fieldapp.site.setup.materials import save_mix
from fieldapp.site.setup.settings import save_settings
from fieldapp.web import create_app
from firmware_bridge.reading import Reading
from tests.support.push_service import push_service
from tests.web.story_support import Screen, picture
from tests.web.support import add_jack, at

FIRST_S, SLAB_S, HAUL_S, MARK_S = at("12:00"), 1800, 1200, 600
SKY = Sky(day.MIDNIGHT_S, 17, 30)
PROBES = {1: "north:T1", 5: "north:T2", 9: "north:T3"}


def batched_s(number):
    return FIRST_S + (number - 1) * SLAB_S


@cache
def truth(number):
    return slab_temperatures_c(SKY, batched_s(number), FIRST_S + 30 * 3600, 6)


def logger(times_s):
    """Each probe reads the air until the paver reaches it."""
    for number, channel in PROBES.items():
        for time_s in times_s:
            is_in = time_s >= batched_s(number) + HAUL_S
            temp_c = float(np.interp(time_s, *truth(number))) if is_in else SKY.air_c(time_s)
            yield Reading(channel, round(temp_c, 2), time_s, time_s)


class Tablet(Screen):
    taps = 0

    def tap(self, name, role="button"):
        self.taps += 1
        super().tap(name, role)

    def fill(self, told):
        self.taps += len(told)
        super().fill(told)

    def picture(self, name):
        picture(self.page, f"day-{name}")


def test_twelve_slabs_on_three_probes_and_two_breaks(site, clock, serve, open_page):
    def wait_until(time_s):
        site.store.readings.add(logger(np.arange(clock.now_s + MARK_S, time_s + 1, MARK_S).tolist()))
        clock.now_s = time_s

    def ticket(time_s):
        return f"{site.display().moment(time_s):%Y-%m-%dT%H:%M}"

    def open_slab(number):
        tablet.page.goto(url)
        with tablet.page.expect_navigation():
            tablet.page.locator(".road a").nth(number - 1).click()

    def break_cylinders(number):
        """They break at the curve's strength for the simulated concrete's own maturity."""
        times_s, temps_c = truth(number)
        maturity = np.sum((temps_c * 1.8 + 32 - 14)[times_s < clock.now_s]) * np.diff(times_s)[0] / 3600
        psi = curve_of(day.MIX, "splitting").predicted(maturity)
        open_slab(number)
        tablet.follow("Log a break" if number == 1 else "Cylinder break")
        tablet.fill({"Load on each specimen": f"{psi * np.pi * 6 * 12 / 2:.0f}"})
        if number == 1:
            tablet.picture("break")
        tablet.tap("Log the break")
        tablet.shows("#receipt", "Confirms the curve")

    def forces_kips():
        return [site.assessment(record).allowed.force_kips for record in site.slabs()]

    clock.now_s = FIRST_S - MARK_S
    save_settings(site, "Inspector", Settings(name="Simulated day", time_zone=day.ZONE, crews=3))
    save_mix(site, "Inspector", day.MIX)
    add_jack(site)
    wait_until(FIRST_S + HAUL_S)
    url = serve(create_app(site))
    tablet = Tablet(open_page(url, role="inspector"))

    tablet.follow("New lot")
    tablet.page.get_by_role("button", name="440 ft long, 6 in thick").click()
    tablet.fill({"Slabs in the lot": "12", "First station": "12+40", "Width": "12", "Tonight's low": "62"})
    tablet.fill({"Batched at": ticket(FIRST_S)})
    tablet.choose({"Stressed from": "central", PROBES[1]: "slab"})
    tablet.page.get_by_role("checkbox", name="A #4 bar above and below each anchor").click()
    tablet.page.evaluate("scrollTo(0, 0)")
    tablet.picture("lot")
    tablet.tap("Start the lot")
    for number in range(2, 13):
        wait_until(batched_s(number) + HAUL_S)
        tablet.taps = 0
        tablet.follow("Paver has reached the next slab")
        tablet.fill({f"Last truck of Slab {number - 1}: batched at": ticket(batched_s(number))})
        if number in PROBES:
            tablet.choose({PROBES[number]: "slab"})
        tablet.tap(f"Begin Slab {number}")
        assert tablet.taps == 3  # and one choice more for a slab that gets a probe
        if number == 5:
            assert (len(site.slabs()), tablet.page.locator(".road__planned").count()) == (5, 7)
            tablet.picture("paving")
    wait_until(batched_s(13) + HAUL_S)
    tablet.follow("Paving finished")
    tablet.fill({"Last truck of Slab 12: batched at": ticket(batched_s(13))})
    tablet.tap("Finish Lot 1")
    assert site.slabs()[-1].job.pour.station_ft == 1240 + 11 * 440

    # The first sample speaks for the slabs batched within 4 h of it, and the second for the rest.
    wait_until(at("21:00"))
    assert not any(forces_kips())
    assert [each.what for each in standing_alarms(site)].count("break_due") == 1
    break_cylinders(1)
    bases = [site.assessment(record).strength.basis for record in site.slabs()]
    assert bases == ["confirmed"] * 9 + ["unconfirmed"] * 3

    # Slab 2 has neither a probe nor cylinders, and is stressed on those of its neighbours.
    wait_until(at("23:00"))
    open_slab(2)
    tablet.shows("#loans", re.compile(r"borrowed from Slab 1, Slab 5\. .* breaks of Slab 1\."))
    tablet.picture("slab")
    tablet.follow("Authorise the pass")
    tablet.tap("Authorise and send to the crew")
    tablet.follow("Log a pull")
    tablet.fill({"Gauge reading": "2000"})
    tablet.tap("Log the pull")
    lent = [(each["name"], each["what"]) for each in site.slabs()[1].pulls[0].body["advice"]["borrowed"]]
    assert lent == [("Slab 1", "probes"), ("Slab 5", "probes"), ("Slab 1", "breaks")]

    wait_until(at("02:30"))
    break_cylinders(9)
    wait_until(at("04:30"))
    assert all(forces_kips())
    assert verify(site).problems == ()

    # The logger dies, and every slab loses its readings.
    acknowledge(site, "Inspector", [each.key for each in standing_alarms(site)])
    clock.now_s += 35 * 60
    (dead,) = [each for each in standing_alarms(site) if "logger north" in site.display().say(each.text)]
    assert len(dead.slabs) == 12
    with push_service() as phone:
        notifier = Notifier(site, urls=[phone.url()])
        for _ in range(2):
            notifier.look()
            notifier.wait()
        assert sum(each.count("No good reading") for each in phone.taken()) == 1
    tablet.page.goto(url)
    tablet.page.click("[data-unfold]")
    tablet.shows("#alarms", "No good reading from logger north since 04:30")
    tablet.picture("alarm")
    tablet.follow("Handover")
    tablet.shows("#standing-alarms", "No readings")
    assert tablet.page.get_by_text("Its outlook is unknown").count() == 12
    tablet.picture("handover")
