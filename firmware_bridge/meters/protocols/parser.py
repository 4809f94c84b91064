"""What the serial transport asks of a protocol."""

from abc import ABC, abstractmethod

from firmware_bridge.message import Decoded
from firmware_bridge.meters.spec import SerialSpec

GARBLED = "A reply is garbled or cut short. Check the cable, the protocol and the baud rate."
_LONGEST_REPLY_BYTES = 4096


class Parser(ABC):
    """Turns one connection's bytes, cut anywhere, into readings."""

    warning = ""  # about the meter's settings, for whoever looks at its status

    @abstractmethod
    def feed(self, data: bytes, arrived_s: float) -> Decoded:
        """Take the next bytes, and return what they complete. No bytes means that the line has paused."""

    @abstractmethod
    def resynchronise(self) -> None:
        """Expect the next bytes to start in the middle of a frame."""

    def request(self) -> bytes:
        """The bytes that ask for a reading; none if the device talks unprompted."""
        return b""


class PolledParser(Parser):
    """For a device that answers requests. Each request starts afresh, so noise never outlasts one."""

    def __init__(self, spec: SerialSpec) -> None:
        self._spec = spec
        self._pending = b""
        self._left_over = False

    def resynchronise(self) -> None:
        self._pending = b""

    def request(self) -> bytes:
        self._left_over = bool(self._pending)
        self._pending = b""
        return self._next_request()

    def feed(self, data: bytes, arrived_s: float) -> Decoded:
        decoded = Decoded(problems=[GARBLED] if self._left_over else [])
        self._left_over = False
        self._pending = (self._pending + data)[-_LONGEST_REPLY_BYTES:]
        self._read(decoded, arrived_s, paused=not data)
        return decoded

    @abstractmethod
    def _next_request(self) -> bytes: ...

    @abstractmethod
    def _read(self, decoded: Decoded, arrived_s: float, paused: bool) -> None:
        """Move whatever is complete from `_pending` into `decoded`."""
