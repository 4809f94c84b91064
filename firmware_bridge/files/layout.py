"""Where a logger's table begins: its preamble, its headings and its time columns."""

import re
from dataclasses import dataclass
from itertools import groupby

from firmware_bridge.files.stamps import parts_of
from firmware_bridge.files.table import Row, Table, cell_at
from firmware_bridge.files.values import number_and_unit, number_in, unit_named

TIME_WORD = re.compile(r"time|date|elapsed|duration|zeit|datum|fecha|hora|heure|epoch|clock", re.IGNORECASE)
ELAPSED_UNIT = re.compile(
    r"(?<![a-z])(ms|s|secs?|seconds|mins?|minutes|h|hrs?|hours?|d|days?)(?:\W*$| since| after)", re.IGNORECASE
)
_HEADING_ROWS = 8


@dataclass(frozen=True)
class Layout:
    preamble: list[str]
    heading_line: int | None
    headings: list[str]
    under_headings: list[Row]  # units and the like
    rows: list[Row]  # the first rows of readings
    time_column: int
    clock_column: int | None  # where the time of day stands apart from its date
    numeric_time: bool

    @property
    def line(self) -> int:
        return self.heading_line or self.rows[0][0]

    def cells(self, column: int) -> list[str]:
        return [cell for _, cells in self.rows if (cell := cell_at(cells, column))]

    def label(self, column: int) -> str:
        return repr(self.headings[column][:80]) if self.headings[column] else f"column {column + 1}"

    def described(self, column: int) -> str:
        under = (cell_at(cells, column) for _, cells in self.under_headings)
        return " ".join([self.headings[column], *under]).strip()


def find_layout(table: Table) -> Layout | None:
    found = _written_times(table.sample) or _numbered_times(table.sample)
    if found is None:
        return None
    first, column, numeric = found
    sample = table.sample
    heading = _heading_row(sample, first, column)
    rows = [row for row in sample[first:] if _holds_time(cell_at(row[1], column), numeric)][:200]
    headings = list(sample[heading][1]) if heading is not None else [""] * max(len(row[1]) for row in rows)
    headings += [""] * (column + 1 - len(headings))
    time_column, clock_column = (column, None) if numeric else _time_columns(rows, len(headings), column)
    if clock_column is not None:
        rows = [row for row in sample[first:] if parts_of(cell_at(row[1], clock_column))[1]][:200]
    return Layout(
        [" ".join(cells).strip() for _, cells in sample[: first if heading is None else heading]],
        None if heading is None else sample[heading][0],
        headings,
        [] if heading is None else sample[heading + 1 : first],
        [sample[first], *(row for row in rows if row[0] > sample[first][0])],
        time_column,
        clock_column,
        numeric,
    )


def _holds_time(cell: str, numeric: bool) -> bool:
    return number_in(cell) >= 0 if numeric else any(parts_of(cell))


def _written_times(sample: list[Row]) -> tuple[int, int, bool] | None:
    """A preamble has times too. Readings are the first run of them under a time's heading, or the longest."""

    def time_column(index: int) -> int | None:
        parts = [parts_of(cell) for cell in sample[index][1][:40]]
        clocks = (column for column, (_, clock) in enumerate(parts) if clock)
        return next(clocks, parts.index((True, False)) if (True, False) in parts else None)

    runs = [(column, list(run)) for column, run in groupby(range(len(sample)), time_column)]
    longest: tuple[int, int, int] | None = None
    for column, run in runs:
        if column is None:
            continue
        first = run[0]
        # Midnight may be written as a date alone, so only a label in front rules a row out.
        cells = sample[first][1]
        if column and TIME_WORD.search(cells[column - 1]) and not any(map(number_and_unit, cells)):
            continue
        heading = _heading_row(sample, first, column)
        headed = heading is not None and TIME_WORD.search(cell_at(sample[heading][1], column))
        numbered = any(number_and_unit(cell) for index in run for cell in sample[index][1])
        if headed and (numbered or run[-1] == len(sample) - 1):
            return first, column, False
        if numbered and (longest is None or len(run) > longest[0]):
            longest = len(run), first, column
    if longest is None:
        return None
    _, first, column = longest
    # A note between rows splits a run, and the rows above it are readings all the same.
    earlier = (
        run[0]
        for at, run in runs
        if at == column
        and len(sample[run[0]][1]) == len(sample[first][1])
        and bool(number_and_unit(sample[run[0]][1][0])) == bool(number_and_unit(sample[first][1][0]))
        and (column == 0 or number_and_unit(sample[first][1][0]))
    )
    return (
        next((index for index in earlier if any(map(number_and_unit, sample[index][1]))), first),
        column,
        False,
    )


def _numbered_times(sample: list[Row]) -> tuple[int, int, bool] | None:
    for index, (_, headings) in enumerate(sample):
        for column, heading in enumerate(headings):
            if (
                not (TIME_WORD.search(heading) or ELAPSED_UNIT.search(heading))
                or sum(map(bool, headings)) < 2
            ):
                continue
            for first in range(index + 1, min(index + 4, len(sample))):
                if number_in(cell_at(sample[first][1], column)) >= 0:
                    return first, column, True
    return None


def _heading_row(sample: list[Row], first: int, column: int) -> int | None:
    above = [
        index
        for index in range(first - 1, max(first - 1 - _HEADING_ROWS, -1), -1)
        if len(sample[index][1]) > max(column, 1)
        and any(sample[index][1][1:])
        and not any(any(parts_of(cell)) for cell in sample[index][1])
        and not sample[index][1][column].endswith(":")
    ]
    width = len(sample[first][1])
    for index in above:
        cells = sample[index][1]
        units_only = all(unit_named(cell) for at, cell in enumerate(cells) if cell and at > column)
        wide_enough = index == above[0] or sum(map(bool, cells)) >= width - 1
        if TIME_WORD.search(cells[column]) and wide_enough and not (units_only and index - 1 in above):
            return index
    return next(
        (index for index in above if not any(map(unit_named, sample[index][1]))), next(iter(above), None)
    )


def _time_columns(rows: list[Row], width: int, found: int) -> tuple[int, int | None]:
    columns = [[cell for _, cells in rows[:20] if (cell := cell_at(cells, at))] for at in range(width)]
    parts = [{parts_of(cell) for cell in cells} for cells in columns]
    clock = next((at for at in range(width) if parts[at] == {(False, True)}), None)
    for at in range(width):
        # A workbook gives a date alone as its midnight.
        if (True, True) in parts[at] and not all(cell.endswith(" 00:00:00") for cell in columns[at]):
            return at, None
    dated = next((at for at in range(width) if any(date for date, _ in parts[at])), found)
    return dated, None if clock == dated else clock
