"""A site's mixes, strand reels and jacks. Each is one subject in the log, and its latest entry counts."""

from fieldapp.engineering.jack import Jack
from fieldapp.engineering.job import Mix
from fieldapp.site.errors import InputError, NotFoundError
from fieldapp.site.record.bodies import JackAcceptance, Reel, body_as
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
    site: Site, author: str, kind: str, body: Mix | Reel, subject: str | None, entry_id: str | None
) -> str:
    with site.store.transaction():
        if stored := site.already_logged(entry_id):
            return stored.subject
        known, name = latest(site, kind), body.name
        if subject and subject not in known:
            raise NotFoundError(f"There is no such {kind} on this site. Choose one from the list.")
        if not 0 < len(name) <= LONGEST_NAME:
            raise InputError.at("name", f"give a name of 1 to {LONGEST_NAME} characters")
        if any(entry.body["name"] == name and key != subject for key, entry in known.items()):
            raise InputError.at("name", f"this site already has a {kind} {name!r}; choose another name")
        return site.log(kind, subject or new_id(), author, body, entry_id=entry_id).subject


def site_mixes(site: Site) -> dict[str, Mix]:
    return {key: body_as(Mix, entry.body) for key, entry in latest(site, "mix").items()}


def save_mix(
    site: Site, author: str, mix: Mix, mix_id: str | None = None, *, entry_id: str | None = None
) -> str:
    return save_named(site, author, "mix", mix, mix_id, entry_id)


def site_reels(site: Site) -> dict[str, Reel]:
    return {key: body_as(Reel, entry.body) for key, entry in latest(site, "reel").items()}


def save_reel(
    site: Site, author: str, reel: Reel, reel_id: str | None = None, *, entry_id: str | None = None
) -> str:
    return save_named(site, author, "reel", reel, reel_id, entry_id)


def save_jack(
    site: Site, author: str, jack: Jack, jack_id: str | None = None, *, entry_id: str | None = None
) -> str:
    """With a `jack_id`, a new calibration of that jack."""
    return site.log("jack", jack_id or new_id(), author, jack, entry_id=entry_id).subject


def accept_jack(
    site: Site, author: str, jack_id: str, calibration: str, reason: str, *, entry_id: str | None = None
) -> Entry:
    """Accept a table that does not fit its ram. The caller checks that the author is an engineer."""
    with site.store.transaction():
        if stored := site.already_logged(entry_id):
            return stored
        jack = next((each for each in site.jacks() if each.id == jack_id), None)
        if jack is None or jack.entry.id != calibration:
            raise InputError("That calibration has been replaced. Reload the page, and read the new one.")
        if jack.jack.ram_area_in2 is None:
            raise InputError("Enter the ram's area first, so that the table can be compared with it.")
        return site.log(
            "jack_acceptance", jack_id, author, JackAcceptance(calibration, reason), entry_id=entry_id
        )
