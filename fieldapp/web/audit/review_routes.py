"""The engineer's review: nonconformances and rulings, sign-off, the elongation plots, and verifying."""

from collections import Counter
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from flask import Blueprint, current_app, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from fieldapp.desk.pavement_losses import LossSettings, effective_prestress
from fieldapp.reports import elongations
from fieldapp.site.audit import review
from fieldapp.site.audit.conflicts import conflicts
from fieldapp.site.audit.verify import verify
from fieldapp.site.record.bodies import Ruling
from fieldapp.site.record.slab_record import SlabRecord
from fieldapp.site.setup.settings import loss_settings_of, save_loss_settings
from fieldapp.site.stressing.passes import open_pass_or_withdraw
from fieldapp.units import DeskDisplay
from fieldapp.web.audit import desk_checks, elongation_plots
from fieldapp.web.audit import review_lists as lists
from fieldapp.web.audit.verify_runs import Checker
from fieldapp.web.entries import logbook
from fieldapp.web.shared.access import allow, current_author, url_if_open
from fieldapp.web.shared.context import current_display, current_site
from fieldapp.web.shared.forms import Form

blueprint = Blueprint("review", __name__, url_prefix="/review")
blueprint.add_app_template_global(lists.sign_off_look)
blueprint.record_once(lambda setup: setup.app.extensions.update(checker=Checker()))
PAGE_SIZES = {"exceptions": 15, "slabs": 15, "pulls": 20}


@dataclass(frozen=True, kw_only=True)
class Signature:
    note: str = field(default="", metadata={"title": "Note, if any", "max_length": 2000})


@dataclass(frozen=True, kw_only=True)
class Printed:
    heads: str = field(default="", metadata={"title": "Head hash from a printed report", "max_length": 2000})


@blueprint.context_processor
def _helpers() -> dict[str, Any]:
    return {"link": url_if_open, "categories": lists.CATEGORIES, "elongations": elongations}


@blueprint.get("")
@allow("inspector")
def index() -> str:
    site, display = current_site(), current_display()
    chosen, records, facts = _filtered()
    rows, unread = lists.exception_rows(site, records)
    open_counts = Counter(row.record.id for row in rows if row.is_open)
    rows = [row for row in rows if chosen.admits(row.nonconformance.entry, row.nonconformance.at_s, display)]
    pulls = lists.pull_rows(records, chosen, display)
    names = {record.id: record.name for record in records}
    if chosen.day or chosen.person or chosen.jack:
        touched = {row.record.id for row in rows} | {record.id for record, _ in pulls}
        records = [record for record in records if record.id in touched]
    listed: dict[str, list[Any]] = {
        "exceptions": rows,
        "slabs": sorted(records, key=lambda each: (review.tails_may_be_cut(each), -each.job.pour.batched_s)),
        "pulls": pulls,
    }
    return render_template(
        "audit/review/index.html",
        pages={
            name: lists.page_of(listed[name], request.args.get(name, 1, type=int), size)
            for name, size in PAGE_SIZES.items()
        },
        open_count=sum(row.is_open for row in rows),
        open_counts=open_counts,
        unread=unread,
        conflicts=[(names[each.subject], each) for each in conflicts(site) if each.subject in names],
        **facts,
    )


@blueprint.get("/elongations")
@allow("inspector")
def plots() -> str:
    display = current_display()
    chosen, records, facts = _filtered()
    points = [
        point
        for record in records
        for point in elongation_plots.points_of(record, facts["jacks"])
        if chosen.admits(point.pull, point.pull.happened_s, display)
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
    checker: Checker = current_app.extensions["checker"]
    last, typed = checker.last, request.form if request.method == "POST" else None
    form = Form(Printed, current_display(), typed, initial={"heads": "\n".join(last.heads if last else ())})
    form.fields["heads"].hint = "Optional. Its first 16 characters are enough. One tablet's hash to a line."
    if typed is not None:
        with form.refusals():
            checker.start(current_site(), tuple(filter(str.strip, form.parse().heads.splitlines())))
            return redirect(url_for(".check"), 303)
    return render_template("audit/review/verify.html", form=form, run=last), form.status


@blueprint.get("/verify/result")
@allow("inspector")
def check_result() -> str:
    return render_template("audit/review/run.html", run=current_app.extensions["checker"].last)


def _jack_names() -> dict[str, str]:
    return {each.id: each.jack.name for each in current_site().jacks()}


def _filtered() -> tuple[lists.Filter, list[SlabRecord], dict[str, Any]]:
    site, chosen = current_site(), lists.Filter.of(request.args)
    records = site.slabs()
    authors = {entry.author for record in records for entry in record.entries}
    facts = {
        "chosen": chosen,
        "slab_names": {record.id: record.name for record in records[::-1]},
        "authors": {"": "All"} | {name: name for name in sorted(authors)},
        "jacks": _jack_names(),
    }
    return chosen, [site.slab(chosen.slab)] if chosen.slab else records, facts


def _slab_page(
    slab_id: str,
    ruling_form: Form[Any] | None = None,
    sign_form: Form[Any] | None = None,
    loss_form: Form[Any] | None = None,
) -> str:
    site, display = current_site(), current_display()
    is_released = open_pass_or_withdraw(site, slab_id) is not None  # first, since it may log a withdrawal
    found = review.review_of(site, slab_id)
    record, signed = found.record, review.sign_off_of(found.record)
    return render_template(
        "audit/review/slab.html",
        record=record,
        review=found,
        rows=lists.rows_of(found),
        obstacles=found.obstacles + [review.PASS_IS_OUT] * is_released,
        signed=signed,
        reopened=[logbook.line_of(record, each.id, display) for each in signed.reopened_by] if signed else [],
        pulls=lists.pulls_by_strand(record),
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
        "chart": desk_checks.chart_of(prestress, used.required_psi, display),
        "early_passes": desk_checks.early_passes(found.record, found.state),
        "values_of": desk_checks.values_of,
    }
