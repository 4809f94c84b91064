"""A table's time column as seconds since 1970, UTC."""

import re
from datetime import UTC, datetime, tzinfo
from itertools import pairwise
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from firmware_bridge.errors import BridgeError
from firmware_bridge.files.table import Table

DATE_ORDERS = ("dmy", "mdy", "ymd")
_ZONE_REMEDY = "Pass --tz with a name such as America/Chicago, or an offset such as --tz=-05:00."
_OFFSET_REMEDY = "Pass the logger's fixed offset, such as --tz=-05:00."
_DATE_AND_TIME = re.compile(r"(\d{1,4})[-/.](\d\d?)[-/.](\d{1,4})[ T]+(\d\d?)(:.+?) *([AP]M)?", re.IGNORECASE)
_TIME_HEADING = re.compile(r"time|date|elapsed", re.IGNORECASE)
_ELAPSED_UNIT = re.compile(r"(?<![a-z])(s|secs?|seconds|min|minutes|h|hrs?|hours)\W*$", re.IGNORECASE)
_SECONDS_IN = {"s": 1, "m": 60, "h": 3600}


def parse_zone(name: str) -> tzinfo:
    """Read an IANA name, or a fixed offset such as `-05:00`."""
    try:
        if offset := re.fullmatch(r"(?:UTC|GMT)?([-+])(\d\d?)(?::?(\d\d))?", name):
            return datetime.strptime(f"{offset[1]}{offset[2]:0>2}{offset[3] or '00'}", "%z").tzinfo or UTC
        return ZoneInfo(name)
    except (ValueError, OSError, ZoneInfoNotFoundError):
        raise BridgeError(f"{name!r} is not a time zone. {_ZONE_REMEDY}") from None


def find_time_column(table: Table) -> int:
    """Prefer a column of dates and times; then one headed as a time; then the first."""
    dated = (i for i, cell in enumerate(table.rows[0][1]) if _DATE_AND_TIME.fullmatch(cell))
    headed = (i for i, heading in enumerate(table.headings) if _TIME_HEADING.search(heading))
    return next(dated, next(headed, 0))


def read_times(
    table: Table, column: int, zone: tzinfo | None, date_order: str | None, start: datetime | str | None
) -> list[float]:
    elapsed_unit = _ELAPSED_UNIT.search(table.headings[column])
    if elapsed_unit and not _DATE_AND_TIME.fullmatch(table.rows[0][1][column]):
        return _elapsed_times(table, column, _SECONDS_IN[elapsed_unit[1][0].lower()], zone, start)
    moments = []
    for line, cells in table.rows:
        try:
            moments.append(_parse_moment(cells[column], date_order))
        except BridgeError as error:
            raise table.error(line, str(error)) from None
    return _place_in_zone(table, moments, zone)


def _parse_moment(text: str, date_order: str | None) -> datetime:
    iso = text
    if parts := _DATE_AND_TIME.fullmatch(text):
        order = "ymd" if len(parts[1]) == 4 else date_order
        if order is None:
            raise BridgeError(
                f"the order of the date {text!r} is not stated. Pass --date-order dmy, mdy or ymd."
            )
        date = dict(zip(order, parts.groups(), strict=False))
        year = "20" + date["y"] if len(date["y"]) == 2 else date["y"]
        hour = int(parts[4])
        if parts[6]:
            hour = hour % 12 + (12 if parts[6].upper() == "PM" else 0)
        iso = f"{year}-{date['m']:0>2}-{date['d']:0>2}T{hour:02}{parts[5]}"
    try:
        moment = datetime.fromisoformat(iso)
    except ValueError:
        moment = None
    # A date alone would be read as midnight.
    if moment is None or len(iso) <= len("2026-06-09") or not 1971 <= moment.year < 2200:
        remedy = "Check --date-order, or write" if date_order else "Write"
        raise BridgeError(
            f"{text[:60]!r} is not a usable date and time. {remedy} it as 2026-06-09T14:30-05:00."
        )
    return moment


def _place_in_zone(table: Table, moments: list[datetime], zone: tzinfo | None) -> list[float]:
    """The hour that repeats in autumn can be told apart only by the order of the rows."""
    times_s: list[float] = []
    doubtful_line = None
    settled = False  # by seeing the clock go back, or by the file ending before it does
    for index, (moment, (line, cells)) in enumerate(zip(moments, table.rows, strict=True)):
        if moment.tzinfo:
            times_s.append(moment.timestamp())
            continue
        if zone is None:
            raise table.error(line, f"the time {moment} has no zone. {_ZONE_REMEDY}")
        time_s, later_s = (moment.replace(tzinfo=zone, fold=fold).timestamp() for fold in (0, 1))
        if later_s < time_s:
            raise table.error(line, f"clocks in {zone} skipped {moment}. {_OFFSET_REMEDY}")
        if later_s > time_s:
            doubtful_line = doubtful_line or line
            if index and cells == table.rows[index - 1][1]:
                time_s = times_s[-1]
            elif index and time_s <= times_s[-1]:
                time_s, settled = later_s, True
            settled |= index == len(moments) - 1
        times_s.append(time_s)
    if doubtful_line and not (settled and all(a <= b for a, b in pairwise(times_s))):
        raise table.error(
            doubtful_line, f"this time came twice in {zone}, and the rows do not show which. {_OFFSET_REMEDY}"
        )
    return times_s


def _elapsed_times(
    table: Table, column: int, unit_s: int, zone: tzinfo | None, start: datetime | str | None
) -> list[float]:
    if start is None:
        raise table.error(
            table.heading_line,
            f"{table.headings[column]!r} is elapsed time. Pass --start, such as 2026-06-09T14:30-05:00.",
        )
    try:
        began = _parse_moment(start, None) if isinstance(start, str) else start
    except BridgeError:
        raise BridgeError(f"--start {start!r} is not a time. Write it as 2026-06-09T14:30-05:00.") from None
    if began.tzinfo is None:
        if zone is None:
            raise BridgeError(f"--start {start} has no zone. {_ZONE_REMEDY}")
        began = began.replace(tzinfo=zone)
        if began.utcoffset() != began.replace(fold=1).utcoffset():
            raise BridgeError(f"--start {start} falls in a clock change. Add its offset, such as -05:00.")
    times_s = []
    for line, cells in table.rows:
        if not re.fullmatch(r"\d{1,7}([.,]\d+)?", cells[column]):
            raise table.error(line, f"{cells[column][:60]!r} is not an elapsed time. Write a plain number.")
        times_s.append(began.timestamp() + float(cells[column].replace(",", ".")) * unit_s)
    return times_s
