"""What every form of a slab shares: its own page, the entry that it corrects, and the receipt."""

from typing import Any

from flask import abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from fieldapp.site.errors import InputError, NotFoundError
from fieldapp.site.site import Filing, new_id
from fieldapp.site.stressing.decisions import needs_engineer
from fieldapp.store import Entry
from fieldapp.web.entries import logbook
from fieldapp.web.entries.forms import Typed
from fieldapp.web.shared.access import may
from fieldapp.web.shared.context import current_display, current_site
from fieldapp.web.shared.forms import Form

ENGINEERS_ALONE = "Only an engineer may change this entry, because that can raise the force or lift a hold."


def typed() -> Typed:
    return request.form if request.method == "POST" else None


def entry_of(slab_id: str, entry_id: str, *kinds: str) -> Entry:
    for entry in current_site().slab(slab_id).entries:
        if entry.id == entry_id and entry.kind in kinds:
            return entry
    raise NotFoundError("This slab has no such entry that can be changed. Choose one from its log.")


def may_change(entry: Entry) -> bool:
    site = current_site()
    record = site.slab(entry.subject)
    # One that is already corrected cannot be changed again, and a double tap must find its first answer.
    stands = entry in record.of_kind(entry.kind)
    return may("engineer") or not stands or not needs_engineer(site, record, entry)


def asks_transverse() -> bool:
    return request.args.get("transverse") == "1"


def being_corrected(slab_id: str, *kinds: str) -> Entry | None:
    if "corrects" not in request.args:
        return None
    old = entry_of(slab_id, request.args["corrects"], *kinds)
    if not may_change(old):
        abort(403, ENGINEERS_ALONE)
    return old


def filing_of(form: Form[Any], old: Entry | None = None) -> Filing:
    happened_s = form.read("at") if "at" in form.fields else None
    return Filing(happened_s=happened_s, corrects=old.id if old else None, entry_id=form.entry_id)


def form_page(
    template: str, slab_id: str, form: Form[Any], old: Entry | None = None, **facts: Any
) -> tuple[str, int]:
    record, display = current_site().slab(slab_id), current_display()
    if old and "at" in form.fields:
        form.fields["at"].hint = f"By the site's clock. Empty keeps {display.clock(old.happened_s)}."
    page = render_template(
        template,
        form=form,
        action=url_for(
            request.endpoint or "",
            **(request.view_args or {}),
            corrects=request.args.get("corrects"),
            transverse=request.args.get("transverse"),
        ),
        old=logbook.line_of(record, old.id, display) if old else None,
        **({"record": record} | facts),
    )
    return page, form.status


def saved(
    form: Form[Any], entry: Entry, slab_id: str, said: dict[str, Any], then: str = "slab.page", **query: Any
) -> ResponseReturnValue:
    """Redirect after a save, or refuse a resent form whose figures differ from the entry that it logged."""
    if entry.subject != slab_id or any(entry.body.get(key) != value for key, value in said.items()):
        form.entry_id = new_id()
        raise InputError("This form has already logged another entry. To add this one too, send it again.")
    return redirect(url_for(then, slab_id=slab_id, logged=entry.id, **query), 303)
