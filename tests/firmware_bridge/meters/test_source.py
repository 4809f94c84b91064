import os

import pytest

from firmware_bridge.errors import BridgeError
from firmware_bridge.meters import source as serial_port
from firmware_bridge.meters.source import SerialSource, Thinner
from firmware_bridge.reading import Reading
from tests.support.meters import PluggedIn, center_frame, with_crc


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="This system has no pseudo-terminals.")
def test_a_port_is_awaited_read_and_opened_again_after_an_unplug(tmp_path, sink, running, until):
    link = tmp_path / "meter"
    source = running(SerialSource(f"text:{link}", sink, clock=lambda: 1.8e9))
    until(lambda: "Cannot read" in source.status().detail)
    for plug_in in (1, 2):
        device, port = os.openpty()
        link.symlink_to(os.ttyname(port))
        until(lambda: source.status().connected)
        for chunk in (b"\xff\xfe\r\nC = 2", b"%d.5\r" % plug_in, b"\nC = 9"):
            os.write(device, chunk)
        until(lambda plug_in=plug_in: len(sink.readings) == plug_in)
        link.unlink()
        os.close(device)
        os.close(port)
        until(lambda: not source.status().connected)
    source.stop()
    assert sink.readings == [Reading("meter:probe", 21.5, 1.8e9), Reading("meter:probe", 22.5, 1.8e9)]
    assert [name for name, _ in sink.rejected] == [source.name] * 2


@pytest.mark.parametrize("spec", ["COM3", "morse:COM3", "text:", ""])
def test_a_bad_spec_gets_a_remedy(spec, sink):
    with pytest.raises(BridgeError, match="PROTOCOL:PORT"):
        SerialSource(spec, sink)


@pytest.mark.parametrize(
    ("spec", "remedy"),
    [
        ("text:COM3?speed=9600", "settings are: name, baud"),
        ("text:COM3?address=2", "text has no setting 'address'"),
        ("text:COM3?baud=fast", "such as 9600"),
        ("text:COM3?every=nan", "0 to 3600"),
        ("text:COM3?name=a/b", "letters"),
        ("text:COM3?name=a&name=b", "twice"),
        ("text:COM3&baud=9600", "not a port"),
        ("tc4:COM3?channels=1100", "four port numbers"),
        ("modbus:COM3?function=6", "holding"),
        ("modbus:COM3?scale=0", "degrees per count"),
        ("modbus:COM3?faults=9..1", "ranges"),
        ("modbus:COM3?start=65535", "last Modbus register"),
    ],
)
def test_a_bad_setting_gets_a_remedy(spec, remedy, sink):
    with pytest.raises(BridgeError, match=remedy):
        SerialSource(spec, sink)


@pytest.mark.parametrize(
    ("protocol", "asked", "first", "second"),
    [
        ("text", None, b"T1=22.3\r\n", b"T1=30.0\r\n"),
        ("lutron", None, b"\x0241010100000223\r", b"\x0241010100000300\r"),
        (
            "tc4",
            b"UNITS;C\nREAD\n",
            b"# Active channels set to 1000\r\n24.0,22.3\r\n",
            b"# Active channels set to 1000\r\n24.0,30.0\r\n",
        ),
        ("center309", b"A", center_frame(), center_frame(temps="012c" * 4)),
        (
            "modbus",
            bytes.fromhex("01 04 00 00 00 08 F1 CC"),
            with_crc("01 04 10" + "00df" * 8),
            with_crc("01 04 10" + "012c" * 8),
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_protocol_through_split_frames_noise_and_an_unplug(
    protocol, asked, first, second, tmp_path, sink, running, until
):
    def first_channel():
        return [(r.temp_c, r.fault) for r in sink.readings if r.channel == "slab 1:T1"]

    link, noise = tmp_path / "meter", b"\xff\x02\x01\x04\x00\r\n"
    source = running(SerialSource(f"{protocol}:{link}?name=slab%201&every=600", sink))
    with PluggedIn(link, asked, noise) as meter:
        until(lambda: sink.rejected)
        meter.reply = noise + first
        until(first_channel)
    until(lambda: not source.status().connected)
    with PluggedIn(link, asked, second):
        until(lambda: len(first_channel()) > 1)
    assert first_channel() == [(22.3, None), (30, None)]


def test_a_silent_device_is_reported(tmp_path, sink, running, until, monkeypatch):
    monkeypatch.setattr(serial_port, "_SILENT_AFTER_S", 0.2)
    with PluggedIn(tmp_path / "meter", b"A", b""):
        source = running(SerialSource(f"center309:{tmp_path / 'meter'}", sink))
        until(lambda: "No readings are coming" in source.status().detail)


def test_a_talkative_meter_is_thinned_but_a_fault_and_a_clock_set_back_pass_at_once():
    thinner = Thinner(10)
    assert [s for s in range(100, 125) if thinner.passes(Reading("a", 20, s))] == [100, 110, 120]
    assert thinner.passes(Reading("b", 20, 125))
    assert [s for s in range(125, 130) if thinner.passes(Reading("a", None, s, fault="open"))] == [125]
    assert thinner.passes(Reading("a", 20, 50))
