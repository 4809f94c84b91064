"""The engineer's limits, for the site's new pours or for one slab."""

from dataclasses import asdict

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from fieldapp.engineering.job import Limits
from fieldapp.site.record.bodies import SITE_SUBJECT
from fieldapp.site.setup.settings import site_limits
from fieldapp.site.setup.slabs import save_limits
from fieldapp.web.shared.access import allow, current_author
from fieldapp.web.shared.context import current_display, current_site
from fieldapp.web.shared.forms import Form

blueprint = Blueprint("limits", __name__, url_prefix="/setup/limits")


@blueprint.route("", methods=["GET", "POST"])
@blueprint.route("/<slab_id>", methods=["GET", "POST"])
@allow("engineer")
def edit(slab_id: str | None = None) -> ResponseReturnValue:
    site, display = current_site(), current_display()
    record = site.slab(slab_id) if slab_id else None
    typed = request.form if request.method == "POST" else None
    limits = record.job.limits if record else site_limits(site)
    form = Form(Limits, display, typed, initial=asdict(limits))
    form.edits(site, slab_id or SITE_SUBJECT, "slab" if slab_id else "limits")
    contract = form.fields["contract_psi_kips"]
    for field in form.fields.values():
        # An emptied limit must not fall back to a looser default.
        field.required = field is not contract and field.kind != "check"
    contract.columns = (f"Compressive, {display.label('psi')}", f"Jack force, {display.label('kips')}")
    contract.hint = "Optional. The last row reached caps the force; before the first, nothing is allowed."
    form.blames["contract"] = contract.name
    if typed is not None:
        with form.refusals():
            edited = form.parse(curling_f_per_in=limits.curling_f_per_in)  # unused, so not on the form
            save_limits(site, current_author(), edited, slab_id, entry_id=form.entry_id)
            return redirect(url_for("setup.index", saved="limits"), 303)
    return render_template("setup/limits.html", form=form, record=record), form.status
