"""Photos, kept by their SHA-256. The entry that names a hash thereby seals the photo into the chain."""

import hashlib
from typing import NamedTuple

from fieldapp.store.connections import Connections
from fieldapp.store.errors import RESTORE, StoreError


class Attachment(NamedTuple):
    media_type: str
    content: bytes


class Attachments:
    def __init__(self, connections: Connections) -> None:
        self._connections = connections

    def add(self, content: bytes, media_type: str) -> str:
        """Returns its SHA-256 in hex. The same bytes are stored once."""
        sha256 = hashlib.sha256(content).hexdigest()
        with self._connections.writing() as db:
            db.execute(
                "INSERT INTO attachments VALUES (?, ?, ?) ON CONFLICT DO NOTHING",
                [sha256, media_type, content],
            )
        return sha256

    def get(self, sha256: str) -> Attachment | None:
        """Raises StoreError if the bytes no longer match their hash."""
        sql = "SELECT media_type, CAST(content AS BLOB) FROM attachments WHERE sha256 = ?"
        rows = self._connections.fetch(sql, [sha256])
        if not rows:
            return None
        found = Attachment(*rows[0])
        if hashlib.sha256(found.content).hexdigest() != sha256:
            raise StoreError(f"Attachment {sha256} in {self._connections.path} is damaged. {RESTORE}")
        return found

    def hashes(self) -> list[str]:
        return [row[0] for row in self._connections.fetch("SELECT sha256 FROM attachments ORDER BY 1")]
