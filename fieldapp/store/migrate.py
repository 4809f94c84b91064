"""Decides whether a file may be opened, and brings it up to this release's schema."""

import os
import sqlite3
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

from fieldapp.store import schema, views
from fieldapp.store.connections import Connections, connect
from fieldapp.store.errors import READ_ONLY, StoreError, explain


def prepare(connections: Connections, *, create: bool) -> None:
    path = connections.path
    try:
        version = _inspect(path) if path.exists() else 0
        if version == 0 and not create:
            raise StoreError(
                f"{path.parent} holds no fieldapp database. Name the folder that contains {path.name}."
            )
        path.parent.mkdir(parents=True, exist_ok=True)
        if create and path.exists() and not os.access(path, os.W_OK):
            # SQLite would quietly open it for reading, and the first pull would be the one to find out.
            raise StoreError(f"{path} {READ_ONLY}")
        with closing(connect(path, "rwc")) as connection:
            if 0 < version < len(schema.MIGRATIONS):
                _back_up(connection, path, version)
            (journal_mode,) = connection.execute("PRAGMA journal_mode = WAL").fetchone()
    except (sqlite3.Error, OSError) as error:
        raise explain(path, error) from error
    if journal_mode != "wal":
        raise StoreError(f"{path} is on a drive that cannot keep a write-ahead log. Use a local disk.")
    if version < len(schema.MIGRATIONS):
        _migrate(connections)


def _inspect(path: Path) -> int:
    # Closing a writable connection would fold a leftover write-ahead log into a file that we may refuse;
    # a read-only one would leave such a log where there was none.
    mode = "ro" if Path(f"{path}-wal").exists() else "rw"
    with closing(connect(path, mode)) as connection:
        return accepted_version(connection, path)


def accepted_version(connection: sqlite3.Connection, path: Path) -> int:
    application_id, version, objects = connection.execute(
        "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master) "
        "FROM pragma_application_id, pragma_user_version"
    ).fetchone()
    if (application_id, version, objects) == (0, 0, 0):
        return 0
    if application_id != schema.APPLICATION_ID or version < 1:
        raise StoreError(f"{path} is another program's database, and was left alone. Choose another folder.")
    if version > len(schema.MIGRATIONS):
        raise StoreError(
            f"{path} was written by a newer fieldapp (schema {version}; this one reads up to "
            f"{len(schema.MIGRATIONS)}), and was left alone. Upgrade fieldapp to open it."
        )
    return int(version)


def _back_up(connection: sqlite3.Connection, path: Path, version: int) -> None:
    backup = path.parent / "backups" / f"{path.stem}-schema{version}-{datetime.now(UTC):%Y%m%dT%H%M%SZ}.db"
    backup.parent.mkdir(exist_ok=True)
    partial = backup.with_suffix(".partial")
    try:
        with closing(connect(partial, "rwc")) as copy:
            connection.backup(copy)
        partial.replace(backup)
    finally:
        partial.unlink(missing_ok=True)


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
