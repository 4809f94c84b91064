"""Which columns hold temperatures, and in what unit."""

import re

from firmware_bridge.files.table import Table

UNITS = ("C", "F")
_STATED_UNIT = re.compile(
    r"(?:[°º]|(?<![a-z])deg(?:rees?)?)[ _.]?([CF])(?![a-z])|[(\[] *([CF]) *[)\]]|(celsius|fahrenheit)",
    re.IGNORECASE,
)
_UNIT_SUFFIX = re.compile(r"_([CF])$", re.IGNORECASE)
_OTHER_QUANTITY = re.compile(
    r"%|^#$|(?<![a-z])(rh|pct|humidity|batt(ery)?|volts?|m?v|psi|index|no|id|row|record|date|time(stamp)?"
    r"|elapsed|notes?|comments?)(?![a-z])",
    re.IGNORECASE,
)


def temperature_columns(table: Table, time_column: int, unit: str | None) -> dict[int, str]:
    """Map each temperature column to its unit. `unit` serves those whose heading states none."""
    # Beside probe_A and probe_B, probe_C is a third probe and says nothing of Celsius.
    lettered = {heading[:-2] for heading in table.headings if heading.upper().endswith(("_A", "_B"))}
    columns = {}
    for column, heading in enumerate(table.headings):
        if column == time_column or not heading:
            continue
        stated = _STATED_UNIT.search(heading)
        if not stated and heading[:-2] not in lettered:
            stated = _UNIT_SUFFIX.search(heading)
        if stated:
            columns[column] = "".join(stated.groups(""))[0].upper()
        elif unit and not _OTHER_QUANTITY.search(heading):
            columns[column] = unit
        if column in columns and table.headings.count(heading) > 1:
            raise table.error(table.heading_line, f"two columns are headed {heading!r}. Rename one.")
    if not columns:
        remedy = "Head each one like 'slab (F)'" + ("." if unit else ", or pass --unit C or --unit F.")
        found = ", ".join(repr(heading[:40]) for heading in table.headings[:8])
        raise table.error(table.heading_line, f"no heading ({found}) gives a temperature unit. {remedy}")
    return columns
