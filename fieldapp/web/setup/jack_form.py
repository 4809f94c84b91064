"""A jack's form, which is typed in the gauge's own unit, and its standing."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime, time
from typing import Any, Literal

from fieldapp.engineering.jack import PSI_PER_GAUGE_UNIT, Jack
from fieldapp.engineering.job import Points, field_range, zone_of
from fieldapp.site.errors import InputError
from fieldapp.site.record.bodies import text_field
from fieldapp.site.record.slab_record import JackRecord
from fieldapp.site.validation import build
from fieldapp.units import Display
from fieldapp.web.shared.forms import Form
from fieldapp.web.shared.labels import Look
from fieldapp.web.slab.pass_form import RAM_AREA, RAM_AREA_HINTS

STROKE_HINTS = {"us": "8 to 10 in is usual.", "si": "200 to 250 mm is usual."}
DAY_S, WARN_DAYS = 86400, 14
GAUGE_HEADINGS = {unit: f"Gauge, {unit}" for unit in PSI_PER_GAUGE_UNIT}


@dataclass(frozen=True, kw_only=True)
class Certificate:
    name: str = field(metadata=text_field("Jack", 80))
    gauge: str = field(metadata=text_field("Gauge", 80))
    gauge_unit: Literal["psi", "bar", "MPa"] = field(metadata=field_range("The gauge reads in"))
    mark: float = field(metadata=field_range("Smallest mark"))
    ram_area_in2: float = field(metadata=RAM_AREA)
    stroke_in: float | None = field(default=None, metadata=Jack.__dataclass_fields__["stroke_in"].metadata)
    calibrated: str = field(metadata=field_range("Calibrated on"))
    points: Points = field(metadata=field_range("Calibration points"))


@dataclass(frozen=True, kw_only=True)
class Acceptance:
    reason: str = field(metadata=text_field("Why this table can be trusted"))


def shown_points(points_psi_kips: Points, gauge_unit: str, display: Display) -> Points:
    per_unit = PSI_PER_GAUGE_UNIT[gauge_unit]
    return tuple((psi / per_unit, display.value(kips, "kips")) for psi, kips in sorted(points_psi_kips))


def certificate_of(jack: Jack, display: Display) -> dict[str, Any]:
    return {
        "name": jack.name,
        "gauge": jack.gauge,
        "gauge_unit": jack.gauge_unit,
        "mark": jack.mark_psi / PSI_PER_GAUGE_UNIT[jack.gauge_unit],
        "ram_area_in2": jack.ram_area_in2,
        "stroke_in": jack.stroke_in,
        "calibrated": f"{display.moment(jack.calibrated_s):%Y-%m-%d}",
        "points": shown_points(jack.points_psi_kips, jack.gauge_unit, display),
    }


def jack_form(
    display: Display, typed: Mapping[str, str] | None, initial: Mapping[str, Any]
) -> Form[Certificate]:
    form = Form(Certificate, display, typed, initial=initial)
    fields = form.fields
    fields["gauge_unit"].choices = {unit: unit for unit in PSI_PER_GAUGE_UNIT}
    fields["gauge"].hint = "Its serial number."
    fields["mark"].hint = "In the gauge's unit."
    fields["ram_area_in2"].hint = RAM_AREA_HINTS[display.system]
    fields["stroke_in"].hint = f"Optional. {STROKE_HINTS[display.system]} It lets the app count strokes."
    fields["calibrated"].kind = "date"
    head_columns(form)
    fields["points"].hint = "No gauge reading is given below the lowest point or above the highest."
    form.blames[""] = "points"
    return form


def head_columns(form: Form[Certificate]) -> None:
    first = GAUGE_HEADINGS.get(form.values.get("gauge_unit", ""), "Gauge")
    form.fields["points"].columns = (first, f"Force, {form.display.label('kips')}")


def parse_jack(form: Form[Certificate], now_s: float) -> Jack:
    told, display = form.parse(), form.display
    per_unit = PSI_PER_GAUGE_UNIT[told.gauge_unit]
    try:
        day = date.fromisoformat(told.calibrated)
    except ValueError as error:
        raise InputError.at("calibrated", "that is not a date; write it as 2026-06-09") from error
    if not date(2000, 1, 1) <= day <= display.moment(now_s).date():
        raise InputError.at("calibrated", "give the date on the certificate, which cannot be after today")
    values = {
        "name": told.name,
        "gauge": told.gauge,
        "gauge_unit": told.gauge_unit,
        "calibrated_s": datetime.combine(day, time(), zone_of(display.time_zone)).timestamp(),
        "points_psi_kips": [(each * per_unit, display.to_us(force, "kips")) for each, force in told.points],
        "mark_psi": told.mark * per_unit,
        "ram_area_in2": told.ram_area_in2,
        "stroke_in": told.stroke_in,
    }
    try:
        return build(Jack, values)
    except InputError as error:
        if "mark_psi" in error.fields:
            why = f"give the gauge's step, {1 / per_unit:.2g} to {500 / per_unit:.3g} {told.gauge_unit}"
            raise InputError.at("mark", why) from error
        raise


def fitness_of(record: JackRecord) -> Look:
    if record.is_disputed:
        return Look("Tablets disagree", "alarm", "stop")
    if record.jack.ram_area_in2 is None:
        return Look("Ram area needed", "warning", "alert")
    if record.why_unfit:
        return Look("Does not fit its ram", "alarm", "stop")
    if record.jack.misfits:
        return Look("Accepted by the engineer", "info", "check")
    return Look("Fits its ram", "plain", "check")


def standing_of(jack: Jack, lasts_days: float, now_s: float, display: Display) -> Look:
    ends_s = jack.calibrated_s + lasts_days * DAY_S
    day = f"{display.moment(ends_s):%Y-%m-%d}"
    if jack.calibrated_s > now_s:
        return Look("Dated in the future", "alarm", "stop")
    if jack.expired(now_s, lasts_days):
        return Look(f"Expired {day}", "alarm", "stop")
    if ends_s - now_s < WARN_DAYS * DAY_S:
        return Look(f"Expires soon: {day}", "warning", "alert")
    return Look(f"Expires {day}", "plain", "check")
