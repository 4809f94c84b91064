"""`fieldapp check`: the report's four-step check."""

import json
from collections.abc import Callable, Mapping
from typing import Any

import click

from fieldapp.cli.options import json_option, units_option
from fieldapp.engineering.advice.four_step_check import four_step_check
from fieldapp.engineering.job import Slab, field_range
from fieldapp.engineering.method.allowed_force import LIMIT_NAMES
from fieldapp.engineering.method.anchorage import TESTED_PLATE_IN2
from fieldapp.units import Display, System


def _figure(flag: str, limits: Mapping[str, Any], **settings: Any) -> Callable[[Any], Any]:
    def check(_context: click.Context, _option: click.Parameter, value: float) -> float:
        if not limits["ge"] <= value <= limits["le"]:
            raise click.BadParameter(
                f"{value:g} is outside {limits['ge']} to {limits['le']}; check the figure and its unit."
            )
        return value

    about_it = f"{limits['title']}, {limits['ge']} to {limits['le']}."
    return click.option(flag, type=float, required=not settings, callback=check, help=about_it, **settings)


_SLAB = {name: field.metadata for name, field in Slab.__dataclass_fields__.items()}


@click.command("check")
@_figure("--length-ft", _SLAB["length_ft"])
@_figure("--thickness-in", _SLAB["thickness_in"])
@_figure("--spacing-in", _SLAB["strand_spacing_in"])
@_figure("--tensile-psi", field_range("Splitting strength now", 0, 1200))
@_figure("--drop-f", field_range("Drop from the slab's peak temperature", 0, 120))
@_figure("--plate-in2", _SLAB["plate_area_in2"], default=TESTED_PLATE_IN2[0], show_default=True)
@units_option
@json_option
def command(units: System, as_json: bool, **figures: float) -> None:
    """Check one slab at one strength and one temperature drop, for a 0.6 in strand."""
    check, display = four_step_check(**figures), Display(units)
    notes = [display.say(note) for note in check.notes]
    if as_json:
        numbers = ("restraint_psi", "cracking_kips", "allowed_kips", "precompression_psi")
        summary: dict[str, Any] = {name: round(getattr(check, name), 3) for name in numbers}
        summary |= {"acceptable": check.acceptable, "governs": check.governs, "notes": notes}
        click.echo(json.dumps(summary, indent=2))
        return
    needed_psi = max(check.restraint_psi - figures["tensile_psi"], 0)
    lines = [
        f"1. Restraint at mid-slab   {display.quantity(check.restraint_psi, 'psi')}",
        f"2. Anchor cracking load    {display.quantity(check.cracking_kips, 'kips')}",
        f"3. Allowed jack force      {display.quantity(check.allowed_kips, 'kips')}, "
        f"set by {LIMIT_NAMES[check.governs]}",
        f"4. Precompression          {display.quantity(check.precompression_psi, 'psi')}, "
        f"against {display.quantity(needed_psi, 'psi')} needed",
        "Acceptable."
        if check.acceptable
        else "Not acceptable: that force cannot keep the slab from cracking.",
    ]
    click.echo("\n".join(lines + notes))
