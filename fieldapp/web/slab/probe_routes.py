"""What an inspector can do about a slab's probes, from the slab's page."""

from dataclasses import asdict

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue

from fieldapp.site.errors import InputError
from fieldapp.site.sensors.channels import exclude_probe
from fieldapp.site.sensors.readings import log_handheld
from fieldapp.site.stressing.decisions import withdraw
from fieldapp.web.entries.flow import filing_of, saved
from fieldapp.web.shared.access import allow, current_author
from fieldapp.web.shared.context import current_display, current_site
from fieldapp.web.slab.handheld_query import doubt_about
from fieldapp.web.slab.probes import exclusion_form, handheld_form, probe_rows, restore_form
from fieldapp.web.slab.routes import render_page

blueprint = Blueprint("probes", __name__, url_prefix="/slabs/<slab_id>")


@blueprint.get("/<any(handheld, exclusions, restorations):_form>")
@allow("inspector")
def back(slab_id: str, _form: str) -> ResponseReturnValue:
    """A refused form leaves the browser at its address."""
    return redirect(url_for("slab.page", slab_id=slab_id))


@blueprint.post("/handheld")
@allow("inspector")
def handheld(slab_id: str) -> ResponseReturnValue:
    site = current_site()
    form = handheld_form(probe_rows(site.slab(slab_id)), current_display(), request.form)
    with form.refusals():
        told = form.parse()
        # The confirmation names what was queried, so that another figure is queried afresh.
        reading = f"{told.temp_f:g} {told.probe}"
        if request.form.get("confirmed") != reading:
            cure = site.assessment(site.slab(slab_id)).cure
            if why := doubt_about(told, cure, form.read("at") or site.now_s(), form.display):
                form.values["queried"] = reading
                raise InputError.at("temp_f", why)
        entry = log_handheld(site, current_author(), slab_id, told, **filing_of(form))
        return saved(form, entry, slab_id, asdict(told))
    return render_page(slab_id, handheld_form=form), form.status


@blueprint.post("/exclusions")
@allow("inspector")
def exclude(slab_id: str) -> ResponseReturnValue:
    site = current_site()
    form = exclusion_form(probe_rows(site.slab(slab_id)), current_display(), request.form)
    with form.refusals(), site.store.transaction():
        told = form.parse()
        if told.probe in site.slab(slab_id).excluded(site.now_s()):
            raise InputError("That probe is already excluded.")
        return saved(form, exclude_probe(site, current_author(), slab_id, told), slab_id, {})
    return render_page(slab_id, exclusion_form=form), form.status


@blueprint.post("/restorations")
@allow("inspector")
def restore(slab_id: str) -> ResponseReturnValue:
    site = current_site()
    rows = probe_rows(site.slab(slab_id))
    form = restore_form(rows, current_display(), request.form)
    with form.refusals(), site.store.transaction():
        name, decision, author = form.read("probe"), form.parse(), current_author()
        exclusions = [entry for row in rows if row.name == name for entry in row.exclusions]
        if not exclusions:
            raise InputError.at("probe", "that probe is not excluded; choose one that is")
        entries = [withdraw(site, author, slab_id, each.id, decision) for each in exclusions]
        return saved(form, entries[-1], slab_id, {})
    return render_page(slab_id, restore_form=form), form.status
