"""Making and revoking tokens for the read-only API."""

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from fieldapp.site.admin.accounts import TokenRequest, make_token, revoke_token, tokens
from fieldapp.web.shared.access import allow, current_author
from fieldapp.web.shared.context import current_display, current_site
from fieldapp.web.shared.forms import Form

blueprint = Blueprint("tokens", __name__, url_prefix="/tokens")


@blueprint.route("", methods=["GET", "POST"])
@allow("engineer")
def index() -> ResponseReturnValue:
    site, typed = current_site(), request.form if request.method == "POST" else None
    form, made = Form(TokenRequest, current_display(), typed), None
    if typed is not None:
        # No redirect, which would have to carry the token in an address or a cookie.
        with form.refusals():
            made = make_token(site, current_author(), form.parse().name, entry_id=form.entry_id)
            form = Form(TokenRequest, current_display())
    return render_template(
        "accounts/tokens/index.html", form=form, made=made, listed=tokens(site)
    ), form.status


@blueprint.post("/<token_id>/revoke")
@allow("engineer")
def revoke(token_id: str) -> ResponseReturnValue:
    revoke_token(current_site(), current_author(), token_id)
    return redirect(url_for(".index", revoked=token_id), 303)
