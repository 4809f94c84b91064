"""The set-up page, the site's settings, and taking in a lab's file for a mix or a jack."""

from dataclasses import asdict
from functools import cache
from zoneinfo import available_timezones

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from fieldapp.engineering.history import IN_THE_SLAB
from fieldapp.engineering.method.strength_curves import curve_warnings
from fieldapp.site.errors import InputError
from fieldapp.site.record.bodies import SITE_SUBJECT, Settings
from fieldapp.site.sensors.file_import import keep_upload
from fieldapp.site.setup.lots import site_lots
from fieldapp.site.setup.materials import site_mixes, site_reels
from fieldapp.site.setup.settings import save_settings, site_limits
from fieldapp.site.setup.slab_withdrawal import withdrawn_slabs
from fieldapp.web.setup.jack_form import fitness_of, standing_of
from fieldapp.web.setup.mix_form import CURVES
from fieldapp.web.shared.access import allow, current_author, may_open
from fieldapp.web.shared.context import current_display, current_site
from fieldapp.web.shared.forms import Form

blueprint = Blueprint("setup", __name__, url_prefix="/setup")
LINKS = (
    ("people.index", "People", "Names, roles and PINs"),
    ("people.join", "Join by QR code", "For the crew's phones"),
    ("messages.index", "Alarm messages", "Whose phone rings for an urgent alarm"),
    ("checks.index", "Health", "Clock, disk, devices and backups"),
)
SYSTEMS = {"us": "US: ft, kips, °F", "si": "SI: m, kN, °C"}


@blueprint.get("")
@allow("inspector")
def index() -> str:
    site, display = current_site(), current_display()
    limits, slabs = site_limits(site), site.outlines()
    return render_template(
        "setup/index.html",
        settings=site.settings,
        limits=limits,
        slabs=slabs[::-1],
        withdrawn=withdrawn_slabs(site)[::-1],
        lots=site_lots(site)[::-1],
        has_probes=any(each.role in IN_THE_SLAB for slab in slabs for _, each in slab.assignments),
        mixes=[(key, mix, curve_warnings(mix)) for key, mix in site_mixes(site).items()],
        jacks=[
            (each, standing_of(each.jack, limits.calibration_days, site.now_s(), display), fitness_of(each))
            for each in site.jacks()
        ],
        reels=site_reels(site),
        curves=CURVES,
        systems=SYSTEMS,
        links=[link for link in LINKS if may_open(link[0])],
    )


@blueprint.route("/site", methods=["GET", "POST"])
@allow("inspector")
def settings() -> ResponseReturnValue:
    site, typed = current_site(), request.form if request.method == "POST" else None
    form = Form(Settings, current_display(), typed, initial=asdict(site.settings))
    zone = form.fields["time_zone"]
    zone.kind, zone.choices = (
        "choice",
        {name: name.replace("_", " ") for name in (*_zones(), site.settings.time_zone)},
    )
    form.edits(site, SITE_SUBJECT, "settings")
    form.fields["units"].choices = SYSTEMS
    form.fields["units"].hint = "Changes what every screen shows, and no stored figure."
    form.fields["crews"].hint = "How many slabs can be stressed at once."
    form.fields["mark_percent"].hint = (
        "The crew pulls a slack strand to this share of the force, marks it, and measures from the mark. "
        "20 is usual; 0 turns marks off."
    )
    form.fields["latitude"].hint = "For the sun and the weather. Amarillo is 35.22; south is negative."
    form.fields["longitude"].hint = "Amarillo is -101.83: west is negative."
    for name in ("latitude", "longitude"):
        form.fields[name].unit = "°"
    for name, field in form.fields.items():
        field.required = name not in ("latitude", "longitude")
    if typed is not None:
        with form.refusals():
            save_settings(site, current_author(), form.parse(), entry_id=form.entry_id)
            return redirect(url_for(".index", saved="settings"), 303)
    return render_template("setup/settings.html", form=form), form.status


@blueprint.post("/upload")
@allow("inspector")
def upload() -> ResponseReturnValue:
    file = request.files.get("file")
    if file is None or not file.filename:
        raise InputError("Go back and choose a file first.")
    kept, key = keep_upload(current_site(), file.filename, file.stream), request.form.get("id") or None
    if request.form.get("into") == "jack":
        return redirect(url_for("jacks.edit", jack_id=key, upload=kept.id), 303)
    return redirect(url_for("mixes.edit", mix_id=key, upload=kept.id), 303)


@cache
def _zones() -> list[str]:
    return sorted(name for name in available_timezones() if "/" in name or name == "UTC")
