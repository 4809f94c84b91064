"""A mix's form, and its curves beside the three fits."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from fieldapp.engineering.arrays import Floats, floats
from fieldapp.engineering.job import PLAUSIBLE_PSI, Mix, StrengthKind
from fieldapp.engineering.method.strength_curves import (
    FORMULAS,
    PARAMETERS,
    Fit,
    curve_of,
    fit,
    leave_one_out_psi,
)
from fieldapp.units import Display
from fieldapp.web.shared.charts import Line, plot
from fieldapp.web.shared.forms import Form

FUNCTIONS = {"nurse_saul": "Nurse-Saul", "equivalent_age": "Equivalent age"}
CURVES = {"linear": "Straight lines between breaks"} | {name: f"{name.title()} fit" for name in FORMULAS}


class Study(NamedTuple):
    kind: StrengthKind
    plot: dict[str, Any]
    fits: list[tuple[Fit, float]]  # each with its leave-one-out error
    too_few: dict[str, int]  # the fits left out, and the maturities that each needs


def maturity_unit(function: str | None) -> str:
    return "h" if function == "equivalent_age" else "f_h"


def maturity_headings(display: Display) -> dict[str, str]:
    return {"nurse_saul": f"Maturity, {display.label('f_h')}", "equivalent_age": "Equivalent age, h"}


def mix_form(display: Display, typed: Mapping[str, str] | None, initial: Mapping[str, Any]) -> Form[Mix]:
    form = Form(Mix, display, typed, initial={"name": "", **initial})
    fields, headings = form.fields, maturity_headings(display)
    fields["name"].required = True
    fields["function"].choices, fields["fit"].choices = FUNCTIONS, CURVES
    fields["fit"].hint = "With a fit, advice relies on its lower 90% bound."
    fields["datum_f"].hint = "The one that the lab used."
    fields["q_kelvin"].unit = "K"
    fields["set_f_h"].hint = fields["set_age_h"].hint = "Optional."
    first = headings.get(form.values.get("function", ""), headings["nurse_saul"])
    for kind in PLAUSIBLE_PSI:
        field = fields[f"{kind}_psi"]
        field.columns, field.hint = (first, f"{kind.title()}, {display.label('psi')}"), ""
        form.blames[f"{kind} break"] = field.name
    form.blames = {"no curve": "splitting_psi"} | form.blames
    return form


def parse_mix(form: Form[Mix], **given: Any) -> Mix:
    is_by_age = form.values.get("function") == "equivalent_age"
    return form.parse(**{"set_f_h" if is_by_age else "set_age_h": None}, **given)


def studies(mix: Mix, display: Display) -> list[Study]:
    return [_study(mix, kind, display) for kind in PLAUSIBLE_PSI if mix.breaks(kind)]


def _study(mix: Mix, kind: StrengthKind, display: Display) -> Study:
    points, unit, curve = mix.breaks(kind), maturity_unit(mix.function), curve_of(mix, kind)
    assert curve is not None

    def shown(maturities: Floats, strengths_psi: Floats) -> list[tuple[float, float]]:
        pairs = zip(maturities.tolist(), strengths_psi.tolist(), strict=True)
        return [(display.value(maturity, unit), display.value(psi, "psi")) for maturity, psi in pairs]

    needs = {name: len(parameters) + 2 for name, parameters in PARAMETERS.items()}
    count = len({maturity for maturity, _ in points})
    fits = [fit(name, points) for name in FORMULAS if count >= needs[name]]
    grid = floats(np.geomspace(curve.maturities[0], curve.maturities[-1], 80))
    lines = [Line("Relied on", "relied", shown(grid, curve.relied(grid)))]
    lines += [Line(each.name.title(), each.name, shown(grid, each.predict(grid))) for each in fits]
    x_label, y_label = maturity_headings(display)[mix.function], f"Strength, {display.label('psi')}"
    return Study(
        kind,
        plot(shown(*floats(points).T), lines, x_label, y_label),
        [(each, leave_one_out_psi(each.name, points)) for each in fits],
        {name: least for name, least in needs.items() if count < least},
    )
