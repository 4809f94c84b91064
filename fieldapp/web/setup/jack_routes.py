"""One jack with its gauge: its calibration, and entering a new one."""

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from fieldapp.site.errors import InputError, NotFoundError
from fieldapp.site.setup.calibration_files import read_jack_points
from fieldapp.site.setup.materials import save_jack
from fieldapp.site.setup.settings import site_limits
from fieldapp.web.setup import jack_form
from fieldapp.web.setup.lab_files import read_upload
from fieldapp.web.shared.access import allow, current_author
from fieldapp.web.shared.context import current_display, current_site

blueprint = Blueprint("jacks", __name__, url_prefix="/setup/jacks")


@blueprint.route("/new", methods=["GET", "POST"])
@blueprint.route("/<jack_id>", methods=["GET", "POST"])
@allow("inspector")
def edit(jack_id: str | None = None) -> ResponseReturnValue:
    site, display = current_site(), current_display()
    stored = next((each.jack for each in site.jacks() if each.id == jack_id), None)
    if jack_id and stored is None:
        raise NotFoundError("There is no such jack on this site. Choose one from the list.")
    initial = jack_form.certificate_of(stored, display) if stored else {}
    imported = read_upload(read_jack_points, ("gauge_unit", "force_unit"))
    is_fresh = bool(imported) or "calibration" in request.args
    if is_fresh:
        initial |= {"calibrated": None, "points": None}
    if imported:
        if imported.gauge_unit != initial.get("gauge_unit"):
            initial |= {"gauge_unit": imported.gauge_unit, "mark": None}
        initial["points"] = jack_form.shown_points(imported.points_psi_kips, imported.gauge_unit, display)
    typed = request.form if request.method == "POST" else None
    form = jack_form.jack_form(display, typed, initial)
    if typed is not None:
        with form.refusals(), site.store.transaction():
            jack = jack_form.parse_jack(form, site.now_s())
            others = [each for each in site.jacks() if each.id != jack_id and each.entry.id != form.entry_id]
            if any(each.jack.name == jack.name for each in others):
                raise InputError.at("name", "this site has a jack of that name; open it to add a calibration")
            jack_id = save_jack(site, current_author(), jack, jack_id, entry_id=form.entry_id)
            return redirect(url_for(".edit", jack_id=jack_id, saved="jack"), 303)
    lasts_days = site_limits(site).calibration_days
    page = render_template(
        "setup/jack.html",
        form=form,
        jack_id=jack_id,
        stored=stored,
        imported=imported,
        is_fresh=is_fresh,
        lasts_days=lasts_days,
        plot=stored and jack_form.jack_plot(stored, display),
        standing=stored and jack_form.standing_of(stored, lasts_days, site.now_s(), display),
        entries=site.store.log.entries(subject=jack_id, kinds=["jack"])[::-1] if jack_id else [],
        headings={"choice": "gauge_unit", "first": jack_form.GAUGE_HEADINGS},
    )
    return page, form.status
