import subprocess
import sys
import time
from contextlib import closing, contextmanager

import pytest

from firmware_bridge.errors import BridgeError
from firmware_bridge.mqtt.source import MqttSource
from firmware_bridge.reading import Reading
from firmware_bridge.standalone.clock import BootClock
from firmware_bridge.standalone.forwarder import CLOCK_NOT_SET, Forwarder
from firmware_bridge.standalone.spool import Spool
from tests.support.meters import PluggedIn

NOW_S = 1_781_000_000


def drain(spool):
    records = []
    while not spool.is_empty():
        number, some = spool.oldest()
        records += some
        spool.remove(number)
    return [record["n"] for record in records]


@pytest.fixture
def app(mosquitto, sink, running, until):
    source = running(MqttSource(mosquitto.url, sink, "app"))
    until(lambda: source.status().connected)
    return sink


@pytest.fixture
def boot(tmp_path, mosquitto):
    """A forwarder on a computer that has been up for 100 s, with its clock at `wall[0]`."""

    @contextmanager
    def booted(name, wall):
        with closing(Spool(tmp_path, 10**8)) as spool:
            clock = BootClock(tmp_path / "boots.json", name, lambda: wall[0], lambda: 100.0)
            forwarder = Forwarder(mosquitto.url, spool, clock)
            forwarder.start()
            try:
                yield forwarder
            finally:
                forwarder.stop()

    return booted


def test_a_write_cut_short_costs_only_its_own_record(tmp_path):
    with closing(Spool(tmp_path, 10**6)) as spool:
        spool.append({"n": n} for n in range(3))
    (file,) = tmp_path.glob("*.spool")
    file.write_bytes(file.read_bytes()[:-2] + bytes(20))
    with closing(Spool(tmp_path, 10**6)) as spool:
        spool.append([{"n": 3}])
        assert drain(spool) == [0, 1, 3]


def test_a_record_added_during_a_send_is_not_removed_with_it(tmp_path):
    with closing(Spool(tmp_path, 10**6)) as spool:
        spool.append([{"n": 0}])
        number, _ = spool.oldest()
        spool.append([{"n": 1}])
        spool.remove(number)
        assert drain(spool) == [1]


def test_a_full_spool_keeps_the_newest_and_says_so(tmp_path, caplog):
    with closing(Spool(tmp_path, 200_000)) as spool:
        spool.append({"n": n} for n in range(30_000))
        assert 130_000 < sum(file.stat().st_size for file in tmp_path.iterdir()) <= 200_000
        kept = drain(spool)
    assert kept == list(range(kept[0], 30_000))
    assert "spool is full" in caplog.text


def test_two_bridges_cannot_share_a_spool(tmp_path):
    with closing(Spool(tmp_path, 10**6)), pytest.raises(BridgeError, match="Another bridge"):
        Spool(tmp_path, 10**6)


def test_the_clock_follows_a_correction_but_not_drift_or_a_fall_to_1970(tmp_path):
    dates = []
    for wall_s in (50, NOW_S, NOW_S + 1, NOW_S + 3600, 50):
        clock = BootClock(tmp_path / "boots.json", "a", lambda wall_s=wall_s: wall_s, lambda: 100.0)
        clock.check()
        dates.append(clock.date("a", 40))
    assert dates == [None, NOW_S - 60, NOW_S - 60, NOW_S + 3540, NOW_S + 3540]


def test_a_long_backlog_outlasts_a_reboot_and_arrives_in_order(app, boot, mosquitto, until):
    mosquitto.stop()
    with boot("first", [NOW_S]) as bridge:
        bridge.store([Reading("slab:T1", 20.0, 100 + n) for n in range(6000)])  # over 256 kB
    with boot("second", [NOW_S + 9000]) as bridge:
        bridge.store([Reading("slab:T1", None, 100, fault="probe open", battery="low")])
        until(lambda: "spooled meanwhile" in bridge.status().detail)
        mosquitto.start()
        until(lambda: len(app.readings) >= 6001)
    assert [r.device_s - NOW_S for r in app.readings] == [*range(6000), 9000]
    assert (app.readings[-1].fault, app.readings[-1].battery, app.rejected) == ("probe open", "low", [])


def test_readings_wait_for_the_clock_and_those_never_dated_are_flagged(app, boot, until):
    with boot("never set", [100]) as bridge:
        bridge.store([Reading("slab:T1", 20.0, 90)])
        until(lambda: app.readings)
    assert (app.readings[0].temp_c, app.readings[0].fault) == (None, CLOCK_NOT_SET)
    wall = [100]
    with boot("set late", wall) as bridge:
        bridge.store([Reading("slab:T1", 21.0, 40)])
        wall[0] = NOW_S
        until(lambda: 21 in app.temps_c)
    never, late = (reading for reading in app.readings if reading.temp_c)
    assert "clock" in never.fault
    assert (late.device_s, late.fault) == (NOW_S - 60, None)


def test_the_command_loses_nothing_to_kill_9_while_the_link_is_down(app, mosquitto, tmp_path, until):
    def spooled():
        return b"".join(file.read_bytes() for file in (tmp_path / "spool").glob("*.spool"))

    @contextmanager
    def bridge():
        flags = [
            "--serial",
            f"text:{tmp_path / 'meter'}?every=600",
            "--mqtt",
            mosquitto.url,
            "--spool",
            tmp_path / "spool",
        ]
        with subprocess.Popen([sys.executable, "-m", "firmware_bridge", *flags]) as process:
            try:
                yield
            finally:
                process.kill()

    mosquitto.stop()
    times_s = [time.time()]
    for temp_c in (b"21.5", b"22.5"):
        with PluggedIn(tmp_path / "meter", None, b"C = %s\r\n" % temp_c), bridge():
            until(lambda temp_c=temp_c: b'"temp_c":' + temp_c in spooled())
        times_s.append(time.time())
    mosquitto.start()
    with bridge():
        until(lambda: 22.5 in app.temps_c and not list((tmp_path / "spool").glob("*.spool")))
    assert [(r.channel, r.temp_c) for r in app.readings] == [("meter:probe", 21.5), ("meter:probe", 22.5)]
    assert times_s[0] < app.readings[0].device_s < times_s[1] < app.readings[1].device_s < times_s[2]


def test_the_bridge_alone_imports_neither_the_app_nor_its_heavy_libraries():
    heavy = "{'fieldapp', 'flask', 'numpy', 'amqtt', 'pymodbus'}"
    code = f"import sys, firmware_bridge.__main__; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
