"""One slab: what to do now and why, and the forms for its pulls, breaks, blankets and weather."""

from dataclasses import asdict
from typing import Any

from flask import Blueprint, render_template, request, url_for
from flask.typing import ResponseReturnValue

from fieldapp.engineering.allowance import LIMIT_NAMES
from fieldapp.engineering.explain import bearing_limits_kips, maturity_text
from fieldapp.site.passes import released_pass
from fieldapp.site.pours import log_blankets, log_break, log_weather
from fieldapp.site.pulls import log_pull
from fieldapp.web.access import allow, current_author, may_open
from fieldapp.web.context import current_display, current_site
from fieldapp.web.forms import Form
from fieldapp.web.views import logbook, probes
from fieldapp.web.views.break_form import break_form, read_break, refuse_a_surprise
from fieldapp.web.views.drawing import drawing_of
from fieldapp.web.views.entry_flow import being_corrected, form_page, id_of, typed
from fieldapp.web.views.entry_flow import saved as saved
from fieldapp.web.views.entry_forms import blankets_form, pull_form, read_pull, weather_form
from fieldapp.web.views.hindsight import timeline_of
from fieldapp.web.views.release import pass_facts
from fieldapp.web.views.strands import jack_in_use, strand_rows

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
            entry = log_pull(
                site,
                current_author(),
                slab_id,
                report,
                happened_s=form.read("at"),
                corrects=id_of(old),
                entry_id=form.entry_id,
            )
            said = {
                key: value for key, value in asdict(report).items() if key != "force_kips" or not report.jack
            }
            return saved(form, entry, slab_id, said, "slab.page" if old else "slab.pulls")
    logged = logbook.line_of(record, request.args.get("logged"), display)
    return form_page("pull", slab_id, form, old, logged=logged, **facts)


@blueprint.route("/breaks", methods=["GET", "POST"])
@allow("inspector")
def breaks(slab_id: str) -> ResponseReturnValue:
    site, display, old = current_site(), current_display(), being_corrected(slab_id, "break")
    state = site.advice(slab_id).state
    form = break_form(display, typed(), state.strength.break_kind, old)
    if request.method == "POST":
        with form.refusals(), site.store.transaction():
            result = read_break(form)
            entry = log_break(
                site,
                current_author(),
                slab_id,
                result,
                happened_s=form.read("at"),
                corrects=id_of(old),
                entry_id=form.entry_id,
            )
            said = {"kind": result.kind, "cylinders_psi": list(result.cylinders_psi)}
            answer = saved(form, entry, slab_id, said)
            if not form.read("checked"):
                refuse_a_surprise(entry, state, display)  # which undoes the transaction
            return answer
        if form.read("given") == "loads" and "cylinders_psi" in form.errors:
            del form.errors["cylinders_psi"]
            form.errors["loads"] = "no concrete has that strength; check the loads, their unit and the size"
    return form_page("break", slab_id, form, old)


@blueprint.route("/blankets", methods=["GET", "POST"])
@allow("inspector")
def blankets(slab_id: str) -> ResponseReturnValue:
    site = current_site()
    is_covered = site.slab(slab_id).history.until(site.now_s()).is_covered
    form = blankets_form(current_display(), typed(), blankets="off" if is_covered else "on")
    if request.method == "POST":
        with form.refusals():
            on = form.parse().blankets == "on"
            entry = log_blankets(
                site, current_author(), slab_id, on, happened_s=form.read("at"), entry_id=form.entry_id
            )
            return saved(form, entry, slab_id, {"on": on})
    return form_page("blankets", slab_id, form)


@blueprint.route("/weather", methods=["GET", "POST"])
@allow("inspector")
def weather(slab_id: str) -> ResponseReturnValue:
    site = current_site()
    record = site.slab(slab_id)
    last = record.history.weather[-1] if record.history.weather else record.job.weather
    form = weather_form(current_display(), typed(), low_f=last.low_f, high_f=last.high_f)
    if request.method == "POST":
        with form.refusals():
            told = form.parse()
            entry = log_weather(site, current_author(), slab_id, told, entry_id=form.entry_id)
            return saved(form, entry, slab_id, asdict(told))
    return form_page("weather", slab_id, form)


def render_page(slab_id: str, **refused: Form[Any]) -> str:
    """`refused` replaces one of the probes' forms, which stay on this page."""
    facts, display = _facts(slab_id), current_display()
    logged = logbook.line_of(facts["record"], request.args.get("logged"), display, facts["state"])
    forms = probes.forms(facts["probes"], display) | refused
    timeline = timeline_of(facts["record"], facts["state"].at_s)
    return render_template("slab/page.html", logged=logged, timeline=timeline, **forms, **facts)


def _targets(slab_id: str) -> dict[str, Any]:
    site = current_site()
    released = released_pass(site, slab_id)  # first, because it may log a withdrawal
    record, advice, jacks = site.slab(slab_id), site.advice(slab_id), site.jacks()
    chosen = request.values.get("jack") or (released.entry.body["jack"] if released else None)
    jack = jack_in_use(jacks, record, advice.state.at_s, chosen)
    rows = strand_rows(advice, jack.jack if jack else None)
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
