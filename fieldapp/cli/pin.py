"""`fieldapp pin`: a new PIN for someone whom nobody can help from the People page."""

from pathlib import Path

import click

from fieldapp.cli.options import data_option
from fieldapp.site.admin.accounts import people, person_named, set_pin
from fieldapp.site.record.bodies import APP_AUTHOR
from fieldapp.site.site import Site


@click.command("pin")
@data_option
@click.argument("name")
def command(data: Path, name: str) -> None:
    """Give a person a new PIN, and lift their lock-out."""
    site = Site(data, create=False)
    with site.store:
        person = person_named(site, name)
        if person is None:
            names = ", ".join(each.name for each in people(site))
            remedy = f"Choose one of: {names}." if names else "Make the first account in the browser."
            raise click.ClickException(f"Nobody in {data} is called {name}. {remedy}")
        if not person.active:
            raise click.ClickException(
                f"{person.name} is deactivated. An engineer can undo that under People."
            )
        pin = click.prompt(f"New PIN for {person.name}", hide_input=True, confirmation_prompt=True)
        set_pin(site, APP_AUTHOR, person.id, pin.strip())
    click.echo(f"{person.name} has a new PIN. The change is in the log.")
