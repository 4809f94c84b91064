"""One copy's side of the exchange: it says how far it has got, answers others, and asks for what it lacks.

Nothing is queued for a copy that is away. It asks again when it is back, so the broker need remember nothing.
"""

import math
import secrets
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import get_args

from fieldapp.site.audit.bundles import NO_MIXING, merge_part
from fieldapp.site.sharing.address import EVERYONE
from fieldapp.site.sharing.messages import Ask, Gone, Lane, Piece, Status, decode, encode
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
ANSWER_WITHIN_S = 15.0
# After a part that was refused or brought nothing. It doubles, to spare a cellular link.
FIRST_REST_S, LONGEST_REST_S = 2.0, 15 * 60.0
MOST_PHOTOS_ASKED = 50
LANES: tuple[Lane, ...] = get_args(Lane)


@dataclass
class _Source:
    """One lane from one copy."""

    download: Download | None = None
    asked_s: float = -math.inf
    is_awaited: bool = False
    rest_s: float = 0.0

    def drop_download(self) -> None:
        if self.download:
            self.download.file.close()
        self.download, self.is_awaited = None, False


@dataclass
class Peer:
    """Another copy, as it last spoke. `heard_s` is by the exchange's timer, and `heard_at_s` by the clock."""

    account: str
    status: Status
    heard_s: float = -math.inf
    heard_at_s: float = 0.0
    is_refused: bool = False
    noted_complete: bool | None = None  # None until this status is noted
    sources: dict[Lane, _Source] = field(default_factory=lambda: {lane: _Source() for lane in LANES})


class Exchange:
    """One thread drives it. `send` takes a tablet's id, or `EVERYONE`, and a payload."""

    def __init__(
        self, site: Site, send: Callable[[str, bytes], None], timer: Callable[[], float] = time.monotonic
    ) -> None:
        self._site, self._send, self._timer = site, send, timer
        self._id, self._run, self._link = site.store.tablet_id, secrets.token_hex(4), ""
        self._peers: dict[tuple[str, str], Peer] = {}
        self._uploads = Uploads(site)
        self._said: Mapping[str, Reach] = {}
        self._said_s = self._readings_said_s = -math.inf
        self._photos: tuple[int, list[str]] = (-1, [])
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
        peers = [peer for peer in self.in_touch() if not peer.is_refused]
        speaking = {peer.status.tablet for peer in peers}
        self._ask("record", [peer for peer in peers if _has_more(peer.status, own, speaking)], own, [])
        if peers and (photos := self._missing_photos()):
            self._ask("photos", peers, {}, photos)
        for peer in peers:
            self._note(peer, own)

    def close(self) -> None:
        self._uploads.close()
        for peer in self._peers.values():
            for source in peer.sources.values():
                source.drop_download()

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
        if status.tablet == self._id:
            if not status.link.startswith(self._run):
                raise BundleError(
                    "It has this tablet's id, so one data folder is a copy of the other. "
                    "Stop the copy, and give it an id of its own with `fieldapp restore`."
                )
            self.is_echoed = True
            return
        peer = self._peers.setdefault((account, status.tablet), Peer(account, status))
        if peer.status.link != status.link or self._timer() - peer.heard_s >= GONE_AFTER_S:
            self._said_s = -math.inf  # it has just joined, and knows nothing of this copy
            for source in peer.sources.values():
                source.is_awaited, source.rest_s = False, 0.0
        peer.status, peer.heard_s, peer.heard_at_s = status, self._timer(), self._site.now_s()
        peer.is_refused, peer.noted_complete = True, None
        if status.simulated != self._site.is_demo:
            raise BundleError(NO_MIXING)
        check_reach(self._site.store, status.reach)
        peer.is_refused = False

    def _ask(self, lane: Lane, peers: list[Peer], own: Mapping[str, Reach], photos: list[str]) -> None:
        """One copy at a time, so that nothing comes twice. One that does not answer gives way to the next."""
        now_s, sources = self._timer(), [(peer, peer.sources[lane]) for peer in peers]
        if any(each.is_awaited and now_s - each.asked_s < ANSWER_WITHIN_S for _, each in sources):
            return
        if not (rested := [(peer, each) for peer, each in sources if now_s - each.asked_s >= each.rest_s]):
            return

        def turn(pair: tuple[Peer, _Source]) -> tuple[bool, float]:
            is_flowing = pair[1].download is not None and not pair[1].is_awaited
            return not is_flowing, pair[1].asked_s

        peer, source = min(rested, key=turn)
        download = source.download = source.download or Download()
        source.asked_s, source.is_awaited = now_s, True
        ask = Ask(
            tablet=self._id,
            lane=lane,
            transfer=download.transfer,
            offset=download.held,
            reach=dict(own),
            photos=photos,
        )
        self._send(peer.status.tablet, encode(ask))

    def _take(self, peer: Peer, piece: Piece, content: bytes) -> None:
        for source in peer.sources.values():
            if (download := source.download) and download.transfer == piece.transfer:
                try:
                    if download.add(piece, content):
                        source.is_awaited = False
                    if not download.is_whole:
                        return
                    is_news = any(merge_part(self._site, download.file))
                except Exception:
                    self._end(source, is_news=False)
                    raise
                self._end(source, is_news=is_news)

    def _end(self, source: _Source, *, is_news: bool) -> None:
        source.drop_download()
        source.rest_s = 0.0 if is_news else min(max(2 * source.rest_s, FIRST_REST_S), LONGEST_REST_S)
        self._photos = (-1, [])

    def _missing_photos(self) -> list[str]:
        store = self._site.store
        if (position := store.log.last_position()) != self._photos[0]:
            self._photos = position, store.attachments.missing()[:MOST_PHOTOS_ASKED]
        return self._photos[1]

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
