"""Site bundles: download one, merge one in, and settle what the tablets disagree on."""

import tempfile
from typing import Any

from flask import Blueprint, redirect, render_template, request, send_file, url_for
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import RequestEntityTooLarge
from werkzeug.utils import secure_filename

from fieldapp.site.audit import bundles
from fieldapp.site.audit.conflicts import LONGEST_REASON, conflicts, settle
from fieldapp.site.errors import InputError
from fieldapp.store.bundle.merge import Added
from fieldapp.web.audit.conflicts import choices
from fieldapp.web.shared.access import allow, current_author, may
from fieldapp.web.shared.context import current_display, current_site

blueprint = Blueprint("bundles", __name__, url_prefix="/review/bundles")
LARGEST_BYTES = 500 * 1024 * 1024
TOO_LARGE = "That file is over 500 MB. Import it with the command fieldapp import."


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
