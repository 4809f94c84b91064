"""One channel: where it has been, and the forms that put it into a slab or take it out."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from fieldapp.engineering.history import IN_THE_SLAB, Role
from fieldapp.site.errors import InputError, NotFoundError
from fieldapp.site.record.bodies import Decision, text_field
from fieldapp.site.record.slab_record import SlabRecord
from fieldapp.site.sensors import channels
from fieldapp.site.stressing.decisions import withdraw
from fieldapp.web.sensors.channels import ChannelRow, channel_rows
from fieldapp.web.shared.access import allow, current_author
from fieldapp.web.shared.context import current_display, current_site, services
from fieldapp.web.shared.forms import Field, Form
from fieldapp.web.shared.labels import ROLES

blueprint = Blueprint("channels", __name__, url_prefix="/devices/channel")
Typed = Mapping[str, str] | None
STARTS_LATE = (
    "its readings here start over 2 h after batching, so it earns nothing for the time missed and will "
    "govern the slab's strength. If it replaces a probe, carry that one on. If it is in the last "
    "truck's concrete, say so, once that truck's time is entered. Otherwise tick this box"
)


@dataclass(frozen=True, kw_only=True)
class Placing:
    carries_on: str = field(default="", metadata={"title": "It is"})
    probe: str | None = field(default=None, metadata=text_field("Name for the probe", 200))
    role: Role = field(default="slab", metadata={"title": "Where it is"})
    from_s: float = field(metadata={"title": "When it went in"})
    in_last_truck: bool = field(default=False, metadata={"title": "It is in the last truck's concrete"})


@blueprint.route("", methods=["GET", "POST"])
@allow("inspector")
def page() -> ResponseReturnValue:
    site, row = current_site(), _row()
    if request.method != "POST":
        return _page(row)
    record = site.slab(request.args.get("slab", ""))
    form = _assign_form(row, record, request.form)
    with form.refusals():
        told, author = form.parse(), current_author()
        if told.in_last_truck and not told.carries_on and told.role not in IN_THE_SLAB:
            raise InputError.at("in_last_truck", "that is only for a probe in the slab; untick it")
        try:
            with site.store.transaction():
                channels.assign(
                    site,
                    author,
                    record.id,
                    row.name,
                    from_s=told.from_s,
                    carries_on=told.carries_on,
                    name=told.probe,
                    role=told.role,
                    in_last_truck=told.in_last_truck,
                )
                is_late = channels.starts_late(
                    site, record, row.name, told.role, told.from_s, in_last_truck=told.in_last_truck
                )
                if is_late and not told.carries_on and not form.read("late"):
                    raise InputError.at("late", STARTS_LATE)
        except InputError as error:
            if why := error.fields.get("at") or error.fields.get("channel"):
                raise InputError.at("from_s", why) from error
            raise
        return redirect(url_for(".page", name=row.name, saved="assigned"), 303)
    return _page(row, assign_form=form), form.status


@blueprint.route("/end", methods=["GET", "POST"])
@allow("inspector")
def end() -> ResponseReturnValue:
    site, row, entry_id = current_site(), _row(), request.args.get("entry", "")
    if request.method != "POST":  # a refused form leaves the browser at this address
        return redirect(url_for(".page", name=row.name))
    form = _end_form(entry_id, request.form)
    with form.refusals():
        if request.form.get("how") == "withdraw":
            record = channels.placement_of(site, entry_id).record
            withdraw(site, current_author(), record.id, entry_id, form.parse())
        else:
            channels.end_assignment(site, current_author(), entry_id, form.read("at"))
        if request.form.get("how") == "withdraw" and row.info is None:
            return redirect(url_for("devices.index"), 303)
        return redirect(url_for(".page", name=row.name, saved="ended"), 303)
    return _page(row, {entry_id: form}), form.status


def _row() -> ChannelRow:
    intake = services().intake
    for row in channel_rows(current_site(), intake.heard if intake else None):
        if row.name == request.args.get("name"):
            return row
    raise NotFoundError("This site has no such channel. Choose one on the Devices page.")


def _page(
    row: ChannelRow, refused: dict[str, Form[Any]] | None = None, assign_form: Form[Any] | None = None
) -> str:
    site = current_site()
    slabs = sorted(site.outlines(), key=lambda each: -each.job.pour.batched_s)
    record = site.slab(request.args["slab"]) if "slab" in request.args else None
    if record is None and len(slabs) == 1 and not row.placements:
        record = slabs[0]
    mixed = ""
    if record:
        try:
            channels.check_not_mixed(record, row.name)
        except InputError as error:
            mixed = str(error)
    return render_template(
        "sensors/devices/channel.html",
        row=row,
        slabs=slabs,
        record=record,
        mixed=mixed,
        simulated=channels.is_simulated(row.name),
        assign_form=assign_form or (record and _assign_form(row, record)),
        end_forms={each.entry.id: _end_form(each.entry.id) for each in row.placements} | (refused or {}),
    )


def _assign_form(row: ChannelRow, record: SlabRecord, typed: Typed = None) -> Form[Placing]:
    site, display, batched_s = current_site(), current_display(), record.job.pour.batched_s
    # A logger that has been elsewhere since batching was not in this slab then: only the user knows when.
    was_elsewhere = any((each.assignment.until_s or float("inf")) > batched_s for each in row.placements)
    first_s = channels.first_reading_s(site, row.name, batched_s)
    form = Form(Placing, display, typed, initial=None if was_elsewhere else {"from_s": first_s})
    fields = form.fields
    fields["carries_on"].kind = "choice"
    fields["carries_on"].choices = {"": "A new probe"} | {
        name: f"Carrying on {name}" for name in channels.probes_in_use(record, site.now_s())
    }
    if len(fields["carries_on"].choices) > 1:
        fields["carries_on"].hint = (
            "A replacement logger, or a file that fills a gap, carries on its probe and keeps that probe's "
            "maturity. End a replaced logger's assignment too."
        )
    fields["probe"].hint = "Empty means the channel's name."
    fields["role"].choices = ROLES
    fields[
        "from_s"
    ].hint = (
        f"The slab was batched at {display.clock(batched_s)}. Readings before the time here do not count."
    )
    last_s = record.job.pour.last_batched_s
    fields["in_last_truck"].hint = (
        "The app then stops assuming younger concrete elsewhere in the slab, so tick it only if you are sure."
    ) + (
        "" if last_s is None else f" The probe counts from that truck's batching, at {display.clock(last_s)}."
    )
    form.add(Field("late", "Assign it all the same", "check"))
    return form


def _end_form(entry_id: str, typed: Typed = None) -> Form[Decision]:
    form = Form(Decision, current_display(), typed, omit=("strand",))
    form.id = f"end-{entry_id[:8]}"
    form.add(Field("at", "When it came out", "time", hint="By the site's clock. Empty means just now."))
    return form
