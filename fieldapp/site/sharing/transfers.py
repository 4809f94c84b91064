"""Carrying a part from one copy to another in pieces, and going on from where a dropped link left it."""

import secrets
from collections import OrderedDict
from tempfile import SpooledTemporaryFile
from typing import IO

from fieldapp.site.sharing.messages import LARGEST_PART_BYTES, PIECE_BYTES, Ask, Piece
from fieldapp.site.site import Site
from fieldapp.store.bundle.layout import SEAL_BYTES, BundleError
from fieldapp.store.bundle.part import write_part

_PARTS_KEPT = 32


def _spool() -> IO[bytes]:
    return SpooledTemporaryFile(PIECE_BYTES)


class Uploads:
    """The parts that other copies have lately asked for."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._parts: OrderedDict[str, IO[bytes]] = OrderedDict()

    def answer(self, ask: Ask) -> tuple[Piece, bytes]:
        # A part that is cut afresh, as after a restart, may differ from the one that was begun.
        is_kept = ask.transfer in self._parts
        part, offset = (self._parts.pop(ask.transfer), ask.offset) if is_kept else (self._cut(ask), 0)
        self._parts[ask.transfer] = part
        if len(self._parts) > _PARTS_KEPT:
            self._parts.popitem(last=False)[1].close()
        size = part.seek(-SEAL_BYTES, 2) + SEAL_BYTES
        seal = part.read(16).decode()
        part.seek(offset)
        piece = Piece(
            tablet=self._site.store.tablet_id, transfer=ask.transfer, seal=seal, size=size, offset=offset
        )
        return piece, part.read(PIECE_BYTES)

    def close(self) -> None:
        while self._parts:
            self._parts.popitem()[1].close()

    def _cut(self, ask: Ask) -> IO[bytes]:
        part, site = _spool(), self._site
        write_part(site.store, part, ask.reach, simulated=site.is_demo)
        return part


class Download:
    """One part on its way here."""

    def __init__(self) -> None:
        self.transfer, self.file = secrets.token_hex(8), _spool()
        self.held, self._seal, self._size = 0, "", -1

    @property
    def is_whole(self) -> bool:
        return self.held == self._size

    def add(self, piece: Piece, content: bytes) -> bool:
        """False for a piece that has already come, as QoS 1 allows."""
        if piece.size > LARGEST_PART_BYTES:
            raise BundleError(f"It is oversized: a part of {piece.size:,} bytes.")
        if not content or piece.offset + len(content) > piece.size:
            raise BundleError("It is damaged: a piece does not fit its part.")
        if (piece.seal, piece.size) != (self._seal, self._size):
            self.held, self._seal, self._size = 0, piece.seal, piece.size
            self.file.truncate(self.file.seek(0))
        if piece.offset != self.held:
            return False
        self.held += self.file.write(content)
        return True
