"""The list of slabs."""

from flask import Blueprint, render_template

from fieldapp.web.context import current_display, current_site

blueprint = Blueprint("board", __name__)


@blueprint.get("/")
def index() -> str:
    return _render("board/index.html")


@blueprint.get("/live")
def live() -> str:
    return _render("board/slabs.html")


def _render(template: str) -> str:
    site, now_s = current_site(), current_display().now_s
    return render_template(template, slabs=[(each, site.advice(each.id, now_s)) for each in site.slabs()])
