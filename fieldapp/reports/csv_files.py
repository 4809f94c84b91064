"""A table as CSV, in pieces."""

import csv
import io
from collections.abc import Iterator
from datetime import datetime

from fieldapp.reports.tables import Table, Value, printable

PIECE_CHARACTERS = 64_000


def csv_pieces(table: Table) -> Iterator[bytes]:
    text = io.StringIO()
    text.write("\ufeff")  # without it Excel misreads ñ and °
    writer = csv.writer(text)
    for row in table:
        writer.writerow(map(_field, row))
        if text.tell() > PIECE_CHARACTERS:
            yield text.getvalue().encode()
            text.seek(0)
            text.truncate()
    yield text.getvalue().encode()


def _field(value: Value) -> Value:
    if isinstance(value, str):
        is_formula = value.lstrip().startswith(("=", "+", "-", "@")) or value.startswith(("\t", "\r"))
        return "'" * is_formula + printable(value)
    if isinstance(value, bool):
        return "true" if value else "false"
    return value.isoformat() if isinstance(value, datetime) else value
