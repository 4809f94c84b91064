"""What passes between a transport and its parser."""

from dataclasses import dataclass, field

from firmware_bridge.reading import Reading


@dataclass(frozen=True, slots=True)
class Message:
    """One MQTT message. A `retained` one is the broker's replay, and may be of any age."""

    topic: str
    payload: bytes
    arrived_s: float
    retained: bool = False


@dataclass(slots=True)
class Decoded:
    """The readings in some input, and why any part of it was refused."""

    readings: list[Reading] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
