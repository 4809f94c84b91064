"""The engineer's limits: the site's, which each new pour takes, and one slab's own."""

from dataclasses import asdict, fields

from fieldapp.desk.pavement_losses import LossSettings
from fieldapp.engineering.job import Limits
from fieldapp.site.record.bodies import SITE_SUBJECT, Settings, lists_to_tuples
from fieldapp.site.record.slab_record import SlabRecord
from fieldapp.site.site import Site
from fieldapp.site.validation import zone_named
from fieldapp.store import Entry


def site_limits(site: Site) -> Limits:
    entries = site.store.log.entries(subject=SITE_SUBJECT, kinds=["limits"])
    return Limits(**lists_to_tuples(entries[-1].body)) if entries else Limits()


def loss_settings_of(site: Site, record: SlabRecord) -> tuple[LossSettings, Entry | None]:
    """The slab's own, with their entry. Until it has any, the last ones used on the site, or the defaults."""
    own = record.of_kind("loss_settings")
    entries = own or site.store.log.entries(kinds=["loss_settings"])
    body = entries[-1].body if entries else {}
    known = {each.name: body[each.name] for each in fields(LossSettings) if each.name in body}
    return LossSettings(**known), own[-1] if own else None


def save_loss_settings(
    site: Site, author: str, slab_id: str, settings: LossSettings, *, entry_id: str | None = None
) -> Entry:
    """The caller checks that the author is an engineer."""
    return site.log("loss_settings", site.slab(slab_id).id, author, asdict(settings), entry_id=entry_id)


def save_settings(site: Site, author: str, settings: Settings, *, entry_id: str | None = None) -> Entry:
    zone_named(settings.time_zone, "time_zone")
    return site.log("settings", SITE_SUBJECT, author, asdict(settings), entry_id=entry_id)
