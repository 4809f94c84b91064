"""What a live source needs from its owner, and what it tells them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from firmware_bridge.reading import Reading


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
