"""A data folder's database, opened."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Self

from sqlite_utils import Database

from fieldapp.store.attachments import Attachments
from fieldapp.store.connections import Connections, database_uri
from fieldapp.store.errors import RESTORE, StoreError
from fieldapp.store.log import Log
from fieldapp.store.migrate import prepare
from fieldapp.store.readings import Readings


class Store:
    """Opens `fieldapp.db` in `data_dir`, creating or migrating it as needed. Threads may share it."""

    def __init__(self, data_dir: str | os.PathLike[str], *, create: bool = True) -> None:
        self.path = Path(data_dir).absolute() / "fieldapp.db"
        self._connections = Connections(self.path)
        try:
            prepare(self._connections, create=create)
            tablet_id = self.meta("tablet_id")
            if tablet_id is None:
                raise StoreError(f"{self.path} is damaged: it has lost its tablet id. {RESTORE}")
        except BaseException:
            self.close()
            raise
        self.tablet_id: str = tablet_id
        self.log = Log(self._connections, tablet_id)
        self.readings = Readings(self._connections, tablet_id)
        self.attachments = Attachments(self._connections)

    def meta(self, key: str) -> str | None:
        """A value that belongs to this file alone and is in no chain."""
        rows = self._connections.fetch("SELECT value FROM meta WHERE key = ?", [key])
        return rows[0][0] if rows else None

    def metas(self, prefix: str) -> dict[str, str]:
        return dict(
            self._connections.fetch("SELECT * FROM meta WHERE substr(key, 1, ?) = ?", [len(prefix), prefix])
        )

    def last_entered_s(self) -> float:
        """When the last entry of any tablet's chain was entered; 0 with none."""
        sql = "SELECT max(entered_ms) FROM tablets CROSS JOIN log ON tablet = tablets.id AND seq = last_seq"
        return float(self._connections.fetch(sql)[0][0] or 0) / 1000

    def last_made_s(self, tablet: str) -> float:
        """When that tablet took its last reading held here; with none, when it made its last entry."""
        sql = """SELECT coalesce(
            (SELECT max(last_arrived_ms) FROM channels JOIN channel_summaries ON channel = id
                WHERE tablet = ?1),
            (SELECT entered_ms FROM log WHERE tablet = ?1 ORDER BY seq DESC LIMIT 1), 0)"""
        return float(self._connections.fetch(sql, [tablet])[0][0]) / 1000

    def set_meta(self, key: str, value: str) -> None:
        if key == "tablet_id":
            raise ValueError("The tablet id names a chain and cannot be changed.")
        with self._connections.writing() as db:
            db.execute("INSERT OR REPLACE INTO meta (key, value) VALUES (?, ?)", [key, value])

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Saves all of the block's writes or none, and keeps other writers out meanwhile. It nests."""
        with self._connections.writing():
            yield

    @property
    def in_transaction(self) -> bool:
        return self._connections.in_transaction

    @contextmanager
    def attached(self, other: Store) -> Iterator[Database]:
        """A transaction in which another store's tables can be read as `other`. It does not nest."""
        with self._connections.reading() as db:
            db.execute("ATTACH ? AS other", [database_uri(other.path, "ro")])
            try:
                with self._connections.writing():
                    yield db
            finally:
                db.execute("DETACH other")

    @contextmanager
    def snapshot(self) -> Iterator[Database]:
        """This thread's reads all see one moment, and writers carry on meanwhile."""
        with self._connections.reading() as db:
            db.conn.execute("BEGIN")
            try:
                yield db
            finally:
                db.rollback()

    @contextmanager
    def writing(self) -> Iterator[Database]:
        """As `transaction`, for the store's own modules."""
        with self._connections.writing() as db:
            yield db

    def close(self) -> None:
        self._connections.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
