"""A table's times as seconds since 1970, UTC."""

import re
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta, tzinfo

import numpy as np
from numpy.typing import NDArray

from firmware_bridge.errors import AmbiguousError, BridgeError
from firmware_bridge.files.layout import ELAPSED_UNIT, Layout
from firmware_bridge.files.stamps import Floats, Stamps, read_stamps
from firmware_bridge.files.table import Table
from firmware_bridge.files.zones import DAY_S, EPOCH, ZONE_REMEDY, ClockDoubtError, place_in_zone

DATE_ORDERS = ("dmy", "mdy", "ymd")
WRITE_IT = "Write it as 2026-06-09T14:30-05:00."
_ORDER_WORDS = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}
_ORDER_HINT = re.compile(r"\b([dmy])\1*[-/.]([dmy])\2*[-/.]([dmy])\3*\b")
_EXCEL_1970_DAYS = 25569
_SECONDS_IN = {"s": 1, "m": 60, "h": 3600, "d": DAY_S}
Lines = NDArray[np.int32]


@dataclass
class Clock:
    """Settles what a file's times mean, and notes how in `understood`."""

    table: Table
    layout: Layout
    zone: tuple[tzinfo, str] | None  # with where it came from
    date_order: str | None
    start: datetime | str | None
    understood: dict[str, str] = field(default_factory=dict)

    def wall_times(self, stamps: Stamps, lines: Lines) -> tuple[Floats, Floats]:
        """Each row's time on the logger's clock, and that clock's offset where it is known."""
        if self.layout.numeric_time:
            return self._numbered(stamps.clock_s)
        dated = ~np.isnan(stamps.date)
        if not dated.any():
            return self._undated(stamps)
        if np.isnan(stamps.clock_s).all() or not dated[0]:
            raise self.table.error(lines[0], f"this is not a usable date and time: it needs both. {WRITE_IT}")
        days = np.zeros(dated.size)
        days[dated] = self._days(stamps.date[dated], lines[dated])
        clock_s = np.nan_to_num(stamps.clock_s)
        if not dated.all():  # people write the date once, and again when it changes
            last_dated = np.maximum.accumulate(np.where(dated, np.arange(dated.size), 0))
            midnights = self._midnights(clock_s)
            days = days[last_dated] + midnights - midnights[last_dated]
        return days * DAY_S + clock_s, stamps.offset_s

    def in_utc(self, wall_s: Floats, offset_s: Floats, lines: Lines) -> Floats:
        times_s = wall_s - offset_s
        local = np.isnan(offset_s)
        if not local.any():
            self.understood.setdefault("Zone", "each time states its own offset")
            return times_s
        lines = lines[local]
        if self.zone is None:
            moment = EPOCH + timedelta(seconds=wall_s[local][0])
            raise self.table.question(
                lines[0], f"the time {moment} has no zone or offset. {ZONE_REMEDY}", "tz"
            )
        try:
            times_s[local], note = place_in_zone(wall_s[local], self.zone[0])
        except ClockDoubtError as doubt:
            raise self.table.question(lines[doubt.row], str(doubt), "tz", doubt.choices) from None
        self.understood["Zone"] = f"{self.zone[0]}, {self.zone[1]}"
        if note:
            self.understood["Clock change"] = note
        return times_s

    def _days(self, dates: Floats, lines: Lines) -> Floats:
        codes, code_of = np.unique(dates, return_inverse=True)
        hint = _ORDER_HINT.search(self.layout.described(self.layout.time_column).lower())
        stated = "".join(hint.groups()) if hint and "".join(hint.groups()) in DATE_ORDERS else None
        given = self.date_order or stated
        orders = ("ymd",) if codes[0] > 0 else (given,) if given else DATE_ORDERS
        days = {order: np.array([_day(int(code), order) for code in codes]) for order in orders}
        valid = [order for order in orders if not np.isnan(days[order]).any()]
        if not valid:
            bad = max(int(np.isnan(each)[code_of].argmax()) for each in days.values())
            remedy = f"Check --date-order {given}, or correct it." if given else WRITE_IT
            raise self.table.error(
                lines[bad], f"this date does not exist, or is in another order than the rest. {remedy}"
            )
        # In a wrong order, the next day becomes the next month or year.
        even = [order for order in valid if codes.size > 1 and np.diff(np.sort(days[order])).max() <= 1]
        if codes[0] > 0:
            self.understood["Date order"] = (
                "plain from the dates: the year comes first, or the month is named"
            )
            return days["ymd"][code_of]
        if given:
            order, why = given, "as given" if self.date_order else "as the heading says"
        elif all(np.array_equal(days[valid[0]], days[order]) for order in valid):
            order, why = valid[0], "as no other order gives different dates that exist"
        elif len(even) == 1:
            order, why = even[0], "as only this order gives evenly spaced readings"
        else:
            could_be = " or ".join(
                f"{EPOCH + timedelta(int(days[order][code_of[0]])):%d %B %Y} ({order})" for order in valid
            )
            text = f"this date could be {could_be}. Pass --date-order {' or '.join(valid)}."
            raise self.table.question(lines[0], text, "date_order", tuple(valid))
        self.understood["Date order"] = f"{_ORDER_WORDS[order]}, {why}"
        return days[order][code_of]

    def _numbered(self, numbers: Floats) -> tuple[Floats, Floats]:
        heading = self.layout.described(self.layout.time_column)
        for per_s in (1, 1000):
            if numbers.min() >= 9e8 * per_s and numbers.max() < 7e9 * per_s:
                self.understood["Zone"] = "UTC, as the times count from 1970"
                return numbers / per_s, np.zeros(numbers.size)
        if unit := ELAPSED_UNIT.search(heading):
            unit_s = 0.001 if unit[1].lower() == "ms" else _SECONDS_IN[unit[1][0].lower()]
            return self._elapsed(numbers * unit_s)
        if numbers.min() > 36526 and numbers.max() < 73050:  # the years 2000 to 2099
            self.understood["Date order"] = "Excel's day numbers"
            return np.round((numbers - _EXCEL_1970_DAYS) * DAY_S), np.full(numbers.size, np.nan)
        text = f"{heading[:60]!r} holds numbers with no unit of time. Head it like 'elapsed (min)'."
        raise self.table.error(self.layout.line, text)

    def _undated(self, stamps: Stamps) -> tuple[Floats, Floats]:
        clock_s = stamps.clock_s
        start_s, _ = self._start()
        heading = self.layout.described(self.layout.time_column)
        says_elapsed = re.search("elapsed|duration|relative|since", heading, re.IGNORECASE)
        from_zero = min(clock_s[0], clock_s[-1]) <= 60 and start_s % DAY_S > 60
        wall_s = clock_s + self._midnights(clock_s) * DAY_S
        if says_elapsed or clock_s.max() > DAY_S or (from_zero and np.array_equal(wall_s, clock_s)):
            return self._elapsed(clock_s)
        if from_zero and clock_s[0] <= 60:
            return self._elapsed(wall_s)
        # A date alone is the first row's day; with a time, the first row is the nearest to it.
        day = (
            round((start_s - wall_s.min()) / DAY_S)
            if start_s % DAY_S
            else start_s // DAY_S - wall_s.min() // DAY_S
        )
        self.understood["Start"] = f"times of day, from {self.start}"
        return wall_s + day * DAY_S, np.where(np.isnan(stamps.offset_s), self._start()[1], stamps.offset_s)

    @staticmethod
    def _midnights(clock_s: Floats) -> Floats:
        """Days passed by each row. A step back of an hour or less is the autumn change."""
        steps_s = np.diff(clock_s, prepend=clock_s[0])
        if (steps_s < 0).sum() > max((steps_s > 0).sum(), 1):
            return -np.cumsum(steps_s > 3600, dtype=float)
        return np.cumsum(steps_s < -3600, dtype=float)

    def _elapsed(self, elapsed_s: Floats) -> tuple[Floats, Floats]:
        start_s, offset_s = self._start()
        if elapsed_s.max() > 3650 * DAY_S:
            raise self.table.error(self.layout.line, "the elapsed times pass ten years. Check their unit.")
        self.understood["Zone"] = "that of the start"
        began_s = self.in_utc(
            np.array([start_s]), np.array([offset_s]), np.array([self.layout.line], np.int32)
        )
        self.understood["Start"] = f"elapsed time, counted from {self.start}"
        return began_s[0] + elapsed_s, np.zeros(elapsed_s.size)

    def _start(self) -> tuple[float, float]:
        if self.start is None:
            column = self.layout.label(self.layout.time_column)
            text = f"{column} has times without dates. Pass --start, such as 2026-06-09T14:30-05:00."
            raise self.table.question(self.layout.line, text, "start")
        stamp = read_stamps([self.start if isinstance(self.start, str) else self.start.isoformat()])
        day = _day(int(stamp.date[0]), "ymd") if stamp.date[0] > 0 else np.nan
        if np.isnan(day):
            raise AmbiguousError(f"--start {self.start!r} is not a time. {WRITE_IT}", "start")
        return day * DAY_S + float(np.nan_to_num(stamp.clock_s[0])), float(stamp.offset_s[0])


def check_date_order(date_order: str | None) -> str | None:
    if date_order and date_order.lower() not in DATE_ORDERS:
        raise BridgeError(f"{date_order!r} is not a date order. Pass --date-order dmy, mdy or ymd.")
    return date_order.lower() if date_order else None


def _day(code: int, order: str) -> float:
    """Days since 1970, or NaN for a date that does not exist."""
    if code >= 0:
        year, month, day = code // 10_000, code // 100 % 100, code % 100
    else:
        parts = dict(zip(order, (-code // 1_000_000, -code // 10_000 % 100, -code % 10_000), strict=True))
        year, month, day = parts["y"] + (2000 if parts["y"] < 100 else 0), parts["m"], parts["d"]
    try:
        return (date(year, month, day) - EPOCH.date()).days if 1971 <= year < 2200 else np.nan
    except ValueError:
        return np.nan
