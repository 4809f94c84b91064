"""`fieldapp serve`: the app."""

import threading
from contextlib import nullcontext
from pathlib import Path

import click

from fieldapp.cli.options import data_option, port_option
from fieldapp.cli.serving import listening, serve_until_stopped, taking_in
from fieldapp.site.admin.backups import backing_up
from fieldapp.site.alarms.courier import UNREADABLE, is_unreadable
from fieldapp.site.alarms.notifier import Notifier
from fieldapp.site.sensors.file_import import clear_old_uploads
from fieldapp.site.sensors.sources import Intake
from fieldapp.site.sharing.address import parse_share_url
from fieldapp.site.sharing.link import Link
from fieldapp.site.site import Site
from fieldapp.site.stressing.board import current_board
from fieldapp.site.stressing.forecaster import forecasting
from fieldapp.site.weather.fetching import fetching
from fieldapp.web import create_app
from fieldapp.web.sensors.source_forms import own_addresses
from firmware_bridge.mqtt.client import parse_url
from firmware_bridge.mqtt.mosquitto import find_mosquitto


@click.command("serve")
@data_option
@port_option
@click.option("--lan", is_flag=True, help="Answer phones and probes on the network, not only this machine.")
@click.option(
    "--mqtt",
    metavar="URL",
    envvar="FIELDAPP_MQTT",
    show_envvar=True,
    help="Use this broker, not the built-in one: mqtt://user:password@host",
)
@click.option(
    "--mqtt-port",
    type=click.IntRange(0, 65535),
    help="The built-in broker's port. By default 1883, or a free one if that is taken.",
)
@click.option("--serial", multiple=True, metavar="PROTOCOL:PORT", help="Read a serial device. Repeatable.")
@click.option(
    "--notify",
    multiple=True,
    metavar="URL",
    envvar="FIELDAPP_NOTIFY",
    show_envvar=True,
    help="Send urgent alarms and call-outs to this Apprise address: ntfy://host:port/topic. Repeatable.",
)
@click.option(
    "--share",
    metavar="URL",
    envvar="FIELDAPP_SHARE",
    show_envvar=True,
    help="Share the record with the job's other tablets and the office: mqtts://user:password@host/job",
)
def command(
    data: Path,
    port: int,
    lan: bool,
    mqtt: str | None,
    mqtt_port: int | None,
    serial: tuple[str, ...],
    notify: tuple[str, ...],
    share: str | None,
) -> None:
    """Run the app on a site's folder."""
    if mqtt and mqtt_port is not None:
        raise click.UsageError("--mqtt-port is for the built-in broker. Put the port in the --mqtt URL.")
    for number, url in enumerate(notify, 1):
        if is_unreadable(url):  # it may hold a token, so it is not quoted
            raise click.UsageError(f"--notify, address {number}: {UNREADABLE}")
    shared_at = parse_share_url(share) if share else None
    if shared_at and mqtt and parse_url(mqtt) == shared_at.broker:
        raise click.UsageError("--share uses the probes' account. Give this tablet an account of its own.")
    with listening(port, lan, data) as listener:
        site = Site(data)
        with site.store:
            if site.is_demo:
                raise click.ClickException(
                    f"{data} holds a simulated day, which real readings must not join. "
                    f"Open it with `fieldapp demo --data {data}`, or choose another folder."
                )
            clear_old_uploads(site)
            intake = Intake(
                site,
                mqtt_url=mqtt,
                serial_specs=serial,
                lan=lan,
                broker_port=mqtt_port,
                mosquitto=find_mosquitto(),
            )
            link = Link(site, shared_at) if shared_at else None
            sharing = link.running() if link else nullcontext()
            with sharing, taking_in(intake), backing_up(site), forecasting(site), fetching(site):
                click.echo(f"The site is in {site.store.path.parent}.")
                if intake.broker:
                    click.echo(f"Probes publish to the built-in MQTT broker on port {intake.broker.port}.")
                if intake.why_not_mosquitto:
                    click.echo(f"{intake.why_not_mosquitto} A simpler broker runs, which keeps no queue.")
                if shared_at:
                    click.echo(f"The record is shared at {shared_at}, as {shared_at.account}.")
                if lan:
                    for address in own_addresses():
                        click.echo(
                            f"Phones on this network open http://{address}:{listener.getsockname()[1]}/"
                        )
                notifier = Notifier(
                    site, intake, notify, link_symptoms=link.exchange.symptoms if link else list
                )
                app = create_app(site, intake=intake, lan=lan, notifier=notifier, link=link)
                threading.Thread(target=current_board, args=(site,), name="First board", daemon=True).start()
                serve_until_stopped(app, listener)
