"""A new lot, copied from the last slab, and correcting or withdrawing a slab."""

from dataclasses import replace

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from fieldapp.engineering.job import Job, Pour, Slab, Weather
from fieldapp.engineering.method.allowed_force import (
    cracking_kips,
    design_force_kips,
    prism_widths_in,
    untested,
)
from fieldapp.engineering.method.anchorage import TESTED_SPLITTING_PSI
from fieldapp.site.errors import InputError
from fieldapp.site.record.bodies import Decision
from fieldapp.site.setup import doubts, lots, slabs
from fieldapp.site.setup.settings import site_limits
from fieldapp.site.setup.slab_withdrawal import bring_back_slab, why_barred
from fieldapp.site.site import id_from
from fieldapp.site.stressing.observations import log_weather, todays_weather
from fieldapp.units import suffix_of
from fieldapp.web.entries.flow import typed
from fieldapp.web.setup import starting_points
from fieldapp.web.setup.pour_form import BUILD, RARE, PourForm
from fieldapp.web.setup.probe_picker import ProbePicker
from fieldapp.web.shared.access import allow, current_author, may
from fieldapp.web.shared.context import current_display, current_site
from fieldapp.web.shared.forms import Field, Form
from fieldapp.web.shared.queried import queries
from fieldapp.web.shared.series3 import SERIES_III

blueprint = Blueprint("pours", __name__, url_prefix="/setup/pours")


@blueprint.route("/new", methods=["GET", "POST"])
@allow("inspector")
def new() -> ResponseReturnValue:
    site, form = current_site(), _form()
    air = [] if request.method == "POST" else lots.air_channels(site, form.base)
    probes = ProbePicker(site, form, dict.fromkeys(air, "air"))
    form.fields["placed_s"].hint = "Empty means at batching, or now for a probe moved from another slab."
    if request.method == "POST":
        with queries(form) as confirmed, site.store.transaction():
            job, sheet = form.job(), form.parse()
            _query_a_stronger_build(form, job, confirmed)
            lot = lots.start_lot(
                site,
                current_author(),
                job,
                sheet.count,
                probes.picks(),
                direction=sheet.direction,
                placed_s=form.read("placed_s"),
                entry_id=form.entry_id,
            )
            if sheet.low_f is not None:
                _log_low(sheet.low_f, id_from(form.entry_id, "weather"))
            if lot.current and not lot.planned:
                return redirect(url_for("slab.page", slab_id=lot.current.id), 303)
            return redirect(url_for("board.index"), 303)
    return _page(
        form, probes=probes, has_own_limits=bool(form.base and form.base.job.limits != site_limits(site))
    )


@blueprint.route("/<slab_id>", methods=["GET", "POST"])
@allow("inspector")
def edit(slab_id: str) -> ResponseReturnValue:
    site, form = current_site(), _form(slab_id)
    record, by_engineer = site.slab(slab_id), may("engineer")
    form.edits(site, slab_id, "slab")
    if doubts.neighbours(site, record):
        form.add(Field("whole_lot", "Change the build and mix of the lot's like slabs too", "check"))
    if request.method == "POST":
        with queries(form) as confirmed, site.store.transaction():
            if "rename" in request.form:
                job = replace(record.job, slab=replace(record.job.slab, name=form.read("name")))
            else:
                _query_a_stronger_build(form, job := form.job(), confirmed)
            slabs.correct_slab(
                site,
                current_author(),
                slab_id,
                job,
                by_engineer=by_engineer,
                confirmed=confirmed,
                entry_id=form.entry_id,
            )
            if form.values.get("whole_lot"):
                slabs.correct_the_like(
                    site, current_author(), record, job, by_engineer=by_engineer, confirmed=confirmed
                )
            if job.pour.last_batched_s is not None:
                doubts.query_older_concrete(site, record, job.pour.last_batched_s, confirmed)
            return redirect(url_for("slab.page", slab_id=slab_id), 303)
    return _page(form, locked=slabs.is_locked(record) and not by_engineer and slabs.NEEDS_ENGINEER)


@blueprint.route("/<slab_id>/withdrawal", methods=["GET", "POST"])
@allow("inspector")
def withdrawal(slab_id: str) -> ResponseReturnValue:
    site, form = current_site(), Form(Decision, current_display(), typed(), omit=("strand",))
    record, by_engineer = site.slab(slab_id), may("engineer")
    # The form says which it is, so that a stale page cannot do the opposite.
    brings_back = bool(form.values.get("brings_back")) if request.method == "POST" else record.is_withdrawn
    if request.method == "POST":
        with queries(form) as confirmed:
            (bring_back_slab if brings_back else lots.withdraw_from_lot)(
                site,
                current_author(),
                slab_id,
                form.parse(),
                by_engineer=by_engineer,
                confirmed=confirmed,
                entry_id=form.entry_id,
            )
            return redirect(url_for("board.index"), 303)
    others = doubts.neighbours(site, record) if doubts.has_own_probe(record) else []
    page = render_template(
        "setup/withdrawal.html",
        form=form,
        record=record,
        brings_back=brings_back,
        barred=why_barred(record, by_engineer=by_engineer),
        borrowers=[each for each in others if not doubts.has_own_probe(each)],
    )
    return page, form.status


@blueprint.post("/range")
@allow("inspector")
def range_check() -> str:
    return render_template("setup/range.html", **_for_the_engineer(_form(request.args.get("slab_id"))))


def _form(slab_id: str | None = None) -> PourForm:
    site = current_site()
    base_id = slab_id or next(reversed(site.slab_ids()), None)
    base = site.slab(base_id) if base_id else None
    return PourForm(site, current_display(), typed(), base, is_new=slab_id is None)


def _query_a_stronger_build(form: PourForm, job: Job, confirmed: str) -> None:
    """No probe or break can see a size typed too large, and it raises the force. So ask once."""
    was, show = form.base.job if form.base else job, form.display.quantity
    before, now = _sizes(was), _sizes(job)
    larger = {
        name: f"that is more than the {show(before[name], suffix_of(name) or '')} of {was.slab.name}, "
        "and raises the force; correct it, or confirm it from the drawings at the foot of this form"
        for name in now
        if now[name] > 1.01 * before.get(name, now[name])
    }
    if larger:
        doubts.query(" ".join(f"{now[name]:g}" for name in larger), confirmed, larger)


def _log_low(low_f: float, entry_id: str) -> None:
    """The day's high stays, if one was given and it still fits."""
    site = current_site()
    high_f = last.body["high_f"] if (last := todays_weather(site)) else None
    weather = Weather(low_f=low_f, high_f=high_f if high_f is not None and high_f >= low_f else None)
    log_weather(site, current_author(), weather, entry_id=entry_id)


def _sizes(job: Job) -> dict[str, float]:
    """By the name of its input, each size that raises a force."""
    names = ("strand_spacing_in", "plate_area_in2")
    sizes = {name: getattr(job.slab, name) for name in ("thickness_in", *names)}
    return sizes | {f"transverse_{name}": getattr(job.transverse, name) for name in names if job.transverse}


def _for_the_engineer(form: PourForm) -> dict[str, object]:
    """The build as typed so far, and what in it needs an engineer's acceptance."""
    try:
        slab = form.slab()
    except InputError:
        return {}
    record = None if form.is_new else form.base
    limits = record.job.limits if record else site_limits(form.site)
    # The mix and the pour play no part in the design force.
    design_kips = design_force_kips(Job(slab=slab, mix=SERIES_III, pour=Pour(batched_s=0), limits=limits))
    anchor_kips = min(float(cracking_kips(slab, TESTED_SPLITTING_PSI, w)) for w in set(prism_widths_in(slab)))
    is_accepted = record is not None and record.history.approved("anchorage")
    return {
        "slab": slab,
        "record": record if request.method == "GET" else None,  # only a saved build can be accepted
        "untested": [form.display.say(text) for text in untested(slab)],
        "capped": (anchor_kips, design_kips) if anchor_kips < design_kips and not is_accepted else None,
        "untested_across": _untested_across(form, slab),
    }


def _untested_across(form: PourForm, slab: Slab) -> list[str]:
    """Why the transverse anchors, as typed so far, need an acceptance that they do not have."""
    try:
        transverse = form.transverse(slab)
    except InputError:
        return []
    record = None if form.is_new else form.base
    if transverse is None:
        return []
    across = transverse.as_slab(slab)
    if (
        record
        and record.history.approved("transverse")
        and record.job.across().slab == replace(across, name=record.name)
    ):
        return []
    return [form.display.say(text) for text in untested(across)]


def _page(form: PourForm, **facts: object) -> ResponseReturnValue:
    facts |= _for_the_engineer(form) | {"starting_points": starting_points.for_a_slab(form.display)}
    return render_template("setup/pour.html", form=form, build=BUILD, rare=RARE, **facts), form.status
