"""The rows under the headings, gathered block by block into arrays."""

import math
import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from firmware_bridge.files.headings import Probe
from firmware_bridge.files.layout import Layout
from firmware_bridge.files.stamps import Floats, Stamps, read_stamps
from firmware_bridge.files.table import MAX_COLUMNS, Table, cell_at
from firmware_bridge.files.times import WRITE_IT, Lines
from firmware_bridge.files.values import OTHER_UNIT, number_and_unit, number_in, unit_named

NO_READING = 0  # in place of a unit's letter
Units = NDArray[np.uint8]
_SUMMARY = re.compile(
    r"\W*(max|min|av|mean|std|sum|total|count|high|low|end|stop|start|note|mkt)", re.IGNORECASE
)


@dataclass
class Body:
    lines: Lines
    stamps: Stamps
    values: list[Floats]  # for each probe
    units: list[Units]
    sensors: NDArray[np.int16]
    sensor_names: list[str]
    skipped: list[int]


def read_body(table: Table, layout: Layout, probes: list[Probe], sensor: int | None) -> Body:
    pieces: list[list[np.ndarray]] = [[] for _ in range(5 + 2 * len(probes))]
    names: dict[str, int] = {}
    skipped: list[int] = []
    for line, cells in layout.under_headings:
        # A first reading with a mistyped time must not pass for a row of units.
        if re.match(r"\d", cell_at(cells, layout.time_column)):
            _check_skippable(table, layout, probes, line, cells + [""] * len(layout.headings))
    for line, columns in table.blocks(layout.rows[0][0]):
        if not columns:
            continue
        count = len(columns[0])
        columns += [[""] * count] * (len(layout.headings) - len(columns))
        stamps = _stamps(layout, columns)
        timed = ~np.isnan(stamps.clock_s)
        if layout.clock_column is None:
            timed |= ~np.isnan(stamps.date)
        if line <= (table.unfinished_line or 0) < line + count:
            timed[-1] = False
        lines = np.arange(line, line + count, dtype=np.int32)
        if not timed.all():
            for row in np.flatnonzero(~timed).tolist():
                if any(cells := [column[row].strip() for column in columns]):
                    _check_skippable(table, layout, probes, line + row, cells)
                    skipped.append(line + row)
            kept = np.flatnonzero(timed).tolist()
            columns = [[column[row] for row in kept] for column in columns]
            lines, stamps = lines[timed], stamps[timed]
        _check_no_spill(table, layout, columns, lines)
        sensors = np.zeros(lines.size, np.int16)
        if sensor is not None:
            codes = {
                cell: names.setdefault(cell.strip(), len(names)) for cell in dict.fromkeys(columns[sensor])
            }
            if len(names) * len(probes) > MAX_COLUMNS:
                raise table.error(
                    line, f"there are over {MAX_COLUMNS} sensors. Export only those that you need."
                )
            sensors[:] = list(map(codes.__getitem__, columns[sensor]))
        read = [array for probe in probes for array in _values(table, probe, columns, lines)]
        for piece, array in zip(
            pieces, [lines, sensors, stamps.date, stamps.clock_s, stamps.offset_s, *read], strict=True
        ):
            piece.append(array)
    whole = [np.concatenate(pieces.pop(0)) for _ in range(len(pieces))]
    if not whole[0].size:
        raise table.error(layout.rows[0][0], f"this is not a usable date and time. {WRITE_IT}")
    return Body(whole[0], Stamps(*whole[2:5]), whole[5::2], whole[6::2], whole[1], list(names), skipped)


def _stamps(layout: Layout, columns: list[list[str]]) -> Stamps:
    cells = columns[layout.time_column]
    if layout.numeric_time:
        numbers = _plain_numbers(cells)
        if numbers is None:
            numbers = np.array([number_in(cell) for cell in cells])
        nothing = np.full(len(cells), np.nan)
        return Stamps(nothing, np.where(np.isfinite(numbers) & (numbers >= 0), numbers, np.nan), nothing)
    stamps = read_stamps(cells)
    if layout.clock_column is None:
        return stamps
    clocks = read_stamps(columns[layout.clock_column])
    for row in np.flatnonzero(np.isnan(stamps.date)).tolist():
        if cells[row].strip(' "'):
            clocks.clock_s[row] = np.nan
    return Stamps(stamps.date, clocks.clock_s, clocks.offset_s)


def _check_skippable(table: Table, layout: Layout, probes: list[Probe], line: int, cells: list[str]) -> None:
    """Notes, summaries and repeated headings may go. A reading whose time cannot be read may not."""
    if line == table.unfinished_line:
        return
    time = " ".join(cells[at] for at in (layout.time_column, layout.clock_column) if at is not None).strip()
    readings = [probe for probe in probes if number_and_unit(cells[probe.column])]
    if time and cells[layout.time_column] == layout.headings[layout.time_column] and not readings:
        if any(cells[probe.column] != layout.headings[probe.column] for probe in probes):
            raise table.error(line, "the headings change here. Split the file in two at this line.")
    elif (
        readings
        and not any(map(_SUMMARY.match, cells))
        and (re.search(r"\d", time) or not any(map(str.isalpha, "".join(cells))))
    ):
        raise table.error(line, f"{time[:60]!r} is not a usable date and time. {WRITE_IT}")


def _check_no_spill(table: Table, layout: Layout, columns: list[list[str]], lines: Lines) -> None:
    """A decimal comma between commas would shift every later cell."""
    for column in columns[len(layout.headings) :][:1]:
        for line, cell in zip(lines.tolist(), column, strict=True):
            if cell and not math.isnan(number_in(cell)):
                raise table.error(
                    line,
                    "there are more cells than headings. Head each column, and write decimals with a point.",
                )


def _plain_numbers(cells: list[str]) -> Floats | None:
    try:
        return np.fromiter(map(float, cells), float, len(cells))
    except ValueError:
        return None


def _values(table: Table, probe: Probe, columns: list[list[str]], lines: Lines) -> tuple[Floats, Units]:
    cells = columns[probe.column]
    units = np.full(len(cells), ord(probe.unit or OTHER_UNIT), np.uint8)
    if probe.unit_column is not None:
        letters = {cell: ord(unit_named(cell) or "\0") for cell in set(columns[probe.unit_column])}
        units[:] = list(map(letters.__getitem__, columns[probe.unit_column]))
    values = _plain_numbers(cells)
    if values is None:
        distinct = {cell: index for index, cell in enumerate(dict.fromkeys(cells))}
        read = []
        for cell in distinct:
            found = number_and_unit(cell)
            is_typo = found[1] == OTHER_UNIT if found else re.match(r"\W*\d", cell) and "#" not in cell
            if is_typo:
                text = (
                    f"{cell[:40]!r} under {probe.name!r} is not a temperature. Correct it or leave it blank."
                )
                raise table.error(lines[cells.index(cell)], text)
            value, unit = found or (math.nan, "")
            read.append((value, ord(unit) if unit else -1 if cell.strip() else NO_READING))
        values, own = np.array(read)[list(map(distinct.__getitem__, cells))].T
        units = np.where(own < 0, units, own).astype(np.uint8)
    if (unitless := (units == ord(OTHER_UNIT)) & ~np.isnan(values)).any():
        raise table.error(lines[unitless][0], f"{probe.name!r} mixes units, and this cell has none. Add it.")
    return np.ascontiguousarray(values), units
