"""Looking back at a slab: what the app knew and advised at a moment, beside what later data says."""

import math
from dataclasses import replace
from typing import Any

from flask import Blueprint, render_template, request

from fieldapp.site.audit.as_of import as_of
from fieldapp.site.errors import InputError
from fieldapp.site.validation import instant_s
from fieldapp.web.shared.access import allow
from fieldapp.web.shared.context import current_display, current_site
from fieldapp.web.slab.look_back import charts_of, rows_of, timeline_of

blueprint = Blueprint("history", __name__, url_prefix="/slabs/<slab_id>/history")


@blueprint.get("")
@allow("inspector")
def page(slab_id: str) -> str:
    return render_template("slab/look_back/page.html", **_facts(slab_id, is_full=True))


@blueprint.get("/moment")
@allow("inspector")
def moment(slab_id: str) -> str:
    return render_template("slab/look_back/moment.html", **_facts(slab_id, is_full="full" in request.args))


def _facts(slab_id: str, *, is_full: bool) -> dict[str, Any]:
    site = current_site()
    record, asked_s = site.slab(slab_id), _asked_s()
    timeline = timeline_of(record, site.now_s(), asked_s or 0)
    at_s = timeline.clamped(timeline.slider_max_s if asked_s is None else asked_s)
    seen = as_of(site, slab_id, at_s)
    display = replace(current_display(), now_s=at_s)  # so that a sentence reads as it did then
    return {
        "record": record,
        "timeline": timeline,
        "seen": seen,
        "then_display": display,
        "rows": rows_of(seen, display),
        "earlier": next((mark for mark in reversed(timeline.marks) if mark.at_s < at_s), None),
        "following": next((mark for mark in timeline.marks if mark.at_s > at_s), None),
        "charts": charts_of(site, record, seen, timeline.latest_s, display) if is_full else None,
    }


def _asked_s() -> float | None:
    if typed := request.args.get("time"):
        return instant_s(typed, current_display().time_zone, "time")
    if not request.args.get("at"):
        return None
    at_s = request.args.get("at", math.nan, type=float)
    if not math.isfinite(at_s):
        raise InputError("That is no moment. Go back, and choose one with the slider.")
    return at_s
