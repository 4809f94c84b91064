"""`fieldapp status`: what a data folder holds."""

import json
from pathlib import Path

import click

from fieldapp.cli.options import data_option, json_option
from fieldapp.site.site import Site
from fieldapp.units import counted


@click.command("status")
@data_option
@json_option
def command(data: Path, as_json: bool) -> None:
    """Show what is stored."""
    site = Site(data, create=False)
    with site.store as store:
        channels, slabs, display = store.readings.channels(), site.slabs(), site.display()
        entries, is_demo = sum(store.log.heads().values()), site.is_demo
    readings = sum(channel.count for channel in channels)
    if as_json:
        summary = {
            "readings": readings,
            "entries": entries,
            "simulated": is_demo,
            "channels": [{"name": c.name, "count": c.count, "last_c": c.last_c} for c in channels],
            "slabs": [{"name": slab.name, "pulls": len(slab.pulls)} for slab in slabs],
        }
        click.echo(json.dumps(summary, indent=2))
        return
    held = f"{counted(readings, 'reading')}, {counted(entries, 'log entry', 'log entries')}"
    click.echo(f"{'Simulated site' if is_demo else 'Site'} in {data}: {held}")
    for slab in slabs:
        click.echo(f"  slab {slab.name}: {counted(len(slab.pulls), 'pull')}")
    for channel in channels:
        last = "none of them good"
        if channel.last_c is not None and channel.last_s is not None:
            last = (
                f"last {display.quantity(channel.last_c * 1.8 + 32, 'f')} at {display.clock(channel.last_s)}"
            )
        fault = f"; now at fault: {channel.last_fault}" if channel.last_fault else ""
        click.echo(f"  channel {channel.name}: {counted(channel.count, 'reading')}, {last}{fault}")
