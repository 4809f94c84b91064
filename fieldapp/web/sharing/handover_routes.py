"""The form that hands a slab to another tablet, or lets an engineer take it over."""

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from fieldapp.site.errors import InputError
from fieldapp.site.record.bodies import SlabHandover
from fieldapp.site.stressing.slab_handover import hand_over
from fieldapp.site.tablets import current_tablets
from fieldapp.web.entries.flow import form_page, saved, typed
from fieldapp.web.shared.access import allow, current_author, may, refuse
from fieldapp.web.shared.context import current_display, current_site
from fieldapp.web.shared.forms import Field, Form

blueprint = Blueprint("slab_tablet", __name__, url_prefix="/slabs/<slab_id>")


@blueprint.route("/tablet", methods=["GET", "POST"])
@allow("inspector")
def page(slab_id: str) -> ResponseReturnValue:
    site = current_site()
    record, here = site.slab(slab_id), site.store.tablet_id
    # A second tap on the button finds the slab gone, and must get the first tap's answer.
    is_takeover = record.tablet != here and not site.already_logged(request.form.get("entry_id"))
    form = Form(
        SlabHandover,
        current_display(),
        typed(),
        initial={"to": here} if is_takeover else None,
        omit=("name", "is_takeover", "former", "is_restore", "heads", "batches"),
    )
    to = form.fields["to"]
    to.kind, to.choices = (
        "choice",
        {
            tablet: name + " (this one)" * (tablet == here)
            for tablet, name in current_tablets(site).items()
            if tablet != record.tablet
        },
    )
    if is_takeover:
        form.add(Field("has_stopped", "I know that nobody is stressing this slab", "check"))
    if request.method == "POST":
        if is_takeover and not may("engineer"):
            refuse("engineer")
        with form.refusals():
            order = form.parse()
            if is_takeover and not form.read("has_stopped"):
                raise InputError.at("has_stopped", "phone the crew first, and have them stop")
            entry = hand_over(
                site,
                current_author(),
                slab_id,
                order.to,
                order.reason,
                is_takeover=is_takeover,
                entry_id=form.entry_id,
            )
            return saved(form, entry, slab_id, {"to": order.to, "reason": order.reason})
    return form_page("sharing/handover.html", slab_id, form, is_takeover=is_takeover)
