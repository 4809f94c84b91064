"""The one thing that every device and file is turned into."""

from dataclasses import dataclass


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
