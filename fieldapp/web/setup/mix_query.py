"""A mix's curves beside ordinary concrete's: the query when they surprise."""

from typing import Any

from fieldapp.engineering.job import PLAUSIBLE_PSI, Mix, Points, StrengthKind
from fieldapp.site.errors import InputError
from fieldapp.units import Display
from fieldapp.web.setup.mix_form import maturity_headings, maturity_unit, parse_mix
from fieldapp.web.setup.mix_slips import ORDINARY, Curves, Guess, guesses, surprise
from fieldapp.web.setup.queries import Correction, Query, as_text, typed_rows
from fieldapp.web.shared.charts import Line, plot
from fieldapp.web.shared.forms import Form
from fieldapp.web.shared.series3 import SERIES_III


def mix_query(form: Form[Mix], stored: Mix | None) -> Query | None:
    """None if the curves are ordinary or as they were saved, or if too little is filled in to tell."""
    display, curves, saved = form.display, _typed_curves(form), Curves.of(stored) if stored else None
    if curves is None or (saved and _as_shown(curves, display) == _as_shown(saved, display)):
        return None
    if not (found := surprise(curves, saved, display.system)):
        return None
    likely = guesses(curves, saved, display.system)
    sentence = display.say(found.text) + (f" {display.say(likely[0].question)}" if likely else "")
    plots = [_plot(curves, saved, kind, found.odd, display) for kind in found.kinds]
    return Query(curves, sentence, plots, [_correction(curves, each, display) for each in likely])


def _typed_curves(form: Form[Mix]) -> Curves | None:
    try:  # with stand-ins for the breaks, which are read below even where Mix would refuse them
        stand_ins = {f"{kind}_psi": SERIES_III.breaks(kind) for kind in PLAUSIBLE_PSI}
        mix = parse_mix(form, name="Mix", fit="linear", **stand_ins)
    except InputError:
        return None
    breaks, unit, to_us = {}, maturity_unit(mix.function), form.display.to_us
    for kind in PLAUSIBLE_PSI:
        rows = typed_rows(form, f"{kind}_psi")
        if rows is None or len(rows) == 1 or not all(maturity for maturity, _ in rows):
            return None
        if any(strength for _, strength in rows):
            breaks[kind] = tuple(
                (to_us(maturity, unit), to_us(strength, "psi")) for maturity, strength in rows
            )
    return Curves(breaks, mix.function, mix.datum_f, mix.reference_f)


def _shown(curves: Curves, points: Points, display: Display) -> Points:
    unit = maturity_unit(curves.function)
    return tuple((display.value(maturity, unit), display.value(psi, "psi")) for maturity, psi in points)


def _as_shown(curves: Curves, display: Display) -> dict[str, str]:
    rows = {f"{kind}_psi": as_text(_shown(curves, each, display)) for kind, each in curves.breaks.items()}
    return rows | {"function": curves.function}


def _plot(
    curves: Curves, saved: Curves | None, kind: StrengthKind, odd: Points, display: Display
) -> dict[str, Any]:
    known = [
        ("Ordinary concrete (Series III)", "expected", ORDINARY),
        ("As saved", "relied", saved),
    ]
    lines = [
        Line(label, style, _shown(curves, other.as_for(curves, kind), display))
        for label, style, other in known
        if other and kind in other.breaks
    ]
    labels = maturity_headings(display)[curves.function], f"{kind.title()} strength, {display.label('psi')}"
    return plot(
        _shown(curves, curves.breaks[kind], display), lines, *labels, odd=_shown(curves, odd, display)
    )


def _correction(typed: Curves, guess: Guess, display: Display) -> Correction:
    unit, changes = maturity_unit(typed.function), []
    for kind, points in guess.curves.breaks.items():
        if changed := set(points) - set(typed.breaks[kind]):
            at, psi = max(changed)
            changes.append(f"{kind} {display.quantity(psi, 'psi')} at {display.quantity(at, unit)}")
    outcome = f"That gives {', and '.join(changes)}"
    return Correction(display.say(guess.answer), outcome, _as_shown(guess.curves, display))
