"""Mix and jack calibrations from a lab's table, in US units. A missing unit is asked for."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

from fieldapp.units import UNITS
from firmware_bridge.files.headings import words
from firmware_bridge.files.quantities import QuantityTable, Units, open_sheet
from firmware_bridge.files.table import cell_at

Points = tuple[tuple[float, float], ...]
_MPA_PSI, _KN_KIPS = UNITS["psi"].to_us(1), UNITS["kips"].to_us(1)
_MPA = ("mpa|n mm", _MPA_PSI)
MATURITY_UNITS: Units = {
    "f_h": ("(deg ?)?f ?(h|hrs?|hours?)", 1),
    "c_h": ("(deg ?)?c ?(h|hrs?|hours?)", 1.8),
    "age_h": ("eq.* (h|hrs?|hours?)", 1),
    "age_days": ("eq.* (d|days?)", 24),
}
STRENGTH_UNITS: Units = {"psi": ("psi", 1), "ksi": ("ksi", 1000), "MPa": _MPA}
GAUGE_UNITS: Units = {"psi": ("psig?", 1), "bar": ("bars?", _MPA_PSI / 10), "MPa": _MPA}
FORCE_UNITS: Units = {
    "kips": ("kips?", 1),
    "lbf": ("lbf|lbs?|pounds", 0.001),
    "kN": ("k ?n", _KN_KIPS),
    "tonnes": ("tonnes?|metric tons?|tf", 9.80665 * _KN_KIPS),
    "tons": ("(?<!metric )tons?", 2),
}
KINDS = {
    "splitting": r"split|tensile",
    "compressive": r"compr|\bcomp\b|\bf ?c\b",
    "flexural": r"flex|rupture|beam|\bmor\b",
}


@dataclass(frozen=True)
class Breaks:
    """`curves` holds (maturity, psi) by kind. Maturity is in °F·h, or hours for `equivalent_age`."""

    function: str
    curves: dict[str, Points]
    understood: list[tuple[str, str]]


@dataclass(frozen=True)
class JackPoints:
    points_psi_kips: Points
    gauge_unit: str
    understood: list[tuple[str, str]]


def read_breaks(
    path: Path | str,
    *,
    name: str | None = None,
    maturity_unit: str | None = None,
    strength_unit: str | None = None,
    kind: str | None = None,
    series: str | None = None,
) -> Breaks:
    """Breaks of one kind at one maturity are averaged. AmbiguousError's `asks` names a keyword here."""

    def maturities(sheet: QuantityTable) -> list[int]:
        return sheet.measured(sheet.find(r"matur|ttf|temp\w* time|\beq\w* age|\b[fc] (h|hrs?|hours)\b"))

    def strengths(sheet: QuantityTable) -> list[int]:
        named = "|".join([*KINDS.values(), r"strength|psi|ksi|mpa|cyl|specimen|break"])
        found = sheet.find(
            named, but=r"matur|\b(load|lbf?|lbs|kn|kips?|age|date|time|id|no|diameter|weight)\b|#$"
        )
        stated = [at for at in found if sheet.units_in(at, STRENGTH_UNITS)]
        numbering = sheet.find(r"^(cylinder|specimen|break) \1$")
        return sheet.measured(
            [at for at in found if at in stated or not (at in numbering or (stated and at < stated[0]))]
        )

    sheet = open_sheet(
        path, name, lambda sheet: bool(maturities(sheet) and strengths(sheet)), "maturity and strength"
    )
    _choose_series(sheet, series)
    column = maturities(sheet)[0]
    unit = sheet.unit(column, MATURITY_UNITS, maturity_unit, "maturity_unit")
    ages = sheet.numbers(column, "Maturity", MATURITY_UNITS, unit)
    kind_column = next((at for at in range(len(sheet.labels)) if any(map(_kind_of, sheet.cells(at)))), None)
    pairs = defaultdict(list)
    for column in strengths(sheet):
        strength = sheet.unit(column, STRENGTH_UNITS, strength_unit, "strength_unit")
        for (line, cells), age, psi in zip(
            sheet.rows, ages, sheet.numbers(column, "Strength", STRENGTH_UNITS, strength), strict=True
        ):
            if psi is None:
                continue
            if age is None:
                raise sheet.table.error(line, "this break has no maturity. Add it, or remove the row.")
            named = _kind_of(sheet.labels[column]) or _kind_of(
                "" if kind_column is None else cell_at(cells, kind_column)
            )
            if not named and kind not in KINDS:
                text = f"nothing says what test {sheet.labels[column]!r} is. Pass --kind: {', '.join(KINDS)}."
                raise sheet.table.question(line, text, "kind", tuple(KINDS))
            pairs[named or str(kind)].append((age, psi))
    if not pairs:
        raise sheet.table.error(sheet.line, "there are no breaks. Add a row for each.")
    if kind_column is not None:
        sheet.used.add(kind_column)
        sheet.understood.append(("Kind of test", repr(sheet.labels[kind_column])))
    curves = {each: _averaged(points) for each, points in pairs.items()}
    sheet.understood += [
        (each.title(), f"{len(pairs[each])} breaks, averaged at {len(curves[each])} maturities")
        for each in curves
    ]
    return Breaks("equivalent_age" if unit.startswith("age") else "nurse_saul", curves, sheet.explained())


def read_jack_points(
    path: Path | str, *, name: str | None = None, gauge_unit: str | None = None, force_unit: str | None = None
) -> JackPoints:
    """Several runs are averaged. AmbiguousError's `asks` names a keyword here."""

    def sides(sheet: QuantityTable) -> tuple[list[int], list[int]]:
        forces = sheet.find(r"force|load|\b(kips?|lbf|lbs?|kn|tons?|tonnes?)\b")
        gauges = sheet.find(r"gauge|gage|pressure|\b(psig?|bar|mpa)\b")
        gauges = [at for at in gauges if not sheet.units_in(at, FORCE_UNITS)]
        forces = [at for at in forces if at not in gauges]
        runs = [at for at in sheet.find(r"\b(run|trial|cycle)\b.*\d") if at not in gauges + forces]
        if forces:
            # Runs with no other heading continue the column on their left.
            after_gauge = (
                bool(runs) and max((at for at in gauges + forces if at < runs[0]), default=-1) in gauges
            )
            (gauges if after_gauge or not gauges else forces).extend(runs)
        return sheet.measured(gauges), sheet.measured(forces or runs)

    sheet = open_sheet(path, name, lambda sheet: all(sides(sheet)), "gauge pressure and force")
    gauges, forces = sides(sheet)

    def runs(
        columns: list[int], what: str, units: Units, given: str | None
    ) -> tuple[str, list[list[float | None]]]:
        unit = sheet.unit(columns[0], units, given, f"{what}_unit")
        # The same figures in a second unit are no further run.
        same = [at for at in columns if sheet.unit(at, units, unit, f"{what}_unit") == unit]
        if unit == "tons" and given != "tons" and gauge_unit != "psi":
            if given != "tonnes":
                text = "beside a metric gauge, tons may be US or metric. Pass --force-unit tons or tonnes."
                raise sheet.table.question(sheet.line, text, "force_unit", ("tons", "tonnes"))
            unit = given
        return unit, [sheet.numbers(at, what.title(), units, unit) for at in same]

    gauge_unit, pressures = runs(gauges, "gauge", GAUGE_UNITS, gauge_unit)
    _, loads = runs(forces, "force", FORCE_UNITS, force_unit)
    pairs = []
    for row in range(len(sheet.rows)):
        psi, kips = (
            [value for run in side if (value := run[row]) is not None] for side in (pressures, loads)
        )
        if psi and kips:
            pairs.append((fmean(psi), fmean(kips)))
    # Runs listed one after another repeat either the pressures or the forces.
    points = _averaged((psi, kips) for kips, psi in _averaged((kips, psi) for psi, kips in _averaged(pairs)))
    if len(points) < 2 or [kips for _, kips in points] != sorted(kips for _, kips in points):
        raise sheet.table.error(
            sheet.line,
            "a calibration needs two or more points, with force rising as pressure does. Check the rows.",
        )
    sheet.understood.append(("Points", f"{len(points)}, from {len(pairs)} rows; runs are averaged"))
    return JackPoints(points, gauge_unit, sheet.explained())


def _choose_series(sheet: QuantityTable, series: str | None) -> None:
    """Different concretes must not fall into one curve unnoticed."""
    for column in sheet.find(r"^(series|mix)\b", but="matur")[:1]:
        names = tuple(dict.fromkeys(filter(None, sheet.cells(column))))
        if series in names:
            sheet.rows = [row for row in sheet.rows if cell_at(row[1], column) == series]
        elif series != "all" and (series or len(names) > 1):
            text = (
                f"{sheet.labels[column]!r} holds {', '.join(names)}. Pass --series with one of them, or all."
            )
            raise sheet.table.question(sheet.line, text, "series", (*names, "all"))
        sheet.used.add(column)
        sheet.understood.append(("Series", series or "".join(names)))


def _kind_of(text: str) -> str | None:
    return next((kind for kind, pattern in KINDS.items() if re.search(pattern, words(text))), None)


def _averaged(pairs: Iterable[tuple[float, float]]) -> Points:
    groups = defaultdict(list)
    for x, y in pairs:
        groups[round(x, 4)].append(y)
    return tuple((x, round(fmean(ys), 4)) for x, ys in sorted(groups.items()))
