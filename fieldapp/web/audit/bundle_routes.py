"""Site bundles: download one, merge one in, and settle what the tablets disagree on."""

import tempfile
from collections.abc import Iterator
from typing import Any

from flask import Blueprint, redirect, render_template, request, send_file, url_for
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import RequestEntityTooLarge
from werkzeug.utils import secure_filename

from fieldapp.site.audit import bundles
from fieldapp.site.audit.conflicts import LONGEST_REASON, Conflict, conflicts, settle
from fieldapp.site.errors import InputError
from fieldapp.store import Entry
from fieldapp.store.bundle.merge import Added
from fieldapp.units import Display, suffix_of
from fieldapp.web.shared.access import allow, current_author, may
from fieldapp.web.shared.context import current_display, current_site

blueprint = Blueprint("bundles", __name__, url_prefix="/review/bundles")
LARGEST_BYTES = 500 * 1024 * 1024
TOO_LARGE = "That file is over 500 MB. Import it with the command fieldapp import."
_WORKING = ("advice", "expected", "calibration", "repeats", "exception")  # not what a person entered


@blueprint.url_value_preprocessor
def allow_a_large_body(endpoint: str | None, _values: object) -> None:
    """Raise the size limit for a bundle's upload. This hook runs before the CSRF check reads the form."""
    if endpoint == "bundles.upload":
        request.max_content_length = LARGEST_BYTES


@blueprint.errorhandler(RequestEntityTooLarge)
def too_large(_: RequestEntityTooLarge) -> ResponseReturnValue:
    # The sign-in may not have been checked yet, so nothing of the site is shown.
    return render_template("audit/bundles/too_large.html", problem=TOO_LARGE), 413


@blueprint.get("")
@allow("inspector")
def index() -> str:
    added = Added(*(request.args.get(name, 0, type=int) for name in Added._fields))
    return _page(imported=bundles.added_words(added) if "entries" in request.args else "")


@blueprint.get("/download")
@allow("inspector")
def download() -> ResponseReturnValue:
    site = current_site()
    file = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it
    try:
        bundles.write_to(site, file)
    except BaseException:
        file.close()
        raise
    file.seek(0)
    now = current_display().moment(site.now_s())
    name = f"{'simulated-' * site.is_demo}{site.settings.name}-{site.store.tablet_id[:8]}-{now:%Y%m%d-%H%M}"
    return send_file(
        file, "application/zip", as_attachment=True, download_name=f"{secure_filename(name)}.zip"
    )


@blueprint.post("/upload")
@allow("engineer")
def upload() -> ResponseReturnValue:
    try:
        if not (
            files := [(each.filename, each.stream) for each in request.files.getlist("file") if each.filename]
        ):
            raise InputError("Choose a bundle first.")
        with bundles.checked(files) as whole:
            added = bundles.import_into(current_site(), whole)
    except InputError as error:
        return _page(problem=str(error)), 422
    return redirect(url_for(".index", **added._asdict()), 303)


@blueprint.post("/settle", endpoint="settle")
@allow("engineer")
def settlement() -> ResponseReturnValue:
    typed = request.form
    try:
        settle(
            current_site(),
            current_author(),
            typed.get("key", ""),
            typed.get("keeps"),
            typed.get("reason", ""),
        )
    except InputError as error:
        return _page(problem=str(error), typed=typed), 422
    return redirect(url_for(".index"), 303)


def _page(**facts: Any) -> str:
    site, display = current_site(), current_display()
    log = site.store.log
    heads, channels = log.heads(), site.store.readings.channels()
    tablets = [
        {
            "id": tablet,
            "is_this": tablet == site.store.tablet_id,
            "entries": heads.get(tablet, 0),
            "readings": sum(each.count for each in channels if each.tablet == tablet),
            "head": log.head_hash(tablet),
        }
        for tablet in sorted({*heads, *(each.tablet for each in channels)})
    ]
    return render_template(
        "audit/bundles/index.html",
        tablets=tablets,
        conflicts=[(each, choices(each, display)) for each in conflicts(site)],
        is_engineer=may("engineer"),
        longest_reason=LONGEST_REASON,
        **facts,
    )


def choices(conflict: Conflict, display: Display) -> list[tuple[Entry, list[str]]]:
    facts = [dict(_flat(entry.body)) for entry in conflict.entries]
    if conflict.fork and conflict.fork.kind in ("break", "pull"):
        for entry, own in zip(conflict.entries, facts, strict=True):
            own["happened_s"] = entry.happened_s
    return [
        (
            entry,
            [f"Withdrawn: {entry.body['reason']}"]
            if entry.kind == "withdrawal"
            else [
                _said(key, value, display)
                for key, value in own.items()
                if any(other.get(key) != value for other in facts)
            ],
        )
        for entry, own in zip(conflict.entries, facts, strict=True)
    ]


def _flat(body: dict[str, Any], within: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in body.items():
        if key in _WORKING:
            continue
        if isinstance(value, dict):
            yield from _flat(value, f"{within}{key} ")
        else:
            yield within + key, value


def _said(key: str, value: Any, display: Display) -> str:
    unit, values = suffix_of(key), value if isinstance(value, list) else [value]
    if key.endswith("_s") and isinstance(value, int | float):
        key, words = key.removesuffix("_s"), display.clock(value)
    elif unit and all(isinstance(each, int | float) for each in values):
        # Not rounded as elsewhere, which could hide the difference.
        figures = ", ".join(f"{display.value(each, unit):g}" for each in values)
        key, words = key.removesuffix(f"_{unit}"), f"{figures} {display.label(unit)}"
    else:
        words = ", ".join("none" if each is None else str(each) for each in values)
    return f"{key.replace('_', ' ').capitalize()}: {words}"
