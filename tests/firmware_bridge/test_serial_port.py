import os

import pytest

from firmware_bridge.errors import BridgeError
from firmware_bridge.reading import Reading
from firmware_bridge.serial_port import SerialSource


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
