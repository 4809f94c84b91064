"""Times that people give, which mean nothing without a zone."""

from datetime import datetime, tzinfo
from zoneinfo import ZoneInfoNotFoundError

from fieldapp.engineering.zones import zone_of
from fieldapp.site.errors import InputError


def zone_named(name: str, key: str) -> tzinfo:
    try:
        return zone_of(name)
    except (ZoneInfoNotFoundError, ValueError, OSError) as error:
        raise InputError.at(key, f"{name!r} is no time zone; give one such as America/Chicago") from error


def instant_s(moment: datetime | str, time_zone: str, key: str) -> float:
    """A time without an offset is in `time_zone`, unless a clock change makes it ambiguous."""
    if isinstance(moment, str):
        try:
            moment = datetime.fromisoformat(moment.strip())
        except ValueError as error:
            raise InputError.at(key, f"{moment!r} is no time; write it as 2026-06-09T21:30") from error
    if not 1980 <= moment.year <= 2200:
        raise InputError.at(key, f"the year {moment.year} cannot be right; write it as 2026-06-09T21:30")
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=zone_named(time_zone, key))
        if moment.utcoffset() != moment.replace(fold=1).utcoffset():
            raise InputError.at(key, "the clocks changed at that hour; add the offset, such as -05:00")
    return moment.timestamp()
