"""What passes between a transport and its parser."""

from dataclasses import dataclass, field

from firmware_bridge.faults import IN_A_BACKLOG, checked_reading
from firmware_bridge.reading import Reading


@dataclass(frozen=True, slots=True)
class Message:
    """One MQTT message. A `retained` one is the broker's replay, and a `backlog` one has waited in
    its queue. Either may be of any age.
    """

    topic: str
    payload: bytes
    arrived_s: float
    retained: bool = False
    backlog: bool = False

    def readings(
        self,
        channel: str,
        value: float,
        unit: str,
        device_s: float | None = None,
        fault: str | None = None,
        battery: str | None = None,
        *,
        relative_s: float = 0.0,
    ) -> list[Reading]:
        """One reading, or none for an undated replay. `relative_s` dates it from its arrival."""
        if device_s is None:
            if self.retained:
                return []
            if self.backlog:
                fault = fault or IN_A_BACKLOG
            if relative_s:
                device_s = self.arrived_s + relative_s
        return [checked_reading(channel, value, unit, self.arrived_s, device_s, fault, battery)]


@dataclass(slots=True)
class Decoded:
    """The readings in some input, and why any part of it was refused."""

    readings: list[Reading] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
