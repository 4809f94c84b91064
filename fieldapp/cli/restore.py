"""`fieldapp restore`: go back to a backup."""

from pathlib import Path

import click

from fieldapp.cli.options import data_option
from fieldapp.site.admin.backups import restore


@click.command("restore")
@data_option
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
def command(data: Path, file: Path) -> None:
    """Put a backup in the site's place, and keep the present file."""
    if aside := restore(data, file):
        click.echo(f"The file that was there is now in {aside}.")
    click.echo(
        "Restored, under a new tablet id. Later pulls are missing: "
        "share the job, import a later bundle, or log them again, before stressing."
    )
