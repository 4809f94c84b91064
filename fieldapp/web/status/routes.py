"""The health page: the checks of `fieldapp doctor`, and backups."""

from collections.abc import Iterator
from pathlib import Path

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from fieldapp.site.admin.backups import back_up, choose_folder
from fieldapp.site.admin.doctor import DoctorCheck, State, run_checks
from fieldapp.site.alarms.notifier import Notifier
from fieldapp.web.shared.access import allow
from fieldapp.web.shared.context import current_site, services

blueprint = Blueprint("checks", __name__)


@blueprint.get("/health")
@allow("inspector")
def index() -> str:
    store, intake = current_site().store, services().intake
    links = intake.links if intake else []
    # A port's permissions do not depend on its protocol. Ports added in the app are found in the record.
    serial = [f"text:{link.place}" for link in links if link.kind == "serial" and link.id is None]
    checks = run_checks(store.path.parent, None, intake.mqtt_url if intake else None, serial)
    for source in intake.sources if intake else ():
        is_up, words = source.status().connected, source.status().detail
        checks.append(DoctorCheck(source.name, "ok" if is_up else "failure", words))
    checks += _messages(services().notifier)
    if link := services().link:
        state: State = "failure" if link.needs_mending else "warning" if link.problem else "ok"
        checks.append(DoctorCheck("Sharing", state, link.problem or f"Connected to {link.address}."))
    checks.sort(key=lambda check: ("failure", "warning", "ok").index(check.state))
    return render_template("status/index.html", checks=checks, folder=store.meta("backup_folder") or "")


def _messages(notifier: Notifier) -> Iterator[DoctorCheck]:
    name, remedy = "Alarm messages", "See Alarm messages, under Set-up."
    if notifier.problem:
        yield DoctorCheck(name, "failure", notifier.problem, remedy)
    elif not notifier.addresses:
        yield DoctorCheck(name, "warning", "No address is set, so alarms ring only in an open page.", remedy)
    for address in notifier.addresses:
        receipts = notifier.receipts(address)
        if receipts.failure:
            yield DoctorCheck(name, "failure", f"{address.label}: {receipts.failure}.", remedy)
        elif receipts.tried_s:
            yield DoctorCheck(name, "ok", f"{address.label}: the service took the last message.")
        else:
            yield DoctorCheck(name, "warning", f"{address.label} has not been tested.", remedy)


@blueprint.post("/health/backup")
@allow("engineer")
def backup() -> ResponseReturnValue:
    site, folder = current_site(), request.form.get("folder", "").strip()
    if folder and folder != site.store.meta("backup_folder"):
        choose_folder(site, Path(folder))
    back_up(site)
    return redirect(url_for(".index"), 303)


@blueprint.get("/healthz")
@allow("anyone")
def is_up() -> dict[str, str]:
    """For a service manager or a launcher: is the app up, and can it read its record?"""
    current_site().store.meta("tablet_id")
    return {"status": "ok"}
