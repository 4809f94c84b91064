"""Adds to one store what another holds. Each tablet's data only grows, so one copy must start the other."""

import sqlite3
from collections.abc import Callable, Mapping
from contextlib import closing
from typing import NamedTuple

from sqlite_utils import Database

from fieldapp.store import readings_write
from fieldapp.store.bundle.layout import BundleError, Start
from fieldapp.store.chain import LogRow
from fieldapp.store.store import Store

_LOG = ", ".join(LogRow._fields[1:])
_READING = f"{readings_write.COLUMNS}, batch"
_TWO_COPIES = "Its data folder was copied and used twice, or was altered."
OWN_FOLDER = "Import it into a folder of its own."
_LATER = "FROM other.channel_summaries b WHERE a.channel = ?1 AND b.channel = ?2 AND"
_UPDATE_SUMMARY = (
    f"""UPDATE main.channel_summaries AS a SET last_ms = b.last_ms, last_c = b.last_c
        {_LATER} b.last_ms NOT NULL AND (a.last_ms IS NULL OR a.last_ms < b.last_ms)""",
    f"""UPDATE main.channel_summaries AS a
        SET last_fault = b.last_fault, last_arrived_ms = b.last_arrived_ms, last_batch = b.last_batch
        {_LATER} b.last_batch > coalesce(a.last_batch, 0)""",
)


class Added(NamedTuple):
    entries: int
    readings: int
    photos: int


def merge(
    store: Store,
    other: Store,
    first: Callable[[], None] = lambda: None,
    *,
    starts: Mapping[str, Start] = frozendict(),
    last: Callable[[], None] = lambda: None,
) -> Added:
    """All or nothing. `first` and `last` run in the same transaction, and may refuse.

    If `other` was unpacked from a part, `starts` says where it begins.
    """
    with store.attached(other) as db:
        first()
        _check_starts(db, starts)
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
        readings = sum(
            _merge_readings(db, tablet, held, theirs, starts.get(tablet, Start()).batch)
            for tablet, held, theirs in db.execute(batches).fetchall()
        )
        db.execute(
            "UPDATE main.tablets AS a SET last_batch = max(a.last_batch, b.last_batch), "
            "last_hash = iif(b.last_seq > a.last_seq, b.last_hash, a.last_hash), "
            "last_seq = max(a.last_seq, b.last_seq) FROM other.tablets b WHERE b.id = a.id"
        )
        photos = db.execute(
            "INSERT INTO main.attachments SELECT * FROM other.attachments "
            "WHERE sha256 NOT IN (SELECT sha256 FROM main.attachments)"
        ).rowcount
        last()
        return Added(entries, readings, photos)


def parted(tablet: str, seq: int) -> BundleError:
    return BundleError(
        f"The log of tablet {tablet} parts from the one held at entry {seq}. {_TWO_COPIES}", OWN_FOLDER
    )


def _check_starts(db: Database, starts: Mapping[str, Start]) -> None:
    for tablet, start in starts.items():
        held = db.execute("SELECT last_seq, last_batch FROM main.tablets WHERE id = ?", [tablet]).fetchone()
        last_seq, last_batch = held or (0, 0)
        if start.seq > last_seq or start.batch > last_batch:
            raise BundleError(f"It is out of chain: it would leave a gap in the record of tablet {tablet}.")
        sql = "SELECT hash FROM main.log WHERE tablet = ? AND seq = ?"
        if start.seq and db.execute(sql, [tablet, start.seq]).fetchone() != (start.hash,):
            raise parted(tablet, start.seq)


def _check_chains(db: Database) -> None:
    differing = db.execute(
        "SELECT b.tablet, b.seq FROM other.log b JOIN main.tablets t ON t.id = b.tablet "
        "LEFT JOIN main.log a ON (a.tablet, a.seq) = (b.tablet, b.seq) "
        "WHERE b.seq <= t.last_seq AND a.hash IS NOT b.hash ORDER BY 1, 2"
    ).fetchone()
    if differing:
        raise parted(*differing)
    stray = db.execute(
        "SELECT id FROM other.log b WHERE corrects NOT NULL "
        "AND NOT EXISTS (SELECT 1 FROM main.log WHERE id = b.corrects) "
        "AND NOT EXISTS (SELECT 1 FROM other.log WHERE id = b.corrects AND position < b.position)"
    ).fetchone()
    if stray:
        raise BundleError(f"It is out of chain: entry {stray[0]} corrects none before it.")


def _merge_readings(db: Database, tablet: str, held_batch: int, their_batch: int, after_batch: int) -> int:
    def channels(schema: str) -> dict[str, int]:
        return dict(db.execute(f"SELECT name, id FROM {schema}.channels WHERE tablet = ?", [tablet]))

    held, theirs, added = channels("main"), channels("other"), 0
    both_hold = after_batch, min(held_batch, their_batch)
    for name in sorted(held | theirs):
        if both_hold[0] < both_hold[1] and _differ(db, held.get(name), theirs.get(name), both_hold):
            why = f"The readings of {name} on tablet {tablet} differ from those held. {_TWO_COPIES}"
            raise BundleError(why, OWN_FOLDER)
        if name not in theirs or their_batch <= held_batch:
            continue
        ids = [readings_write.channel_id(db, tablet, name), theirs[name]]
        count = _copy_readings(db, ids, held_batch)
        db.execute("UPDATE main.channel_summaries SET count = count + ? WHERE channel = ?", [count, ids[0]])
        for sql in _UPDATE_SUMMARY:
            db.execute(sql, ids)
        added += count
    return added


def _copy_readings(db: Database, channel_ids: list[int], after_batch: int) -> int:
    try:
        return sum(
            db.execute(
                f"INSERT INTO main.{table} (channel, {_READING}) SELECT ?, {_READING} FROM other.{table} "
                f"WHERE channel = ? AND batch > ? ORDER BY {order}",
                [*channel_ids, after_batch],
            ).rowcount
            for table, order in (("readings", "time_ms"), ("reading_conflicts", "id"))
        )
    except sqlite3.IntegrityError as error:
        raise BundleError(f"It has a new reading for a time that already has one. {_TWO_COPIES}") from error


def _differ(db: Database, held: int | None, theirs: int | None, batches: tuple[int, int]) -> bool:
    for table, order in (("readings", "time_ms"), ("reading_conflicts", "time_ms, id")):
        ours, others = (
            db.execute(
                f"SELECT {_READING} FROM {schema}.{table} "
                f"WHERE channel = ? AND batch > ? AND batch <= ? ORDER BY {order}",
                [channel, *batches],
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
