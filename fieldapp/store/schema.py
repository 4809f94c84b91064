"""The tables, as numbered migrations. A released migration is never edited: add another."""

import uuid
from collections.abc import Callable

from sqlite_utils import Database

APPLICATION_ID = int.from_bytes(b"FAPP")
APPEND_ONLY_TABLES = ("log", "channels", "readings", "reading_conflicts", "attachments")

_FIRST_TABLES = """
CREATE TABLE meta (
    key TEXT PRIMARY KEY,
    value TEXT NOT NULL
) WITHOUT ROWID;

CREATE TABLE tablets (
    id TEXT PRIMARY KEY,
    last_batch INTEGER NOT NULL DEFAULT 0,
    last_seq INTEGER NOT NULL DEFAULT 0,
    last_hash TEXT
) WITHOUT ROWID;

CREATE TABLE log (
    position INTEGER PRIMARY KEY,
    id TEXT NOT NULL UNIQUE,
    tablet TEXT NOT NULL REFERENCES tablets (id),
    seq INTEGER NOT NULL,
    kind TEXT NOT NULL,
    subject TEXT NOT NULL,
    author TEXT NOT NULL,
    happened_ms INTEGER NOT NULL,
    entered_ms INTEGER NOT NULL,
    corrects TEXT,
    body TEXT NOT NULL,
    prev_hash TEXT NOT NULL,
    hash TEXT NOT NULL
);
CREATE UNIQUE INDEX log_by_chain ON log (tablet, seq);
CREATE INDEX log_by_subject ON log (subject);
CREATE INDEX log_by_kind ON log (kind);

CREATE TABLE channels (
    id INTEGER PRIMARY KEY,
    tablet TEXT NOT NULL REFERENCES tablets (id),
    name TEXT NOT NULL
);
CREATE UNIQUE INDEX channels_by_name ON channels (tablet, name);

CREATE TABLE readings (
    channel INTEGER NOT NULL REFERENCES channels (id),
    time_ms INTEGER NOT NULL,
    temp_c REAL,
    fault TEXT,
    device_ms INTEGER,
    arrived_ms INTEGER NOT NULL,
    batch INTEGER NOT NULL,
    PRIMARY KEY (channel, time_ms)
) WITHOUT ROWID;

CREATE TABLE reading_conflicts (
    id INTEGER PRIMARY KEY,
    channel INTEGER NOT NULL REFERENCES channels (id),
    time_ms INTEGER NOT NULL,
    temp_c REAL,
    fault TEXT,
    device_ms INTEGER,
    arrived_ms INTEGER NOT NULL,
    batch INTEGER NOT NULL
);
CREATE INDEX reading_conflicts_by_time ON reading_conflicts (channel, time_ms, temp_c);

CREATE TABLE channel_summaries (
    channel INTEGER PRIMARY KEY REFERENCES channels (id),
    count INTEGER NOT NULL DEFAULT 0,
    last_ms INTEGER,
    last_c REAL,
    last_fault TEXT,
    last_arrived_ms INTEGER,
    last_batch INTEGER
);

CREATE TABLE attachments (
    sha256 TEXT PRIMARY KEY NOT NULL,
    media_type TEXT NOT NULL,
    content BLOB NOT NULL
)
"""


def _create_the_record(db: Database) -> None:
    # Not executescript, which would commit the migration's transaction.
    for statement in _FIRST_TABLES.split(";"):
        db.execute(statement)
    tablet_id = uuid.uuid4().hex
    db.execute("INSERT INTO tablets (id) VALUES (?)", [tablet_id])
    db.execute("INSERT INTO meta VALUES ('tablet_id', ?)", [tablet_id])


def _admit_method_2(db: Database) -> None:
    """No table changes. The new number keeps out older releases, which would misread holds and breaks."""


_LOG_WITH_SHARED_IDS = """
CREATE TABLE former_log AS SELECT * FROM log;
DROP TABLE log;
CREATE TABLE log (
    position INTEGER PRIMARY KEY,
    id TEXT NOT NULL,
    tablet TEXT NOT NULL REFERENCES tablets (id),
    seq INTEGER NOT NULL,
    kind TEXT NOT NULL,
    subject TEXT NOT NULL,
    author TEXT NOT NULL,
    happened_ms INTEGER NOT NULL,
    entered_ms INTEGER NOT NULL,
    corrects TEXT,
    body TEXT NOT NULL,
    prev_hash TEXT NOT NULL,
    hash TEXT NOT NULL
);
INSERT INTO log SELECT * FROM former_log;
DROP TABLE former_log;
CREATE UNIQUE INDEX log_by_id ON log (id, tablet);
CREATE UNIQUE INDEX log_by_chain ON log (tablet, seq);
CREATE INDEX log_by_subject ON log (subject);
CREATE INDEX log_by_kind ON log (kind)
"""


def _admit_entries_sent_twice(db: Database) -> None:
    """A phone can send one entry to two tablets, and both chains must then stay whole."""
    for statement in _LOG_WITH_SHARED_IDS.split(";"):
        db.execute(statement)


# A database's user_version is the number of these that it has had.
MIGRATIONS: tuple[Callable[[Database], None], ...] = (
    _create_the_record,
    _admit_method_2,
    _admit_entries_sent_twice,
)


def protect(db: Database) -> None:
    """Adds the append-only triggers. Rebuilding a table drops them, so this follows every migration."""
    for table in APPEND_ONLY_TABLES:
        for verb in ("update", "delete"):
            db.execute(
                f"CREATE TRIGGER IF NOT EXISTS {table}_no_{verb} BEFORE {verb.upper()} ON {table} "
                f"BEGIN SELECT RAISE(ABORT, '{table} is append-only'); END"
            )
