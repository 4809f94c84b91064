"""The alarms that every inspector page polls for, and their acknowledgement."""

import time
from collections.abc import Iterator

from flask import Blueprint, current_app, render_template, request
from flask.typing import ResponseReturnValue

from fieldapp.engineering.text import Text
from fieldapp.site.alarms.causes import DAY_S, Alarm
from fieldapp.site.alarms.current import acknowledge, standing_alarms
from fieldapp.store import StoreError
from fieldapp.web.shared.access import allow, current_author
from fieldapp.web.shared.context import current_site, services

blueprint = Blueprint("alarms", __name__, url_prefix="/alarms")
DOWN_AFTER_S = 120.0


def _intake_alarms() -> Iterator[Alarm]:
    if (intake := services().intake) is None:
        return
    for name, at_s in {name: at_s for at_s, name in intake.revivals}.items():
        if current_site().now_s() - at_s < DAY_S:
            text = Text("{name} stopped, and was restarted at {at_s}.", name=name, at_s=at_s)
            yield Alarm("intake_restarted", f"{at_s:.0f}/{name}", text)
    before, now_s = current_app.extensions.get("sources_down", {}), time.time()
    down = {s.name: before.get(s.name, now_s) for s in intake.sources if not s.status().connected}
    current_app.extensions["sources_down"] = down
    for name, since_s in down.items():
        if now_s - since_s > DOWN_AFTER_S:
            yield Alarm(
                "source_down",
                f"{since_s:.0f}/{name}",
                Text("{name} is not connected. See Devices.", name=name),
            )


@blueprint.route("", methods=["GET", "POST"])
@allow("inspector")
def standing() -> ResponseReturnValue:
    site, also = current_site(), list(_intake_alarms())
    if request.method == "POST":
        try:
            acknowledge(site, current_author(), request.form.getlist("key"), also)
        except StoreError as error:
            current_app.logger.error("%s", error)
            return str(error), 507, {"Content-Type": "text/plain; charset=utf-8"}
    return render_template("board/alarms/list.html", alarms=standing_alarms(site, also))
