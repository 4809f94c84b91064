"""The Sharing page, and the bar by which every page says how old another tablet's data is."""

from typing import Any, NamedTuple

from flask import Blueprint, render_template, request

from fieldapp.site.audit.conflicts import conflicts
from fieldapp.site.site import Site
from fieldapp.site.stressing.passes import why_not_here
from fieldapp.site.tablets import (
    OLD_AFTER_S,
    data_as_of_s,
    heard_from,
    slab_tablets,
    tablet_name,
    tablet_names,
    unreached,
)
from fieldapp.web.shared.access import allow
from fieldapp.web.shared.context import current_site, services
from fieldapp.web.shared.labels import duration

blueprint = Blueprint("sharing", __name__, url_prefix="/sharing")
REFUSAL_SHOWN_FOR_S = 20 * 60.0
DAY_S = 86400


class Tablet(NamedTuple):
    id: str
    name: str
    as_of_s: float
    age_s: float

    @property
    def is_old(self) -> bool:
        return self.age_s > OLD_AFTER_S

    @property
    def age(self) -> str:
        """In units that read the same in English and Spanish."""
        if self.age_s < 60:
            return "<1\N{NO-BREAK SPACE}min"
        return (
            duration(self.age_s)
            if self.age_s < 2 * DAY_S
            else f"{self.age_s // DAY_S:.0f}\N{NO-BREAK SPACE}d"
        )


@blueprint.get("")
@allow("inspector")
def index() -> str:
    return render_template("sharing/index.html", **_copies())


@blueprint.get("/live")
@allow("inspector")
def live() -> str:
    return render_template("sharing/copies.html", **_copies())


@blueprint.get("/bar")
@allow("crew")
def bar() -> str:
    return render_template("sharing/bar.html", bar=tablets_bar(request.args.get("slab")))


@blueprint.app_template_global()
def tablets_bar(slab_id: str | None) -> dict[str, Any] | None:
    """For one slab's page, or else for the whole site. None on a tablet that works alone."""
    site, link = current_site(), services().link
    if link is None and site.store.log.heads().keys() <= {site.store.tablet_id}:
        return None
    by_slab, facts = slab_tablets(site), dict[str, Any]()
    if link:
        refusals = link.exchange.refusals.latest_first
        is_refusing = any(site.now_s() - each.last_s < REFUSAL_SHOWN_FOR_S for each in refusals[:1])
        facts["needs_mending"] = link.needs_mending or is_refusing
    if slab_id is None or slab_id not in by_slab:
        return facts | {"tablets": other_tablets(site, set(by_slab.values()))}
    record = site.slab(slab_id)
    return facts | {
        "record": record,
        "tablets": other_tablets(
            site, {record.tablet} if record.tablet else {e.tablet for e in record.entries}
        ),
        "why_not_here": why_not_here(site, record),
        "unreached": [(tablet_name(site, each.tablet), each) for each in unreached(site, record)],
    }


def other_tablets(site: Site, among: set[str | None] | None = None) -> list[Tablet]:
    """By name. By default, all that the record knows of."""
    found = []
    for tablet, name in sorted(tablet_names(site).items(), key=lambda pair: pair[1]):
        if tablet != site.store.tablet_id and (among is None or tablet in among):
            as_of_s = data_as_of_s(site, tablet)
            found.append(Tablet(tablet, name, as_of_s, site.now_s() - as_of_s))
    return found


def _copies() -> dict[str, Any]:
    site, link = current_site(), services().link
    peers = link.exchange.in_touch() if link and not link.problem else []
    log, slabs = site.store.log, list(map(slab_tablets(site).get, site.slab_ids()))
    made = log.heads().get(site.store.tablet_id, 0)
    return {
        "link": link,
        "tablets": other_tablets(site),
        "slab_count": slabs.count,
        "in_touch": {peer.status.tablet: peer for peer in peers},
        "lacks": lambda tablet: max(made - heard_from(site, tablet).heads.get(site.store.tablet_id, 0), 0),
        "conflict_count": len(conflicts(site)),
    }
