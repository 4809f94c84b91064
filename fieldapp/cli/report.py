"""`fieldapp report`: the record as a PDF, a workbook or CSV."""

import os
from collections.abc import Iterable
from pathlib import Path

import click

from fieldapp.cli.options import data_option
from fieldapp.reports.build import report_pieces
from fieldapp.reports.snapshot import Snapshot
from fieldapp.site.errors import InputError
from fieldapp.site.setup.materials import latest
from fieldapp.site.site import Site

KINDS = {".pdf": "pdf", ".xlsx": "xlsx", ".csv": "pulls"}


@click.command("report")
@data_option
@click.option(
    "--out",
    required=True,
    type=click.Path(dir_okay=False, path_type=Path),
    help="A .pdf, .xlsx or .csv file.",
)
@click.option("--slab", "slabs", multiple=True, metavar="NAME", help="Only this slab. Repeatable.")
@click.option("--readings", is_flag=True, help="With .csv: the readings, in place of the pulls.")
@click.option("--transverse", is_flag=True, help="With .csv: the transverse pulls, in place of the others.")
@click.option("--mix", metavar="NAME", help="With .pdf: this mix's calibration sheet.")
def command(
    data: Path, out: Path, slabs: tuple[str, ...], readings: bool, transverse: bool, mix: str | None
) -> None:
    """Write the stressing record, a calibration sheet, a workbook or CSV."""
    kind = KINDS.get(out.suffix.lower())
    if kind is None:
        raise InputError(f"{out}: the ending chooses the format; use .pdf, .xlsx or .csv.")
    if readings and transverse:
        raise InputError("--readings and --transverse each make a file; give one of them.")
    if other := "readings" if readings else "transverse" if transverse else None:
        if kind != "pulls":
            raise InputError(f"--{other} makes CSV; end --out in .csv.")
        kind = other
    if mix is not None and (kind != "pdf" or slabs):
        raise InputError("--mix makes a PDF of one mix; end --out in .pdf, and give no --slab.")
    site = Site(data, create=False)
    with site.store:
        names = {record.id: record.name for record in site.slabs()} if slabs else {}
        snapshot = Snapshot(site, [key for name in slabs for key in _ids_named(name, names, "slab")])
        if mix is None:
            pieces = report_pieces(snapshot, kind)
        else:
            mixes = {key: entry.body["name"] for key, entry in latest(site, "mix").items()}
            mix_id, *others = _ids_named(mix, mixes, "mix")
            if others:
                raise InputError(f"Several tablets have a mix {mix!r}. Choose one on the Reports page.")
            pieces = report_pieces(snapshot, "mix", mix_id)
        _write_whole(out, pieces)
    click.echo(f"Wrote {out}.")


def _ids_named(name: str, names: dict[str, str], what: str) -> list[str]:
    if found := [key for key, each in names.items() if each == name]:
        return found
    known = f"Choose from: {', '.join(names.values())}." if names else "It has none yet."
    raise InputError(f"This site has no {what} {name!r}. {known}")


def _write_whole(out: Path, pieces: Iterable[bytes]) -> None:
    partial = out.with_name(f".fieldapp-report-{os.getpid()}.part")
    try:
        file = partial.open("wb")
        try:
            with file:
                file.writelines(pieces)
                file.flush()
                os.fsync(file.fileno())
            partial.replace(out)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        remedy = "Check that the folder exists and has room, and that the file is not open elsewhere."
        raise InputError(f"{out} was not written: {error.strerror or error}. {remedy}") from error
