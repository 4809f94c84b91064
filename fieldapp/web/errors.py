"""One page for whatever goes wrong. It says whether anything was saved."""

from flask import Flask, Response, current_app, render_template, request
from flask_babel import gettext as _
from flask_wtf.csrf import CSRFError
from werkzeug.exceptions import Forbidden, HTTPException, InternalServerError, NotFound, Unauthorized

from fieldapp.site.errors import InputError, NotFoundError
from fieldapp.store import StoreError


def install(app: Flask) -> None:
    handle = app.register_error_handler
    handle(InputError, lambda error: _page(422, _("That cannot be used"), str(error)))
    handle(NotFoundError, lambda error: _page(404, _("Not found"), str(error)))
    handle(StoreError, _store_failed)
    handle(
        CSRFError,
        lambda error: _page(
            400, _("This form has expired"), _("Go back, reload the page and enter it again.")
        ),
    )
    handle(Unauthorized, lambda error: _page(401, _("You are signed out"), _("Sign in, then try again.")))
    handle(Forbidden, lambda error: _page(403, _("Not for your role"), error.description))
    handle(NotFound, lambda error: _page(404, _("Not found"), _("There is no page at this address.")))
    handle(InternalServerError, _crashed)
    handle(HTTPException, lambda error: _page(error.code, error.name, error.description))


def _store_failed(error: StoreError) -> Response:
    current_app.logger.error("%s", error)
    return _page(503, _("The record cannot be used"), str(error))


def _crashed(error: InternalServerError) -> Response:
    message = _("The fault is in the app, and its console has the details. Do not stress on old advice.")
    return _page(500, _("Something went wrong"), message, _("Check the log before you enter it again."))


def _page(status: int, title: str, message: str, outcome: str = "") -> Response:
    outcome = (outcome or _("Nothing was saved.")) if request.method == "POST" else ""
    facts = {"status": status, "title": title, "message": message, "outcome": outcome}
    try:
        return Response(render_template("shared/error.html", **facts), status)
    except Exception:  # the fault may be in the frame itself, such as its alarms
        current_app.logger.exception("The frame of the error page failed")
        return Response(
            render_template("shared/error.html", bare=True, user=None, is_demo=False, **facts), status
        )
