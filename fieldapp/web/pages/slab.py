"""One slab: what to do now and why, and the forms that log what happens to it."""

from dataclasses import asdict
from typing import Any

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from fieldapp.engineering.allowance import LIMIT_NAMES
from fieldapp.engineering.explain import bearing_limits_kips, maturity_text
from fieldapp.site.errors import InputError
from fieldapp.site.pours import log_blankets, log_break, log_weather
from fieldapp.site.pulls import log_pull
from fieldapp.site.site import new_id
from fieldapp.store import Entry
from fieldapp.web.access import allow, current_author
from fieldapp.web.context import current_display, current_site
from fieldapp.web.forms import Form
from fieldapp.web.views import logbook, probes
from fieldapp.web.views.entry_forms import blankets_form, break_form, pull_form, read_pull, weather_form
from fieldapp.web.views.strands import jack_in_use, strand_rows

blueprint = Blueprint("slab", __name__, url_prefix="/slabs/<slab_id>")


@blueprint.get("")
@allow("inspector")
def page(slab_id: str) -> str:
    return render_page(slab_id)


@blueprint.get("/live")
@allow("inspector")
def live(slab_id: str) -> str:
    return render_template("slab/live.html", **_facts(slab_id))


@blueprint.route("/pulls", methods=["GET", "POST"])
@allow("inspector")
def pulls(slab_id: str) -> ResponseReturnValue:
    if request.method != "POST":  # a refused form leaves the browser at this address
        return redirect(url_for(".page", slab_id=slab_id))
    site = current_site()
    jacks = site.jacks()
    form = pull_form(site.slab(slab_id), jacks, current_display(), request.form)
    with form.refusals():
        report = read_pull(form, jacks)
        entry = log_pull(
            site, current_author(), slab_id, report, happened_s=form.read("at"), entry_id=form.entry_id
        )
        said = {key: value for key, value in asdict(report).items() if key != "force_kips" or not report.jack}
        return saved(form, entry, slab_id, said)
    return render_page(slab_id, pull_form=form), form.status


@blueprint.route("/breaks", methods=["GET", "POST"])
@allow("inspector")
def breaks(slab_id: str) -> ResponseReturnValue:
    if request.method != "POST":
        return redirect(url_for(".page", slab_id=slab_id))
    form = break_form(current_display(), request.form)
    with form.refusals():
        result = form.parse()
        entry = log_break(
            current_site(),
            current_author(),
            slab_id,
            result,
            happened_s=form.read("at"),
            entry_id=form.entry_id,
        )
        return saved(form, entry, slab_id, {"kind": result.kind, "cylinders_psi": list(result.cylinders_psi)})
    return render_page(slab_id, break_form=form), form.status


@blueprint.route("/blankets", methods=["GET", "POST"])
@allow("inspector")
def blankets(slab_id: str) -> ResponseReturnValue:
    if request.method != "POST":
        return redirect(url_for(".page", slab_id=slab_id))
    form = blankets_form(current_display(), request.form)
    with form.refusals():
        on = form.parse().blankets == "on"
        entry = log_blankets(
            current_site(), current_author(), slab_id, on, happened_s=form.read("at"), entry_id=form.entry_id
        )
        return saved(form, entry, slab_id, {"on": on})
    return render_page(slab_id, blankets_form=form), form.status


@blueprint.route("/weather", methods=["GET", "POST"])
@allow("inspector")
def weather(slab_id: str) -> ResponseReturnValue:
    if request.method != "POST":
        return redirect(url_for(".page", slab_id=slab_id))
    form = weather_form(current_display(), request.form)
    with form.refusals():
        told = form.parse()
        entry = log_weather(current_site(), current_author(), slab_id, told, entry_id=form.entry_id)
        return saved(form, entry, slab_id, asdict(told))
    return render_page(slab_id, weather_form=form), form.status


def saved(form: Form[Any], entry: Entry, slab_id: str, said: dict[str, Any]) -> ResponseReturnValue:
    """A form sent twice gives its first entry. Sent again with other figures, it must not pass for saved."""
    if entry.subject != slab_id or any(entry.body.get(key) != value for key, value in said.items()):
        form.entry_id = new_id()
        raise InputError("This form has already logged another entry. To add this one too, send it again.")
    return redirect(url_for("slab.page", slab_id=slab_id, logged=entry.id, _anchor=entry.kind), 303)


def render_page(slab_id: str, **refused: Form[Any]) -> str:
    facts, display = _facts(slab_id), current_display()
    row, jack, state = facts["next_row"] or facts["rows"][0], facts["jack"], facts["state"]
    forms: dict[str, Form[Any]] = {
        "pull_form": pull_form(
            facts["record"],
            facts["jacks"],
            display,
            strand=row.strand.number,
            end=(*row.ends, "A")[0],
            jack=jack and jack.id,
        ),
        "break_form": break_form(display, kind=state.strength.break_kind),
        "blankets_form": blankets_form(display, blankets="off" if state.history.is_covered else "on"),
        "weather_form": weather_form(display, low_f=facts["weather"].low_f, high_f=facts["weather"].high_f),
        **probes.forms(facts["probes"], display),
    }
    logged = next((line for line in facts["log"] if line.entry.id == request.args.get("logged")), None)
    return render_template("slab/page.html", logged=logged, **(forms | refused), **facts)


def _facts(slab_id: str) -> dict[str, Any]:
    site, display = current_site(), current_display()
    record, advice, jacks = site.slab(slab_id), site.advice(slab_id), site.jacks()
    state = advice.state
    jack = jack_in_use(jacks, record, state.at_s, request.values.get("jack"))
    rows = strand_rows(advice, jack.jack if jack else None)
    return {
        "record": record,
        "advice": advice,
        "state": state,
        "governs": LIMIT_NAMES[state.allowed.governs],
        "bearing_kips": bearing_limits_kips(state),
        "maturity": maturity_text(state.job.mix, state.cure.maturity),
        "jacks": jacks,
        "jack": jack,
        "rows": rows,
        "next_row": next((row for row in rows if row.ends), None),
        "weather": (state.job.weather, *state.history.weather)[-1],
        **probes.card_and_charts(site, record, advice, display),
        "log": logbook.lines(record, display),
    }
