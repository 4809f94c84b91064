"""The forms that log a pull, a finding, blankets and the weather."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from fieldapp.engineering.jack import PSI_PER_GAUGE_UNIT
from fieldapp.engineering.job import Weather, field_range
from fieldapp.site.errors import InputError
from fieldapp.site.record.bodies import Finding, PullReport
from fieldapp.site.record.slab_record import JackRecord, SlabRecord
from fieldapp.units import Display
from fieldapp.web.shared.forms import Field, Form

Typed = Mapping[str, str] | None
HIGHEST_GAUGE_PSI: float = PullReport.__dataclass_fields__["gauge_psi"].metadata["le"]
FINDINGS = {
    "lift_off": "Lift-off",
    "slipped_wedges": "Slipped wedges",
    "broken_wire": "Broken wire",
    "anchor_cracking": "Anchor cracking",
}


@dataclass(frozen=True)
class Blankets:
    blankets: Literal["on", "off"] = field(metadata=field_range("Blankets"))


def pull_form(
    record: SlabRecord, jacks: list[JackRecord], display: Display, typed: Typed = None, **initial: Any
) -> Form[PullReport]:
    form = Form(PullReport, display, typed, initial=initial)
    _at_a_jack(
        form, record, jacks, "None: give the force", initial.get("gauge_psi") if typed is None else None
    )
    form.fields["elongation_in"].hint = "Before seating" + (", as 7 5/8." if display.system == "us" else ".")
    form.add(when())
    return form


def finding_form(
    record: SlabRecord, jacks: list[JackRecord], display: Display, typed: Typed = None, **initial: Any
) -> Form[Finding]:
    form = Form(Finding, display, typed, initial=initial)
    _at_a_jack(form, record, jacks, "None", initial.get("gauge_psi") if typed is None else None)
    form.fields["what"].choices = FINDINGS
    form.add(when("When it was found"))
    return form


def strand_choices(record: SlabRecord) -> dict[str, str]:
    return {str(number): str(number) for number in range(1, len(record.job.slab.offsets_in) + 1)}


def jack_choices(jacks: list[JackRecord]) -> dict[str, str]:
    return {each.id: f"{each.jack.name}, gauge {each.jack.gauge}" for each in jacks}


def _at_a_jack(
    form: Form[Any], record: SlabRecord, jacks: list[JackRecord], no_jack: str, gauge_psi: float | None
) -> None:
    fields = form.fields
    fields["strand"].kind = fields["jack"].kind = "choice"
    fields["strand"].choices = strand_choices(record)
    fields["end"].choices = {end: end for end in record.job.slab.ends}
    fields["jack"].choices = jack_choices(jacks) | {"": no_jack}
    form.values.setdefault("jack", "")
    unit = _gauge_unit(form, jacks)
    fields["gauge_psi"].unit = unit or ""
    if unit and gauge_psi is not None:
        form.values["gauge_psi"] = f"{gauge_psi / PSI_PER_GAUGE_UNIT[unit]:.6g}"


def read_pull(form: Form[PullReport], jacks: list[JackRecord]) -> PullReport:
    if not form.read("jack"):
        return form.parse(gauge_psi=None)
    return form.parse(gauge_psi=_gauge_psi(form, jacks), force_kips=None)


def read_finding(form: Form[Finding], jacks: list[JackRecord]) -> Finding:
    if form.read("what") != "lift_off":
        return form.parse(jack=None, gauge_psi=None)
    return form.parse(gauge_psi=_gauge_psi(form, jacks))


def _gauge_psi(form: Form[Any], jacks: list[JackRecord]) -> float | None:
    """A gauge is read in its own unit, whatever the site's units are."""
    if (unit := _gauge_unit(form, jacks)) is None:
        raise InputError.at("jack", "this site has no such jack; choose one from the list")
    reading = form.read("gauge_psi")
    most = HIGHEST_GAUGE_PSI / PSI_PER_GAUGE_UNIT[unit]
    if reading is not None and not 0 <= reading <= most:
        raise InputError.at("gauge_psi", f"this gauge reads in {unit}; give a reading from 0 to {int(most)}")
    return None if reading is None else float(reading * PSI_PER_GAUGE_UNIT[unit])


def blankets_form(display: Display, typed: Typed = None, **initial: Any) -> Form[Blankets]:
    form = Form(Blankets, display, typed, initial=initial)
    form.fields["blankets"].choices = {"on": "Went on", "off": "Came off"}
    form.add(when("When it was done"))
    return form


def weather_form(display: Display, typed: Typed = None, **initial: Any) -> Form[Weather]:
    form = Form(Weather, display, typed, initial=initial)
    form.fields["low_f"].required = True
    return form


def when(label: str = "When it was made") -> Field:
    return Field("at", label, "time", hint="By the site's clock. Empty means just now.")


def _gauge_unit(form: Form[Any], jacks: list[JackRecord]) -> str | None:
    return next((each.jack.gauge_unit for each in jacks if each.id == form.values.get("jack")), None)
