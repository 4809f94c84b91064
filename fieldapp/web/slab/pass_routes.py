"""Authorising a pass for the crew."""

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from fieldapp.site.setup.materials import save_jack
from fieldapp.site.stressing.passes import as_instructed, authorise_pass, open_pass_or_withdraw, why_not_here
from fieldapp.web.entries.flow import asks_transverse, form_page, saved, typed
from fieldapp.web.shared.access import allow, current_author
from fieldapp.web.shared.context import current_display, current_site
from fieldapp.web.shared.forms import Form
from fieldapp.web.slab.pass_form import PassAsTyped, pass_form, preview, read_area, read_order

blueprint = Blueprint("slab_passes", __name__, url_prefix="/slabs/<slab_id>/passes")


@blueprint.route("", methods=["GET", "POST"])
@allow("inspector")
def release(slab_id: str) -> ResponseReturnValue:
    site, display, transverse = current_site(), current_display(), asks_transverse()
    released = open_pass_or_withdraw(site, slab_id)
    advice, jacks = as_instructed(site.advice(slab_id)), site.jacks()
    form = pass_form(site.slab(slab_id), advice, jacks, display, typed(), transverse)
    if request.method == "POST":
        with form.refusals():
            _save_area(form)
            order = read_order(form, advice, transverse)
            entry = authorise_pass(
                site,
                current_author(),
                slab_id,
                order.force_kips,
                order.jack,
                transverse=transverse,
                entry_id=form.entry_id,
            )
            stored_kips = entry.body.get("force_kips", 0)
            is_same = abs(stored_kips - order.force_kips) < 0.1  # the step in which a force is shown
            said = {"jack": order.jack, "force_kips": stored_kips if is_same else order.force_kips}
            return saved(form, entry, slab_id, said)
    jacks = site.jacks()  # one may have its area now
    facts = preview(form, site.slab(slab_id), advice, jacks, transverse)
    return form_page(
        "slab/pass_form.html",
        slab_id,
        form,
        advice=advice,
        released=released,
        why_not_here=why_not_here(site, site.slab(slab_id)),
        jacks=jacks,
        transverse=transverse,
        **facts,
    )


@blueprint.get("/target")
@allow("inspector")
def target(slab_id: str) -> str:
    site, transverse = current_site(), asks_transverse()
    advice, jacks = as_instructed(site.advice(slab_id)), site.jacks()
    form = pass_form(site.slab(slab_id), advice, jacks, current_display(), request.args, transverse)
    return render_template("slab/target.html", **preview(form, site.slab(slab_id), advice, jacks, transverse))


def _save_area(form: Form[PassAsTyped]) -> None:
    """In a transaction of its own, so that the area is kept even if it shows the table to be wrong."""
    site = current_site()
    with site.store.transaction():
        for each in site.jacks():
            if each.id == form.values.get("jack") and each.jack.ram_area_in2 is None:
                save_jack(site, current_author(), read_area(form, each.jack), each.id)
                form.values["ram_area_in2"] = ""  # it is no other jack's
