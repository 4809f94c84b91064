import time

import pytest
from serial.tools.list_ports_common import ListPortInfo

from firmware_bridge.errors import BridgeError
from firmware_bridge.meters import port_finder
from firmware_bridge.meters.port_finder import PortFinder, list_ports
from firmware_bridge.meters.source import SerialSource
from tests.support.meters import PluggedIn


def usb(device, number, location):
    port = ListPortInfo(str(device), skip_link_detection=True)
    port.vid, port.pid, port.serial_number, port.location = 0x0403, 0x6001, number, location
    port.description = "USB adapter"
    return port


@pytest.fixture
def plugged(monkeypatch):
    ports = []
    monkeypatch.setattr(port_finder, "comports", lambda: list(ports))
    return ports


@pytest.mark.parametrize(
    ("chosen", "stranger", "returned"),
    [
        (("A50285BI", "1-1"), ("B7731XYZ", "1-1"), ("A50285BI", "1-2")),
        ((None, "1-1"), (None, "1-2"), (None, "1-1")),
        (("0001", "1-1"), ("0001", "1-2"), ("0001", "1-1")),
        (("FT4232AB", "1-1:1.1"), ("FT4232AB", "1-2:1.0"), ("FT4232AB", "1-2:1.1")),
    ],
)
def test_a_device_is_followed_and_a_stranger_under_its_old_name_is_not(plugged, chosen, stranger, returned):
    finder = PortFinder("COM3")
    plugged[:] = [usb("COM3", *chosen)]
    assert finder.find() == "COM3"
    plugged[:] = [usb("COM3", *stranger)]
    with pytest.raises(BridgeError, match="unplugged"):
        finder.find()
    plugged.append(usb("COM4", *returned))
    assert finder.find() == "COM4"


def test_twins_with_one_serial_number_are_told_apart_by_socket(plugged):
    finder = PortFinder("COM3")
    plugged[:] = [usb("COM3", "A50285BI", "1-1"), usb("COM4", "A50285BI", "1-2")]
    assert finder.find() == "COM3"
    del plugged[0]
    with pytest.raises(BridgeError, match="same USB socket"):
        finder.find()


def test_a_pseudo_terminal_is_not_mistaken_for_the_next_with_its_number():
    with PluggedIn(None, b"?", b"") as first:
        finder = PortFinder(first.path)
        assert finder.find() == first.path
        time.sleep(0.02)  # file times move in ticks
    with PluggedIn(None, b"?", b""), pytest.raises((BridgeError, FileNotFoundError)):
        finder.find()


def test_a_renamed_device_keeps_its_channels(plugged, sink, running, until):
    plugged.append(usb("COM3", "A50285BI", "1-1"))
    source = running(SerialSource("text:COM3", sink))
    until(lambda: "Cannot read" in source.status().detail)
    with PluggedIn(None, None, b"C = 21.5\r\n") as meter:
        plugged[:] = [usb(meter.path, "A50285BI", "1-2")]
        until(lambda: sink.readings)
        source.stop()
    assert (sink.readings[0].channel, sink.readings[0].temp_c) == ("COM3:probe", 21.5)


def test_ports_are_listed_by_a_name_that_lasts(plugged, tmp_path, monkeypatch):
    monkeypatch.setattr(port_finder, "_LINKS", tmp_path)
    for folder in ("by-id", "by-path"):
        (tmp_path / folder).mkdir()
        for name in "ab":
            (tmp_path / folder / name).symlink_to(tmp_path / name)
    plugged += [
        usb(tmp_path / "a", "A50285BI", "1-1"),
        usb(tmp_path / "b", None, "1-2"),
        usb("COM3", None, ""),
    ]
    names = [str(tmp_path / "by-id" / "a"), str(tmp_path / "by-path" / "b"), "COM3"]
    assert list_ports() == [(name, "USB adapter") for name in names]
