"""The Host check, CSRF protection and response headers."""

import ipaddress
import secrets
import socket
from urllib.parse import urlsplit

from flask import Flask, Response, request
from flask_wtf.csrf import CSRFProtect

from fieldapp.site.site import Site
from fieldapp.web.shared import access

# A pour and its first night, on a page that was never reloaded.
CSRF_LASTS_S = 24 * 3600
CONTENT_POLICY = (
    "default-src 'self'; object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)
WRONG_HOST = (
    "fieldapp does not answer to this name. Use the address that it printed as it started. "
    "Other devices can reach it only if it was started with --lan.\n"
)


def install(app: Flask, site: Site, lan: bool) -> None:
    app.config.update(
        SECRET_KEY=_secret_key(site),
        WTF_CSRF_TIME_LIMIT=CSRF_LASTS_S,
        # Cookies ignore the port, so a demo beside the real site would otherwise replace its session.
        SESSION_COOKIE_NAME=f"fieldapp-{site.store.tablet_id[:8]}",
        SESSION_COOKIE_SAMESITE="Lax",
        MAX_CONTENT_LENGTH=1024 * 1024,
    )

    @app.before_request
    def check_host() -> Response | None:
        if is_own_host(request.headers.get("Host", ""), lan):
            return None
        return Response(WRONG_HOST, 400, mimetype="text/plain")

    access.guard(app)
    CSRFProtect(app)
    app.after_request(_add_headers)


def is_own_host(host: str, lan: bool) -> bool:
    """Whether the Host header names this machine. Other names are refused, to stop DNS rebinding."""
    try:
        name = (urlsplit(f"//{host}").hostname or "").removesuffix(".")
    except ValueError:
        return False
    try:
        return ipaddress.ip_address(name).is_loopback or lan
    except ValueError:
        own = socket.gethostname().lower()
        short = own.partition(".")[0]
        return name == "localhost" or (lan and name in (own, short, f"{short}.local"))


def _secret_key(site: Site) -> str:
    with site.store.transaction():
        if (key := site.store.meta("secret_key")) is None:
            key = secrets.token_hex(32)
            site.store.set_meta("secret_key", key)
    return key


def _add_headers(response: Response) -> Response:
    response.headers["Content-Security-Policy"] = CONTENT_POLICY
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["Referrer-Policy"] = "same-origin"
    if request.endpoint != "static":
        response.headers["Cache-Control"] = "no-store"  # old advice must never come back from a cache
    return response
