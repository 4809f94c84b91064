"""One slab's page: what to do now and why, and the inspector's form for a pull."""

from collections.abc import Collection
from functools import partial
from typing import Any

from flask import Blueprint, render_template, request, url_for
from flask.typing import ResponseReturnValue

from fieldapp.engineering.advice.calculation_sheet import bearing_limits_kips, maturity_text
from fieldapp.engineering.method.allowed_force import LIMIT_NAMES
from fieldapp.site.record.entry_kinds import PULL_KINDS, is_transverse
from fieldapp.site.stressing.board import shown_advice
from fieldapp.site.stressing.passes import open_pass_or_withdraw
from fieldapp.site.stressing.pulls import log_pull
from fieldapp.web.entries import logbook
from fieldapp.web.entries.flow import asks_transverse, being_corrected, filing_of, form_page, saved, typed
from fieldapp.web.entries.pull_form import PullForm
from fieldapp.web.shared.access import allow, current_author, may_open
from fieldapp.web.shared.context import current_display, current_site
from fieldapp.web.shared.forms import Form
from fieldapp.web.slab import probes
from fieldapp.web.slab.drawing import drawing_of
from fieldapp.web.slab.headline import action_look, countdown, force_to_pull_kips, may_stand_beside
from fieldapp.web.slab.look_back import timeline_of
from fieldapp.web.slab.mark_questions import check_the_mark
from fieldapp.web.slab.pass_form import beside_pass, pass_facts
from fieldapp.web.slab.strands import checked_from_zero, jack_in_use, next_row, strand_rows
from fieldapp.web.slab.ways_out import steps_for

blueprint = Blueprint("slab", __name__, url_prefix="/slabs/<slab_id>")
RECENT_LINES = 5
# The reasons that stand beside the picture of the night, in this order.
OF_THE_NIGHT = (
    "outlook_failed", "outlook_pending", "outlook_updating", "pass_late", "crack_chance", "covered",
    "blankets_ready", "forecast_unfitted",
)  # fmt: skip


@blueprint.get("")
@allow("inspector")
def page(slab_id: str) -> str:
    return render_page(slab_id)


@blueprint.get("/live")
@allow("inspector")
def live(slab_id: str) -> str:
    return render_template("slab/live.html", **_facts(slab_id, request.args.getlist("folded")))


@blueprint.get("/next")
@allow("inspector")
def next_pull(slab_id: str) -> str:
    return render_template("slab/next.html", **_targets(_standing(slab_id), asks_transverse()))


@blueprint.route("/pulls", methods=["GET", "POST"])
@allow("inspector")
def pulls(slab_id: str) -> ResponseReturnValue:
    site, display, old = current_site(), current_display(), being_corrected(slab_id, *PULL_KINDS)
    transverse = is_transverse(old) if old else asks_transverse()
    facts = _targets(_standing(slab_id), transverse)
    record, jacks, jack = facts["record"], facts["jacks"], facts["jack"]
    row = facts["next_row"] or facts["rows"][0]
    upcoming = {"strand": row.strand.number, "end": (*row.ends, "A")[0], "jack": jack and jack.id}
    form = PullForm(
        record.strands_of(transverse)[0].slab, jacks, display, typed(), old.body if old else upcoming
    )
    if request.method == "POST":
        with form.refusals():
            report, filing = form.report(), filing_of(form, old)
            at_s = filing["happened_s"] or (old.happened_s if old else site.now_s())
            check_the_mark(site, record.without(old.id) if old else record, form, report, transverse, at_s)
            entry = log_pull(site, current_author(), slab_id, report, transverse=transverse, **filing)
            said = form.as_stored(report)
            if old:
                return saved(form, entry, slab_id, said)
            return saved(form, entry, slab_id, said, "slab.pulls", transverse=1 if transverse else None)
    logged = logbook.line_of(record, request.args.get("logged"), display)
    return form_page("slab/pull_form.html", slab_id, form, old, logged=logged, **facts)


def render_page(slab_id: str, **refused: Form[Any]) -> str:
    """`refused` replaces one of the probes' forms, which stay on this page."""
    facts, display = _facts(slab_id), current_display()
    logged = logbook.line_of(facts["record"], request.args.get("logged"), display, facts["state"])
    forms = probes.forms(facts["probes"], display) | refused
    timeline = timeline_of(facts["record"], facts["state"].at_s)
    return render_template(
        "slab/page.html", logged=logged, timeline=timeline, is_refused=bool(refused), **forms, **facts
    )


def _standing(slab_id: str) -> dict[str, Any]:
    site = current_site()
    released = open_pass_or_withdraw(site, slab_id)  # first, because it may log a withdrawal
    record, advice, jacks = site.slab(slab_id), shown_advice(site, slab_id), site.jacks()
    facts = {"record": record, "advice": advice, "state": advice.state, "jacks": jacks}
    return facts | pass_facts(record, released, jacks)


def _targets(facts: dict[str, Any], transverse: bool | None = None) -> dict[str, Any]:
    """`transverse` chooses the strands. Without it, the next pull is of whichever are being worked."""
    site, record, advice, released = current_site(), facts["record"], facts["advice"], facts["released"]
    chosen = request.values.get("jack") or (released.entry.body["jack"] if released else None)
    jack = jack_in_use(facts["jacks"], record, advice.state.at_s, chosen)
    jack = None if facts["why_not_here"] else jack  # so that no gauge target is shown
    record.check_strand(1, bool(transverse))
    from_zero, percent = checked_from_zero(site, record, advice, released, jack), site.settings.mark_percent
    rows_of = partial(strand_rows, advice, jack, released, mark_percent=percent, from_zero=from_zero)
    rows = next_rows = rows_of(transverse=bool(transverse))
    if transverse is None and (released.is_transverse if released else advice.action == "stress_transverse"):
        transverse, next_rows = True, rows_of(transverse=True)
    return facts | {
        "jack": jack,
        "rows": rows,
        "next_row": next_row(next_rows),
        "transverse": bool(transverse),
    }


def _facts(slab_id: str, folded: Collection[str] = ()) -> dict[str, Any]:
    """`folded` names the parts of the page that are closed, and need not be worked out."""
    facts, display = _standing(slab_id), current_display()
    record, state = facts["record"], facts["state"]
    advice = beside_pass(facts["advice"], facts["released"])
    if "strands" not in folded:
        facts = _targets(facts)
        facts["drawing"] = drawing_of(record, facts["rows"], display)
    if "history" not in folded:
        facts["log"] = logbook.lines(record, display, state, slice(RECENT_LINES))
    # The limits shown are those of the strands which the sentence is about.
    about = state.of(
        bool(state.transverse) and (advice.progress.is_done or advice.action == "stress_transverse")
    )
    steps = steps_for(record, facts["advice"])
    reasons = [each for each in advice.reasons if each.code not in OF_THE_NIGHT]
    warnings = [e for e in reasons if e.level != "note" and may_stand_beside(e.text, advice)]
    return facts | {
        "folded": folded,
        "advice": advice,
        "force_kips": force_to_pull_kips(advice, facts["released"]),
        "action": action_look(record, advice),
        "due": countdown(advice),
        "warnings": warnings,
        "of_the_night": [each for code in OF_THE_NIGHT for each in advice.reasons if each.code == code],
        "notes": [each for each in reasons if each not in warnings and each.code != "governs"],
        "steps": [each for each in steps if may_stand_beside(each.text, advice)],
        "later_steps": [each for each in steps if not may_stand_beside(each.text, advice)],
        "cracks": [logbook.crack_words(entry, display) for entry in record.of_kind("crack")],
        "about": about,
        "limit_names": LIMIT_NAMES,
        "bearing_kips": bearing_limits_kips(about),
        "maturity": maturity_text(state.job.mix, state.cure.maturity),
        "weather": (state.job.weather, *state.history.weather)[-1],
        **probes.card_and_charts(current_site(), record, facts["advice"], display),
        "links": {
            endpoint: url_for(endpoint, slab_id=slab_id)
            for endpoint in ("pours.edit", "crew.slab", "crew.card")
            if may_open(endpoint)
        },
    }
