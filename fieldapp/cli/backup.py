"""`fieldapp backup`: a backup now."""

from pathlib import Path

import click

from fieldapp.cli.options import data_option
from fieldapp.site.admin.backups import back_up, choose_folder
from fieldapp.site.site import Site


@click.command("backup")
@data_option
@click.option("--to", type=click.Path(path_type=Path), help="The folder for this and later backups.")
def command(data: Path, to: Path | None) -> None:
    """Make a checked backup. The app may be running."""
    site = Site(data, create=False)
    with site.store:
        if to:
            choose_folder(site, to.absolute())
        made = back_up(site)
    click.echo(f"Wrote {made}. It holds PIN hashes and broker passwords: keep it safe.")
    if made.stat().st_dev == data.stat().st_dev:
        click.echo("It is on the same disk as the site. Choose a stick with --to.")
