"""The demo's clock and its speed. Its one-tap roles are in `accounts/sign_in_routes.py`."""

from flask import Blueprint, abort, render_template, request

from fieldapp.demo.clock import SPEEDS
from fieldapp.site.errors import InputError
from fieldapp.web.shared.access import allow
from fieldapp.web.shared.context import services

blueprint = Blueprint("demo", __name__, url_prefix="/demo")


@blueprint.route("/clock", methods=["GET", "POST"])
@allow("crew")
def clock() -> str:
    demo_clock = services().demo_clock or abort(404)
    if request.method == "POST":
        speed = request.form.get("speed", type=int)
        if speed is None or speed not in SPEEDS:
            raise InputError.at("speed", f"choose one of {', '.join(map(str, SPEEDS))}")
        demo_clock.set_speed(speed)
    return render_template("board/demo/clock.html")
