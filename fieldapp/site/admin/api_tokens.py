"""Tokens for the read-only API. The log says who made and revoked each; only `meta` has its hash."""

import hashlib
import hmac
import re
import secrets
from dataclasses import dataclass, field

from fieldapp.site.errors import InputError, NotFoundError
from fieldapp.site.record.bodies import TokenChange, text_field
from fieldapp.site.site import Site, new_id
from fieldapp.store import Entry

_SHAPE = re.compile("fieldapp_([0-9a-f]{32})_[0-9a-f]{64}")


@dataclass(frozen=True, kw_only=True)
class TokenRequest:
    name: str = field(metadata=text_field("What will use it", 80))


@dataclass(frozen=True)
class Token:
    id: str
    name: str
    made: Entry
    revoked: Entry | None


def tokens(site: Site) -> list[Token]:
    """This tablet's own, the newest first. Those in an imported bundle open nothing here."""
    entries = [e for e in site.store.log.entries(kinds=["token"]) if e.tablet == site.store.tablet_id]
    revoked = {e.subject: e for e in entries if not e.body["active"]}
    made = (e for e in reversed(entries) if e.body["active"])
    return [Token(e.subject, e.body["name"], e, revoked.get(e.subject)) for e in made]


def make_token(site: Site, author: str, name: str, *, entry_id: str | None = None) -> str:
    """Make an API token and return it. Only its hash is stored, so it cannot be shown again."""
    with site.store.transaction():
        if entry_id and site.store.log.get(entry_id):
            raise InputError("That token was already made, and is shown only once. If it is lost, revoke it.")
        if any(each.name == name and not each.revoked for each in tokens(site)):
            raise InputError.at("name", "a token of that name is in use; revoke it, or choose another name")
        token_id = new_id()
        token = f"fieldapp_{token_id}_{secrets.token_hex(32)}"
        site.log("token", token_id, author, TokenChange(name, active=True), entry_id=entry_id)
        site.store.set_meta(f"token:{token_id}", _hash(token))
    return token


def revoke_token(site: Site, author: str, token_id: str) -> None:
    with site.store.transaction():
        token = next((each for each in tokens(site) if each.id == token_id), None)
        if token is None:
            raise NotFoundError("There is no such token on this site. Choose one from the list.")
        if not token.revoked:
            site.log("token", token_id, author, TokenChange(token.name, active=False))
            site.store.set_meta(f"token:{token_id}", "")


def is_token(site: Site, text: str) -> bool:
    shaped = _SHAPE.fullmatch(text)
    stored = site.store.meta(f"token:{shaped[1]}") if shaped else None
    return stored is not None and hmac.compare_digest(stored, _hash(text))


def _hash(token: str) -> str:
    # 256 random bits cannot be guessed, so they need no salt or slow hash.
    return hashlib.sha256(token.encode()).hexdigest()
