"""The `center309` protocol: Center 309, Voltcraft K204 and Omega HH309A."""

import math
import struct
from dataclasses import replace

from firmware_bridge.faults import checked_reading
from firmware_bridge.message import Decoded
from firmware_bridge.meters.protocols.parser import GARBLED, PolledParser

FRAME_BYTES = 45
STATUS, POWER, TEMPERATURES, OVER_LIMIT, WHOLE_DEGREES = 1, 2, 7, 39, 43
CELSIUS, _LOW_BATTERY = 0x80, 0x40
_AUTO_POWER_OFF = 0x80
_NOT_LIVE = {0x20: "hold", 0x10: "relative", 0x08: "T1−T2", 0x06: "min/max"}


class Center309Parser(PolledParser):
    """A frame has no checksum and its end marks also occur as data, so a reply is judged whole."""

    def _next_request(self) -> bytes:
        return b"A"

    def _read(self, decoded: Decoded, arrived_s: float, paused: bool) -> None:
        if not paused:
            return
        reply = self._pending
        starts = [
            start
            for start in range(len(reply) - FRAME_BYTES + 1)
            if reply[start] == 0x02 and reply[start + FRAME_BYTES - 1] == 0x03
        ]
        if not starts:
            return
        self._pending = b""
        if len(reply) != FRAME_BYTES * len(starts):
            decoded.problems.append(GARBLED)
        if len(starts) == 1 or starts[-1] - starts[-2] >= FRAME_BYTES:  # else either could be the frame
            self._read_frame(reply[starts[-1] :], decoded, arrived_s)

    def _read_frame(self, frame: bytes, decoded: Decoded, arrived_s: float) -> None:
        status = frame[STATUS]
        mode = next((f"meter is in {name} mode" for bits, name in _NOT_LIVE.items() if status & bits), None)
        warnings = [f"The {mode}, so its readings are not used. Switch that off."] if mode else []
        if frame[POWER] & _AUTO_POWER_OFF:
            warnings.append("The meter will turn itself off. Disable its auto power-off.")
        self.warning = " ".join(warnings)

        for index, count in enumerate(struct.unpack_from(">4h", frame, TEMPERATURES)):
            value, fault = count / (1 if frame[WHOLE_DEGREES] >> index & 1 else 10), mode
            if frame[OVER_LIMIT] >> index & 1:
                value, fault = math.nan, "probe open or over range"
            channel = f"{self._spec.name}:T{index + 1}"
            reading = checked_reading(
                channel, value, "C" if status & CELSIUS else "F", arrived_s, fault=fault
            )
            decoded.readings.append(replace(reading, battery="low" if status & _LOW_BATTERY else "ok"))
