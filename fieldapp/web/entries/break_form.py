"""The form for a break, given as loads or as strengths, and how a break was judged, in words."""

from dataclasses import dataclass, field
from typing import Any, Literal

from fieldapp.engineering.history import Break
from fieldapp.engineering.job import StrengthKind, field_range
from fieldapp.engineering.method.assessment import Assessment
from fieldapp.engineering.method.breaks import judge
from fieldapp.engineering.method.strength import FLAG_BELOW, SET_ASIDE_BELOW
from fieldapp.site.errors import InputError
from fieldapp.site.record.bodies import BreakResult
from fieldapp.site.record.specimens import SIZES, from_loads
from fieldapp.store import Entry
from fieldapp.units import Display
from fieldapp.web.entries.forms import Typed, when
from fieldapp.web.shared.forms import Field, Form
from fieldapp.web.shared.labels import Look

SURPRISING_RATIO = 2
# The larger of the usual moulds, so that a size left unchanged understates the strength.
USUAL_SIZES_IN = {"diameter_in": 6, "length_in": 12, "width_in": 6, "depth_in": 6, "span_in": 18}
CANNOT_CONFIRM = {
    "too_early": "Made too early to confirm the curve",
    "after_gap": "Cannot confirm: it follows a gap in the readings",
    "not_comparable": "This kind cannot confirm the mix's curve",
}


@dataclass(frozen=True, kw_only=True)
class BreakAsTyped:
    kind: StrengthKind = field(metadata=field_range("Kind of break"))
    given: Literal["loads", "strengths"] = field(default="strengths", metadata=field_range("Given as"))
    cylinders_psi: tuple[float, ...] = field(default=(), metadata=field_range("Strength of each cylinder"))
    diameter_in: float | None = field(default=None, metadata=field_range("Diameter", 1.9, 12))
    length_in: float | None = field(default=None, metadata=field_range("Length", 1.9, 24))
    width_in: float | None = field(default=None, metadata=field_range("Beam width", 1.9, 12))
    depth_in: float | None = field(default=None, metadata=field_range("Beam depth", 1.9, 12))
    span_in: float | None = field(default=None, metadata=field_range("Span", 5.9, 36))


def break_form(display: Display, typed: Typed, kind: StrengthKind, old: Entry | None) -> Form[BreakAsTyped]:
    is_si = display.system == "si"
    initial: dict[str, Any] = {"kind": kind, "given": "loads"}
    initial |= {name: size * (25 / 25.4 if is_si else 1) for name, size in USUAL_SIZES_IN.items()}
    if old:
        initial |= {"kind": old.body["kind"]} | (
            old.body.get("specimen") or {"given": "strengths", "cylinders_psi": old.body["cylinders_psi"]}
        )
    form = Form(BreakAsTyped, display, typed, initial=initial)
    form.fields["given"].choices = {"loads": "Load", "strengths": "Strength"}
    form.fields["span_in"].hint = "Loaded at its third points."
    hint = "Put a space between figures."
    form.add(Field("loads", "Load on each specimen", "numbers", load_unit(display), hint, required=True))
    form.add(Field("checked", "I have checked these figures against the machine", "check"))
    form.add(when())
    if old and typed is None:
        form.values["loads"] = " ".join(load_figure(display, lbf) for lbf in old.body.get("loads_lbf", ()))
    return form


def load_unit(display: Display) -> str:
    return "kN" if display.system == "si" else "lbf"


def load_figure(display: Display, load_lbf: float) -> str:
    return f"{display.value(load_lbf / 1000, 'kips') if display.system == 'si' else load_lbf:.6g}"


def read_break(form: Form[BreakAsTyped]) -> BreakResult:
    if form.read("given") != "loads":
        told = form.parse(**dict.fromkeys(USUAL_SIZES_IN))
        return BreakResult(kind=told.kind, cylinders_psi=told.cylinders_psi)
    needed = SIZES.get(form.read("kind"), ())
    for name in needed:
        form.fields[name].required = True
    told = form.parse(cylinders_psi=(), **{name: None for name in USUAL_SIZES_IN if name not in needed})
    lbf_per_unit = form.display.to_us(1000, "kips") if form.display.system == "si" else 1
    loads_lbf = tuple(load * lbf_per_unit for load in form.read("loads"))
    return from_loads(told.kind, loads_lbf, {name: getattr(told, name) for name in needed})


def break_of(entry: Entry) -> Break:
    return Break(entry.happened_s, entry.body["kind"], tuple(entry.body["cylinders_psi"]))


def refuse_a_surprise(entry: Entry, state: Assessment, display: Display) -> None:
    """Refuse a specimen over twice the expected strength: a mistyped digit could allow final stressing."""
    judged = judge(break_of(entry), state.cure)
    highest_psi = max(judged.tested.cylinders_psi)
    has_no_curve = judged.tested.kind == "flexural" and judged.ratio is None  # and so allows no force
    if highest_psi > SURPRISING_RATIO * judged.predicted_psi and not has_no_curve:
        highest, expected = (display.quantity(psi, "psi") for psi in (highest_psi, judged.predicted_psi))
        raise InputError.at(
            "checked",
            f"{highest} is over twice the {expected} expected, and a slipped digit can release final "
            "stressing; correct the figure, or tick the box",
        )


def judgement(entry: Entry, state: Assessment, display: Display) -> tuple[Look, str]:
    judged = judge(break_of(entry), state.cure)
    ratio, words = judged.ratio, ""
    if ratio is not None:
        mean, curve = (display.quantity(p, "psi") for p in (judged.tested.mean_psi, judged.predicted_psi))
        words = f"The mean, {mean}, is {int(ratio * 100)}% of the {curve} expected at that maturity."
    if judged.status != "confirms" or ratio is None:
        return Look(CANNOT_CONFIRM.get(judged.status, "Not comparable"), "warning", "question"), words
    if ratio < SET_ASIDE_BELOW:
        return Look("Low: the curve is set aside", "alarm", "stop"), words
    if ratio < FLAG_BELOW:
        return Look("Low: the curve is scaled down", "warning", "alert"), words
    return Look("Confirms the curve", "info", "check"), words
