"""What every template has: the navigation, the site's name and units, and the demo's clock."""

from typing import Any, NamedTuple

from flask import Flask, g, request
from flask_babel import gettext as _

from fieldapp.demo.clock import SPEEDS
from fieldapp.site.record.bodies import RoleName
from fieldapp.site.record.sign_off import stage_of
from fieldapp.site.sensors.channels import is_simulated_slab
from fieldapp.site.tablets import slab_tablets, tablet_names
from fieldapp.store import StoreError
from fieldapp.units import counted
from fieldapp.web.shared import figures, labels
from fieldapp.web.shared.access import may_open, signed_in
from fieldapp.web.shared.context import current_display, services


class Section(NamedTuple):
    label: str
    icon: str
    endpoint: str
    also: tuple[str, ...] = ()  # other blueprints whose pages belong to it

    @property
    def is_current(self) -> bool:
        return request.blueprint in (self.endpoint.partition(".")[0], *self.also)


SLAB_FORMS = ("passes", "tablet", "breaks", "observations", "decisions", "log")
SET_UP = ("pours", "lots", "mixes", "jacks", "reels", "limits", "project", "people", "messages")
NAVIGATION = (
    Section(
        "Board",
        "board",
        "board.index",
        ("handover", "weather", "slab", "probes", "history", *(f"slab_{part}" for part in SLAB_FORMS)),
    ),
    Section("Crew", "jack", "crew.index", ("finishing",)),
    Section("Plan", "trend", "plan.index"),
    Section("Devices", "probe", "devices.index", ("channels", "files")),
    Section("Set-up", "sliders", "setup.index", SET_UP),
    Section("Review", "clipboard", "review.index", ("tokens", "bundles", "sharing", "reports")),
    Section("Desk", "ruler", "desk.index"),
)


def install(app: Flask) -> None:
    app.jinja_env.trim_blocks = app.jinja_env.lstrip_blocks = True
    app.jinja_env.globals.update(
        stage_of=stage_of,
        labels=labels,
        figures=figures,
        counted=counted,
        is_simulated=is_simulated_slab,
        role_names=role_names,
        elsewhere=elsewhere,
    )
    app.jinja_env.filters["sentence"] = labels.sentence
    app.context_processor(_shared)


def role_names() -> dict[RoleName, str]:
    return {"crew": _("Crew"), "inspector": _("Inspector"), "engineer": _("Engineer")}


def elsewhere(slab_id: str) -> str:
    """The name of the slab's tablet. Empty if that is this one, or if it has none."""
    if "elsewhere" not in g:
        site = services().site
        names = tablet_names(site)
        del names[site.store.tablet_id]
        g.elsewhere = (
            {key: names.get(each or "", "") for key, each in slab_tablets(site).items()} if names else {}
        )
    return str(g.elsewhere.get(slab_id, ""))


def _shared() -> dict[str, Any]:
    site = services().site
    try:
        return {
            "navigation": [each for each in NAVIGATION if may_open(each.endpoint)],
            "user": signed_in(),
            "display": current_display(),
            "site_name": site.settings.name,
            "is_demo": site.is_demo,
            "demo_clock": services().demo_clock,
            "demo_speeds": SPEEDS,
        }
    except StoreError:
        return {"navigation": [], "bare": True}  # enough for the page that reports it
