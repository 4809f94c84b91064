"""One page for whatever goes wrong. It says whether anything was saved."""

from flask import Flask, Response, current_app, render_template, request
from flask_wtf.csrf import CSRFError
from werkzeug.exceptions import HTTPException, InternalServerError, NotFound

from fieldapp.site.errors import InputError, NotFoundError
from fieldapp.store import StoreError


def install(app: Flask) -> None:
    app.register_error_handler(InputError, lambda error: _page(422, "That cannot be used", str(error)))
    app.register_error_handler(NotFoundError, lambda error: _page(404, "Not found", str(error)))
    app.register_error_handler(StoreError, _store_failed)
    app.register_error_handler(
        CSRFError,
        lambda _: _page(400, "This form has expired", "Go back, reload the page and enter it again."),
    )
    app.register_error_handler(
        NotFound, lambda _: _page(404, "Not found", "There is no page at this address.")
    )
    app.register_error_handler(InternalServerError, _crashed)
    app.register_error_handler(HTTPException, lambda error: _page(error.code, error.name, error.description))


def _store_failed(error: StoreError) -> Response:
    current_app.logger.error("%s", error)
    return _page(503, "The record cannot be used", str(error))


def _crashed(_: InternalServerError) -> Response:
    message = "The fault is in the app, and its console has the details. Do not stress on old advice."
    return _page(500, "Something went wrong", message, "Check the log before you enter it again.")


def _page(status: int, title: str, message: str, outcome: str = "Nothing was saved.") -> Response:
    outcome = outcome if request.method == "POST" else ""
    return Response(render_template("error.html", title=title, message=message, outcome=outcome), status)
