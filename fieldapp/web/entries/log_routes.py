"""A slab's whole log, and the page on which one entry is corrected or withdrawn."""

import math
from dataclasses import asdict

from flask import Blueprint, abort, render_template, request, url_for
from flask.typing import ResponseReturnValue

from fieldapp.site.record.bodies import Decision
from fieldapp.site.record.entry_kinds import ENTRY_KINDS
from fieldapp.site.stressing.decisions import withdraw
from fieldapp.web.entries import logbook
from fieldapp.web.entries.flow import ENGINEERS_ALONE, entry_of, form_page, may_change, saved, typed
from fieldapp.web.shared.access import allow, current_author
from fieldapp.web.shared.context import current_display, current_site
from fieldapp.web.shared.forms import Form

blueprint = Blueprint("slab_log", __name__, url_prefix="/slabs/<slab_id>/log")
LINES_TO_A_PAGE = 25
CORRECTED_AT = {
    "pull": "slab.pulls",
    "transverse_pull": "slab.pulls",
    "break": "slab_breaks.breaks",
    "crack": "slab_observations.cracks",
    "note": "slab_observations.notes",
    "finding": "slab_observations.findings",
}


@blueprint.get("")
@allow("inspector")
def index(slab_id: str) -> str:
    site = current_site()
    record = site.slab(slab_id)
    pages = math.ceil(len(record.entries) / LINES_TO_A_PAGE)
    page = min(max(request.args.get("page", 1, type=int), 1), pages)
    part = slice((page - 1) * LINES_TO_A_PAGE, page * LINES_TO_A_PAGE)
    log = logbook.lines(record, current_display(), site.advice(slab_id).state, part)
    return render_template("entries/whole_log.html", record=record, log=log, page=page, pages=pages)


@blueprint.route("/<entry_id>", methods=["GET", "POST"])
@allow("inspector")
def entry(slab_id: str, entry_id: str) -> ResponseReturnValue:
    old = entry_of(slab_id, entry_id, *(name for name, kind in ENTRY_KINDS.items() if kind.withdrawn_by))
    form = Form(Decision, current_display(), typed(), omit=("strand",))
    barred = "" if may_change(old) else ENGINEERS_ALONE
    if request.method == "POST":
        if barred:
            abort(403, barred)
        with form.refusals():
            decision = form.parse()
            withdrawal = withdraw(
                current_site(), current_author(), slab_id, old.id, decision, entry_id=form.entry_id
            )
            return saved(form, withdrawal, slab_id, asdict(decision))
    endpoint = CORRECTED_AT.get(old.kind)
    transverse = 1 if old.kind == "transverse_pull" else None
    correct_at = endpoint and url_for(endpoint, slab_id=slab_id, corrects=old.id, transverse=transverse)
    return form_page("entries/withdrawal.html", slab_id, form, old, barred=barred, correct_at=correct_at)
