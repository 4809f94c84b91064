"""Which parser and line speed each serial protocol uses."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from firmware_bridge.message import Decoded
from firmware_bridge.text_lines import TextParser


class Parser(Protocol):
    def feed(self, data: bytes, arrived_s: float) -> Decoded:
        """Take the next bytes, and return what they complete."""

    def resynchronise(self) -> None:
        """Expect the next bytes to start in the middle of a frame."""


@dataclass(frozen=True, slots=True)
class SerialProtocol:
    baud: int
    new_parser: Callable[[str], Parser]  # given the device's name, each time the port opens


PROTOCOLS = {
    "text": SerialProtocol(9600, TextParser),
}
