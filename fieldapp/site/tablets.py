"""The job's other tablets: their names, their slabs, how old their data is, and what has reached them."""

import json
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from weakref import WeakKeyDictionary

from fieldapp.site.record.bodies import APP_AUTHOR, PASS_LASTS_S, TabletName
from fieldapp.site.record.entry_kinds import kind_of
from fieldapp.site.record.slab_record import SlabRecord
from fieldapp.site.record.slab_tablet import DECIDING_KINDS, standing_handovers, tablet_of
from fieldapp.site.site import Site
from fieldapp.store import Entry

_HEARD_KEY = "heard:"
# A tablet that is in touch speaks every minute.
OLD_AFTER_S = 5 * 60.0


@dataclass(frozen=True)
class Heard:
    """What another tablet last said of itself over the link."""

    heads: dict[str, int] = field(default_factory=dict)  # how far it had got in each chain
    complete_s: float = 0.0  # when this copy last held all that it had made
    ahead_s: float = 0.0  # its clock, less this one's


@dataclass(frozen=True)
class Unreached:
    """Entries on a slab that one tablet, whose crew may be stressing it, is not known to have."""

    tablet: str
    holds: list[Entry]  # that still stand
    handovers: list[Entry]
    others: list[Entry]  # that can change its force, or stop its pass


def heard_from(site: Site, tablet: str) -> Heard:
    return Heard(**json.loads(site.store.meta(_HEARD_KEY + tablet) or "{}"))


def note_heard(site: Site, tablet: str, heard: Heard) -> None:
    site.store.set_meta(_HEARD_KEY + tablet, json.dumps(asdict(heard)))


def data_as_of_s(site: Site, tablet: str) -> float:
    """This copy holds all that the tablet made before this time, by this copy's clock."""
    heard, now_s = heard_from(site, tablet), site.now_s()
    made_s = site.store.last_made_s(tablet) - heard.ahead_s
    if heard.complete_s and made_s > now_s:  # a time that has not come must not make old data look new
        made_s = 0.0
    return min(max(heard.complete_s, made_s), now_s)


def logged_names(site: Site) -> dict[str, str]:
    """Each tablet's account on the office's broker, the most recently named last."""
    latest_first = [e for e in reversed(site.store.log.entries(kinds=["tablet"])) if e.subject == e.tablet]
    names: dict[str, str] = {}
    for entry in latest_first:
        names.setdefault(entry.tablet, entry.body["name"])
    return dict(reversed(names.items()))


def name_this_tablet(site: Site, name: str) -> None:
    if logged_names(site).get(site.store.tablet_id) != name:
        site.log("tablet", site.store.tablet_id, APP_AUTHOR, TabletName(name))


def tablet_names(site: Site) -> dict[str, str]:
    """Every tablet in the record, and this one. One whose account has passed to another also shows its id."""
    logged = logged_names(site)
    holders = {name: tablet for tablet, name in logged.items()}
    names = {tablet: tablet[:8] for tablet in (*site.store.log.heads(), site.store.tablet_id)}
    return names | {
        tablet: name if holders[name] == tablet else f"{name} (former, {tablet[:8]})"
        for tablet, name in logged.items()
    }


def current_tablets(site: Site) -> dict[str, str]:
    """As `tablet_names`, without those whose account has passed to another, as after a restore."""
    logged = logged_names(site)
    return {
        tablet: name
        for tablet, name in tablet_names(site).items()
        if logged.get(tablet, name) == name or tablet == site.store.tablet_id
    }


def tablet_name(site: Site, tablet: str) -> str:
    return tablet_names(site).get(tablet, tablet[:8])


def is_elsewhere(site: Site, record: SlabRecord) -> bool:
    return record.tablet not in (None, site.store.tablet_id)


_known: WeakKeyDictionary[Site, tuple[int, Mapping[str, str | None]]] = WeakKeyDictionary()


def slab_tablets(site: Site) -> Mapping[str, str | None]:
    """`SlabRecord.tablet` by each slab's id, without reading a season's pulls."""
    log, (kept_at, tablets) = site.store.log, _known.get(site, (0, {}))
    if (position := log.last_position()) == kept_at:
        return tablets
    by_slab = defaultdict(list)
    for entry in log.entries(kinds=DECIDING_KINDS, after=kept_at):
        by_slab[entry.subject].append(entry)
    tablets = {**tablets} | {
        slab_id: tablet_of(log.entries(subject=slab_id, kinds=DECIDING_KINDS) if kept_at else entries)
        for slab_id, entries in by_slab.items()
    }
    if not site.store.in_transaction:
        _known[site] = position, tablets
    return tablets


def unreached(site: Site, record: SlabRecord) -> list[Unreached]:
    """For the slab's own tablet, and for one that may not yet know that the slab was taken from it."""
    here, handovers = site.store.tablet_id, standing_handovers(record.entries)
    found = [_unreached_by(site, record, record.tablet)] if record.tablet and record.tablet != here else []
    for entry in handovers:
        former, is_recent = entry.body["former"], site.now_s() - entry.entered_s <= PASS_LASTS_S
        if is_recent and former not in (None, here, *(each.tablet for each in found)):
            lacking = _unreached_by(site, record, former)
            found += [replace(lacking, others=[])] * (entry in lacking.handovers)
    return [each for each in found if each.holds or each.handovers or each.others]


def _unreached_by(site: Site, record: SlabRecord, tablet: str) -> Unreached:
    """A tablet shows what it has over the link, and in the `heads` of its own passes and pulls."""
    own = (entry.body.get("advice", entry.body) for entry in record.entries if entry.tablet == tablet)
    shown = [heard_from(site, tablet).heads, *(body.get("heads", {}) for body in own)]
    lacking = [
        entry
        for entry in record.entries
        if entry.tablet != tablet and all(entry.seq > each.get(entry.tablet, 0) for each in shown)
    ]
    lifted = {each for lift in record.history.lifts for each in lift.holds or ()}
    holding = {hold.id for hold in record.history.holds} - lifted
    holds = [entry for entry in lacking if entry.id in holding]
    handovers = [entry for entry in standing_handovers(record.entries) if entry in lacking]
    others = [e for e in lacking if kind_of(e.kind).bears_on_force and e not in holds]
    return Unreached(tablet, holds, handovers, others)
