"""Writes readings, their conflicts and their channels' summaries, inside the caller's transaction."""

import math
from collections import defaultdict
from collections.abc import Iterable
from itertools import islice
from operator import itemgetter
from typing import Protocol

from sqlite_utils import Database

from fieldapp.store.times import is_time, to_ms

NO_NUMBER = "no number"
IMPOSSIBLE_TIME = "impossible time"
COLUMNS = "time_ms, temp_c, fault, device_ms, arrived_ms"
_ROWS_AT_ONCE = 50_000  # bounds the memory that a large file takes

_Row = tuple[int, float | None, str | None, int | None, int, int, int]  # COLUMNS, batch, channel
_TIME = itemgetter(0)
_ARRIVAL_THEN_TIME = itemgetter(4, 0)

_INSERT = f"""
    INSERT INTO readings ({COLUMNS}, batch, channel) VALUES (?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO NOTHING"""
_SAME_VALUE = "channel = ?7 AND time_ms = ?1 AND temp_c IS ?2 AND fault IS ?3"
_INSERT_CONFLICT = f"""
    INSERT INTO reading_conflicts ({COLUMNS}, batch, channel) SELECT ?1, ?2, ?3, ?4, ?5, ?6, ?7
    WHERE NOT EXISTS (SELECT 1 FROM readings WHERE {_SAME_VALUE})
    AND NOT EXISTS (SELECT 1 FROM reading_conflicts WHERE {_SAME_VALUE})"""
_IN_BATCH = "channel = ?1 AND time_ms BETWEEN ?2 AND ?3 AND batch = ?4"
_SELECT_BATCH = f"""
    SELECT {COLUMNS}, batch, channel FROM readings WHERE {_IN_BATCH} UNION ALL
    SELECT {COLUMNS}, batch, channel FROM reading_conflicts WHERE {_IN_BATCH}"""


class ReadingLike(Protocol):
    @property
    def channel(self) -> str: ...
    @property
    def temp_c(self) -> float | None: ...
    @property
    def arrived_s(self) -> float: ...
    @property
    def device_s(self) -> float | None: ...
    @property
    def fault(self) -> str | None: ...
    @property
    def time_s(self) -> float: ...


def write_batch(db: Database, tablet: str, batch: int, readings: Iterable[ReadingLike]) -> int:
    added = 0
    channel_ids: dict[str, int] = {}
    remaining = iter(readings)
    while True:
        by_channel: defaultdict[int, list[_Row]] = defaultdict(list)
        for reading in islice(remaining, _ROWS_AT_ONCE):
            name = reading.channel
            if name not in channel_ids:
                channel_ids[name] = channel_id(db, tablet, name)
            channel = channel_ids[name]
            by_channel[channel].append(_row(reading, batch, channel))
        if not by_channel:
            return added
        added += sum(_write_channel(db, channel, batch, rows) for channel, rows in by_channel.items())


def storable(text: str) -> str:
    """A device's JSON can spell half a surrogate pair, which UTF-8 cannot hold."""
    return text.encode(errors="backslashreplace").decode()


def channel_id(db: Database, tablet: str, name: str) -> int:
    key = [tablet, storable(name)]
    if known := db.conn.execute("SELECT id FROM channels WHERE tablet = ? AND name = ?", key).fetchone():
        return int(known[0])
    db.conn.execute("INSERT INTO channels (tablet, name) VALUES (?, ?)", key)
    db.conn.execute("INSERT INTO channel_summaries (channel) VALUES (last_insert_rowid())")
    return channel_id(db, tablet, name)


def _row(reading: ReadingLike, batch: int, channel: int) -> _Row:
    """What SQLite cannot hold is flagged, not refused: one bad reading must not cost the batch."""
    temp_c, device_s, time_s = reading.temp_c, reading.device_s, reading.time_s
    fault = storable(reading.fault) if reading.fault else None
    arrived_ms = to_ms(reading.arrived_s)
    if temp_c is not None and math.isfinite(temp_c):
        temp_c = float(temp_c)
    else:
        temp_c, fault = None, fault or NO_NUMBER
    if device_s is not None and not is_time(device_s):
        return arrived_ms, temp_c, fault or IMPOSSIBLE_TIME, None, arrived_ms, batch, channel
    device_ms = None if device_s is None else round(device_s * 1000)
    time_ms = device_ms if device_ms is not None and time_s == device_s else to_ms(time_s)
    return time_ms, temp_c, fault, device_ms, arrived_ms, batch, channel


def _write_channel(db: Database, channel: int, batch: int, rows: list[_Row]) -> int:
    added = db.conn.executemany(_INSERT, rows).rowcount
    if added < len(rows):
        added += db.conn.executemany(_INSERT_CONFLICT, rows).rowcount
        if not added:
            return 0
        span_ms = min(map(_TIME, rows)), max(map(_TIME, rows))
        rows = db.conn.execute(_SELECT_BATCH, [channel, *span_ms, batch]).fetchall()
    _, _, fault, _, arrived_ms, _, _ = max(rows, key=_ARRIVAL_THEN_TIME)
    db.conn.execute(
        "UPDATE channel_summaries SET count = count + ?, last_fault = ?, last_arrived_ms = ?, last_batch = ? "
        "WHERE channel = ?",
        [added, fault, arrived_ms, batch, channel],
    )
    if newest := max((row for row in rows if row[2] is None), key=_TIME, default=None):
        db.conn.execute(
            "UPDATE channel_summaries SET last_ms = ?1, last_c = ?2 "
            "WHERE channel = ?3 AND (last_ms IS NULL OR last_ms < ?1)",
            [*newest[:2], channel],
        )
    return added
