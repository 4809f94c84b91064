"""Cuts from a store the next part of what another copy lacks."""

import json
from collections.abc import Iterator, Mapping
from typing import IO, Any, NamedTuple

from sqlite_utils import Database

from fieldapp.store.bundle import layout
from fieldapp.store.bundle.layout import Count
from fieldapp.store.bundle.merge import parted
from fieldapp.store.bundle.write import SELECT_ENTRIES, Stretch, reading_lines, write_members
from fieldapp.store.chain import FIRST_PREV_HASH
from fieldapp.store.store import Store

# A part is merged in one transaction, and a pull must not wait long for that.
MOST_ENTRIES, MOST_READINGS = 200, 20_000
_HASH_SHOWN = 16

_STRETCHES = """
    SELECT id, tablet, name, ?2, ?3, min(time_ms), max(time_ms) FROM (
        SELECT channel, time_ms FROM readings WHERE batch > ?2 AND batch <= ?3 UNION ALL
        SELECT channel, time_ms FROM reading_conflicts WHERE batch > ?2 AND batch <= ?3)
    CROSS JOIN channels ON id = channel WHERE tablet = ?1 GROUP BY id ORDER BY name"""
_LAST_BATCH_THAT_FITS = """
    SELECT batch FROM readings CROSS JOIN channels ON id = channel
    WHERE batch > ? AND tablet = ? ORDER BY batch LIMIT 1 OFFSET ?"""


class Reach(NamedTuple):
    """How far a copy has got with one tablet's entries and readings."""

    seq: Count = 0
    hash: str = ""  # the start of that entry's
    batch: Count = 0


def index_batches(store: Store) -> None:
    """Lets new readings be found without a search. Only a copy that shares pays for this in space."""
    with store.writing() as db:
        for table in ("readings", "reading_conflicts"):
            db.execute(f"CREATE INDEX IF NOT EXISTS {table}_by_batch ON {table} (batch)")


def reach_of(store: Store) -> dict[str, Reach]:
    sql = "SELECT id, last_seq, coalesce(last_hash, ''), last_batch FROM tablets WHERE last_seq OR last_batch"
    with store.snapshot() as db:
        return {tablet: Reach(seq, head[:_HASH_SHOWN], batch) for tablet, seq, head, batch in db.execute(sql)}


def check_reach(store: Store, theirs: Mapping[str, Reach]) -> None:
    """Raises BundleError unless another copy's record and this one can both be true."""
    check_own_chain(store, theirs.get(store.tablet_id, Reach()))
    with store.snapshot() as db:
        for tablet, reach in theirs.items():
            if reach.seq and (held := _hash_at(db, tablet, reach.seq)) and not held.startswith(reach.hash):
                raise parted(tablet, reach.seq)


def check_own_chain(store: Store, theirs: Reach) -> None:
    """Nobody else may add to a tablet's own chain: two running copies would both authorise passes."""
    if theirs.seq > store.log.heads().get(store.tablet_id, 0) or theirs.batch > store.readings.last_batch():
        raise layout.BundleError(
            "It holds more of this tablet's own record than this tablet does, so a copy of this folder "
            "has been used. Keep only one of the two, and give it a new id with `fieldapp restore`."
        )


def write_part(store: Store, file: IO[bytes], theirs: Mapping[str, Reach], *, simulated: bool) -> None:
    """Entries go in this file's order, so none arrives before one that it follows.

    They go ahead of readings, as one may be a hold. But no entry goes without its readings or its photo,
    so whatever a copy holds verifies.
    """
    with store.snapshot() as db:
        held = {row["id"]: row for row in db.query("SELECT * FROM tablets WHERE last_seq OR last_batch")}
        starts = {tablet: _start(db, row, theirs.get(tablet, Reach())) for tablet, row in held.items()}
        batches = {tablet: start.batch for tablet, start in starts.items()}
        lacking = _lacking(db, starts)
        if not (entries := list(_covered(lacking, batches, held))):
            batches = _next_batches(db, batches, held)
            entries = list(_covered(lacking, batches, held))
        heads = {tablet: (start.seq, start.hash) for tablet, start in starts.items()}
        heads |= {entry["tablet"]: (entry["seq"], entry["hash"]) for entry in entries}
        tablets = [
            layout.Tablet(
                id=tablet, last_seq=seq, last_hash=head if seq else None, last_batch=batches[tablet]
            )
            for tablet, (seq, head) in heads.items()
            if (seq, batches[tablet]) != (starts[tablet].seq, starts[tablet].batch)
        ]
        stretches = [
            Stretch(*row)
            for each in tablets
            for row in db.execute(_STRETCHES, [each.id, starts[each.id].batch, each.last_batch])
        ]
        photos = filter(None, (json.loads(entry["body"]).get("photo_sha256") for entry in entries[-1:]))
        head = _head(simulated, tablets, starts)
        write_members(store, file, head, entries, reading_lines(db, stretches), photos)


def _head(simulated: bool, tablets: list[layout.Tablet], starts: dict[str, layout.Start]) -> dict[str, Any]:
    return {
        "format": layout.PART_FORMAT,
        "version": layout.VERSION,
        "simulated": simulated,
        "tablets": [each.model_dump() for each in tablets],
        "starts": {tablet: start.model_dump() for tablet, start in starts.items()},
    }


def _hash_at(db: Database, tablet: str, seq: int) -> str | None:
    row = db.execute("SELECT hash FROM log WHERE tablet = ? AND seq = ?", [tablet, seq]).fetchone()
    return row[0] if row else None


def _start(db: Database, held: dict[str, Any], theirs: Reach) -> layout.Start:
    seq = min(held["last_seq"], theirs.seq)
    entry_hash = _hash_at(db, held["id"], seq) or FIRST_PREV_HASH
    return layout.Start(seq=seq, hash=entry_hash, batch=min(held["last_batch"], theirs.batch))


def _lacking(db: Database, starts: Mapping[str, layout.Start]) -> list[dict[str, Any]]:
    sql = "SELECT position FROM log WHERE tablet = ? AND seq > ? ORDER BY seq LIMIT ?"
    positions = sorted(
        position
        for tablet, start in starts.items()
        for (position,) in db.execute(sql, [tablet, start.seq, MOST_ENTRIES])
    )
    chosen = "WHERE position IN (SELECT value FROM json_each(?)) ORDER BY position"
    return list(db.query(f"{SELECT_ENTRIES} {chosen}", [json.dumps(positions[:MOST_ENTRIES])]))


def _covered(
    entries: list[dict[str, Any]], batches: Mapping[str, int], held: Mapping[str, dict[str, Any]]
) -> Iterator[dict[str, Any]]:
    """Up to the first photo, or the first entry that rests on readings past those batches."""
    for entry in entries:
        body = json.loads(entry["body"])
        for tablet, needed in body.get("advice", body).get("batches", {}).items():
            if tablet in held and batches[tablet] < min(needed, held[tablet]["last_batch"]):
                return
        yield entry
        if body.get("photo_sha256"):  # one to a part
            return


def _next_batches(
    db: Database, batches: Mapping[str, int], held: Mapping[str, dict[str, Any]]
) -> dict[str, int]:
    """Each tablet that is ahead gets an equal share. A batch is never split, however large."""
    ahead = [tablet for tablet, batch in batches.items() if batch < held[tablet]["last_batch"]]
    through = dict(batches)
    for tablet in ahead:
        row = db.execute(
            _LAST_BATCH_THAT_FITS, [batches[tablet], tablet, MOST_READINGS // len(ahead)]
        ).fetchone()
        through[tablet] = row[0] if row else held[tablet]["last_batch"]
    return through
