import pytest

from fieldapp.site.errors import InputError
from fieldapp.site.record.bodies import Handheld
from fieldapp.site.sensors.channels import assign_channel
from fieldapp.site.sensors.readings import CLOCK_AHEAD, CLOCK_NOT_SET, log_handheld, store_live_readings
from fieldapp.site.setup.slabs import save_slab
from fieldapp.site.site import Site
from firmware_bridge.reading import Reading
from tests.support.jobs import a_job, hour

HUNDRED_AN_HOUR_C = (114 - 32) / 1.8


class Tablet:
    """A site whose wall clock can be set apart from the time that really passes."""

    def __init__(self, folder):
        self.real_h = self.error_h = 0.0
        self.folder = folder
        self.site = self.start()
        self.slab_id = save_slab(self.site, "Inspector", a_job())
        assign_channel(self.site, "Inspector", self.slab_id, "core")

    def start(self):
        site = Site(self.folder, lambda: hour(self.real_h + self.error_h))
        site.steady_clock, site.boot_id = lambda: 3600 * self.real_h, "one boot"
        return site

    def read_for(self, hours):
        for _ in range(round(4 * hours)):
            self.real_h += 0.25
            store_live_readings(self.site, [Reading("core", HUNDRED_AN_HOUR_C, self.site.now_s())])

    @property
    def advice(self):
        return self.site.advice(self.slab_id)


@pytest.fixture
def tablet(tmp_path):
    tablet = Tablet(tmp_path)
    yield tablet
    tablet.site.close()


@pytest.mark.parametrize("jump_h", [0.02, 0.5, 2.5, 30])
@pytest.mark.parametrize("restart", [False, True])
def test_a_clock_that_jumps_ahead_earns_no_maturity(tablet, jump_h, restart):
    tablet.read_for(2)
    if restart:
        tablet.site.close()
        tablet.site = tablet.start()
    tablet.error_h = jump_h
    tablet.read_for(2)
    assert 375 - 1e-6 <= tablet.advice.state.cure.maturity <= 400 + 1e-6
    assert "clock_jump" in [reason.code for reason in tablet.advice.reasons]


@pytest.mark.parametrize("errors_h", [(-1, -1), (-1, 0), (1, 0), (9000, 0)])
def test_a_clock_that_goes_back_or_is_put_right_never_earns_more_than_real_time(tablet, errors_h):
    tablet.read_for(2)
    for tablet.error_h in errors_h:
        for _ in range(8):
            tablet.read_for(0.25)
            assert tablet.advice.state.cure.maturity <= 100 * tablet.real_h + 1e-6
    assert tablet.advice.state.cure.maturity >= 400


def test_a_reading_with_a_wrong_clock_is_kept_flagged_and_never_used(tablet):
    tablet.read_for(1)
    now_s = tablet.site.now_s()
    store_live_readings(
        tablet.site, [Reading("core", 60.0, now_s, now_s + 3600), Reading("core", 60.0, now_s, 86400.0)]
    )
    assert [row.fault for row in tablet.site.store.readings.rows("core") if row.fault] == [
        CLOCK_NOT_SET,
        CLOCK_AHEAD,
    ]
    tablet.real_h = 2.5
    assert tablet.advice.state.cure.maturity == pytest.approx(100)


def test_a_flood_of_new_channels_is_refused_while_known_and_awaited_ones_go_on(tablet):
    def names(prefix, count):
        return [Reading(f"{prefix}{n}", 20.0, tablet.site.now_s()) for n in range(count)]

    assert store_live_readings(tablet.site, names("a", 600)).refused == 100
    tablet.real_h = 0.5
    taken = store_live_readings(
        tablet.site, [*names("a", 1), *names("b", 5), Reading("core", 20.0, tablet.site.now_s())]
    )
    assert (taken.added, taken.refused) == (2, 5)
    tablet.real_h = 1.5
    assert store_live_readings(tablet.site, names("b", 5)).refused == 0


def test_a_handheld_reading_carries_a_silent_probe_on_once(tablet):
    tablet.read_for(2)
    tablet.real_h = 3
    assert tablet.advice.state.cure.is_stale
    for _ in range(2):
        log_handheld(
            tablet.site, "Inspector", tablet.slab_id, Handheld(probe="core", temp_f=104), entry_id="e"
        )
    assert not tablet.advice.state.cure.is_stale
    assert tablet.advice.state.cure.maturity == pytest.approx(200 + 95)
    assert len(tablet.site.slab(tablet.slab_id).of_kind("handheld")) == 1
    with pytest.raises(InputError, match="choose one of this slab's probes"):
        log_handheld(tablet.site, "Inspector", tablet.slab_id, Handheld(probe="new", temp_f=104))
