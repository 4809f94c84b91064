"""A text file as headings and rows of cells, whatever its encoding and separator."""

import codecs
import csv
import io
from dataclasses import dataclass
from pathlib import Path

from firmware_bridge.errors import BridgeError

Row = tuple[int, list[str]]  # the line's number in the file, and one cell for each heading


@dataclass(frozen=True, slots=True)
class Table:
    path: Path
    separator: str
    heading_line: int
    headings: list[str]
    rows: list[Row]

    def error(self, line: int, text: str) -> BridgeError:
        return BridgeError(f"{self.path}, line {line}: {text}")


def read_table(path: Path) -> Table:
    text = _read_text(path)
    first_lines = [line for line in text[:20_000].splitlines() if line.strip()][:2]
    separator = next((mark for mark in "\t;" if all(mark in line for line in first_lines)), ",")
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, strict=True)
    try:
        rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader if "".join(row).strip()]
    except csv.Error as error:
        raise BridgeError(f"{path}, line {reader.line_num}: {error}. Export the file again as CSV.") from None
    if len(rows) < 2:
        raise BridgeError(f"{path} holds no readings. It needs a row of headings, then a row for each time.")
    table = Table(path, separator, *rows[0], rows[1:])
    width = len(table.headings)
    for line, cells in table.rows:
        if any(cells[width:]):
            raise table.error(line, "there are more cells than headings. Put the headings in the first row.")
        cells.extend([""] * (width - len(cells)))
    return table


def _read_text(path: Path) -> str:
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise BridgeError(
            f"{path} cannot be read ({error.strerror}). Check its name and permissions."
        ) from None
    is_utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for encoding in ("utf-16",) if is_utf16 else ("utf-8-sig", "cp1252"):
        try:
            text = raw.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text
    raise BridgeError(f"{path} is not a text file. Export it as CSV.")
