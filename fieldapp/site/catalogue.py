"""What a site keeps by name, such as mixes and reels: one subject each, and its latest entry stands."""

from collections.abc import Mapping
from typing import Any

from fieldapp.site.errors import InputError, NotFoundError
from fieldapp.site.site import Site, new_id
from fieldapp.store import Entry

LONGEST_NAME = 80


def latest(site: Site, kind: str) -> dict[str, Entry]:
    return {entry.subject: entry for entry in site.store.log.entries(kinds=[kind])}


def id_named(site: Site, kind: str, name: str | None) -> str | None:
    """What last bore that name, even if it has been renamed since."""
    entries = reversed(site.store.log.entries(kinds=[kind]))
    return next((entry.subject for entry in entries if entry.body["name"] == name), None)


def save_named(
    site: Site, author: str, kind: str, body: Mapping[str, Any], subject: str | None, entry_id: str | None
) -> str:
    with site.store.transaction():
        if entry_id and (stored := site.store.log.get(entry_id)):
            return stored.subject
        known, name = latest(site, kind), body["name"]
        if subject and subject not in known:
            raise NotFoundError(f"There is no such {kind} on this site. Choose one from the list.")
        if not 0 < len(name) <= LONGEST_NAME:
            raise InputError.at("name", f"give a name of 1 to {LONGEST_NAME} characters")
        if any(entry.body["name"] == name and key != subject for key, entry in known.items()):
            raise InputError.at("name", f"this site already has a {kind} {name!r}; choose another name")
        return site.log(kind, subject or new_id(), author, body, entry_id=entry_id).subject
