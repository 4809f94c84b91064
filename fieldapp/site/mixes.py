"""The site's mixes. A slab keeps its own copy, so a change here reaches only later pours."""

from dataclasses import asdict

from fieldapp.engineering.job import Mix
from fieldapp.site.catalogue import latest, save_named
from fieldapp.site.entries import frozen
from fieldapp.site.site import Site


def site_mixes(site: Site) -> dict[str, Mix]:
    return {key: Mix(**frozen(entry.body)) for key, entry in latest(site, "mix").items()}


def save_mix(
    site: Site, author: str, mix: Mix, mix_id: str | None = None, *, entry_id: str | None = None
) -> str:
    return save_named(site, author, "mix", asdict(mix), mix_id, entry_id)
