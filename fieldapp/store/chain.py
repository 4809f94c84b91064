"""The hash of a log entry, and the check of one tablet's chain. docs/record.md gives the recipe."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

FIRST_PREV_HASH = "0" * 64
_RECIPE = "fieldapp-log-1"


class LogRow(NamedTuple):
    """An entry exactly as it is stored."""

    position: int | None
    id: str
    tablet: str
    seq: int
    kind: str
    subject: str
    author: str
    happened_ms: int
    entered_ms: int
    corrects: str | None
    body: str
    prev_hash: str
    hash: str


SELECT_ROWS = f"SELECT {', '.join(LogRow._fields)} FROM log"


def hash_of(row: Sequence[Any]) -> str:
    """Of a `LogRow`'s fields between position and hash. Length prefixes stop text moving between fields."""
    text = "".join(["-," if each is None else f"{len(str(each).encode())}:{each}," for each in row[1:-1]])
    return hashlib.sha256(f"{len(_RECIPE)}:{_RECIPE},{text}".encode()).hexdigest()


def problems(
    tablet: str,
    rows: Iterable[LogRow],
    last_seq: int,
    last_hash: str | None,
    after: tuple[int, str] = (0, FIRST_PREV_HASH),
) -> Iterator[str]:
    """What is wrong with a chain, given its rows in order of seq and the head that was noted for it.

    `after` is the seq and hash of the entry before the first row.
    """
    (seq, prev_hash), position = after, None
    for row in rows:
        name = f"Entry {row.seq} of tablet {tablet} ({row.kind}, id {row.id})"
        if not isinstance(row.seq, int):
            yield f"{name} was altered: its number is not a whole number."
            continue
        if row.seq > seq + 1:
            yield _missing(tablet, seq + 1, row.seq - 1)
        if hash_of(row) != row.hash:
            yield f"{name} was altered: its hash does not match its content."
        elif row.seq == seq + 1 and row.prev_hash != prev_hash:
            yield f"{name} does not follow entry {seq}: one of them was replaced or moved."
        elif row.seq == last_seq and row.hash != last_hash:
            yield f"{name} was replaced: it is not the last entry that the tablet wrote."
        if row.position is not None and row.position < 1:  # the app reads the log from 1
            yield f"{name} was reordered: it is stored before the start of the log."
        elif position is not None and row.position is not None and row.position < position:
            yield f"{name} was reordered: it is stored before entry {seq}."
        seq, prev_hash, position = row.seq, row.hash, row.position
    if seq < last_seq:
        yield _missing(tablet, seq + 1, last_seq)


def _missing(tablet: str, first: int, last: int) -> str:
    if first == last:
        return f"Entry {first} of tablet {tablet} is missing."
    return f"Entries {first} to {last} of tablet {tablet} are missing."
