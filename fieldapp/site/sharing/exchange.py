"""One copy's side of the exchange: it says how far it has got, answers others, and asks for what it lacks.

Nothing is queued for a copy that is away. It asks again when it is back, so the broker need remember nothing.
"""

import math
import secrets
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from fieldapp.engineering.text import Text
from fieldapp.site.alarms.alarm import Symptom
from fieldapp.site.audit.bundles import NO_MIXING, merge_part
from fieldapp.site.sharing.address import EVERYONE
from fieldapp.site.sharing.messages import Ask, Gone, Piece, Status, decode, encode
from fieldapp.site.sharing.refusals import Refusals
from fieldapp.site.sharing.transfers import Download, Uploads
from fieldapp.site.site import Site
from fieldapp.site.tablets import heard_from, logged_names, note_heard
from fieldapp.store import StoreError
from fieldapp.store.bundle.layout import BundleError
from fieldapp.store.bundle.part import Reach, check_reach, reach_of

# An entry is announced at once. Readings wait for this, as each round costs more bytes than they do.
STATUS_EVERY_S = 60.0
GONE_AFTER_S = 3 * STATUS_EVERY_S
ANSWER_WITHIN_S, SETTLES_WITHIN_S = 15.0, 1.0
# After a part that was refused or brought nothing. It doubles, to spare a cellular link.
FIRST_REST_S, LONGEST_REST_S = 2.0, 15 * 60.0
# A copy whose parts have been refused until the rest is this long will not come right by itself.
STUCK_AT_REST_S = 16.0


@dataclass
class Peer:
    """Another copy, as it last spoke. `heard_s` is by the exchange's timer, and `heard_at_s` by the clock."""

    account: str
    status: Status
    heard_s: float = -math.inf
    heard_at_s: float = 0.0
    refusal: str = ""  # of its status; nothing is then fetched from it
    noted_complete: bool | None = None  # None until this status is noted
    download: Download | None = None
    asked_s: float = -math.inf
    is_awaited: bool = False
    rest_s: float = 0.0
    failure: str = ""  # of its last part

    @property
    def trouble(self) -> str:
        """Why its entries cannot come here, or its word cannot be trusted."""
        return self.refusal or (self.failure if self.rest_s >= STUCK_AT_REST_S else "")

    def end_download(self, *, is_news: bool, failure: str = "") -> None:
        if self.download:
            self.download.file.close()
        self.download, self.is_awaited, self.failure = None, False, failure
        self.rest_s = 0.0 if is_news else min(max(2 * self.rest_s, FIRST_REST_S), LONGEST_REST_S)


class Exchange:
    """One thread drives it. `send` takes a tablet's id, or `EVERYONE`, and a payload."""

    def __init__(
        self,
        site: Site,
        account: str,
        send: Callable[[str, bytes], None],
        timer: Callable[[], float] = time.monotonic,
    ) -> None:
        self._site, self._account, self._send, self._timer = site, account, send, timer
        self._id, self._run, self._link = site.store.tablet_id, secrets.token_hex(4), ""
        self._peers: dict[tuple[str, str], Peer] = {}
        self._uploads = Uploads(site)
        self._said: Mapping[str, Reach] = {}
        self._said_s = self._readings_said_s = self._linked_s = -math.inf
        self.refusals = Refusals(site.now_s)
        self.is_echoed = False  # the broker has passed on this connection's own status

    def new_link(self) -> bytes:
        """Call it before each connection, and have the broker send what it returns when that ends."""
        self._link, self._said_s, self.is_echoed = self._run + secrets.token_hex(4), -math.inf, False
        for peer in self._peers.values():
            peer.heard_s = -math.inf
        return encode(Gone(tablet=self._id, link=self._link))

    def in_touch(self) -> list[Peer]:
        now_s = self._timer()
        return [peer for peer in list(self._peers.values()) if now_s - peer.heard_s < GONE_AFTER_S]

    def has_met_the_job(self) -> bool:
        """Another copy is in touch, and in the time that all take to speak, none has used this account."""
        peers = self.in_touch()
        is_settled = self.is_echoed and self._timer() - self._linked_s >= SETTLES_WITHIN_S
        is_own = all(peer.account != self._account for peer in peers)
        return is_settled and is_own and any(not peer.refusal for peer in peers)

    def symptoms(self) -> list[Symptom]:
        """A link that is down is normal. One that is up and carries nothing looks safe, so it rings."""
        words = "Entries and holds cannot pass between this tablet and {account}. {why}"
        return [
            Symptom(
                "sharing_stuck",
                f"{peer.status.tablet}/{peer.status.link}",
                Text(words, account=peer.account, why=peer.trouble),
            )
            for peer in self.in_touch()
            if peer.trouble
        ]

    def receive(self, account: str, payload: bytes) -> None:
        try:
            message, content = decode(payload)
            peer = self._peers.get((account, message.tablet))
            match message:
                case Status():
                    self._hear(account, message)
                case Gone() if peer and peer.status.link == message.link:
                    peer.heard_s = -math.inf
                case Ask():
                    self._send(message.tablet, encode(*self._uploads.answer(message)))
                case Piece() if peer:
                    self._take(peer, message, content)
        except BundleError as error:
            self.refusals.add(account, error.cause)
        except (OSError, StoreError) as error:
            self.refusals.add(account, f"This copy could not store or answer it. {error}")

    def tick(self) -> None:
        """Call it several times a second while connected."""
        own = reach_of(self._site.store)
        self._announce(own)
        peers = [peer for peer in self.in_touch() if not peer.refusal]
        speaking = {peer.status.tablet for peer in peers}
        self._ask([peer for peer in peers if _has_more(peer.status, own, speaking)], own)
        for peer in peers:
            self._note(peer, own)

    def close(self) -> None:
        self._uploads.close()
        for peer in self._peers.values():
            peer.end_download(is_news=False)

    def _announce(self, own: Mapping[str, Reach]) -> None:
        now_s, said = self._timer(), self._said
        has_entries = any(reach.seq != said.get(tablet, Reach()).seq for tablet, reach in own.items())
        has_readings = own.get(self._id, Reach()).batch != said.get(self._id, Reach()).batch
        last_s = min(self._said_s, self._readings_said_s) if has_readings else self._said_s
        if not has_entries and now_s - last_s < STATUS_EVERY_S:
            return
        site = self._site
        status = Status(
            tablet=self._id, link=self._link, simulated=site.is_demo, now_s=site.now_s(), reach=dict(own)
        )
        self._send(EVERYONE, encode(status))
        self._said, self._said_s = own, now_s
        if has_readings:
            self._readings_said_s = now_s

    def _hear(self, account: str, status: Status) -> None:
        if status.tablet == self._id and status.link.startswith(self._run):
            if not self.is_echoed:
                self.is_echoed, self._linked_s = True, self._timer()
            return
        peer = self._peers.setdefault((account, status.tablet), Peer(account, status))
        if peer.status.link != status.link or self._timer() - peer.heard_s >= GONE_AFTER_S:
            self._said_s = -math.inf  # it has just joined, and knows nothing of this copy
            peer.is_awaited, peer.rest_s = False, 0.0
        peer.status, peer.heard_s, peer.heard_at_s = status, self._timer(), self._site.now_s()
        peer.noted_complete = None
        try:
            self._check(account, status)
        except BundleError as error:
            peer.refusal = error.cause
            if (heard := heard_from(self._site, status.tablet)).heads:
                # It may have been a copy of that tablet's folder that confirmed a hold.
                note_heard(self._site, status.tablet, replace(heard, heads={}))
            raise
        peer.refusal = ""

    def _check(self, account: str, status: Status) -> None:
        if status.tablet == self._id:
            raise BundleError(
                "It has this tablet's id, so one data folder is a copy of the other. "
                "Stop the copy at once, and start it on a new folder."
            )
        if account == self._account:
            raise BundleError("It uses this tablet's account. Give each copy an account of its own.")
        if status.simulated != self._site.is_demo:
            raise BundleError(NO_MIXING)
        check_reach(self._site.store, status.reach)

    def _ask(self, peers: list[Peer], own: Mapping[str, Reach]) -> None:
        """One copy at a time, so that nothing comes twice. One that does not answer gives way to the next."""
        now_s = self._timer()
        if any(peer.is_awaited and now_s - peer.asked_s < ANSWER_WITHIN_S for peer in peers):
            return
        if rested := [peer for peer in peers if now_s - peer.asked_s >= peer.rest_s]:
            # A part that is coming in is finished first.
            peer = min(rested, key=lambda each: (each.is_awaited or not each.download, each.asked_s))
            download = peer.download = peer.download or Download()
            peer.asked_s, peer.is_awaited = now_s, True
            ask = Ask(tablet=self._id, transfer=download.transfer, offset=download.held, reach=dict(own))
            self._send(peer.status.tablet, encode(ask))

    def _take(self, peer: Peer, piece: Piece, content: bytes) -> None:
        download = peer.download
        if download is None or download.transfer != piece.transfer:
            return
        try:
            if download.add(piece, content):
                peer.is_awaited = False
            if download.is_whole:
                peer.end_download(is_news=any(merge_part(self._site, download.file)))
        except Exception as error:
            peer.end_download(is_news=False, failure=getattr(error, "cause", str(error)))
            raise

    def _note(self, peer: Peer, own: Mapping[str, Reach]) -> None:
        """Keeps what pages say of that tablet. Only its own account can say that a hold has reached it."""
        site, status = self._site, peer.status
        made, held = (each.get(status.tablet, Reach()) for each in (status.reach, own))
        is_complete = held.seq >= made.seq and held.batch >= made.batch
        if peer.noted_complete == is_complete or logged_names(site).get(status.tablet) != peer.account:
            return
        heard = replace(
            heard_from(site, status.tablet),
            heads={tablet: reach.seq for tablet, reach in status.reach.items()},
            ahead_s=status.now_s - peer.heard_at_s,
        )
        peer.noted_complete = is_complete
        try:
            note_heard(
                site, status.tablet, replace(heard, complete_s=peer.heard_at_s) if is_complete else heard
            )
        except StoreError as error:
            self.refusals.add(peer.account, f"This copy could not store it. {error}")


def _has_more(status: Status, own: Mapping[str, Reach], speaking: set[str]) -> bool:
    """Readings are fetched from the tablet that took them while it is in touch, and otherwise from anyone."""
    for tablet, reach in status.reach.items():
        held, is_source = own.get(tablet, Reach()), tablet == status.tablet or tablet not in speaking
        if reach.seq > held.seq or (is_source and reach.batch > held.batch):
            return True
    return False
