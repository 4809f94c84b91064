"""`fieldapp load`: store a logger file's readings on a site."""

from pathlib import Path

import click

from fieldapp.cli.options import data_option
from fieldapp.site.sensors import file_import
from fieldapp.site.site import Site
from fieldapp.units import Display, counted


@click.command("load")
@click.argument("file", type=click.Path(path_type=Path))
@data_option
@click.option("--by", "author", required=True, metavar="NAME", help="Who answers for these readings.")
@click.option("--logger", metavar="NAME", help="The logger that wrote it. By default, its serial number.")
@click.option("--tz", metavar="ZONE", help="Zone of times that state none: America/Chicago, or -05:00.")
@click.option("--unit", metavar="C|F", help="For headings that state none.")
@click.option("--date-order", metavar="dmy|mdy|ymd", help="For dates such as 03/04/26.")
@click.option("--start", metavar="TIME", help="When logging began, for a file of elapsed times.")
@click.option("--yes", is_flag=True, help="Store it without asking.")
def command(file: Path, data: Path, author: str, logger: str | None, yes: bool, **told: str | None) -> None:
    """Show how a logger file is understood, then store its readings on a site."""
    if not author.strip():
        raise click.BadParameter("every entry needs a name; say who made it.", param_hint="--by")
    site = Site(data, create=False)
    with site.store:
        if site.is_demo:
            raise click.ClickException(f"{data} holds a simulated day. Choose a real site's folder.")
        seen = file_import.preview(site, file, file_import.Answers(**told))
        _show(seen, site.display())
        if not (logger or seen.usual_logger):
            if yes:
                raise click.ClickException(f"{file} gives no serial number. Name its logger with --logger.")
            logger = click.prompt("The file gives no serial number. Name its logger")
        if not yes and not click.confirm("Store these readings?"):
            raise click.ClickException("Nothing was stored.")
        loaded = file_import.load(site, author, seen, logger)
    if not loaded.added:
        click.echo("Nothing was added: the site already has every one of these readings.")
        return
    click.echo(f"Stored {counted(loaded.added, 'new reading')}. Assign the channels on the Devices page:")
    click.echo("\n".join(f"  {name}" for name in loaded.channels))


def _show(seen: file_import.Preview, display: Display) -> None:
    for label, words in seen.file.understood:
        click.echo(f"{label}: {words}")
    for channel in seen.file.channels:
        faults = f", and {counted(channel.faults, 'fault code')}" if channel.faults else ""
        click.echo(f"{channel.name}: {counted(channel.times_s.size, 'reading')}{faults}")
        for end, index in (("first", 0), ("last", -1)) if channel.times_s.size else ():
            temp = display.quantity(channel.temps_c[index] * 1.8 + 32, "f")
            click.echo(f"  {end:5}  {display.iso(channel.times_s[index])}  {temp}")
    for warning in seen.warnings:
        click.echo(warning)
