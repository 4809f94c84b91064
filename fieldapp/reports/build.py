"""The one way to a report, for the page and the command alike."""

from collections.abc import Iterable

from fieldapp.reports.csv_files import csv_pieces
from fieldapp.reports.snapshot import Snapshot
from fieldapp.reports.tables import Tables


def report_pieces(snapshot: Snapshot, kind: str, mix_id: str = "") -> Iterable[bytes]:
    """`kind` is pdf, xlsx, pulls, readings or mix. A CSV is made as it is read; the others, at once."""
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
    return csv_pieces({"pulls": tables.pulls, "readings": tables.readings}[kind]())
