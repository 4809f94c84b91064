"""Holds, the engineer's decisions, given in person or by phone, and the last truck's batching time."""

from dataclasses import asdict
from typing import Any

from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from fieldapp.engineering.advice.ways_out import is_capped_by_its_anchors
from fieldapp.engineering.method.allowed_force import untested
from fieldapp.engineering.method.strands import fitted_wobble
from fieldapp.engineering.planning.breaks_due import awaits_acceptance
from fieldapp.site.errors import InputError
from fieldapp.site.record.bodies import Decision
from fieldapp.site.setup.doubts import query_older_concrete
from fieldapp.site.setup.slabs import set_last_truck
from fieldapp.site.stressing.decisions import (
    BY_PHONE,
    DecisionKind,
    decide,
    engineers,
    hold_key,
    lift_holds,
    takes_phone_decisions,
)
from fieldapp.site.tablets import tablet_names
from fieldapp.web.entries.decision_form import PAGES, decision_form, last_truck_form, read_phoned
from fieldapp.web.entries.flow import form_page, saved, typed
from fieldapp.web.entries.forms import strand_choices
from fieldapp.web.shared.access import allow, current_author, may
from fieldapp.web.shared.context import current_display, current_site
from fieldapp.web.shared.forms import Field, Form
from fieldapp.web.shared.queried import queries

blueprint = Blueprint("slab_decisions", __name__, url_prefix="/slabs/<slab_id>")


@blueprint.get("/decisions")
@allow("inspector")
def index(slab_id: str) -> str:
    site = current_site()
    state = site.assessment(record := site.slab(slab_id))
    waived = {"unconfirmed": "", "waived": "It is already waived."}
    moot = {
        "release": "" if state.holds else "Nothing is on hold.",
        "waiver": waived.get(state.strength.basis, "A break is logged, and a waiver cannot overrule it."),
        "acceptance": "It is already accepted."
        if state.terms.is_accepted
        else ""
        if untested(state.job.slab)
        else "It is inside the tested range.",
        "anchorage_acceptance": ""
        if is_capped_by_its_anchors(state)
        else "The design force needs no acceptance.",
        "strength_acceptance": "" if awaits_acceptance(state) else "No sets of cylinders are waiting for it.",
        "friction": "" if record.pulls else "No strand is measured yet.",
    }
    if across := state.transverse:
        inside = "" if untested(across.job.slab) else "They are inside the tested range."
        moot["transverse_acceptance"] = "They are already accepted." if across.terms.is_accepted else inside
    choices = [
        (page, moot.get(kind) or _why_barred(slab_id, kind))
        for kind, page in PAGES.items()
        if across or kind != "transverse_acceptance"
    ]
    facts = {"holds": state.holds, "choices": choices, "has_other_tablets": len(tablet_names(site)) > 1}
    return render_template("entries/decisions.html", record=record, **facts)


@blueprint.route("/holds", methods=["GET", "POST"])
@allow("inspector")
def hold(slab_id: str) -> ResponseReturnValue:
    form = Form(Decision, current_display(), typed())
    strands = {number: f"Strand {number}" for number in strand_choices(current_site().slab(slab_id).job.slab)}
    strand = form.fields["strand"]
    strand.kind, strand.label, strand.choices = "choice", "Hold on", {"": "The whole slab"} | strands
    return _decide(slab_id, "hold", form)


@blueprint.route("/releases", methods=["GET", "POST"])
@allow("inspector")
def lift(slab_id: str) -> ResponseReturnValue:
    return _lift(slab_id, _engineers_form(slab_id, "release"), is_inspection=False)


@blueprint.route("/sound-anchors", methods=["GET", "POST"])
@allow("inspector")
def sound_anchor(slab_id: str) -> ResponseReturnValue:
    form = decision_form(current_display(), typed())
    form.fields["reason"].label = "What you saw"
    form.add(Field("is_sound", "I have looked at the anchor: no crack, spall or sunken plate", "check"))
    return _lift(slab_id, form, is_inspection=True)


@blueprint.route("/waivers", methods=["GET", "POST"])
@allow("inspector")
def waiver(slab_id: str) -> ResponseReturnValue:
    return _decide(slab_id, "waiver", _engineers_form(slab_id, "waiver"))


@blueprint.route("/acceptances", methods=["GET", "POST"])
@allow("inspector")
def acceptance(slab_id: str) -> ResponseReturnValue:
    return _decide(slab_id, "acceptance", _engineers_form(slab_id, "acceptance"))


@blueprint.route("/anchorage", methods=["GET", "POST"])
@allow("engineer")
def anchorage(slab_id: str) -> ResponseReturnValue:
    return _decide(slab_id, "anchorage_acceptance", decision_form(current_display(), typed()))


@blueprint.route("/transverse-anchors", methods=["GET", "POST"])
@allow("engineer")
def transverse(slab_id: str) -> ResponseReturnValue:
    job, display = current_site().slab(slab_id).job, current_display()
    outside = [display.say(text) for text in untested(job.across().slab)] if job.transverse else []
    return _decide(slab_id, "transverse_acceptance", decision_form(display, typed()), outside=outside)


@blueprint.route("/final-strength", methods=["GET", "POST"])
@allow("engineer")
def strength(slab_id: str) -> ResponseReturnValue:
    return _decide(slab_id, "strength_acceptance", decision_form(current_display(), typed()))


@blueprint.route("/friction", methods=["GET", "POST"])
@allow("inspector")
def friction(slab_id: str) -> ResponseReturnValue:
    site, form = current_site(), _engineers_form(slab_id, "friction")
    state = site.assessment(site.slab(slab_id))
    return _decide(
        slab_id,
        "friction",
        form,
        wobbles=(state.job.slab.wobble_per_ft, fitted_wobble(state.job, state.strands)),
    )


@blueprint.route("/last-truck", methods=["GET", "POST"])
@allow("inspector")
def last_truck(slab_id: str) -> ResponseReturnValue:
    site = current_site()
    form = last_truck_form(current_display(), typed(), site.slab(slab_id).job.pour.last_batched_s)
    if request.method == "POST":
        with queries(form) as confirmed, site.store.transaction():
            if (batched_s := form.parse().last_batched_s) is None:
                raise InputError.at("last_batched_s", "this is empty; fill it in")
            record = site.slab(slab_id)
            set_last_truck(
                site,
                current_author(),
                slab_id,
                batched_s,
                by_engineer=may("engineer"),
                confirmed=confirmed,
                entry_id=form.entry_id,
            )
            query_older_concrete(site, record, batched_s, confirmed)  # last, so that a refusal comes first
            return redirect(url_for("slab.page", slab_id=slab_id, logged=form.entry_id), 303)
    return form_page("entries/last_truck.html", slab_id, form)


def _why_barred(slab_id: str, kind: str) -> str:
    """Why the person signed in cannot enter this decision, even as one given by phone; empty if they can."""
    site = current_site()
    if (
        kind == "hold"
        or may("engineer")
        or (kind in BY_PHONE and takes_phone_decisions(site, site.slab(slab_id)))
    ):
        return ""
    return "Only an engineer can do this, in person."


def _engineers_form(slab_id: str, kind: str) -> Form[Decision]:
    if why := _why_barred(slab_id, kind):
        abort(403, why)
    return decision_form(current_display(), typed(), None if may("engineer") else engineers(current_site()))


def _decide(slab_id: str, kind: DecisionKind, form: Form[Decision], **facts: Any) -> ResponseReturnValue:
    site = current_site()
    if request.method == "POST":
        with form.refusals():
            decision, phoned = form.parse(), read_phoned(form, site.now_s())
            entry = decide(
                site, current_author(), slab_id, kind, decision, phoned=phoned, entry_id=form.entry_id
            )
            return saved(form, entry, slab_id, asdict(decision))
    return form_page("entries/decision.html", slab_id, form, page=PAGES[kind], **facts)


def _lift(slab_id: str, form: Form[Decision], *, is_inspection: bool) -> ResponseReturnValue:
    site, ticked = current_site(), request.form.getlist("holds")
    if request.method == "POST":
        with form.refusals():
            reason, phoned = form.parse().reason, read_phoned(form, site.now_s())
            if is_inspection and not form.read("is_sound"):
                raise InputError.at("is_sound", "look at the anchor first; if it is damaged, log a finding")
            entries = lift_holds(
                site,
                current_author(),
                slab_id,
                ticked,
                reason,
                phoned=phoned,
                anchor_is_sound=is_inspection,
                entry_id=form.entry_id,
            )
            return saved(form, entries[0], slab_id, {"reason": reason})
    holds = site.assessment(site.slab(slab_id)).holds
    offered = {
        hold_key(e): e for e in holds if e.cause != "dispute" and (e.inspector_may_lift or not is_inspection)
    }
    if request.method != "POST" and len(offered) == 1:
        ticked = list(offered)
    return form_page(
        "entries/lift.html", slab_id, form, holds=offered, ticked=ticked, is_inspection=is_inspection
    )
