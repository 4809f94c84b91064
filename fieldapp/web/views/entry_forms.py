"""The forms that log a pull, a break, blankets and the weather."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from fieldapp.engineering.jack import PSI_PER_GAUGE_UNIT
from fieldapp.engineering.job import Weather, about
from fieldapp.site.entries import BreakResult, PullReport
from fieldapp.site.errors import InputError
from fieldapp.site.records import JackRecord, SlabRecord
from fieldapp.units import Display
from fieldapp.web.forms import Field, Form

Typed = Mapping[str, str] | None
HIGHEST_GAUGE_PSI: float = PullReport.__dataclass_fields__["gauge_psi"].metadata["le"]


@dataclass(frozen=True)
class Blankets:
    blankets: Literal["on", "off"] = field(metadata=about("Blankets"))


def pull_form(
    record: SlabRecord, jacks: list[JackRecord], display: Display, typed: Typed = None, **initial: Any
) -> Form[PullReport]:
    form = Form(PullReport, display, typed, initial=initial)
    fields, slab = form.fields, record.job.slab
    fields["strand"].kind = fields["jack"].kind = "choice"
    fields["strand"].choices = {str(number): str(number) for number in range(1, len(slab.offsets_in) + 1)}
    fields["end"].choices = {end: end for end in slab.ends}
    fields["jack"].choices = {each.id: f"{each.jack.name}, gauge {each.jack.gauge}" for each in jacks} | {
        "": "None: give the force"
    }
    fields["gauge_psi"].unit = _gauge_unit(form, jacks) or ""
    fields["elongation_in"].hint = "Before seating" + (", as 7 5/8." if display.system == "us" else ".")
    form.add(_when())
    return form


def read_pull(form: Form[PullReport], jacks: list[JackRecord]) -> PullReport:
    """A gauge is read in its own unit, whatever the site's units are."""
    if not form.read("jack"):
        return form.parse(gauge_psi=None)
    if (unit := _gauge_unit(form, jacks)) is None:
        raise InputError.at("jack", "this site has no such jack; choose one from the list")
    reading = form.read("gauge_psi")
    most = HIGHEST_GAUGE_PSI / PSI_PER_GAUGE_UNIT[unit]
    if reading is not None and not 0 <= reading <= most:
        raise InputError.at("gauge_psi", f"this gauge reads in {unit}; give a reading from 0 to {int(most)}")
    return form.parse(
        gauge_psi=None if reading is None else reading * PSI_PER_GAUGE_UNIT[unit], force_kips=None
    )


def break_form(display: Display, typed: Typed = None, **initial: Any) -> Form[BreakResult]:
    form = Form(BreakResult, display, typed, initial=initial)
    form.add(_when())
    return form


def blankets_form(display: Display, typed: Typed = None, **initial: Any) -> Form[Blankets]:
    form = Form(Blankets, display, typed, initial=initial)
    form.fields["blankets"].choices = {"on": "Went on", "off": "Came off"}
    form.add(_when("When it was done"))
    return form


def weather_form(display: Display, typed: Typed = None, **initial: Any) -> Form[Weather]:
    form = Form(Weather, display, typed, initial=initial)
    form.fields["low_f"].required = True
    return form


def _when(label: str = "When it was made") -> Field:
    return Field("at", label, "time", hint="By the site's clock. Empty means just now.")


def _gauge_unit(form: Form[PullReport], jacks: list[JackRecord]) -> str | None:
    return next((each.jack.gauge_unit for each in jacks if each.id == form.values.get("jack")), None)
