"""`fieldapp readings`: show how a logger file is understood."""

import json
from datetime import UTC, datetime, tzinfo
from pathlib import Path
from typing import Any

import click

from fieldapp.units import counted
from firmware_bridge.errors import BridgeError
from firmware_bridge.files import DATE_ORDERS, UNITS, Channel, parse_zone, read_logger_file


@click.command("readings")
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--tz", metavar="ZONE", help="Zone of times that state none: America/Chicago, or -05:00.")
@click.option("--unit", type=click.Choice(UNITS, case_sensitive=False), help="For headings that state none.")
@click.option(
    "--date-order", type=click.Choice(DATE_ORDERS, case_sensitive=False), help="For dates such as 03/04/26."
)
@click.option("--start", metavar="TIME", help="When logging began, for times without dates.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON, for scripts.")
def command(
    file: Path, tz: str | None, unit: str | None, date_order: str | None, start: str | None, as_json: bool
) -> None:
    """Show how a logger file is understood."""
    try:
        logged = read_logger_file(file, tz=tz, unit=unit, date_order=date_order, start=start)
    except BridgeError as error:
        raise click.ClickException(str(error)) from error
    zone = parse_zone(tz) if tz else UTC
    summaries = [_summary(channel, zone) for channel in logged.channels]
    if as_json:
        understood = [{"what": what, "how": how} for what, how in logged.understood]
        click.echo(
            json.dumps({"channels": summaries, "understood": understood, "serial": logged.serial}, indent=2)
        )
    else:
        click.echo("".join(f"{what}: {how}\n" for what, how in logged.understood))
        click.echo("\n".join(_describe(summary) for summary in summaries))


def _summary(channel: Channel, zone: tzinfo) -> dict[str, Any]:
    def point(index: int) -> dict[str, Any] | None:
        if not channel.times_s.size:
            return None
        time = datetime.fromtimestamp(channel.times_s[index], zone)
        return {"time": time.isoformat(), "temp_c": round(float(channel.temps_c[index]), 6)}

    return {
        "name": channel.name,
        "count": channel.times_s.size,
        "faults": channel.faults,
        "first": point(0),
        "last": point(-1),
    }


def _describe(summary: dict[str, Any]) -> str:
    lines = [f"{summary['name']}: {counted(summary['count'], 'reading')}"]
    if summary["faults"]:
        lines[0] += f", and {counted(summary['faults'], 'fault code')} left out"
    for end in ("first", "last"):
        if point := summary[end]:
            temp_c = point["temp_c"]
            lines.append(f"  {end:5}  {point['time']}  {temp_c:5.1f} °C  {temp_c * 1.8 + 32:5.1f} °F")
    return "\n".join(lines)
