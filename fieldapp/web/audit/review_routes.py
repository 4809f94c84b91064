"""The engineer's review: nonconformances and rulings, sign-off, the elongation plots, and verifying."""

from dataclasses import asdict, dataclass, field, replace
from functools import partial
from typing import Any

from flask import Blueprint, current_app, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from fieldapp.desk.pavement_losses import LossSettings, effective_prestress
from fieldapp.reports import elongations
from fieldapp.site.audit import cautions, review
from fieldapp.site.audit.conflicts import conflicts
from fieldapp.site.audit.season import Season
from fieldapp.site.audit.slab_summary import summary_of
from fieldapp.site.audit.verify import verify
from fieldapp.site.record.bodies import Ruling
from fieldapp.site.setup.settings import loss_settings_of, save_loss_settings
from fieldapp.site.stressing.passes import is_pass_out
from fieldapp.units import DeskDisplay
from fieldapp.web.audit import elongation_plots, long_work
from fieldapp.web.audit import review_lists as lists
from fieldapp.web.audit.prestress_chart import chart_of
from fieldapp.web.entries import logbook
from fieldapp.web.shared.access import allow, current_author, may, url_if_open
from fieldapp.web.shared.context import current_display, current_site
from fieldapp.web.shared.forms import Form

blueprint = Blueprint("review", __name__, url_prefix="/review")
blueprint.record_once(
    lambda setup: setup.app.extensions.update(season=Season(setup.app.extensions["fieldapp"].site))
)
PAGE_SIZES = {"nonconformances": 15, "slabs": 15, "pulls": 20}
# The list waits this long for the slabs that have changed. Any others are read in the background.
LIST_WAITS_S = 1.0


@dataclass(frozen=True, kw_only=True)
class Signature:
    note: str = field(default="", metadata={"title": "Note, if any", "max_length": 2000})


@dataclass(frozen=True, kw_only=True)
class Printed:
    heads: str = field(default="", metadata={"title": "Head hash from a printed report", "max_length": 2000})


@blueprint.context_processor
def _helpers() -> dict[str, Any]:
    return {"link": url_if_open, "lists": lists, "elongations": elongations}


@blueprint.get("")
@allow("inspector")
def index() -> str:
    site, season = current_site(), _season()
    if outdated := season.outdated():
        season.renew(outdated, within_s=LIST_WAITS_S)
    if (outdated := season.outdated()) or season.is_sweep_due():
        long_work.start("reading", None, site.now_s(), season.refresh)
    chosen, whole = _chosen(), season.listing()
    listing = lists.narrowed(whole, chosen)
    wanted = {name: (request.args.get(name, 1, type=int), size) for name, size in PAGE_SIZES.items()}
    unsettled = conflicts(site)
    names = {each.id: each.name for each in listing.slabs} if unsettled else {}
    return render_template(
        "audit/review/index.html",
        pages={
            "nonconformances": lists.page_of(listing.nonconformances, *wanted["nonconformances"]),
            "slabs": lists.page_of(listing.slabs, *wanted["slabs"]),
            "pulls": lists.page_of_pulls(site, listing, *wanted["pulls"]),
        },
        open_count=listing.open_count,
        run=long_work.last_run("reading") if outdated else None,
        conflicts=[(names[each.subject], each) for each in unsettled if each.subject in names],
        **_filter_facts(chosen, whole.authors),
    )


@blueprint.get("/reading")
@allow("inspector")
def reading() -> str:
    return render_template("audit/review/reading.html", run=long_work.last_run("reading"))


@blueprint.get("/elongations")
@allow("inspector")
def plots() -> str:
    site, display, chosen = current_site(), current_display(), _chosen()
    records = list(map(site.slab, chosen.slabs_among({each.id: each.name for each in site.outlines()})))
    facts = _filter_facts(chosen, sorted({pull.author for record in records for pull in record.pulls}))
    points = [
        point
        for record in records
        for point in elongation_plots.points_of(record, facts["jacks"])
        if chosen.admits(point.pull.happened_s, point.pull.author, point.pull.body["jack"])
    ]
    sections = []
    if points:
        limits = current_site().slab(points[-1].pull.subject).job.limits
        for by in ("jack", "reel"):
            groups = elongation_plots.groups_of(points, by)
            sections.append((by, groups, elongation_plots.plots_of(groups, limits, display)))
    return render_template("audit/review/plots.html", sections=sections, rules=elongation_plots, **facts)


@blueprint.get("/slabs/<slab_id>")
@allow("inspector")
def slab(slab_id: str) -> str:
    return _slab_page(slab_id)


@blueprint.route("/slabs/<slab_id>/rulings", methods=["GET", "POST"])
@allow("engineer")
def rule(slab_id: str) -> ResponseReturnValue:
    if request.method != "POST":  # a refused form leaves the browser at this address
        return redirect(url_for(".slab", slab_id=slab_id))
    form = Form(Ruling, current_display(), request.form)
    with form.refusals():
        keys, strands = request.form.getlist("exception"), request.form.getlist("release", type=int)
        review.rule_on(current_site(), current_author(), slab_id, keys, form.parse(), strands, form.entry_id)
        return redirect(url_for(".slab", slab_id=slab_id), 303)
    return _slab_page(slab_id, ruling_form=form), form.status


@blueprint.route("/slabs/<slab_id>/sign-off", methods=["GET", "POST"])
@allow("engineer")
def sign_off(slab_id: str) -> ResponseReturnValue:
    if request.method != "POST":
        return redirect(url_for(".slab", slab_id=slab_id))
    form = Form(Signature, current_display(), request.form)
    with form.refusals():
        seen, note = request.form.get("seen", -1, type=int), form.parse().note
        review.sign_off(current_site(), current_author(), slab_id, seen, note, entry_id=form.entry_id)
        return redirect(url_for(".slab", slab_id=slab_id), 303)
    return _slab_page(slab_id, sign_form=form), form.status


@blueprint.route("/slabs/<slab_id>/loss-settings", methods=["GET", "POST"])
@allow("engineer")
def loss_settings(slab_id: str) -> ResponseReturnValue:
    if request.method != "POST":
        return redirect(url_for(".slab", slab_id=slab_id))
    site = current_site()
    shown, _ = loss_settings_of(site, site.slab(slab_id))
    form = Form(LossSettings, current_display(), request.form, initial=asdict(shown))
    with form.refusals():
        save_loss_settings(site, current_author(), slab_id, form.parse(), entry_id=form.entry_id)
        return redirect(url_for(".slab", slab_id=slab_id, _anchor="prestress"), 303)
    return _slab_page(slab_id, loss_form=form), form.status


@blueprint.get("/slabs/<slab_id>/badge")
@allow("inspector")
def badge(slab_id: str) -> str:
    site = current_site()
    return render_template("audit/review/badge.html", result=verify(site, [site.slab(slab_id).id]))


@blueprint.route("/verify", methods=["GET", "POST"])
@allow("inspector")
def check() -> ResponseReturnValue:
    site = current_site()
    last, typed = long_work.last_run("check"), request.form if request.method == "POST" else None
    form = Form(Printed, current_display(), typed, initial={"heads": "\n".join(last.asked if last else ())})
    form.fields["heads"].hint = "Optional. Its first 16 characters are enough. One tablet's hash to a line."
    if typed is not None:
        with form.refusals():
            heads = tuple(filter(str.strip, form.parse().heads.splitlines()))
            long_work.start("check", heads, site.now_s(), partial(verify, site, None, heads))
            return redirect(url_for(".check"), 303)
    return render_template("audit/review/verify.html", form=form, run=last), form.status


@blueprint.get("/verify/result")
@allow("inspector")
def check_result() -> str:
    return render_template("audit/review/run.html", run=long_work.last_run("check"))


def _jack_names() -> dict[str, str]:
    return {each.id: each.jack.name for each in current_site().jacks()}


def _season() -> Season:
    season: Season = current_app.extensions["season"]
    return season


def _chosen() -> lists.Filter:
    return lists.Filter.of(request.args, current_display().time_zone)


def _filter_facts(chosen: lists.Filter, authors: list[str]) -> dict[str, Any]:
    people = {"": "All"} | {name: name for name in (*authors, chosen.person) if name}
    return {"chosen": chosen, "authors": people, "jacks": _jack_names()}


def _slab_page(
    slab_id: str,
    ruling_form: Form[Any] | None = None,
    sign_form: Form[Any] | None = None,
    loss_form: Form[Any] | None = None,
) -> str:
    site, display = current_site(), current_display()
    is_released = is_pass_out(site, slab_id)  # first, since it may log a withdrawal
    found = review.review_of(site, slab_id)
    record, signed = found.record, found.sign_off
    return render_template(
        "audit/review/slab.html",
        record=record,
        review=found,
        rows=summary_of(found).nonconformances,
        cautions=cautions.cautions(record, found.state),
        missing=found.paperwork.missing(current_author() if may("engineer") and not signed else ""),
        obstacles=found.obstacles + [review.PASS_IS_OUT] * is_released,
        signed=signed,
        reopened=[logbook.line_of(record, each.id, display) for each in signed.reopened_by] if signed else [],
        pulls=cautions.pulls_by_strand(record),
        jacks=_jack_names(),
        ruling_form=ruling_form or Form(Ruling, display),
        sign_form=sign_form or Form(Signature, display),
        **_desk_facts(found, loss_form),
    )


def _desk_facts(found: review.Review, loss_form: Form[Any] | None) -> dict[str, Any]:
    display = current_display()
    settings, entry = loss_settings_of(current_site(), found.record)
    # Another slab's required value is only offered: no verdict rests on it until it is saved.
    used = settings if entry else replace(settings, required_psi=None)
    prestress = effective_prestress(found.state, used)
    return {
        "desk": DeskDisplay(display.system),
        "loss_settings": used,
        "loss_entry": entry,
        "loss_form": loss_form or Form(LossSettings, display, initial=asdict(settings)),
        "prestress": prestress,
        "chart": chart_of(prestress, used.required_psi, display),
        "early_passes": cautions.early_passes(found.record, found.state),
        "values_of": cautions.values_of,
    }
