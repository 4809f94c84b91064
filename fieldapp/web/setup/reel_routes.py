"""One strand reel's mill certificate."""

from dataclasses import asdict

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from fieldapp.site.errors import NotFoundError
from fieldapp.site.record.bodies import Reel
from fieldapp.site.setup.materials import save_reel, site_reels
from fieldapp.web.setup.pour_form import STRAND_SIZES
from fieldapp.web.shared.access import allow, current_author
from fieldapp.web.shared.context import current_display, current_site
from fieldapp.web.shared.forms import Form

blueprint = Blueprint("reels", __name__, url_prefix="/setup/reels")


@blueprint.route("/new", methods=["GET", "POST"])
@blueprint.route("/<reel_id>", methods=["GET", "POST"])
@allow("inspector")
def edit(reel_id: str | None = None) -> ResponseReturnValue:
    site, typed = current_site(), request.form if request.method == "POST" else None
    stored = site_reels(site).get(reel_id or "")
    if reel_id and stored is None:
        raise NotFoundError("There is no such reel on this site. Choose one from the list.")
    form = Form(Reel, current_display(), typed, initial=asdict(stored) if stored else None)
    form.edits(site, reel_id, "reel")
    form.fields["strand"].choices = STRAND_SIZES
    form.blames["certified area"] = "area_in2"
    if typed is not None:
        with form.refusals():
            save_reel(site, current_author(), form.parse(), reel_id, entry_id=form.entry_id)
            return redirect(url_for("setup.index", saved="reel"), 303)
    return render_template("setup/reel.html", form=form, stored=stored), form.status
