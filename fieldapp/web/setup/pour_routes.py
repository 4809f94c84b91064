"""A new pour, copied from the last, and correcting a slab."""

from dataclasses import replace

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from fieldapp.engineering.job import Slab
from fieldapp.engineering.method.allowed_force import untested
from fieldapp.site.errors import InputError
from fieldapp.site.setup import slabs
from fieldapp.site.setup.settings import site_limits
from fieldapp.web.setup.pour_form import BUILD, RARE, PourForm
from fieldapp.web.shared.access import allow, current_author, may
from fieldapp.web.shared.context import current_display, current_site

blueprint = Blueprint("pours", __name__, url_prefix="/setup/pours")


@blueprint.route("/new", methods=["GET", "POST"])
@allow("inspector")
def new() -> ResponseReturnValue:
    site, form = current_site(), _form()
    form.offer_probes(is_posted=request.method == "POST")
    if request.method == "POST":
        with form.refusals():
            job, placed_s = form.job(), form.read("placed_s")
            slab_id = slabs.start_pour(
                site, current_author(), job, form.picks(), placed_s=placed_s, entry_id=form.entry_id
            )
            return redirect(url_for("slab.page", slab_id=slab_id), 303)
    return _page(form, has_own_limits=bool(form.base and form.base.job.limits != site_limits(site)))


@blueprint.route("/<slab_id>", methods=["GET", "POST"])
@allow("inspector")
def edit(slab_id: str) -> ResponseReturnValue:
    site, form = current_site(), _form(slab_id)
    record, by_engineer = site.slab(slab_id), may("engineer")
    if request.method == "POST":
        with form.refusals():
            if "rename" in request.form:
                job = replace(record.job, slab=replace(record.job.slab, name=form.read("name")))
            else:
                job = form.job()
            slabs.correct_slab(
                site, current_author(), slab_id, job, by_engineer=by_engineer, entry_id=form.entry_id
            )
            return redirect(url_for("slab.page", slab_id=slab_id), 303)
    return _page(form, locked=slabs.is_locked(record) and not by_engineer and slabs.NEEDS_ENGINEER)


@blueprint.post("/range")
@allow("inspector")
def range_check() -> str:
    return render_template("setup/range.html", untested=_untested(_build(_form())))


def _form(slab_id: str | None = None) -> PourForm:
    site, typed = current_site(), request.form if request.method == "POST" else None
    base_id = slab_id or next(reversed(site.slab_ids()), None)
    base = site.slab(base_id) if base_id else None
    return PourForm(site, current_display(), typed, base, is_new=slab_id is None)


def _build(form: PourForm) -> Slab | None:
    try:
        return form.slab()
    except InputError:
        return None


def _untested(slab: Slab | None) -> list[str]:
    return [current_display().say(text) for text in untested(slab)] if slab else []


def _page(form: PourForm, **facts: object) -> ResponseReturnValue:
    slab = _build(form)
    page = render_template(
        "setup/pour.html", form=form, slab=slab, untested=_untested(slab), build=BUILD, rare=RARE, **facts
    )
    return page, form.status
