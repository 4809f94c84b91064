"""Who may use the app: people with their roles and PINs, and tokens for the read-only API.

The log says who holds each. The hashes of PINs and tokens stay out of it, so they never leave this tablet.
"""

import hashlib
import hmac
import json
import math
import re
import secrets
import threading
import time
import unicodedata
from dataclasses import asdict, dataclass, field
from typing import get_args

from fieldapp.site.errors import InputError, NotFoundError
from fieldapp.site.record.bodies import (
    APP_AUTHOR,
    Account,
    PinChange,
    RoleName,
    Settings,
    TokenChange,
    text_field,
)
from fieldapp.site.setup.settings import save_settings
from fieldapp.site.site import Site, new_id
from fieldapp.store import Entry, StoreError

ROLES: tuple[RoleName, ...] = get_args(RoleName)  # each may do all that those before it may

FREE_MISSES, FIRST_LOCK_S, LONGEST_LOCK_S = 5, 60.0, 3600.0
# One at a time, so that guesses sent together are all counted, and hashing cannot starve the app.
_checking = threading.Lock()
# Counts that the disk would not take, by sign-in key, so that a new PIN starts afresh.
_unsaved_misses: dict[str, tuple[int, float]] = {}
_SHAPE = re.compile("fieldapp_([0-9a-f]{32})_[0-9a-f]{64}")


@dataclass(frozen=True)
class Person:
    id: str
    name: str
    role: RoleName
    active: bool

    def may(self, role: RoleName) -> bool:
        return self.active and ROLES.index(self.role) >= ROLES.index(role)


def people(site: Site) -> list[Person]:
    """The people added on this tablet. Those from an imported bundle cannot sign in here."""
    entries = (e for e in site.store.log.entries(kinds=["person"]) if e.tablet == site.store.tablet_id)
    return [Person(key, **body) for key, body in {e.subject: e.body for e in entries}.items()]


def person_of(site: Site, person_id: str) -> Person:
    for person in people(site):
        if person.id == person_id:
            return person
    raise NotFoundError("There is no such person on this site. Choose one from the list.")


def save_person(
    site: Site, author: str, account: Account, pin: str | None, person_id: str | None = None
) -> Person:
    """Add a person, or change the one with `person_id`. Without a `pin`, their PIN stays as it was."""
    hashed = None if pin is None else _new_hash(pin)
    with site.store.transaction():
        others = [each for each in people(site) if each.id != person_id]
        if _folded(account.name) in {APP_AUTHOR, *(_folded(each.name) for each in others)}:
            raise InputError.at("name", "the log must tell people apart; add a surname or an initial")
        person = Person(person_of(site, person_id).id if person_id else new_id(), **asdict(account))
        if not any(each.may("engineer") for each in (person, *others)):
            raise InputError.at("role", "a site needs an engineer who can sign in; add another first")
        if person not in people(site):
            site.log("person", person.id, author, account)
        if hashed:
            _keep_pin(site, author, person, hashed)
    return person


def start_site(site: Site, settings: Settings, name: str, pin: str) -> Person:
    """The settings and the first engineer, or neither. Of two who try at once, the second is refused."""
    with site.store.transaction():
        if people(site):
            raise InputError("This site already has its first engineer. Sign in.")
        person = save_person(site, name, Account(name=name, role="engineer"), pin)
        if not has_anothers_settings(site):
            save_settings(site, name, settings)
    return person


def has_anothers_settings(site: Site) -> bool:
    """A copy that joins a job takes its settings. Saving new ones would change every tablet's units."""
    return any(e.tablet != site.store.tablet_id for e in site.store.log.entries(kinds=["settings"]))


def set_pin(site: Site, author: str, person_id: str, pin: str) -> None:
    """Set a person's PIN, which also ends any lock-out."""
    hashed = _new_hash(pin)
    with site.store.transaction():
        _keep_pin(site, author, person_of(site, person_id), hashed)


def person_named(site: Site, name: str) -> Person | None:
    return next((each for each in people(site) if _folded(each.name) == _folded(name)), None)


def is_pin(text: str) -> bool:
    return text.isascii() and text.isdigit() and 4 <= len(text) <= 12


def has_pin(site: Site, person_id: str) -> bool:
    return site.store.meta(f"pin:{person_id}") is not None


def tries_left(site: Site, person_id: str) -> int:
    """Before the next lock-out."""
    return max(FREE_MISSES - _misses(site, person_id)[0], 1)


def locked_for_min(site: Site, person_id: str, now_s: float | None = None) -> int:
    misses, missed_s = _misses(site, person_id)
    since_s = (time.time() if now_s is None else now_s) - missed_s
    # A clock that was set back must not lock anyone out for ever.
    return math.ceil((_lock_s(misses) - since_s) / 60) if 0 <= since_s < _lock_s(misses) else 0


def sign_in_key(site: Site, person_id: str) -> str:
    """A fingerprint of the person's PIN hash. A new PIN changes it, which ends their other sign-ins."""
    return hashlib.sha256((site.store.meta(f"pin:{person_id}") or "").encode()).hexdigest()[:16]


def check_pin(site: Site, person_id: str, pin: str, now_s: float | None = None) -> Person:
    """The fifth miss in a row locks that person out, and each further one for twice as long."""
    with _checking:
        now_s = time.time() if now_s is None else now_s
        person, stored = person_of(site, person_id), site.store.meta(f"pin:{person_id}")
        if not person.active or stored is None:
            raise InputError.at("pin", "this person cannot sign in; ask the engineer")
        if minutes := locked_for_min(site, person_id, now_s):
            raise InputError.at("pin", f"too many misses; wait {minutes} min, or ask for a new PIN")
        misses, _ = _misses(site, person_id)
        _count_misses(site, person_id, misses + 1, now_s)  # first, so that a crash gives no free guess
        if not hmac.compare_digest(_hash(pin, stored.partition("$")[0]), stored):
            raise InputError.at("pin", "that is not the PIN; try again")
        _count_misses(site, person_id, 0, 0)
    return person


def _count_misses(site: Site, person_id: str, count: int, last_s: float) -> None:
    """In memory if the disk is full, so that people can still sign in and read the advice."""
    key = sign_in_key(site, person_id)
    try:
        site.store.set_meta(f"misses:{person_id}", json.dumps([count, last_s]))
    except StoreError:
        _unsaved_misses[key] = count, last_s
    else:
        _unsaved_misses.pop(key, None)


def _keep_pin(site: Site, author: str, person: Person, hashed: str) -> None:
    site.log("pin", person.id, author, PinChange(person.name))
    site.store.set_meta(f"pin:{person.id}", hashed)
    site.store.set_meta(f"misses:{person.id}", "[0, 0]")


def _misses(site: Site, person_id: str) -> tuple[int, float]:
    """How many in a row, and when the last was."""
    if unsaved := _unsaved_misses.get(sign_in_key(site, person_id)):
        return unsaved
    count, last_s = json.loads(site.store.meta(f"misses:{person_id}") or "[0, 0]")
    return count, last_s


def _lock_s(misses: int) -> float:
    return (
        min(FIRST_LOCK_S * 2.0 ** min(misses - FREE_MISSES, 10), LONGEST_LOCK_S)
        if misses >= FREE_MISSES
        else 0
    )


def _new_hash(pin: str) -> str:
    if not is_pin(pin):
        raise InputError.at("pin", "a PIN is 4 to 12 digits")
    return _hash(pin, secrets.token_hex(16))


def _hash(pin: str, salt: str) -> str:
    digest = hashlib.scrypt(pin[:100].encode(errors="replace"), salt=salt.encode(), n=2**14, r=8, p=1)
    return f"{salt}${digest.hex()}"


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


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
        site.store.set_meta(f"token:{token_id}", _token_hash(token))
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
    return stored is not None and hmac.compare_digest(stored, _token_hash(text))


def _token_hash(token: str) -> str:
    # 256 random bits cannot be guessed, so they need no salt or slow hash.
    return hashlib.sha256(token.encode()).hexdigest()
