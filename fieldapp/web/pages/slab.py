"""One slab: what to do now and why, and the forms that log a pull or a break."""

from dataclasses import asdict
from typing import Any

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from fieldapp.engineering.allowance import LIMIT_NAMES
from fieldapp.engineering.explain import bearing_limits_kips, maturity_text
from fieldapp.site.entries import BreakResult, PullReport
from fieldapp.site.errors import InputError
from fieldapp.site.pours import log_break
from fieldapp.site.pulls import log_pull
from fieldapp.site.site import new_id
from fieldapp.store import Entry
from fieldapp.web.context import current_author, current_display, current_site
from fieldapp.web.forms import Form
from fieldapp.web.views import logbook
from fieldapp.web.views.charts import slab_charts
from fieldapp.web.views.entry_forms import break_form, pull_form, read_pull
from fieldapp.web.views.strands import jack_in_use, strand_rows

blueprint = Blueprint("slab", __name__, url_prefix="/slabs/<slab_id>")


@blueprint.get("")
def page(slab_id: str) -> str:
    return _page(slab_id)


@blueprint.get("/live")
def live(slab_id: str) -> str:
    return render_template("slab/live.html", **_facts(slab_id))


@blueprint.route("/pulls", methods=["GET", "POST"])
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
        return _saved(form, entry, slab_id, said)
    return _page(slab_id, pull=form), form.status


@blueprint.route("/breaks", methods=["GET", "POST"])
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
        return _saved(
            form, entry, slab_id, {"kind": result.kind, "cylinders_psi": list(result.cylinders_psi)}
        )
    return _page(slab_id, tested=form), form.status


def _saved(form: Form[Any], entry: Entry, slab_id: str, said: dict[str, Any]) -> ResponseReturnValue:
    """A form sent twice gives its first entry. Sent again with other figures, it must not pass for saved."""
    if entry.subject != slab_id or any(entry.body.get(key) != value for key, value in said.items()):
        form.entry_id = new_id()
        raise InputError("This form has already logged another entry. To add this one too, send it again.")
    return redirect(url_for(".page", slab_id=slab_id, logged=entry.id, _anchor=entry.kind), 303)


def _page(slab_id: str, pull: Form[PullReport] | None = None, tested: Form[BreakResult] | None = None) -> str:
    facts, display = _facts(slab_id), current_display()
    row, jack = facts["next_row"] or facts["rows"][0], facts["jack"]
    pull = pull or pull_form(
        facts["record"],
        facts["jacks"],
        display,
        strand=row.strand.number,
        end=(*row.due_ends, "A")[0],
        jack=jack and jack.id,
    )
    return render_template(
        "slab/page.html",
        pull_form=pull,
        break_form=tested or break_form(display, kind=facts["state"].strength.break_kind),
        logged=next((line for line in facts["log"] if line.entry.id == request.args.get("logged")), None),
        **facts,
    )


def _facts(slab_id: str) -> dict[str, Any]:
    site, display = current_site(), current_display()
    record, advice, jacks = site.slab(slab_id), site.advice(slab_id), site.jacks()
    state = advice.state
    jack = jack_in_use(jacks, record, state.at_s, request.values.get("jack"))
    rows = strand_rows(state, jack.jack if jack else None)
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
        "next_row": next((row for row in rows if row.due_ends), None) if advice.action == "stress" else None,
        "charts": slab_charts(state, display),
        "log": logbook.lines(record, display),
    }
