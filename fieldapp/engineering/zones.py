"""A pour's time zone."""

from datetime import datetime, tzinfo
from zoneinfo import ZoneInfo


def zone_of(name: str) -> tzinfo:
    """A zone's name, or a fixed offset such as -0500."""
    zone = datetime.strptime(name, "%z").tzinfo if name.startswith(("+", "-")) else None
    return zone or ZoneInfo(name)


def standard_offset_s(name: str, at_s: float) -> float:
    """Without daylight saving, which the sun ignores."""
    moment = datetime.fromtimestamp(at_s, zone_of(name))
    offset, saving = moment.utcoffset(), moment.dst()
    return (offset.total_seconds() if offset else 0) - (saving.total_seconds() if saving else 0)
