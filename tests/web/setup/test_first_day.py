"""What a new site costs in fields, and each further slab in taps, counted in Chromium."""

import re

import pytest

from fieldapp.site.setup.lots import open_lots
from fieldapp.web import create_app
from fieldapp.web.shared.series3 import SERIES_III
from tests.web.story_support import Screen
from tests.web.support import at, series3_readings
from tests.web.test_every_page import findings_on


class Counting(Screen):
    """The lab's tables are not counted."""

    typed = chosen = taps = 0

    def fill(self, told):
        self.typed += len(told)
        super().fill(told)

    def choose(self, told):
        self.chosen += len(told)
        super().choose(told)

    def press(self, role, name):
        self.chosen += 1
        self.page.get_by_role(role, name=name).click()

    def tap(self, name, role="button"):
        self.taps += 1
        super().tap(name, role)


def test_a_first_day(site, clock, serve, open_page):
    def wait_until(time):
        clock.now_s = at(time)
        site.store.readings.add(series3_readings(clock.now_s))

    wait_until("12:00")
    url = serve(create_app(site))
    tablet = Counting(open_page(url, role=None))
    tablet.choose({"Time zone": "America/Chicago", "Units": "us"})
    tablet.fill({"Site name": "Loop 335", "Your name": "Ana", "New PIN": "9753", "The PIN again": "9753"})
    tablet.tap("Start the site")

    tablet.page.goto(f"{url}/setup")
    tablet.follow("Start: Add a mix")
    tablet.fill({"Name": "Class P"})
    tablet.fill_rows("splitting_psi", SERIES_III.splitting_psi)
    tablet.fill_rows("compressive_psi", SERIES_III.compressive_psi)
    tablet.tap("Save the mix")
    tablet.follow("Continue with the set-up")

    tablet.follow("Start: Add a jack")
    tablet.press("button", "Reads in psi")
    assert tablet.page.input_value("[name=ram_area_in2]") == ""
    tablet.fill({"Gauge": "G1", "Ram area, from the jack's plate": "5", "Calibrated on": "2026-06-01"})
    tablet.fill_rows("points", [(1000, 5), (10000, 50)])
    tablet.tap("Save the jack")
    tablet.follow("Continue with the set-up")

    tablet.follow("Start: Set up the first lot")
    tablet.press("button", "440 ft long, 6 in thick")
    tablet.fill({"Slabs in the lot": "12", "First station": "12+40", "Width": "24", "Tonight's low": "33"})
    tablet.fill({"Batched at": "2026-06-09T12:00"})
    tablet.choose({"Stressed from": "both_ends", "slab (F)": "slab"})
    tablet.press("checkbox", "A #4 bar above and below each anchor")
    tablet.tap("Start the lot")

    wait_until("12:45")
    before = tablet.taps + tablet.typed
    tablet.follow("Paver has reached the next slab")
    tablet.fill({"Last truck of Slab 1: batched at": "2026-06-09T12:00"})
    tablet.tap("Begin Slab 2")
    tablet.shows(".paver", "The paver is in Slab 2")
    assert tablet.taps + tablet.typed - before == 3

    wait_until("00:00")
    tablet.page.goto(f"{url}/slabs/{site.slab_ids()[0]}")
    tablet.follow(re.compile("Cylinder break"))
    tablet.choose({"Kind of break": "splitting"})
    # 2 P / (π d L) is 105 psi, against about 100 on the curve.
    tablet.fill({"Load on each specimen": "11875", "Diameter": "6", "Length": "12"})
    tablet.tap("Log the break")
    assert tablet.figure("#force") == pytest.approx(17.9)  # as for the Series III job file
    assert (tablet.typed, tablet.chosen) == (17, 8)  # docs/start.md gives these

    lot = f"/setup/lots/{open_lots(site)[0].id}"
    for path in (lot, f"{lot}/next", f"{lot}/undo", f"/setup/pours/{site.slab_ids()[1]}/withdrawal"):
        tablet.page.goto(url + path)
        assert findings_on(tablet.page, 48) == []
