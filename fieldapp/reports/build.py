"""The one way to a report, for the page and the command alike."""

import csv
import io
from collections.abc import Iterable, Iterator
from datetime import datetime

from fieldapp.reports.snapshot import Snapshot
from fieldapp.reports.tables import Table, Tables, Value, printable

PIECE_CHARACTERS = 64_000


def report_pieces(snapshot: Snapshot, kind: str, mix_id: str = "") -> Iterable[bytes]:
    """`kind` is pdf, xlsx, pulls, transverse, readings or mix. Only a CSV is made as it is read."""
    if kind == "pdf":
        from fieldapp.reports.stressing_record import stressing_record

        return [stressing_record(snapshot)]
    if kind == "mix":
        from fieldapp.reports.calibration_sheet import calibration_sheet

        return [calibration_sheet(snapshot, mix_id)]
    if kind == "xlsx":
        from fieldapp.reports.workbook import workbook

        return [workbook(snapshot)]
    tables = Tables(snapshot)
    return csv_pieces(tables.readings() if kind == "readings" else tables.pulls(kind == "transverse"))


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
