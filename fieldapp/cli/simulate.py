"""`fieldapp simulate`: a device for training and tests."""

import click

from firmware_bridge.simulate import KINDS, Simulator
from firmware_bridge.simulate.serial_devices import DEVICES
from firmware_bridge.simulate.simulator import LOOPBACK_BROKER
from firmware_bridge.standalone.command import run_until_stopped


@click.command("simulate", epilog="\b\n" + "\n".join(f"{key:12}{title}" for key, title in KINDS.items()))
@click.argument("kind", type=click.Choice(list(KINDS)), metavar="KIND")
@click.option("--mqtt", metavar="URL", help=f"The broker, for an MQTT kind. By default {LOOPBACK_BROKER}.")
@click.option(
    "--port", metavar="PORT", help="One port of a linked pair, for a serial kind. Windows needs it."
)
@click.option("--fault", is_flag=True, help="The second probe has failed.")
def command(kind: str, mqtt: str | None, port: str | None, fault: bool) -> None:
    """Play a simulated device of one of the kinds below, in a curing slab."""
    if mqtt and kind in DEVICES:
        raise click.UsageError(f"{kind} is a serial device. Leave out --mqtt.")
    if port and kind not in DEVICES:
        raise click.UsageError(f"{kind} publishes over MQTT. Leave out --port, and put the port in --mqtt.")
    simulator = Simulator(kind, mqtt, fault=fault, port=port)
    simulator.start()
    try:
        if simulator.serial_spec:
            click.echo(f'Read it with: --serial "{simulator.serial_spec}"')
        if port:
            click.echo(f"For OTHER_PORT, put the port that is linked to {port}.")
        click.echo(f"{simulator.device} is running. Ctrl+C stops it.")
        run_until_stopped()
    finally:
        simulator.stop()
