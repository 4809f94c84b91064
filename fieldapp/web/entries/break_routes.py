"""Logging a cylinder or beam break."""

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from fieldapp.site.stressing.breaks import log_break
from fieldapp.web.entries.break_form import break_form, read_break, refuse_a_surprise
from fieldapp.web.entries.flow import being_corrected, filing_of, form_page, saved, typed
from fieldapp.web.shared.access import allow, current_author
from fieldapp.web.shared.context import current_display, current_site

blueprint = Blueprint("slab_breaks", __name__, url_prefix="/slabs/<slab_id>")


@blueprint.route("/breaks", methods=["GET", "POST"])
@allow("inspector")
def breaks(slab_id: str) -> ResponseReturnValue:
    site, display, old = current_site(), current_display(), being_corrected(slab_id, "break")
    state = site.advice(slab_id).state
    form = break_form(display, typed(), state.strength.break_kind, old)
    if request.method == "POST":
        with form.refusals(), site.store.transaction():
            result = read_break(form)
            entry = log_break(site, current_author(), slab_id, result, **filing_of(form, old))
            said = {"kind": result.kind, "cylinders_psi": list(result.cylinders_psi)}
            answer = saved(form, entry, slab_id, said)
            if not form.read("checked"):
                refuse_a_surprise(entry, state, display)  # which undoes the transaction
            return answer
        if form.read("given") == "loads" and "cylinders_psi" in form.errors:
            del form.errors["cylinders_psi"]
            form.errors["loads"] = "no concrete has that strength; check the loads, their unit and the size"
    return form_page("entries/break.html", slab_id, form, old)
