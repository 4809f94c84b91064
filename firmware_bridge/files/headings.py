"""Which columns hold temperatures, and in what unit."""

import re
from dataclasses import dataclass, replace

from firmware_bridge.files.layout import Layout
from firmware_bridge.files.stamps import parts_of
from firmware_bridge.files.table import Table, cell_at
from firmware_bridge.files.values import DEGREE, OTHER_UNIT, UNITS, number_and_unit, plain, unit_named

_STATED_UNIT = re.compile(
    rf"{DEGREE}[ _.]?([CF])(?![a-z])|[(\[] *[o*]?([CF]) *[)\]]|(celsius|centigrade|fahrenheit|kelvin)"
    r"|temp[a-z]*[ ,/]*[(\[]?([CFK])[)\]]?$",
    re.IGNORECASE,
)
_UNIT_SUFFIX = re.compile(r"_([CF])$", re.IGNORECASE)
_TEMPERATURE = re.compile(r"temp|therm|\b(tc?|ch|channel|probe|slab|concrete|ambient|air|core)\b")
_NEVER_A_PROBE = {
    "dew point or the like": r"dew|dewpoint|dpt|taupunkt|wet ?bulb|heat index|chill|delta|diff\w*",
    "humidity": r"rh|humi\w*",
    "battery or cold junction": r"batt\w*|cold ?junction|cjc?|p ?temp|panel temp\w*|ref\w* temp\w*",
    "a limit or an alarm": r"alarm|limit|threshold|set ?point",
    "maturity or strength": r"maturity|ttf|strength|[cf] (h|hrs?|hours)",
    "a statistic": r"max|min|maximum|minimum|std|stdev|sd|deviation",
    "a time": r"timestamp",
}
_OTHER_QUANTITY = re.compile(
    r"%|^#$|\b(pct|volts?|voltage|m?v|psi|index|id|row|record|date|time|elapsed|notes?|comments?|serial|pressure"
    r"|lux|rssi|signal|status|events?|units?|age|hours|count)\b|^(no|nr|n|place|sample|scan|reading no|line)$"
)
_AVERAGE = re.compile(r"\b(avg|ave|average|mean)\b")
_SENSOR = re.compile(
    r"(sensor|probe|channel|ch|device|logger|location|thermocouple|tag|entity)( name| id| no)?|name|id"
)


@dataclass(frozen=True)
class Probe:
    column: int
    name: str
    unit: str  # empty where each row gives its own
    unit_source: str
    unit_column: int | None = None


def words(heading: str) -> str:
    return " ".join(
        re.findall(r"[^\W\d_]+|[%#]", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain(heading)).lower())
    )


def sensor_column(layout: Layout) -> int | None:
    """In long format, the column that names each row's sensor."""
    for column, heading in enumerate(layout.headings):
        cells = layout.cells(column)
        if not cells or re.search(r"\d", heading) or not _SENSOR.fullmatch(words(heading)):
            continue
        if not all(map(number_and_unit, cells)):
            if sum(bool(number_and_unit(cell)) for cell in cells) * 2 <= len(cells):
                return column
        elif all(map(str.isdigit, cells)) and words(heading) != "id":
            times = [
                (cell_at(row, layout.time_column), cell_at(row, layout.clock_column or 0))
                for _, row in layout.rows
            ]
            if words(heading).endswith((" id", " no")) or len(set(times)) <= len(times) * 0.75:
                return column
    return None


def find_probes(
    table: Table, layout: Layout, sensor: int | None, unit: str | None
) -> tuple[list[Probe], dict[int, str]]:
    """The temperature columns, and why each other one is left out. What the file states beats `unit`."""
    probes, left_out = [], {}
    for column in range(len(layout.headings)):
        if column in (layout.time_column, layout.clock_column, sensor):
            continue
        probe = _stated(layout, column)
        if reason := _why_not(layout, probe):
            left_out[column] = reason
        else:
            probes.append(probe)
    for probe in list(probes):
        if _AVERAGE.search(words(probe.name)) and _has_own_reading(probe, probes):
            probes.remove(probe)
            left_out[probe.column] = "a statistic"

    fallback = _preamble_unit(layout), "the lines above the headings"
    if not fallback[0]:
        fallback = unit or "", "as given"
    any_stated = any(probe.unit_source for probe in probes)
    settled = []
    for probe in probes:
        if probe.unit_source:
            settled.append(probe)
        elif fallback[0] and (unit or not any_stated or _TEMPERATURE.search(words(probe.name))):
            settled.append(replace(probe, unit=fallback[0], unit_source=fallback[1]))
        elif any_stated and "temp" not in words(probe.name):
            left_out[probe.column] = "it states no unit; give one to read it"
        else:
            remedy = "Pass --unit C or --unit F, or head it like 'slab (F)'."
            raise table.question(
                layout.line, f"{layout.label(probe.column)} states no unit. {remedy}", "unit", UNITS
            )
    if not settled:
        found = "; ".join(f"{layout.label(column)}: {why}" for column, why in list(left_out.items())[:8])
        raise table.error(
            layout.line, f"no column holds temperatures ({found}). Head each one like 'slab (F)'."
        )
    names = [probe.name for probe in settled]
    return [
        replace(probe, name=f"{probe.name} (column {probe.column + 1})")
        if names.count(probe.name) > 1
        else probe
        for probe in settled
    ], left_out


def _unit_in(text: str) -> str:
    found = _STATED_UNIT.search(plain(text))
    return "".join(found.groups(""))[0].upper() if found else ""


def _stated(layout: Layout, column: int) -> Probe:
    heading = layout.headings[column]
    name = heading or f"column {column + 1}"
    # Beside probe_A and probe_B, probe_C is a third probe and says nothing of Celsius.
    lettered = any(heading[:-1] + letter in layout.headings for letter in "ABab")
    suffix = None if lettered else _UNIT_SUFFIX.search(heading)
    if (
        unit := _unit_in(heading)
        or (suffix[1].upper() if suffix else "")
        or (len(heading) > 1 and unit_named(heading))
    ):
        return Probe(column, name, unit, "the heading")
    for line, cells in layout.under_headings:
        if unit := unit_named(cell_at(cells, column)) or _unit_in(cell_at(cells, column)):
            return Probe(column, name, unit, f"line {line}")
    in_cells = {found[1] for cell in layout.cells(column) if (found := number_and_unit(cell))} - {
        "",
        OTHER_UNIT,
    }
    if in_cells:
        return Probe(column, name, in_cells.pop() if len(in_cells) == 1 else "", "the cells")
    for beside in (column + 1, column - 1):
        # A unit belongs to the number before it, where there is one.
        is_ours = beside > column or beside - 1 in (
            layout.time_column,
            layout.clock_column,
            sensor_column(layout),
        )
        if is_ours and 0 <= beside < len(layout.headings) and _is_unit_column(layout, beside):
            return Probe(column, name, "", f"column {beside + 1}", beside)
    return Probe(column, name, "", "")


def _is_unit_column(layout: Layout, column: int) -> bool:
    cells = layout.cells(column)
    if re.search(r"\b(units?|uom)\b", words(layout.headings[column])):
        return bool(cells)
    return not layout.headings[column] and bool(cells) and all(map(unit_named, cells))


def _why_not(layout: Layout, probe: Probe) -> str | None:
    heading = layout.headings[probe.column]
    said, cells = words(heading), layout.cells(probe.column)
    for reason, pattern in _NEVER_A_PROBE.items():
        # "5 min" is an interval, and a logger's name may follow its serial number.
        if re.search(rf"\b({pattern})\b", words(re.sub(r"\d+ ?min\b|\(LGR.*", "", heading))):
            return reason
    if cells and all(any(parts_of(cell)) for cell in cells):
        return "a time"
    if probe.unit_source and probe.unit_column is None:
        return None
    if _is_unit_column(layout, probe.column):
        return "it holds the unit"
    numbers = [found for cell in cells if (found := number_and_unit(cell))]
    if not numbers and (cells or not heading or not _TEMPERATURE.search(said)):
        return "it holds no numbers"
    if probe.unit_column is not None:
        return None if any(map(unit_named, layout.cells(probe.unit_column))) else "not a temperature"
    has_units_row = any(unit_named(cell) for _, row in layout.under_headings for cell in row)
    if (
        _OTHER_QUANTITY.search(said)
        or any(unit for _, unit in numbers)
        or ((has_units_row or re.search(r"[(\[].*/.*[)\]]", heading)) and "temp" not in said)
    ):
        return "not a temperature"
    counts = len(cells) > 1 and all(cell == str(n) for n, cell in enumerate(cells, int(cells[0] == "1")))
    before_time = probe.column < layout.time_column and all(map(str.isdigit, cells))
    return "it counts the rows" if (counts or before_time) and not _TEMPERATURE.search(said) else None


def _has_own_reading(average: Probe, probes: list[Probe]) -> bool:
    def stem(probe: Probe) -> list[str]:
        return re.findall(r"[^\W_]+", re.sub(r"average|avg|ave|mean|last", "", probe.name.lower()))

    others = [probe for probe in probes if not _AVERAGE.search(words(probe.name))]
    unnamed = not set(stem(average)) - {"c", "f", "temp", "temperature"}
    return any(unnamed or stem(probe) == stem(average) for probe in others)


def _preamble_unit(layout: Layout) -> str:
    """An alarm limit of 85 °C does not say what the readings are in."""
    units = set()
    for line in layout.preamble:
        named = re.search(r"(?:units?|scale)\W+([CF])\b", line, re.IGNORECASE)
        units.add(named[1].upper() if named else _unit_in(re.sub(rf"\d ?{DEGREE} ?[CF]", "", plain(line))))
    units.discard("")
    return units.pop() if len(units) == 1 else ""
