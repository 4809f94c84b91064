"""The `lutron` protocol: Lutron TM-947SD and BTM-4208SD, and Omega RDXL4SD."""

import math
import re

from firmware_bridge.faults import checked_reading
from firmware_bridge.message import Decoded
from firmware_bridge.meters.protocols.parser import Parser
from firmware_bridge.meters.spec import SerialSpec

_FRAME_BYTES = 16
_FRAME = re.compile(
    rb"\x024(?P<channel>[1-9A-C])0(?P<unit>[12])"
    rb"(?P<sign>[01\x18])(?P<places>[0-3\x18])(?P<digits>[0-9\x18]{8})\Z"
)
_NO_DIGIT = b"\x18"


class LutronParser(Parser):
    def __init__(self, spec: SerialSpec) -> None:
        self._device = spec.name
        self._pending = b""
        self._skipping = False

    def resynchronise(self) -> None:
        self._pending = b""
        self._skipping = True

    def feed(self, data: bytes, arrived_s: float) -> Decoded:
        decoded = Decoded()
        *lines, rest = (self._pending + data).split(b"\r")
        self._pending = rest[-_FRAME_BYTES:]
        for line in lines:
            if frame := _FRAME.search(line):
                self._read_frame(frame, decoded, arrived_s)
            elif line and not self._skipping:
                decoded.problems.append(
                    "A frame is garbled, or holds no temperature. Check the cable and the meter's mode."
                )
            self._skipping = False
        return decoded

    def _read_frame(self, frame: re.Match[bytes], decoded: Decoded, arrived_s: float) -> None:
        if _NO_DIGIT in frame[0]:
            value, fault = math.nan, "probe open or over range"
        else:
            count = int(frame["digits"]) * (-1 if frame["sign"] == b"1" else 1)
            value, fault = count / 10 ** int(frame["places"]), None
        channel = f"{self._device}:T{int(frame['channel'], 16)}"
        unit = "C" if frame["unit"] == b"1" else "F"
        decoded.readings.append(checked_reading(channel, value, unit, arrived_s, fault=fault))
