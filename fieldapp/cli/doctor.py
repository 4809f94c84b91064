"""`fieldapp doctor`: is this tablet fit for the night?"""

import json
from pathlib import Path

import click

from fieldapp.cli.options import data_option, json_option, port_option
from fieldapp.site.admin.doctor import run_checks


@click.command("doctor")
@data_option
@port_option
@click.option("--mqtt", metavar="URL", envvar="FIELDAPP_MQTT", show_envvar=True, help="As for serve.")
@click.option("--serial", multiple=True, metavar="PROTOCOL:PORT", help="As for serve.")
@json_option
def command(data: Path, port: int, mqtt: str | None, serial: tuple[str, ...], as_json: bool) -> None:
    """Check the clock, disk, record, port, devices and backup."""
    checks = run_checks(data, port, mqtt, serial)
    lines = (f"{c.state:8} {c.name}: {c.detail} {c.remedy}".rstrip() for c in checks)
    click.echo(json.dumps({"checks": [c._asdict() for c in checks]}) if as_json else "\n".join(lines))
    if any(check.state == "failure" for check in checks):
        raise SystemExit(1)
