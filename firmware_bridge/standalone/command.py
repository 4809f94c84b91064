"""The bridge's command line."""

import logging
import signal
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import click

from firmware_bridge.errors import BridgeError
from firmware_bridge.meters.protocols.catalogue import parse_spec
from firmware_bridge.meters.source import SerialSource
from firmware_bridge.mqtt.client import parse_url
from firmware_bridge.reading import Source
from firmware_bridge.standalone.clock import BootClock
from firmware_bridge.standalone.forwarder import Forwarder
from firmware_bridge.standalone.spool import Spool


def run_until_stopped(each_second: Callable[[], None] = lambda: None) -> None:
    """Return on Ctrl+C or SIGTERM."""
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with suppress(KeyboardInterrupt):
            while True:
                each_second()
                time.sleep(1)
    finally:
        signal.signal(signal.SIGTERM, before)


@click.command("bridge")
@click.option("--serial", required=True, multiple=True, metavar="PROTOCOL:PORT", help="A device. Repeatable.")
@click.option("--mqtt", required=True, metavar="URL", help="The site's broker: mqtt://user:password@host")
@click.option(
    "--spool",
    required=True,
    type=click.Path(file_okay=False, path_type=Path),
    help="The folder where readings wait, made if absent.",
)
@click.option(
    "--spool-mb",
    type=click.IntRange(min=1),
    default=200,
    show_default=True,
    help="The spool's limit. Beyond it the oldest readings are dropped.",
)
def command(serial: tuple[str, ...], mqtt: str, spool: Path, spool_mb: int) -> None:
    """Send serial devices' readings to a broker, keeping them on disk while the link is down."""
    logging.basicConfig(format="%(message)s")
    try:
        parse_url(mqtt)
        _check_distinct(serial)
        with closing(Spool(spool, spool_mb * 1_000_000)) as opened:
            clock = BootClock(spool / "boots.json")
            forwarder = Forwarder(mqtt, opened, clock)
            _run([forwarder, *(SerialSource(spec, forwarder, clock.steady) for spec in serial)])
    except BridgeError as error:
        raise click.ClickException(str(error)) from error


def _check_distinct(serial: Sequence[str]) -> None:
    specs = [parse_spec(text) for text in serial]
    if len({spec.port for spec in specs}) < len(specs):
        raise BridgeError("Two devices are given the same port. Give each port once.")
    if len({spec.name for spec in specs}) < len(specs):
        raise BridgeError("Two devices have the same name. Give each its own, with ?name=….")


def _run(parts: Sequence[Source]) -> None:
    shown: dict[str, str] = {}

    def show_changes() -> None:
        for part in parts:
            if (detail := part.status().detail) != shown.get(part.name):
                shown[part.name] = detail
                click.echo(f"{part.name}: {detail}")

    with ExitStack() as running:
        for part in parts:
            part.start()
            running.callback(part.stop)
        run_until_stopped(show_changes)
