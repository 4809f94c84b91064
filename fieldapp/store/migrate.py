"""Decides whether a file may be opened, and brings it up to this release's schema."""

import os
import sqlite3
from contextlib import closing
from datetime import UTC, datetime

from fieldapp.store import schema, views
from fieldapp.store.connections import Connections, connect
from fieldapp.store.copies import accepted_version, copy_checked, schema_version
from fieldapp.store.errors import READ_ONLY, StoreError, explain


def prepare(connections: Connections, *, create: bool) -> None:
    path = connections.path
    try:
        version = schema_version(path) if path.exists() else 0
        if version == 0 and not create:
            raise StoreError(
                f"{path.parent} holds no fieldapp database. Name the folder that contains {path.name}."
            )
        path.parent.mkdir(parents=True, exist_ok=True)
        if create and path.exists() and not os.access(path, os.W_OK):
            # SQLite would quietly open it for reading, and the first pull would be the one to find out.
            raise StoreError(f"{path} {READ_ONLY}")
        if 0 < version < len(schema.MIGRATIONS):
            (backups := path.parent / "backups").mkdir(exist_ok=True)
            copy_checked(path, backups / f"{path.stem}-schema{version}-{datetime.now(UTC):%Y%m%dT%H%M%SZ}.db")
        with closing(connect(path, "rwc")) as connection:
            (journal_mode,) = connection.execute("PRAGMA journal_mode = WAL").fetchone()
    except (sqlite3.Error, OSError) as error:
        raise explain(path, error) from error
    if journal_mode != "wal":
        raise StoreError(f"{path} is on a drive that cannot keep a write-ahead log. Use a local disk.")
    if version < len(schema.MIGRATIONS):
        _migrate(connections)


def _migrate(connections: Connections) -> None:
    """All pending migrations share one transaction, so a failure leaves the old release's file."""
    with connections.writing() as db:
        # Another process may have migrated it while we waited for the lock.
        for migration in schema.MIGRATIONS[accepted_version(db.conn, connections.path) :]:
            migration(db)
        schema.protect(db)
        views.install(db)
        db.execute(f"PRAGMA application_id = {schema.APPLICATION_ID}")
        db.execute(f"PRAGMA user_version = {len(schema.MIGRATIONS)}")
