"""`fieldapp add`: put a job file's slab on a site."""

from pathlib import Path

import click

from fieldapp.cli.options import data_option, job_argument
from fieldapp.site.adoption import add_job
from fieldapp.site.jobfile import read_job_file
from fieldapp.site.site import Site


@click.command("add")
@job_argument
@data_option
@click.option("--by", "author", required=True, metavar="NAME", help="Who answers for these entries.")
def command(job: Path, data: Path, author: str) -> None:
    """Add the slab in a job file to a site. Its probes are live channels of the same names."""
    job_file = read_job_file(job)
    site = Site(data)
    with site.store:
        add_job(site, author, job_file)
    click.echo(f"Added {job_file.job.slab.name} to the site in {data}.")
