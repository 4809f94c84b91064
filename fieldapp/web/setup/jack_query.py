"""A jack's table beside what its ram gives: the picture, and the query when the two disagree."""

from dataclasses import asdict
from typing import Any

from fieldapp.engineering.jack import OFF_THE_RAM, PSI_PER_GAUGE_UNIT, Jack
from fieldapp.site.errors import InputError
from fieldapp.site.validation import build
from fieldapp.units import Display, significant
from fieldapp.web.setup.jack_form import GAUGE_HEADINGS, Certificate, shown_points
from fieldapp.web.setup.jack_slips import Guess, Table, finding, guesses, misfits
from fieldapp.web.setup.queries import Correction, Query, as_text, typed_rows
from fieldapp.web.shared.charts import Line, plot
from fieldapp.web.shared.forms import Form


def table_of(jack: Jack, display: Display) -> Table:
    """An area that is not known is zero."""
    rows = shown_points(jack.points_psi_kips, jack.gauge_unit, display)
    return Table(rows, jack.gauge_unit, display.label("kips"), jack.ram_area_in2 or 0)


def jack_plot(table: Table) -> dict[str, Any]:
    top = max(reading for reading, _ in table.rows)
    force, lines = table.by_ram(top), [Line("Read between points", "relied", sorted(table.rows))]
    if force:
        band = [(0, 0), (top, force * (1 + OFF_THE_RAM)), (top, force * (1 - OFF_THE_RAM))]
        lines = [
            Line(f"Within {OFF_THE_RAM:.0%}", "band", band),
            Line("Pressure × ram area", "expected", [(0, 0), (top, force)]),
        ]
    odd = [table.rows[row] for row in misfits(table)]
    labels = GAUGE_HEADINGS[table.gauge_unit], f"Force, {table.force_unit}"
    return plot(table.rows, lines, *labels, odd=odd, may_be_log=False)


def jack_query(form: Form[Certificate]) -> Query | None:
    """None if the table fits, or if too little is filled in to tell."""
    rows, unit = typed_rows(form, "points"), form.values.get("gauge_unit", "")
    if not rows or len(rows) < 2 or not max(rows)[0] or unit not in PSI_PER_GAUGE_UNIT:
        return None
    try:
        told = form.parse(name="Jack", gauge="Gauge", mark=0, calibrated="")
    except InputError:
        return None
    table = Table(rows, unit, form.display.label("kips"), told.ram_area_in2)
    if not (sentence := finding(table)):
        return None
    likely = guesses(table)
    # The gauge's step tells which unit its dial is in.
    likely = [each for each in likely if _suits_the_mark(form, each.table)] or likely
    sentence += f" {likely[0].question}" if likely else ""
    corrections = [_correction(table, each) for each in likely]
    return Query(table, sentence, [jack_plot(table)], corrections)


def _suits_the_mark(form: Form[Certificate], table: Table) -> bool:
    try:
        mark_psi = form.read("mark") * PSI_PER_GAUGE_UNIT[table.gauge_unit]
        assert table.jack
        build(Jack, asdict(table.jack) | {"mark_psi": mark_psi})
    except InputError:
        return False
    return True


def _correction(typed: Table, guess: Guess) -> Correction:
    table = guess.table
    reading, force = max(set(table.rows) - set(typed.rows) or table.rows)
    outcome = f"{significant(reading)} {table.gauge_unit} then gives {significant(force)} {table.force_unit}"
    return Correction(guess.answer, outcome, {"points": as_text(table.rows), "gauge_unit": table.gauge_unit})
