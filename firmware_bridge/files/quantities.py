"""A small table of measured quantities, such as a lab's calibration."""

import re
from collections.abc import Callable
from pathlib import Path

from firmware_bridge.errors import BridgeError
from firmware_bridge.files.headings import words
from firmware_bridge.files.opening import candidate_tables
from firmware_bridge.files.table import Row, Table, cell_at
from firmware_bridge.files.values import plain

Units = dict[str, tuple[str, float]]  # by name: how it is written, and its size in the US unit
MAX_ROWS = 500
_CELL = re.compile(r"(\d(?:[.,]\d+)?[eE][-+]?0?\d|\d{1,9}(?:[., ']\d+)*|[.,]\d+) *([^\d]{0,12})")
_DERIVED = r"\b(avg|average|mean|std|sd|cov|range|error|deviation|diff\w*|theoretical|predicted|area)\b|%"


class QuantityTable:
    """A small table of numbers under headings, which notes how each column was read."""

    def __init__(self, table: Table, heading: int, first: int) -> None:
        self.table = table
        self.line, self.headings = table.sample[heading]
        self.rows: list[Row] = [row for row in table.sample[first:] if row[1] != self.headings]
        self.labels = [
            " ".join(cell_at(cells, column) for _, cells in table.sample[heading:first]).strip()
            for column in range(len(self.headings))
        ]
        self.understood = [("Format", table.form), ("Headings", f"line {self.line}")]
        self.used: set[int] = set()

    def find(self, pattern: str, but: str = "$^") -> list[int]:
        said = [f"{words(label)} {label.lower()}" for label in self.labels]
        return [at for at, text in enumerate(said) if re.search(pattern, text) and not re.search(but, text)]

    def measured(self, columns: list[int]) -> list[int]:
        """Those with numbers, less the averages and errors where the runs themselves are there."""
        filled = [at for at in columns if any(_CELL.fullmatch(plain(cell)) for cell in self.cells(at))]
        return [at for at in filled if at not in self.find(_DERIVED)] or [
            at for at in filled if at in self.find(r"\b(avg|average|mean)\b")
        ]

    def cells(self, column: int) -> list[str]:
        return [cell_at(cells, column) for _, cells in self.rows]

    def units_in(self, column: int, units: Units) -> list[str]:
        text = words(" ".join([self.labels[column], *self.cells(column)])).replace("m pa", "mpa")
        return [name for name, (written, _) in units.items() if re.search(rf"\b({written})\b", text)]

    def unit(self, column: int, units: Units, given: str | None, asks: str) -> str:
        stated, label = self.units_in(column, units), self.labels[column]
        if len(stated) > 1:
            raise self.table.error(self.line, f"{label!r} mixes {' and '.join(stated)}. Use one unit.")
        if not stated and given not in units:
            text = f"{label!r} states no unit. Pass --{asks.replace('_', '-')}: {', '.join(units)}."
            raise self.table.question(self.line, text, asks, tuple(units))
        return stated[0] if stated else str(given)

    def numbers(self, column: int, what: str, units: Units, unit: str) -> list[float | None]:
        self.used.add(column)
        self.understood.append((what, f"{self.labels[column]!r}, in {'US tons' if unit == 'tons' else unit}"))
        large = unit in ("psi", "lbf", "f_h", "c_h")
        numbers = [self._number(line, cells, column, large) for line, cells in self.rows]
        return [None if number is None else number * units[unit][1] for number in numbers]

    def _number(self, line: int, cells: list[str], column: int, large: bool) -> float | None:
        cell = plain(cell_at(cells, column))
        if any(_CELL.fullmatch(extra) for extra in cells[len(self.headings) :]):
            raise self.table.error(line, "there are more cells than headings. Write numbers without commas.")
        if (
            not re.search(r"\d", cell)
            or re.match(_DERIVED, cells[0].lower())
            or not any(map(_CELL.fullmatch, cells))
        ):
            return None
        found = _CELL.fullmatch(cell)
        text = re.sub("[ ']", "", found[1]) if found else ""
        if large and re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?", text):
            text = text.replace(",", "")
        elif large and re.fullmatch(r"[1-9]\.\d{3}(,\d+)?", text):
            raise self.table.error(
                line, f"{cell!r} could be thousands or a decimal. Write it without the point."
            )
        try:
            return float(text.replace(",", "."))
        except ValueError:
            text = f"{cell[:40]!r} under {self.labels[column]!r} is not a number of 0 or more. Correct it."
            raise self.table.error(line, text) from None

    def explained(self) -> list[tuple[str, str]]:
        unused = [repr(label) for at, label in enumerate(self.labels) if label and at not in self.used]
        return self.understood + ([("Columns left out", ", ".join(unused))] if unused else [])


def open_sheet(
    path: Path | str, name: str | None, fits: Callable[[QuantityTable], bool], needs: str
) -> QuantityTable:
    name = name or str(path)
    for table in candidate_tables(Path(path), name):
        if len(table.sample) > MAX_ROWS:
            raise BridgeError(f"{name} has over {MAX_ROWS} rows, too many for a calibration. Check the file.")
        numbered = [sum(bool(re.match(r"[.,]?\d", cell)) for cell in cells) >= 2 for _, cells in table.sample]
        for first in range(1, len(numbered)):
            if numbered[first] and not numbered[first - 1]:
                # Headings may take two rows, with the units in the second.
                for heading in range(first - 1, max(first - 3, -1), -1):
                    sheet = QuantityTable(table, heading, first)
                    above = table.sample[heading - 1][1] if heading == first - 1 and heading else []
                    continues = sum(map(bool, above)) >= max(sum(map(bool, sheet.headings)), 2)
                    if (
                        continues
                        and not numbered[heading - 1]
                        and fits(both := QuantityTable(table, heading - 1, first))
                    ):
                        return both
                    if fits(sheet):
                        return sheet
    raise BridgeError(
        f"{name} has no table with columns of {needs}. Head each column with its name and unit."
    )
