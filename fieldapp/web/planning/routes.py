"""Before the pour: how the night looks for each placing time. Nothing here is saved."""

from typing import Any

from flask import Blueprint, render_template, request

from fieldapp.engineering.job import Mix
from fieldapp.site.errors import InputError
from fieldapp.web.planning.what_if import EXAMPLE, HOURS, Option, best_of, options_for, trial_form
from fieldapp.web.shared.access import allow
from fieldapp.web.shared.charts import plan_charts
from fieldapp.web.shared.context import current_display, current_site

blueprint = Blueprint("plan", __name__, url_prefix="/plan")


@blueprint.get("")
@allow("inspector")
def index() -> tuple[str, int]:
    site, display = current_site(), current_display()
    jobs = {record.id: record.job for record in site.outlines()} or {"": EXAMPLE}
    slab_id = request.args.get("slab") or list(jobs)[-1]
    base = site.slab(slab_id).job if slab_id else EXAMPLE
    mixes: dict[str, Mix] = {}
    for key, job in jobs.items():
        if job.mix not in mixes.values():
            mixes[key or "example"] = job.mix
    form = trial_form(base, mixes, display, request.args)
    found: dict[str, Any] = {}
    with form.refusals():
        trial = form.parse()
        options = options_for(trial, base, mixes, display)
        bare, covered, chosen = options[::2], options[1::2], _chosen(options)
        found = {
            "trial": trial,
            "rows": list(zip(bare, covered, strict=True)),
            "best": {False: best_of(bare), True: best_of(covered)},
            "chosen": chosen,
            "charts": plan_charts(chosen.plan, chosen.display),
        }
    page = render_template("planning/index.html", form=form, jobs=jobs, slab_id=slab_id, base=base, **found)
    return page, form.status


def _chosen(options: list[Option]) -> Option:
    if "hour" not in request.args:
        return min(options, key=lambda each: each.rank)
    wanted = request.args.get("hour", type=int), request.args.get("covered") == "1"
    for option in options:
        if (option.hour, option.is_covered) == wanted:
            return option
    raise InputError(f"Choose a placing hour from {HOURS[0]} to {HOURS[-1]}.")
