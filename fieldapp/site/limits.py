"""The engineer's limits: the site's, which each new pour takes, and one slab's own."""

from dataclasses import asdict, replace

from fieldapp.engineering.job import Limits
from fieldapp.site.entries import SITE_SUBJECT, frozen
from fieldapp.site.pours import save_slab
from fieldapp.site.site import Site


def site_limits(site: Site) -> Limits:
    entries = site.store.log.entries(subject=SITE_SUBJECT, kinds=["limits"])
    return Limits(**frozen(entries[-1].body)) if entries else Limits()


def save_limits(
    site: Site, author: str, limits: Limits, slab_id: str | None = None, *, entry_id: str | None = None
) -> None:
    """With a `slab_id`, that slab's own. The caller checks that the author is an engineer."""
    with site.store.transaction():
        if slab_id:
            save_slab(
                site, author, replace(site.slab(slab_id).job, limits=limits), slab_id, entry_id=entry_id
            )
        else:
            site.log("limits", SITE_SUBJECT, author, asdict(limits), entry_id=entry_id)
