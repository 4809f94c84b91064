"""`fieldapp add`: put a job file's slab on a site."""

from pathlib import Path

import click

from fieldapp.cli.options import data_option, job_argument
from fieldapp.site.errors import InputError
from fieldapp.site.job_file import read_job_file
from fieldapp.site.job_import import add_job
from fieldapp.site.site import Site


@click.command("add")
@job_argument
@data_option
@click.option("--by", "author", required=True, metavar="NAME", help="Who answers for these entries.")
def command(job: Path, data: Path, author: str) -> None:
    """Add the slab in a job file to a site. Its probes are live channels of the same names."""
    if not author.strip():
        raise click.BadParameter("every entry needs a name; say who made it.", param_hint="--by")
    job_file = read_job_file(job)
    site = Site(data)
    with site.store:
        position = site.store.log.last_position()
        try:
            slab_id = add_job(site, author, job_file)
        except InputError as error:
            raise error.within(job) from error
        click.echo(f"Added {job_file.job.slab.name} to the site in {data}.")
        for entry in site.store.log.entries(kinds=["assignment"], after=position):
            if entry.subject != slab_id and entry.corrects:
                left, when = site.slab(entry.subject).name, site.display().clock(entry.body["until_s"])
                click.echo(f"Channel {entry.body['channel']!r} stops feeding {left} at {when}.")
        heard = [channel.name for channel in site.store.readings.channels()]
        for name in job_file.roles:
            if name not in heard:
                others = f" The site has {', '.join(map(repr, heard))}." if heard else ""
                click.echo(f"Channel {name!r} has sent no reading yet.{others}")
