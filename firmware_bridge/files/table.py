"""Rows of cells, from a text file or a workbook."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import zip_longest

from firmware_bridge.errors import AmbiguousError, BridgeError

MAX_BYTES = 100_000_000
MAX_COLUMNS = 500
SAMPLE_ROWS = 600

Row = tuple[int, list[str]]  # the line's number in the file, and its cells
Block = tuple[int, list[list[str]]]  # the first line's number, and the cells by column


@dataclass(frozen=True)
class Table:
    """`sample` holds the first rows that are not empty. `blocks(line)` streams all from that line on."""

    name: str
    form: str
    sample: list[Row]
    blocks: Callable[[int], Iterator[Block]]
    unfinished_line: int | None = None

    def error(self, line: int, text: str) -> BridgeError:
        return BridgeError(f"{self.name}, line {line}: {text}")

    def question(self, line: int, text: str, asks: str, choices: tuple[str, ...] = ()) -> AmbiguousError:
        return AmbiguousError(f"{self.name}, line {line}: {text}", asks, choices)

    def rows(self, first_line: int) -> Iterator[Row]:
        for line, columns in self.blocks(first_line):
            for number, cells in enumerate(zip(*columns, strict=True), line):
                if "".join(cells).strip():
                    yield number, [cell.strip() for cell in cells]


def cell_at(cells: list[str], column: int) -> str:
    return cells[column] if column < len(cells) else ""


def by_column(rows: list[list[str]], name: str) -> list[list[str]]:
    check_width(max(map(len, rows), default=0), name)
    return [list(column) for column in zip_longest(*rows, fillvalue="")]


def check_width(width: int, name: str) -> None:
    if width > MAX_COLUMNS:
        raise BridgeError(f"{name} has over {MAX_COLUMNS} columns. Export only the channels that you need.")
