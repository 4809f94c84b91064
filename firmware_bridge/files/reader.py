"""Joins a table, its times and its temperature columns into channels."""

import math
import re
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from firmware_bridge.errors import BridgeError
from firmware_bridge.faults import fault_of, to_celsius
from firmware_bridge.files.headings import UNITS, temperature_columns
from firmware_bridge.files.table import Table, read_table
from firmware_bridge.files.times import DATE_ORDERS, find_time_column, parse_zone, read_times

_FAULT_WORD = re.compile(r"null|none|#?n/?a|open|err(or)?|-+", re.IGNORECASE)


@dataclass(frozen=True, slots=True, eq=False)
class Channel:
    """One column's usable readings, in time order and with each time once."""

    name: str
    times_s: NDArray[np.float64]
    temps_c: NDArray[np.float64]
    faults: int


@dataclass(frozen=True, slots=True)
class LoggerFile:
    channels: list[Channel]


def read_logger_file(
    path: Path | str,
    *,
    tz: str | None = None,
    default_tz: str | None = None,
    unit: str | None = None,
    date_order: str | None = None,
    start: datetime | str | None = None,
) -> LoggerFile:
    """Read a CSV file's temperatures, or raise BridgeError. No unit, zone or date order is guessed.

    What the file states comes first. `tz`, or else `default_tz`, serves times without an offset;
    `unit` serves headings without a unit; `start` is when a column of elapsed time began.
    """
    if unit is not None and unit.upper() not in UNITS:
        raise BridgeError(f"{unit!r} is not a temperature unit. Pass --unit C or --unit F.")
    if date_order is not None and date_order.lower() not in DATE_ORDERS:
        raise BridgeError(f"{date_order!r} is not a date order. Pass --date-order dmy, mdy or ymd.")
    zone_name = tz or default_tz
    zone = parse_zone(zone_name) if zone_name else None

    table = read_table(Path(path))
    time_column = find_time_column(table)
    columns = temperature_columns(table, time_column, unit and unit.upper())
    times_s = read_times(table, time_column, zone, date_order and date_order.lower(), start)
    return LoggerFile([_channel(table, column, unit, times_s) for column, unit in columns.items()])


def _channel(table: Table, column: int, unit: str, times_s: list[float]) -> Channel:
    temp_c_at: dict[float, float] = {}
    fault_times_s = set()
    for time_s, (line, cells) in zip(times_s, table.rows, strict=True):
        if not cells[column]:
            continue
        value = _value(table, line, column, cells[column])
        if fault_of(value, unit):
            fault_times_s.add(time_s)
        else:
            # Of two values for one time the lower earns less maturity, and the rows' order cannot matter.
            temp_c_at[time_s] = min(to_celsius(value, unit), temp_c_at.get(time_s, math.inf))
    ordered_s = sorted(temp_c_at)
    temps_c = np.array([temp_c_at[time_s] for time_s in ordered_s], dtype=float)
    return Channel(table.headings[column], np.array(ordered_s, dtype=float), temps_c, len(fault_times_s))


def _value(table: Table, line: int, column: int, cell: str) -> float:
    try:
        return float(cell if table.separator == "," else cell.replace(",", "."))
    except ValueError:
        if _FAULT_WORD.fullmatch(cell):
            return math.nan
        raise table.error(
            line,
            f"{cell[:40]!r} under {table.headings[column]!r} is not a number. Correct it or leave it blank.",
        ) from None
