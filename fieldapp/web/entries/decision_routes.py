"""Holds, which an inspector may place, and the decisions that are an engineer's alone."""

from dataclasses import asdict

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from fieldapp.site.errors import InputError
from fieldapp.site.record.bodies import Decision
from fieldapp.site.stressing.decisions import DecisionKind, decide
from fieldapp.web.entries.flow import form_page, saved, typed
from fieldapp.web.entries.forms import strand_choices
from fieldapp.web.shared.access import allow, current_author
from fieldapp.web.shared.context import current_display, current_site
from fieldapp.web.shared.forms import Form

blueprint = Blueprint("slab_decisions", __name__, url_prefix="/slabs/<slab_id>")
WHOLE_SLAB = {"": "The whole slab"}


@blueprint.get("/decisions")
@allow("inspector")
def index(slab_id: str) -> str:
    site = current_site()
    record, state = site.slab(slab_id), site.advice(slab_id).state
    return render_template("entries/decisions.html", record=record, state=state, holds=_open_holds(slab_id))


@blueprint.route("/holds", methods=["GET", "POST"])
@allow("inspector")
def hold(slab_id: str) -> ResponseReturnValue:
    strands = {number: f"Strand {number}" for number in strand_choices(current_site().slab(slab_id))}
    return _decide(slab_id, "hold", WHOLE_SLAB | strands)


@blueprint.route("/releases", methods=["GET", "POST"])
@allow("engineer")
def release(slab_id: str) -> ResponseReturnValue:
    return _decide(slab_id, "release", _open_holds(slab_id))


@blueprint.route("/waivers", methods=["GET", "POST"])
@allow("engineer")
def waiver(slab_id: str) -> ResponseReturnValue:
    return _decide(slab_id, "waiver")


@blueprint.route("/acceptances", methods=["GET", "POST"])
@allow("engineer")
def acceptance(slab_id: str) -> ResponseReturnValue:
    return _decide(slab_id, "acceptance")


def _decide(slab_id: str, kind: DecisionKind, places: dict[str, str] | None = None) -> ResponseReturnValue:
    site = current_site()
    record = site.slab(slab_id)
    form = Form(Decision, current_display(), typed(), omit=("strand",) if places is None else ())
    if places is not None:
        strand = form.fields["strand"]
        strand.kind, strand.label, strand.choices = "choice", "Hold on", places
    if request.method == "POST":
        with form.refusals():
            decision = form.parse()
            if decision.strand is not None:
                record.check_strand(decision.strand)
            is_repeat = site.store.log.get(form.entry_id) is not None
            if places is not None and str(decision.strand or "") not in places and not is_repeat:
                raise InputError.at("strand", "that is not on hold; choose one from the list")
            entry = decide(site, current_author(), slab_id, kind, decision, entry_id=form.entry_id)
            return saved(form, entry, slab_id, asdict(decision))
    return form_page("entries/decision.html", slab_id, form, kind=kind)


def _open_holds(slab_id: str) -> dict[str, str]:
    state = current_site().advice(slab_id).state
    holds = {"": f"The whole slab: {state.hold.reason}"} if state.hold else {}
    return holds | {str(s.number): f"Strand {s.number}: {s.hold.reason}" for s in state.strands if s.hold}
