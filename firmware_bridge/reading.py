"""The reading that every device and file is turned into, and the sink and source that it passes between."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol


@dataclass(frozen=True, slots=True)
class Reading:
    """One temperature from one channel. Times are seconds since 1970, UTC.

    A reading with a `fault` is kept for the record and never used; `temp_c` is then
    whatever the device sent, or None if that was no number.
    """

    channel: str
    temp_c: float | None
    arrived_s: float
    device_s: float | None = None
    fault: str | None = None
    battery: str | None = None  # for people, such as "3.61 V" or "low"

    @property
    def time_s(self) -> float:
        """When it was taken: by the device's own clock if it has one."""
        return self.arrived_s if self.device_s is None else self.device_s


class Sink(Protocol):
    """Where readings go. Each source calls it from one worker thread of its own."""

    def store(self, readings: Sequence[Reading]) -> None:
        """Return only once committed. After an exception the same readings are offered again."""

    def reject(self, source: str, reason: str) -> None:
        """Count a message that could not be understood."""


@dataclass(frozen=True, slots=True)
class SourceStatus:
    connected: bool
    detail: str


class Source(Protocol):
    """A broker or port that feeds a sink in the background."""

    name: str

    def start(self) -> None: ...

    def stop(self) -> None: ...

    def status(self) -> SourceStatus: ...
