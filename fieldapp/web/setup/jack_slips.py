"""What is wrong with a jack's table as typed, and which usual slips would explain it.

The ram's area is the table's only witness, so no guess here ever changes it.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from statistics import median
from typing import NamedTuple

from fieldapp.engineering.jack import OFF_THE_RAM, PSI_PER_GAUGE_UNIT, Jack, Misfit
from fieldapp.engineering.job import Points
from fieldapp.units import UNITS, significant

KIPS_PER = {
    "kips": 1.0,
    "kN": UNITS["kips"].to_us(1),
    "short tons": 2.0,
    "tonnes": UNITS["kips"].to_us(9.80665),
    "pounds": 0.001,
}
# A longer table came from a file, not from fingers, and trying each of its figures would take minutes.
MOST_TYPED_ROWS = 40


@dataclass(frozen=True)
class Table:
    """Rows of gauge reading and force, in the order and the units in which they were typed."""

    rows: Points
    gauge_unit: str
    force_unit: str
    ram_area_in2: float

    def by_ram(self, reading: float) -> float:
        kips = reading * PSI_PER_GAUGE_UNIT[self.gauge_unit] * self.ram_area_in2 / 1000
        return kips / KIPS_PER[self.force_unit]

    @property
    def points_psi_kips(self) -> Points:
        psi, kips = PSI_PER_GAUGE_UNIT[self.gauge_unit], KIPS_PER[self.force_unit]
        return tuple((reading * psi, force * kips) for reading, force in self.rows)

    @property
    def jack(self) -> Jack | None:
        """None if no jack can have these figures."""
        points, area_in2 = self.points_psi_kips, self.ram_area_in2
        try:
            return Jack(name="", gauge="", calibrated_s=0, points_psi_kips=points, ram_area_in2=area_in2)
        except ValueError:
            return None


class Guess(NamedTuple):
    question: str
    answer: str
    table: Table


def misfits(table: Table) -> dict[int, Misfit]:
    """By row, from 0. A table that no jack can have is compared with the ram alone."""
    points = table.points_psi_kips
    if jack := table.jack:
        return {points.index((each.gauge_psi, each.force_kips)): each for each in jack.misfits}
    return {
        row: Misfit(psi, kips, psi * table.ram_area_in2 / 1000, "ram")
        for row, (psi, kips) in enumerate(points)
        if not _is_on_the_ram(table, row)
    }


def finding(table: Table) -> str:
    """One sentence on how the table differs from what was expected; empty if it does not."""
    found = misfits(table)
    if not found:
        return ""
    ratios = [m.force_kips / m.expected_kips for m in found.values() if m.against == "ram" and m.gauge_psi]
    if len(ratios) > len(table.rows) / 2:
        if (ratio := median(ratios)) > 1:
            return f"These forces are {significant(ratio, 2)} times what this ram gives."
        return f"These forces are only {significant(100 * ratio, 2)}% of what this ram gives."
    row = max(found, key=lambda each: abs(found[each].force_kips - found[each].expected_kips))
    (reading, force), unit = table.rows[row], table.force_unit
    witness = "this ram gives" if found[row].against == "ram" else "the table's own straight line gives"
    expected = significant(found[row].expected_kips / KIPS_PER[unit], 3)
    typed = f"{force:g} {unit} at {reading:g} {table.gauge_unit}"
    return f"The table has {typed}, where {witness} {expected} {unit}."


def guesses(table: Table) -> list[Guess]:
    """Each usual slip whose undoing makes the whole table fit, the nearest to the ram first."""
    tried = (*_whole_table(table), *_one_figure(table))
    fitting = [each for each in tried if (jack := each.table.jack) and not jack.misfits]
    return sorted(fitting, key=lambda each: round(_off_the_ram(each.table), 6))


def _whole_table(table: Table) -> Iterator[Guess]:
    for unit, kips in KIPS_PER.items():
        if unit != table.force_unit:
            scaled = _scaled(table, 1, kips / KIPS_PER[table.force_unit])
            yield Guess(f"Are they in {unit}?", f"The forces are in {unit}", scaled)
    for unit, psi in PSI_PER_GAUGE_UNIT.items():
        if unit != table.gauge_unit:
            question = f"Are the pressures in {unit}?"
            yield Guess(question, f"The gauge reads in {unit}", replace(table, gauge_unit=unit))
            scaled = _scaled(table, psi / PSI_PER_GAUGE_UNIT[table.gauge_unit], 1)
            yield Guess(question, f"The table is in {unit}, but the gauge in {table.gauge_unit}", scaled)
    swapped = replace(table, rows=tuple((force, reading) for reading, force in table.rows))
    yield Guess("Are the columns swapped?", "The columns are swapped", swapped)


def _one_figure(table: Table) -> Iterator[Guess]:
    if len(table.rows) > MOST_TYPED_ROWS:
        return
    for row, (reading, force) in enumerate(table.rows):
        tried = [(force, each, table.force_unit, (reading, each)) for each in _meant(force)]
        tried += [(reading, each, table.gauge_unit, (each, force)) for each in _meant(reading)]
        for typed, meant, unit, pair in tried:
            mended = replace(table, rows=(*table.rows[:row], pair, *table.rows[row + 1 :]))
            if _is_on_the_ram(mended, row):  # the slack at low points would let any small figure pass
                answer = f"Row {row + 1} is {meant:g} {unit}, not {typed:g}"
                yield Guess(f"Should {typed:g} be {meant:g}?", answer, mended)


def _meant(figure: float) -> list[float]:
    """With its decimal point moved, or two neighbouring digits changed round."""
    whole, _, decimals = f"{figure:.6f}".partition(".")
    digits = whole + (decimals.rstrip("0") or "0")
    swaps = (digits[:at] + digits[at + 1] + digits[at] + digits[at + 2 :] for at in range(len(digits) - 1))
    meant = [float(f"{each[: len(whole)]}.{each[len(whole) :]}") for each in swaps]
    meant += [float(f"{figure * 10.0**power:.6g}") for power in (-3, -2, -1, 1, 2, 3)]
    return sorted(set(meant) - {figure})


def _scaled(table: Table, gauge_by: float, force_by: float) -> Table:
    rows = tuple((float(f"{a * gauge_by:.6g}"), float(f"{b * force_by:.6g}")) for a, b in table.rows)
    return replace(table, rows=rows)


def _is_on_the_ram(table: Table, row: int) -> bool:
    reading, force = table.rows[row]
    return abs(force - table.by_ram(reading)) <= OFF_THE_RAM * table.by_ram(reading)


def _off_the_ram(table: Table) -> float:
    return sum(abs(math.log(force / table.by_ram(at))) for at, force in table.rows if at and force)
