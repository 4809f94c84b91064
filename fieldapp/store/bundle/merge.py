"""Adds to one store what another holds. Each tablet's data only grows, so one copy must start the other."""

from collections.abc import Callable
from contextlib import closing
from typing import NamedTuple

from sqlite_utils import Database

from fieldapp.store import readings_write
from fieldapp.store.bundle.layout import BundleError
from fieldapp.store.chain import LogRow
from fieldapp.store.store import Store

_LOG = ", ".join(LogRow._fields[1:])
_READING = f"{readings_write.COLUMNS}, batch"
_SUMMARY = "count, last_ms, last_c, last_fault, last_arrived_ms, last_batch"
_TWO_COPIES = "Its data folder was copied and used twice, or was altered. Import it into a folder of its own."


class Added(NamedTuple):
    entries: int
    readings: int
    photos: int


def merge(store: Store, other: Store, first: Callable[[], None] = lambda: None) -> Added:
    """All or nothing. `first` runs in the same transaction, and may refuse."""
    with store.attached(other) as db:
        first()
        db.execute(
            "INSERT INTO main.tablets (id) SELECT id FROM other.tablets "
            "WHERE last_seq OR last_batch ON CONFLICT DO NOTHING"
        )
        _check_chains(db)
        entries = db.execute(
            f"INSERT INTO main.log ({_LOG}) SELECT {_LOG} FROM other.log "
            "WHERE seq > (SELECT last_seq FROM main.tablets WHERE id = tablet) ORDER BY position"
        ).rowcount
        batches = "SELECT id, a.last_batch, b.last_batch FROM main.tablets a JOIN other.tablets b USING (id)"
        readings = sum(_merge_readings(db, *row) for row in db.execute(batches).fetchall())
        db.execute(
            "UPDATE main.tablets AS a SET last_batch = max(a.last_batch, b.last_batch), "
            "last_hash = iif(b.last_seq > a.last_seq, b.last_hash, a.last_hash), "
            "last_seq = max(a.last_seq, b.last_seq) FROM other.tablets b WHERE b.id = a.id"
        )
        photos = db.execute(
            "INSERT INTO main.attachments SELECT * FROM other.attachments "
            "WHERE sha256 NOT IN (SELECT sha256 FROM main.attachments)"
        ).rowcount
        return Added(entries, readings, photos)


def _check_chains(db: Database) -> None:
    parted = db.execute(
        "SELECT b.tablet, b.seq FROM other.log b JOIN main.tablets t ON t.id = b.tablet "
        "LEFT JOIN main.log a ON (a.tablet, a.seq) = (b.tablet, b.seq) "
        "WHERE b.seq <= t.last_seq AND a.hash IS NOT b.hash ORDER BY 1, 2"
    ).fetchone()
    if parted:
        raise BundleError(
            f"The log of tablet {parted[0]} parts from the one held at entry {parted[1]}. {_TWO_COPIES}"
        )
    shared = db.execute(
        "SELECT id, b.kind, a.tablet, b.tablet FROM other.log b JOIN main.log a USING (id) "
        "WHERE a.hash != b.hash ORDER BY 1"
    ).fetchone()
    if shared:
        raise BundleError(
            "Entry {} ({}) was sent to both tablet {} and tablet {}, and one folder cannot hold both. "
            "Import the two into separate folders.".format(*shared)
        )


def _merge_readings(db: Database, tablet: str, held_batch: int, their_batch: int) -> int:
    def channels(schema: str) -> dict[str, int]:
        return dict(db.execute(f"SELECT name, id FROM {schema}.channels WHERE tablet = ?", [tablet]))

    held, theirs, added = channels("main"), channels("other"), 0
    for name in sorted(held | theirs):
        if _differ(db, held.get(name), theirs.get(name), min(held_batch, their_batch)):
            raise BundleError(
                f"The readings of {name} on tablet {tablet} differ from those held. {_TWO_COPIES}"
            )
        if name not in theirs or their_batch <= held_batch:
            continue
        ids = [readings_write.channel_id(db, tablet, name), theirs[name]]
        for table, order in (("readings", "time_ms"), ("reading_conflicts", "id")):
            added += db.execute(
                f"INSERT INTO main.{table} (channel, {_READING}) SELECT ?, {_READING} FROM other.{table} "
                f"WHERE channel = ? AND batch > ? ORDER BY {order}",
                [*ids, held_batch],
            ).rowcount
        db.execute(
            f"UPDATE main.channel_summaries SET ({_SUMMARY}) = "
            f"(SELECT {_SUMMARY} FROM other.channel_summaries WHERE channel = ?2) WHERE channel = ?1",
            ids,
        )
    return added


def _differ(db: Database, held: int | None, theirs: int | None, through_batch: int) -> bool:
    for table, order in (("readings", "time_ms"), ("reading_conflicts", "time_ms, id")):
        ours, others = (
            db.execute(
                f"SELECT {_READING} FROM {schema}.{table} WHERE channel = ? AND batch <= ? ORDER BY {order}",
                [channel, through_batch],
            )
            for schema, channel in (("main", held), ("other", theirs))
        )
        with closing(ours), closing(others):
            while (rows := ours.fetchmany(10_000)) == others.fetchmany(10_000):
                if not rows:
                    break
            else:
                return True
    return False
