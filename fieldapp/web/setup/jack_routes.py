"""One jack with its gauge: its calibration, entering a new one, and accepting one that does not fit."""

from typing import Any

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from fieldapp.site.errors import InputError, NotFoundError
from fieldapp.site.record.slab_record import JackRecord
from fieldapp.site.setup.calibration_files import read_jack_points
from fieldapp.site.setup.materials import accept_jack, save_jack
from fieldapp.site.setup.settings import site_limits
from fieldapp.site.setup.slabs import free_name
from fieldapp.web.setup import jack_form, starting_points
from fieldapp.web.setup.jack_query import jack_plot, jack_query, table_of
from fieldapp.web.setup.jack_slips import finding
from fieldapp.web.setup.lab_files import read_upload
from fieldapp.web.setup.queries import check_saved, unanswered
from fieldapp.web.shared.access import allow, current_author
from fieldapp.web.shared.context import current_display, current_site
from fieldapp.web.shared.forms import Form

blueprint = Blueprint("jacks", __name__, url_prefix="/setup/jacks")


@blueprint.route("/new", methods=["GET", "POST"])
@blueprint.route("/<jack_id>", methods=["GET", "POST"])
@allow("inspector")
def edit(jack_id: str | None = None) -> ResponseReturnValue:
    site, display = current_site(), current_display()
    record = _record(jack_id) if jack_id else None
    name = free_name("Jack 1", [each.jack.name for each in site.jacks()])
    initial: dict[str, Any] = jack_form.certificate_of(record.jack, display) if record else {"name": name}
    imported = read_upload(read_jack_points)
    is_fresh = bool(imported) or "calibration" in request.args
    if is_fresh:
        initial |= {"calibrated": None, "points": None}
    if imported:
        if imported.gauge_unit != initial.get("gauge_unit"):
            initial |= {"gauge_unit": imported.gauge_unit, "mark": None}
        initial["points"] = jack_form.shown_points(imported.points_psi_kips, imported.gauge_unit, display)
    typed = request.form if request.method == "POST" else None
    form, query = jack_form.jack_form(display, typed, initial), None
    form.edits(site, jack_id, "jack")
    if typed is not None:
        query = unanswered(form, lambda: jack_query(form))
        jack_form.head_columns(form)  # a correction may have changed the gauge's unit
        with form.refusals(), site.store.transaction():
            jack = jack_form.parse_jack(form, site.now_s())
            others = [each for each in site.jacks() if each.id != jack_id and each.entry.id != form.entry_id]
            if any(each.jack.name == jack.name for each in others):
                raise InputError.at("name", "this site has a jack of that name; open it to add a calibration")
            if query is None:
                saved_id = save_jack(site, current_author(), jack, jack_id, entry_id=form.entry_id)
                check_saved(form, _record(saved_id).jack, jack)
                return redirect(url_for(".edit", jack_id=saved_id, saved="jack"), 303)
    acceptance = Form(jack_form.Acceptance, display)
    return _page(record, form, acceptance, query=query, imported=imported, is_fresh=is_fresh), form.status


@blueprint.post("/<jack_id>/acceptance")
@allow("engineer")
def accept(jack_id: str) -> ResponseReturnValue:
    display, record = current_display(), _record(jack_id)
    acceptance = Form(jack_form.Acceptance, display, request.form)
    with acceptance.refusals():
        calibration, reason = request.form.get("calibration", ""), acceptance.parse().reason
        accept_jack(
            current_site(), current_author(), jack_id, calibration, reason, entry_id=acceptance.entry_id
        )
        return redirect(url_for(".edit", jack_id=jack_id), 303)
    form = jack_form.jack_form(display, None, jack_form.certificate_of(record.jack, display))
    form.edits(current_site(), jack_id, "jack")
    return _page(record, form, acceptance), acceptance.status


def _record(jack_id: str) -> JackRecord:
    for each in current_site().jacks():
        if each.id == jack_id:
            return each
    raise NotFoundError("There is no such jack on this site. Choose one from the list.")


def _page(
    record: JackRecord | None,
    form: Form[jack_form.Certificate],
    acceptance: Form[jack_form.Acceptance],
    **facts: object,
) -> str:
    site, display = current_site(), current_display()
    if record:
        table, lasts_days = table_of(record.jack, display), site_limits(site).calibration_days
        facts |= {
            "lasts_days": lasts_days,
            "plot": jack_plot(table),
            "finding": finding(table),
            "standing": jack_form.standing_of(record.jack, lasts_days, site.now_s(), display),
            "fitness": jack_form.fitness_of(record),
            "entries": site.store.log.entries(subject=record.id, kinds=["jack"])[::-1],
        }
    facts["starting_points"] = starting_points.for_a_jack()
    headings = {"choice": "gauge_unit", "first": jack_form.GAUGE_HEADINGS}
    return render_template(
        "setup/jack.html", record=record, form=form, acceptance=acceptance, headings=headings, **facts
    )
