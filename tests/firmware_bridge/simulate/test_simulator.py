import pytest

from firmware_bridge.errors import BridgeError
from firmware_bridge.meters.protocols.catalogue import PROTOCOLS
from firmware_bridge.meters.source import SerialSource
from firmware_bridge.mqtt.source import MqttSource
from firmware_bridge.simulate import KINDS, Simulator
from firmware_bridge.simulate.simulator import curing_temps_c
from tests.support.meters import PluggedIn


def check_fresh_concrete_with_a_failed_second_probe(readings):
    assert all("simulated" in reading.channel for reading in readings)
    assert [bool(reading.fault) for reading in readings[:2]] == [False, True]
    assert readings[0].temp_c == pytest.approx(24, abs=0.3)


@pytest.mark.parametrize("kind", PROTOCOLS)
def test_each_serial_kind_is_read_by_the_spec_it_gives(kind, sink, running, until):
    simulator = running(Simulator(kind, fault=True))
    running(SerialSource(simulator.serial_spec, sink))
    until(lambda: len({reading.channel for reading in sink.readings}) == 4)
    check_fresh_concrete_with_a_failed_second_probe(sorted(sink.readings, key=lambda r: r.channel))


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind not in PROTOCOLS])
def test_each_mqtt_kind_is_understood(kind, mosquitto, sink, running, until):
    source = running(MqttSource(mosquitto.url, sink, "app"))
    until(lambda: source.status().connected)
    assert running(Simulator(kind, mosquitto.url, fault=True)).serial_spec is None
    until(lambda: len(sink.readings) >= 2)
    check_fresh_concrete_with_a_failed_second_probe(sink.readings)


def test_it_can_talk_on_one_port_of_a_pair(running, until):
    with PluggedIn(None, b"never", b"") as other_end:
        simulator = running(Simulator("lutron", port=other_end.path))
        until(lambda: b"\x02410101000002" in other_end.heard)
        simulator.stop()


def test_the_slab_warms_peaks_and_cools():
    core_c = [curing_temps_c(3600 * hour)[0] for hour in range(72)]
    assert core_c.index(max(core_c)) in (9, 10, 11)
    assert max(core_c) - 15 > core_c[-1] > 20


def test_an_unknown_kind_gets_the_choices():
    with pytest.raises(BridgeError, match="text, tc4"):
        Simulator("morse")
