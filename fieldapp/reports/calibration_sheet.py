"""A mix's calibration sheet: its breaks, the curve that advice relies on, and the three fits."""

from contextlib import suppress

import numpy as np
from reportlab.platypus import Flowable, PageBreak

from fieldapp.engineering.arrays import Floats, floats
from fieldapp.engineering.job import PLAUSIBLE_PSI, FitName, Mix, StrengthKind
from fieldapp.engineering.method.strength_curves import (
    FORMULAS,
    PARAMETERS,
    Fit,
    curve_of,
    curve_warnings,
    fit,
    leave_one_out_psi,
)
from fieldapp.reports.charts import Chart, Series
from fieldapp.reports.pdf_page import WIDTH, Part, facts, heading, how_to_check, pdf, table, text, title
from fieldapp.reports.rows import maturity_unit
from fieldapp.reports.snapshot import Snapshot
from fieldapp.site.errors import NotFoundError
from fieldapp.site.record.bodies import body_as
from fieldapp.units import Display


def maturity_words(mix: Mix, display: Display) -> str:
    if mix.function == "nurse_saul":
        return f"Nurse-Saul, datum {display.quantity(mix.datum_f, 'f')}"
    return f"Equivalent age at {display.quantity(mix.reference_f, 'f')}, Q = {mix.q_kelvin:g} K"


def curve_words(mix: Mix) -> str:
    return "Straight lines between breaks" if mix.fit == "linear" else f"Lower 90% bound of the {mix.fit} fit"


def calibration_sheet(snapshot: Snapshot, mix_id: str) -> bytes:
    entry = next((each for each in reversed(snapshot.of_kind("mix")) if each.subject == mix_id), None)
    if entry is None:
        raise NotFoundError("There is no such mix on this site. Choose one from the list.")
    mix, display = body_as(Mix, entry.body), snapshot.display
    story: list[Flowable] = [
        Part(mix.name, snapshot.is_demo),
        title(f"Calibration sheet: {mix.name}"),
        facts(
            [
                ("Project", snapshot.settings.name),
                ("Saved", f"{display.clock(entry.entered_s)} by {entry.author}"),
                ("Maturity", maturity_words(mix, display)),
                ("Advice relies on", curve_words(mix)),
            ]
        ),
        *(text(f"Warning: {display.say(warning.text)}") for warning in curve_warnings(mix)),
    ]
    if not mix.splitting_psi:
        story.append(text("With no splitting breaks, splitting strength is taken as a tenth of compressive."))
    for index, kind in enumerate(kind for kind in PLAUSIBLE_PSI if mix.breaks(kind)):
        story += [PageBreak()] * bool(index) + _study(mix, kind, display)
    return pdf(snapshot, "Calibration sheet", story + how_to_check(snapshot))


def _study(mix: Mix, kind: StrengthKind, display: Display) -> list[Flowable]:
    points, unit, curve = mix.breaks(kind), maturity_unit(mix), curve_of(mix, kind)
    assert curve is not None
    fits: dict[FitName, Fit] = {}
    for name in FORMULAS:
        with suppress(ValueError):  # too few maturities, which its row says
            fits[name] = fit(name, points)

    def series(label: str, maturities: Floats, psi: Floats, mark: str = "") -> Series:
        return Series(label, maturities * display.value(1, unit), psi * display.value(1, "psi"), mark)

    grid = floats(np.geomspace(curve.maturities[0], curve.maturities[-1], 120))
    lines = [
        series("Breaks", floats(points)[:, 0], floats(points)[:, 1], "circle"),
        series("Relied on", curve.maturities, curve.relied_psi),
        *(series(name.title(), grid, np.maximum(each.predict(grid), 0)) for name, each in fits.items()),
    ]
    psi = display.label("psi")
    maturity = f"{'Maturity' if unit == 'f_h' else 'Equivalent age'}, {display.label(unit)}"
    fit_rows = [
        [
            name.title(),
            formula,
            _parameters(fits[name], unit, display),
            display.number(fits[name].standard_error_psi, "psi"),
            display.number(leave_one_out_psi(name, points), "psi"),
        ]
        if name in fits
        else [
            name.title(),
            formula,
            f"Needs breaks at {len(PARAMETERS[name]) + 2} or more maturities",
            "–",
            "–",
        ]
        for name, formula in FORMULAS.items()
    ]
    break_rows = [
        [
            display.number(at, unit),
            *(display.number(each, "psi") for each in (strength_psi, float(curve.relied(at)))),
            *(display.number(float(each.residuals_psi[row]), "psi") for each in fits.values()),
        ]
        for row, (at, strength_psi) in enumerate(points)
    ]
    fit_columns = [("Fit", 80), ("Formula", 190), (f"With S in {psi} and M in {display.label(unit)}", 230)]
    fit_columns += [(f"Standard error, {psi}", 105), (f"Leave-one-out error, {psi}", 115)]
    names = [maturity, f"Break, {psi}", f"Relied on, {psi}", *(f"{n.title()} residual, {psi}" for n in fits)]
    return [
        *heading(f"{kind.title()} strength", 200),
        Chart(f"Strength, {psi}", maturity, lines, WIDTH, 200),
        text(
            "A residual is measured less fitted. Leave-one-out error is how far a fit misses a break that it "
            "has not seen; smaller is better."
        ),
        table(
            fit_columns, fit_rows, numbers=(3, 4), bold=[at for at, n in enumerate(FORMULAS) if n == mix.fit]
        ),
        *heading(f"{kind.title()} breaks"),
        table([(name, WIDTH / 6) for name in names], break_rows, numbers=range(len(names))),
    ]


def _parameters(fitted: Fit, unit: str, display: Display) -> str:
    """In the units shown, so that the formula can be checked against the table."""
    per_psi, per_maturity = display.value(1, "psi"), display.value(1, unit)
    if fitted.name == "logarithmic":
        a, b = fitted.parameters * per_psi
        values = floats([a - b * np.log10(per_maturity), b])
    elif fitted.name == "hyperbolic":
        values = fitted.parameters * floats([per_psi, 1 / per_maturity, per_maturity])
    else:
        values = fitted.parameters * floats([per_psi, per_maturity, 1])
    return ", ".join(
        f"{name} = {value:.5g}" for name, value in zip(PARAMETERS[fitted.name], values, strict=True)
    )
