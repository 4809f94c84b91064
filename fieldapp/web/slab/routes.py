"""One slab's page: what to do now and why, and the inspector's form for a pull."""

from dataclasses import asdict
from typing import Any

from flask import Blueprint, render_template, request, url_for
from flask.typing import ResponseReturnValue

from fieldapp.engineering.advice.calculation_sheet import bearing_limits_kips, maturity_text
from fieldapp.engineering.method.allowed_force import LIMIT_NAMES
from fieldapp.site.stressing.passes import as_instructed, open_pass_or_withdraw
from fieldapp.site.stressing.pulls import log_pull
from fieldapp.web.entries import logbook
from fieldapp.web.entries.flow import being_corrected, filing_of, form_page, saved, typed
from fieldapp.web.entries.forms import pull_form, read_pull
from fieldapp.web.shared.access import allow, current_author, may_open
from fieldapp.web.shared.context import current_display, current_site
from fieldapp.web.shared.forms import Form
from fieldapp.web.slab import probes
from fieldapp.web.slab.drawing import drawing_of
from fieldapp.web.slab.look_back import timeline_of
from fieldapp.web.slab.pass_form import pass_facts
from fieldapp.web.slab.strands import jack_in_use, strand_rows
from fieldapp.web.slab.ways_out import steps_for

blueprint = Blueprint("slab", __name__, url_prefix="/slabs/<slab_id>")
RECENT_LINES = 5


@blueprint.get("")
@allow("inspector")
def page(slab_id: str) -> str:
    return render_page(slab_id)


@blueprint.get("/live")
@allow("inspector")
def live(slab_id: str) -> str:
    return render_template("slab/live.html", **_facts(slab_id))


@blueprint.get("/next")
@allow("inspector")
def next_pull(slab_id: str) -> str:
    return render_template("slab/next.html", **_targets(slab_id))


@blueprint.route("/pulls", methods=["GET", "POST"])
@allow("inspector")
def pulls(slab_id: str) -> ResponseReturnValue:
    site, display, old = current_site(), current_display(), being_corrected(slab_id, "pull")
    facts = _targets(slab_id)
    record, jacks, jack = facts["record"], facts["jacks"], facts["jack"]
    row = facts["next_row"] or facts["rows"][0]
    upcoming = {"strand": row.strand.number, "end": (*row.ends, "A")[0], "jack": jack and jack.id}
    form = pull_form(record, jacks, display, typed(), **(old.body if old else upcoming))
    if request.method == "POST":
        with form.refusals():
            report = read_pull(form, jacks)
            entry = log_pull(site, current_author(), slab_id, report, **filing_of(form, old))
            said = {
                key: value for key, value in asdict(report).items() if key != "force_kips" or not report.jack
            }
            return saved(form, entry, slab_id, said, "slab.page" if old else "slab.pulls")
    logged = logbook.line_of(record, request.args.get("logged"), display)
    return form_page("slab/pull_form.html", slab_id, form, old, logged=logged, **facts)


def render_page(slab_id: str, **refused: Form[Any]) -> str:
    """`refused` replaces one of the probes' forms, which stay on this page."""
    facts, display = _facts(slab_id), current_display()
    logged = logbook.line_of(facts["record"], request.args.get("logged"), display, facts["state"])
    forms = probes.forms(facts["probes"], display) | refused
    timeline = timeline_of(facts["record"], facts["state"].at_s)
    return render_template("slab/page.html", logged=logged, timeline=timeline, **forms, **facts)


def _targets(slab_id: str) -> dict[str, Any]:
    site = current_site()
    released = open_pass_or_withdraw(site, slab_id)  # first, because it may log a withdrawal
    record, advice, jacks = site.slab(slab_id), as_instructed(site.advice(slab_id)), site.jacks()
    chosen = request.values.get("jack") or (released.entry.body["jack"] if released else None)
    jack = jack_in_use(jacks, record, advice.state.at_s, chosen)
    rows = strand_rows(advice, jack)
    return {
        "record": record,
        "advice": advice,
        "state": advice.state,
        "jacks": jacks,
        "jack": jack,
        "rows": rows,
        "next_row": next((row for row in rows if row.ends), None),
        **pass_facts(record, released, jacks),
    }


def _facts(slab_id: str) -> dict[str, Any]:
    facts, display = _targets(slab_id), current_display()
    record, state = facts["record"], facts["state"]
    return facts | {
        "steps": steps_for(record, facts["advice"]),
        "governs": LIMIT_NAMES[state.allowed.governs],
        "bearing_kips": bearing_limits_kips(state),
        "maturity": maturity_text(state.job.mix, state.cure.maturity),
        "weather": (state.job.weather, *state.history.weather)[-1],
        "drawing": drawing_of(record, facts["rows"], display),
        **probes.card_and_charts(current_site(), record, facts["advice"], display),
        "log": logbook.lines(record, display, state, slice(RECENT_LINES)),
        "links": {
            endpoint: url_for(endpoint, slab_id=slab_id)
            for endpoint in ("pours.edit", "crew.slab", "crew.card")
            if may_open(endpoint)
        },
    }
