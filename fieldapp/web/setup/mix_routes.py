"""One mix: its breaks, typed or imported, and the curve that advice will rely on."""

from contextlib import suppress
from dataclasses import asdict

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from fieldapp.engineering.job import PLAUSIBLE_PSI
from fieldapp.engineering.method.strength_curves import FORMULAS, curve_warnings
from fieldapp.site.errors import InputError, NotFoundError
from fieldapp.site.setup.calibration_files import read_breaks
from fieldapp.site.setup.materials import save_mix, site_mixes
from fieldapp.web.setup.lab_files import read_upload
from fieldapp.web.setup.mix_form import maturity_headings, maturity_unit, mix_form, parse_mix, studies
from fieldapp.web.setup.mix_query import mix_query
from fieldapp.web.setup.queries import check_saved, unanswered
from fieldapp.web.shared.access import allow, current_author
from fieldapp.web.shared.context import current_display, current_site

blueprint = Blueprint("mixes", __name__, url_prefix="/setup/mixes")


@blueprint.route("/new", methods=["GET", "POST"])
@blueprint.route("/<mix_id>", methods=["GET", "POST"])
@allow("inspector")
def edit(mix_id: str | None = None) -> ResponseReturnValue:
    site, display = current_site(), current_display()
    stored = site_mixes(site).get(mix_id or "")
    if mix_id and stored is None:
        raise NotFoundError("There is no such mix on this site. Choose one from the list.")
    initial = asdict(stored) if stored else {}
    imported = read_upload(read_breaks)
    if imported:
        if imported.function != initial.get("function"):  # the old breaks are on another scale
            initial |= {f"{kind}_psi": () for kind in PLAUSIBLE_PSI}
        initial |= {"function": imported.function} | {f"{k}_psi": each for k, each in imported.curves.items()}
    typed = request.form if request.method == "POST" else None
    form, mix, query = mix_form(display, typed, initial), None, None
    form.edits(site, mix_id, "mix")
    if typed is None:
        with suppress(InputError):
            mix = parse_mix(form, name="Mix")
    else:
        with form.refusals():
            if "preview" in typed:
                mix = parse_mix(form, name="Mix")
            else:
                query = unanswered(form, lambda: mix_query(form, stored))
                told = parse_mix(form)
                if query is None:
                    saved_id = save_mix(site, current_author(), told, mix_id, entry_id=form.entry_id)
                    check_saved(form, site_mixes(site)[saved_id], told)
                    return redirect(url_for(".edit", mix_id=saved_id, saved="mix"), 303)
    page = render_template(
        "setup/mix.html",
        form=form,
        mix_id=mix_id,
        stored=stored,
        mix=mix,
        query=query,
        imported=imported,
        studies=studies(mix, display) if mix else [],
        warnings=curve_warnings(mix) if mix else [],
        unit=maturity_unit(form.values.get("function")),
        headings={"choice": "function", "first": maturity_headings(display)},
        formulas=FORMULAS,
    )
    return page, form.status
