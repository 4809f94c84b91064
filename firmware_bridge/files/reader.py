"""Joins a table, its times and its temperature columns into channels."""

import math
import re
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

import numpy as np

from firmware_bridge.errors import BridgeError
from firmware_bridge.faults import fault_of, to_celsius
from firmware_bridge.files.body import NO_READING, Body, Units, read_body
from firmware_bridge.files.headings import Probe, find_probes, sensor_column
from firmware_bridge.files.layout import Layout, find_layout
from firmware_bridge.files.opening import candidate_tables
from firmware_bridge.files.stamps import Floats
from firmware_bridge.files.table import Table
from firmware_bridge.files.times import WRITE_IT, Clock, check_date_order
from firmware_bridge.files.values import UNITS
from firmware_bridge.files.zones import parse_zone, stated_zone

_SERIAL = re.compile(
    r"(?:S/N|serial(?: ?(?:number|no))?|registration number)[\s:#.=]*([\w-]*\d[\w-]*)", re.IGNORECASE
)
_NO_FAULT_CODE_C = (-100, 1000)


@dataclass(frozen=True, slots=True, eq=False)
class Channel:
    """One probe's usable readings, in time order and with each time once.

    `flagged` holds the rest, as time, °C or None, and fault; `faults` counts them.
    """

    name: str
    times_s: Floats
    temps_c: Floats
    faults: int
    flagged: list[tuple[float, float | None, str]] = field(default_factory=list)


@dataclass(frozen=True, slots=True)
class LoggerFile:
    """`understood` says in plain words how the file was read. `serial` is the logger's, if it is stated."""

    channels: list[Channel]
    understood: list[tuple[str, str]] = field(default_factory=list)
    serial: str | None = None


def read_logger_file(
    path: Path | str,
    *,
    tz: str | None = None,
    default_tz: str | None = None,
    unit: str | None = None,
    date_order: str | None = None,
    start: datetime | str | None = None,
    name: str | None = None,
) -> LoggerFile:
    """Read a file's temperatures, or raise BridgeError. AmbiguousError asks for what cannot be told.

    What the file states comes first. `tz`, or else `default_tz`, serves times without an offset;
    `unit` serves columns without a unit; `start` dates times that have no date. `name` is for messages.
    """
    if unit and unit.upper() not in UNITS:
        raise BridgeError(f"{unit!r} is not a temperature unit. Pass --unit C or --unit F.")
    date_order = check_date_order(date_order)
    zone_name = tz or default_tz
    given = (parse_zone(zone_name), "as given" if tz else "the job's or site's own") if zone_name else None
    name = name or str(path)
    for table in candidate_tables(Path(path), name):
        if layout := find_layout(table):
            stated = stated_zone(layout)
            zone = (stated[0], f"from {stated[1]}") if stated else given
            return _read(
                Clock(table, layout, zone, date_order, start or None), unit.upper() if unit else None
            )
    raise BridgeError(
        f"{name} holds no readings: no row has a time and a number under a row of headings. "
        f"Check each time. {WRITE_IT}"
    )


def _read(clock: Clock, unit: str | None) -> LoggerFile:
    table, layout = clock.table, clock.layout
    sensor = sensor_column(layout)
    probes, left_out = find_probes(table, layout, sensor, unit)
    body = read_body(table, layout, probes, sensor)
    wall_s, offset_s = clock.wall_times(body.stamps, body.lines)
    channels = []
    for code, sensor_name in enumerate(body.sensor_names or [""]):
        rows = np.flatnonzero(body.sensors == code) if body.sensor_names else slice(None)
        times_s = clock.in_utc(wall_s[rows], offset_s[rows], body.lines[rows])
        for probe, values, units in zip(probes, body.values, body.units, strict=True):
            name = f"{sensor_name} {probe.name}".strip() if len(probes) > 1 else sensor_name or probe.name
            if sensor is None or units[rows].any():
                channels.append(_channel(name, times_s, values[rows], units[rows]))
    if not channels:
        raise table.error(layout.line, "no sensor has a temperature. Check what was exported.")

    time_columns = [layout.label(at) for at in (layout.time_column, layout.clock_column) if at is not None]
    understood = [
        ("Format", table.form),
        ("Headings", f"line {layout.heading_line}" if layout.heading_line else "none"),
        ("Time", " and ".join(time_columns)),
        *clock.understood.items(),
        *([("Sensors", f"named in {layout.label(sensor)}")] if sensor is not None else []),
        ("Unit", _units_in_words(probes, body)),
    ]
    if reasons := [
        f"{layout.label(at)}: {why}"
        for at, why in sorted(left_out.items())
        if layout.headings[at] or layout.cells(at)
    ]:
        understood.append(("Columns left out", "; ".join(reasons)))
    if body.skipped:
        understood.append(("Rows skipped", _skipped_in_words(table, body.skipped)))
    if serial := _serial(layout):
        understood.append(("Serial number", serial))
    return LoggerFile(channels, understood, serial)


def _channel(name: str, times_s: Floats, values: Floats, units: Units) -> Channel:
    temps_c = values.copy()
    for unit in "FK":
        rows = units == ord(unit)
        temps_c[rows] = to_celsius(values[rows], unit)
    usable = units != NO_READING
    flagged = {}
    for row in np.flatnonzero(usable & ~((temps_c > _NO_FAULT_CODE_C[0]) & (temps_c < _NO_FAULT_CODE_C[1]))):
        time_s, temp_c = float(times_s[row]), float(temps_c[row])
        if fault := fault_of(float(values[row]), chr(units[row])):
            flagged[time_s] = (time_s, temp_c if math.isfinite(temp_c) else None, fault)
            usable[row] = False
    times_s, temps_c = times_s[usable], temps_c[usable]
    if (np.diff(times_s) <= 0).any():
        order = np.argsort(times_s, kind="stable")
        times_s = times_s[order]
        firsts = np.flatnonzero(np.diff(times_s, prepend=-np.inf))
        # Of two values for one time the lower earns less maturity, and the rows' order cannot matter.
        times_s, temps_c = times_s[firsts], np.minimum.reduceat(temps_c[order], firsts)
    return Channel(name, times_s, temps_c, len(flagged), [flagged[time_s] for time_s in sorted(flagged)])


def _units_in_words(probes: list[Probe], body: Body) -> str:
    names: dict[str, list[str]] = {}
    for probe, units in zip(probes, body.units, strict=True):
        used = [unit for unit in "CFK" if unit == probe.unit or (units == ord(unit)).any()]
        source = probe.unit_source if probe.unit_source == "as given" else f"from {probe.unit_source}"
        label = " and ".join(unit if unit == "K" else f"°{unit}" for unit in used)
        names.setdefault(f"{label}, {source}", []).append(probe.name)
    if len(names) == 1:
        return next(iter(names))
    return "; ".join(f"{how} ({', '.join(each)})" for how, each in names.items())


def _skipped_in_words(table: Table, lines: list[int]) -> str:
    untimed = [line for line in lines if line != table.unfinished_line]
    parts = []
    if untimed:
        listed = ", ".join(map(str, untimed[:8])) + (f" and {len(untimed) - 8:,} more" if untimed[8:] else "")
        parts.append(f"line {listed}: no time (a note, a summary or headings)")
    if table.unfinished_line:
        parts.append(f"line {table.unfinished_line}: cut short")
    return "; ".join(parts)


def _serial(layout: Layout) -> str | None:
    under = [" ".join(cells) for _, cells in layout.under_headings]
    for text in (*layout.preamble, *layout.headings, *under):
        if found := _SERIAL.search(text):
            return found[1]
    for column, heading in enumerate(layout.headings):
        if "serial" in heading.lower() and len(serials := set(layout.cells(column))) == 1:
            return serials.pop()
    # Campbell's first line: format, station, model, serial number.
    campbell = re.match(r"TOA5 .*? CR\w+ (\S+)", "".join(layout.preamble[:1]))
    return campbell[1] if campbell else None
