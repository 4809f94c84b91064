"""A tablet with no account: the site's settings and its first engineer."""

import ipaddress
from dataclasses import replace
from zoneinfo import available_timezones

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from fieldapp.site.admin.accounts import has_anothers_settings, people, start_site
from fieldapp.site.record.bodies import Settings
from fieldapp.web.accounts.forms import FirstStart, ask_for_pin, new_pin
from fieldapp.web.shared.access import allow, sign_in
from fieldapp.web.shared.context import current_display, current_site, services
from fieldapp.web.shared.forms import Form

blueprint = Blueprint("first_start", __name__)


@blueprint.route("/start", methods=["GET", "POST"])
@allow("anyone")
def page() -> ResponseReturnValue:
    site = current_site()
    if site.is_demo or people(site):
        return redirect(url_for("sign_in.page"), 303)
    if not _is_this_tablet():
        return render_template("accounts/sign_in/elsewhere.html"), 403
    form = _form(site.settings)
    if request.method == "POST":
        with form.refusals():
            typed = form.parse()
            settings = replace(
                site.settings, name=typed.site_name, time_zone=typed.time_zone, units=typed.units
            )
            sign_in(start_site(site, settings, typed.name, new_pin(form)))
            return redirect(url_for("setup.index"), 303)
    offer_zone = request.method != "POST" and site.settings.time_zone == Settings.time_zone
    joined = site.settings if has_anothers_settings(site) else None
    facts = {"form": form, "offer_zone": offer_zone and not joined, "joined": joined, "link": services().link}
    return render_template("accounts/sign_in/first_start.html", **facts), form.status


def _is_this_tablet() -> bool:
    """By the connection's own address, which no header can change."""
    try:
        return ipaddress.ip_address(request.remote_addr or "").is_loopback
    except ValueError:
        return False


def _form(settings: Settings) -> Form[FirstStart]:
    initial = {
        "site_name": None if settings.name == Settings.name else settings.name,
        "time_zone": settings.time_zone,
        "units": settings.units,
    }
    typed = request.form if request.method == "POST" else None
    form = Form(FirstStart, current_display(), typed, initial=initial)
    zones = sorted({zone for zone in available_timezones() if "/" in zone} | {"UTC", settings.time_zone})
    form.fields["time_zone"].kind = "choice"
    form.fields["time_zone"].choices = {zone: zone.replace("_", " ") for zone in zones}
    form.fields["units"].choices = {"us": "US: kips, psi, °F", "si": "SI: kN, MPa, °C"}
    form.fields["name"].hint = "It signs each entry that you make."
    ask_for_pin(form)
    return form
