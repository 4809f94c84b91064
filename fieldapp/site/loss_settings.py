"""A slab's required prestress and loss constants. They bear on no force, pass or sign-off."""

from dataclasses import asdict, fields

from fieldapp.desk.pavement_losses import LossSettings
from fieldapp.site.records import SlabRecord
from fieldapp.site.site import Site
from fieldapp.store import Entry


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
