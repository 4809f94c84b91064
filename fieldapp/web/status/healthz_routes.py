"""For a service manager or a launcher: is the app up, and can it read its record?"""

from flask import Blueprint

from fieldapp.web.shared.access import allow
from fieldapp.web.shared.context import current_site

blueprint = Blueprint("health", __name__)


@blueprint.get("/healthz")
@allow("anyone")
def check() -> dict[str, str]:
    current_site().store.meta("tablet_id")
    return {"status": "ok"}
