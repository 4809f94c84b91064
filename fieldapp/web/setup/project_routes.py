"""The project's details that an agency's form asks for."""

from dataclasses import asdict, replace

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from fieldapp.site.errors import InputError
from fieldapp.site.record.bodies import SITE_SUBJECT, Project
from fieldapp.site.setup.materials import LONGEST_NAME
from fieldapp.site.setup.project import save_project, site_project
from fieldapp.site.site import id_from
from fieldapp.site.stressing.decisions import engineers
from fieldapp.web.shared.access import allow, current_author
from fieldapp.web.shared.context import current_display, current_site
from fieldapp.web.shared.forms import Field, Form

blueprint = Blueprint("project", __name__, url_prefix="/setup/project")


@blueprint.route("", methods=["GET", "POST"])
@allow("inspector")
def edit() -> ResponseReturnValue:
    site, typed = current_site(), request.form if request.method == "POST" else None
    stored = site_project(site)
    labels = {
        "jack_serials": {each.id: f"Serial number of {each.jack.name}" for each in site.jacks()},
        "licences": {name: f"Licence number of {name}" for name in engineers(site)},
    }
    form = Form(Project, current_display(), typed, initial=asdict(stored), omit=labels)
    form.edits(site, SITE_SUBJECT, "project")
    form.fields["foreman_from_s"].hint = "Only for a new foreman. Slabs pulled before then keep the last one."
    inputs = {id_from(table, key): (table, key) for table, each in labels.items() for key in each}
    for name, (table, key) in inputs.items():
        form.add(Field(name, labels[table][key]))
        form.values.setdefault(name, getattr(stored, table).get(key, ""))
    if typed is not None:
        with form.refusals():
            # A jack or an engineer that this form does not show keeps its number.
            tables = {table: dict(getattr(stored, table)) for table in labels}
            for name, (table, key) in inputs.items():
                tables[table][key] = form.read(name) or ""
                if len(tables[table][key]) > LONGEST_NAME:
                    raise InputError.at(name, f"that is too long; give at most {LONGEST_NAME} characters")
            numbers = {
                table: {key: text for key, text in each.items() if text} for table, each in tables.items()
            }
            project = replace(
                form.parse(), jack_serials=numbers["jack_serials"], licences=numbers["licences"]
            )
            save_project(site, current_author(), project, entry_id=form.entry_id)
            return redirect(url_for("setup.index", saved="project"), 303)
    return render_template("setup/project.html", form=form), form.status
