"""The whole site: which slab needs someone next, and whether the crews can make every pass."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from fieldapp.site.record.bodies import Settings
from fieldapp.site.setup.lots import open_lots
from fieldapp.site.setup.settings import save_settings
from fieldapp.site.stressing.board import current_board, is_starting
from fieldapp.web.board.display import remedy, timeline, warnings
from fieldapp.web.board.road import road
from fieldapp.web.shared.access import allow, current_author, url_if_open
from fieldapp.web.shared.context import current_display, current_site
from fieldapp.web.shared.forms import Form
from fieldapp.web.slab.headline import action_look, countdown
from fieldapp.web.slab.pass_form import beside_pass

blueprint = Blueprint("board", __name__)
FINISHED_SHOWN = 6
MOST_CREWS: int = Settings.__dataclass_fields__["crews"].metadata["le"]


@blueprint.get("/")
@allow("inspector")
def index() -> str:
    if is_starting(current_site()):
        return render_template("board/starting.html")
    return render_template("board/index.html", crews_form=_crews_form(), **_facts())


@blueprint.get("/live")
@allow("inspector")
def live() -> str:
    return render_template("board/live.html", **_facts())


@blueprint.route("/crews", methods=["GET", "POST"])
@allow("inspector")
def crews() -> ResponseReturnValue:
    if request.method != "POST":  # a refused form leaves the browser at this address
        return redirect(url_for(".index"))
    site, form = current_site(), _crews_form(request.form)
    with form.refusals(), site.store.transaction():
        author, settings = current_author(), replace(site.settings, crews=form.parse().crews)
        if settings != site.settings:
            save_settings(site, author, settings)
        return redirect(url_for(".index", _anchor="queue"), 303)
    return render_template("board/index.html", crews_form=form, **_facts()), form.status


def _crews_form(typed: Mapping[str, str] | None = None) -> Form[Settings]:
    initial = {"crews": current_site().settings.crews}
    others = Settings.__dataclass_fields__.keys() - initial.keys()
    form = Form(Settings, current_display(), typed, initial=initial, omit=others)
    field = form.fields["crews"]
    field.kind, field.required = "choice", True
    field.choices = {str(count): str(count) for count in range(1, MOST_CREWS + 1)}
    return form


def _facts() -> dict[str, Any]:
    site, display = current_site(), current_display()
    board, crews = current_board(site), site.settings.crews
    lots = open_lots(site)
    return {
        "board": board,
        "lots": lots,
        "road": road(site, board, lots),
        # A slab is linked from the strip, the list and the queue, and an address is slow to build.
        "slab_url": cache(lambda slab_id: url_for("slab.page", slab_id=slab_id)),
        "finished": [site.slab(slab_id) for slab_id in board.finished[:FINISHED_SHOWN]],
        "crews": crews,
        "names": {record.id: record.name for record, _ in board.slabs},
        "cache": cache,
        "beside_pass": beside_pass,
        "action_look": action_look,
        "countdown": countdown,
        "warnings": warnings,
        "new_pour_url": url_if_open("pours.new"),
        "setup_url": url_if_open("setup.index"),
        "remedy": remedy(board, crews) if board.queue.late else "",
        "timeline": timeline(board, display),
    }
