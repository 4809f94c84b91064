"""The append-only log of what people decided and did: one hash chain for each tablet."""

import json
import uuid
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, cast

from fieldapp.store import chain
from fieldapp.store.chain import SELECT_ROWS, LogRow
from fieldapp.store.chain_check import ChainCheck
from fieldapp.store.connections import Connections
from fieldapp.store.errors import RESTORE, StoreError
from fieldapp.store.order import Ranks
from fieldapp.store.times import to_ms

_COLUMNS = ", ".join(LogRow._fields)
_INSERT = f"INSERT INTO log ({_COLUMNS}) VALUES ({', '.join('?' * len(LogRow._fields))})"


@dataclass(frozen=True)
class Entry:
    """`position` orders the entries of this file only; `tablet` and `seq` hold in every copy."""

    position: int
    id: str
    tablet: str
    seq: int
    kind: str
    subject: str
    author: str
    happened_s: float
    entered_s: float
    corrects: str | None
    body: dict[str, Any]
    prev_hash: str
    hash: str

    def read_by[Read](self, reader: Callable[[Entry], Read]) -> Read:
        """`reader(self)`, worked out once. It is kept on this object, so a fresh row is parsed afresh."""
        kept = self.__dict__.setdefault("_kept", {})
        if reader not in kept:
            kept[reader] = reader(self)
        return cast(Read, kept[reader])


def once_each(entries: Sequence[Entry]) -> tuple[Entry, ...]:
    """Of an entry that a phone sent to several tablets, only the one that was entered first."""
    if len({entry.id for entry in entries}) == len(entries):
        return tuple(entries)
    latest_first = sorted(entries, key=lambda entry: (entry.entered_s, entry.tablet), reverse=True)
    firsts = {(entry.id, entry.kind, entry.subject): entry for entry in latest_first}
    return tuple(entry for entry in entries if firsts[entry.id, entry.kind, entry.subject] is entry)


def _canonical_json(body: Mapping[str, Any]) -> str:
    try:
        # The round trip turns every key into text before the keys are sorted.
        plain = json.loads(json.dumps(dict(body), allow_nan=False))
    except (TypeError, ValueError) as error:
        raise ValueError(f"An entry's body must be plain JSON with finite numbers: {error}") from error
    return json.dumps(plain, sort_keys=True, separators=(",", ":"), ensure_ascii=False)


class Log:
    def __init__(self, connections: Connections, tablet_id: str) -> None:
        self._connections = connections
        self._tablet_id = tablet_id
        self._ranks = Ranks(connections)
        self._chain_check = ChainCheck(connections, self.subjects_in_lot)

    def append(
        self,
        kind: str,
        subject: str,
        author: str,
        body: Mapping[str, Any],
        *,
        happened_s: float,
        entered_s: float,
        corrects: str | None = None,
        entry_id: str | None = None,
    ) -> Entry:
        """Adds an entry to this tablet's chain. If `entry_id` is already stored, returns that entry."""
        with self._connections.writing() as db:
            if entry_id and (stored := self.get(entry_id)):
                return stored
            if corrects is not None and self.get(corrects) is None:
                raise ValueError(f"There is no entry {corrects!r} to correct.")
            # Following the noted head, not the last row, keeps a cut-off end visible for ever.
            last_seq, last_hash = self._head(self._tablet_id)
            row = LogRow(
                position=None,
                id=entry_id or uuid.uuid4().hex,
                tablet=self._tablet_id,
                seq=last_seq + 1,
                kind=kind,
                subject=subject,
                author=author,
                happened_ms=to_ms(happened_s),
                entered_ms=to_ms(entered_s),
                corrects=corrects,
                body=_canonical_json(body),
                prev_hash=last_hash,
                hash="",
            )
            row = row._replace(hash=chain.hash_of(row))
            position = db.execute(_INSERT, row).lastrowid
            db.execute(
                "UPDATE tablets SET last_seq = ?, last_hash = ? WHERE id = ?", [row.seq, row.hash, row.tablet]
            )
            return self._entry(row._replace(position=position))

    def get(self, entry_id: str) -> Entry | None:
        rows = self._connections.fetch(f"{SELECT_ROWS} WHERE id = ? ORDER BY entered_ms, tablet", [entry_id])
        return self._entry(rows[0]) if rows else None

    def entries(
        self, *, subject: str | None = None, kinds: Iterable[str] | None = None, after: int = 0
    ) -> list[Entry]:
        """The entries past position `after`, in the order of `in_order`."""
        sql = f"{SELECT_ROWS} WHERE position > ?"
        parameters: list[object] = [after]
        if subject is not None:
            sql += " AND subject = ?"
            parameters.append(subject)
        if kinds is not None:
            wanted = [kinds] if isinstance(kinds, str) else list(kinds)
            # The plus keeps SQLite on the subject's index: one kind spans the whole season.
            column = "kind" if subject is None else "+kind"
            sql += f" AND {column} IN ({', '.join('?' * len(wanted))})"
            parameters += wanted
        rows = self._connections.fetch(f"{sql} ORDER BY position", parameters)
        return self.in_order([self._entry(row) for row in rows])

    def in_order(self, entries: list[Entry]) -> list[Entry]:
        """Interleaves several tablets' entries as every copy does. One tablet's stay as they are."""
        if len({entry.tablet for entry in entries}) < 2:
            return entries
        ranks = self._ranks.of([entry.hash for entry in entries])
        return sorted(entries, key=lambda entry: (ranks[entry.hash], entry.tablet))

    def shared_subjects(self) -> list[str]:
        """Those on which more than one tablet has written."""
        sql = "SELECT subject FROM log GROUP BY subject HAVING min(tablet) < max(tablet) ORDER BY subject"
        return [subject for (subject,) in self._connections.fetch(sql)]

    def last_positions(self, after: int = 0) -> dict[str, int]:
        """Of each subject that has an entry past that position."""
        # From the start, the subjects' index is quicker; for the last few entries, their positions are.
        subject = "+subject" if after else "subject"
        sql = f"SELECT subject, max(position) FROM log WHERE position > ? GROUP BY {subject}"
        return dict(self._connections.fetch(sql, [after]))

    def subjects(self, kind: str) -> list[str]:
        """Those with an entry of that kind, in the order of their first."""
        sql = "SELECT subject, tablet, hash FROM log WHERE kind = ? ORDER BY position"
        rows = self._connections.fetch(sql, [kind])
        if len({tablet for _, tablet, _ in rows}) > 1:
            ranks = self._ranks.of([entry_hash for _, _, entry_hash in rows])
            rows.sort(key=lambda row: (ranks[row[2]], row[1]))
        return list(dict.fromkeys(subject for subject, _, _ in rows))

    def subjects_in_lot(self, lot: str) -> list[str]:
        """The slabs that any set-up, even one since corrected, put in that lot, in the order of this file."""
        # Looking for the id as text first spares SQLite from parsing every set-up of the season.
        sql = """SELECT subject FROM log WHERE kind = 'slab' AND CASE WHEN instr(body, ?) AND json_valid(body)
            THEN json_extract(body, '$.pour.lot') = ? END ORDER BY position"""
        rows = self._connections.fetch(sql, [json.dumps(lot, ensure_ascii=False), lot])
        return list(dict.fromkeys(subject for (subject,) in rows))

    def last_position(self) -> int:
        return int(self._connections.fetch("SELECT coalesce(max(position), 0) FROM log")[0][0])

    def heads(self) -> dict[str, int]:
        """The seq of the last entry of each tablet that has one."""
        return dict(
            self._connections.fetch("SELECT id, last_seq FROM tablets WHERE last_seq > 0 ORDER BY id")
        )

    def heads_known(self, tablet: str, seq: int) -> dict[str, int]:
        """How far that tablet had seen each chain before that entry, by the `heads` in its earlier ones."""
        heads = "coalesce(json_extract(body, '$.heads'), json_extract(body, '$.advice.heads'))"
        sql = f"""SELECT seen.key, max(seen.value) FROM log, json_each({heads}) AS seen
            WHERE tablet = ? AND seq < ? AND json_valid(body) GROUP BY seen.key"""
        return dict(self._connections.fetch(sql, [tablet, seq])) if len(self.heads()) > 1 else {}

    def head_hash(self, tablet: str | None = None) -> str:
        """The hash of a tablet's last entry (by default this tablet's); 64 zeros before its first."""
        return self._head(tablet or self._tablet_id)[1]

    def has_hash(self, start: str) -> bool:
        return bool(
            self._connections.fetch("SELECT 1 FROM log WHERE substr(hash, 1, ?) = ?", [len(start), start])
        )

    def check_chain(self, subjects: Iterable[str] | None = None, kinds: Iterable[str] = ()) -> list[str]:
        """One sentence for each altered, missing or reordered entry; empty if every chain is whole.

        Given `subjects`, and once a check has found the log whole, it hashes only new entries, those of
        these subjects and of the other slabs of their lots, and those of `kinds`. If any of them has
        changed, or the schema has, it checks everything.
        """
        return self._chain_check.problems(subjects, kinds)

    def _head(self, tablet: str) -> tuple[int, str]:
        rows = self._connections.fetch("SELECT last_seq, last_hash FROM tablets WHERE id = ?", [tablet])
        last_seq, last_hash = rows[0] if rows else (0, None)
        return last_seq, last_hash or chain.FIRST_PREV_HASH

    def _entry(self, row: tuple[Any, ...]) -> Entry:
        *first_fields, happened_ms, entered_ms, corrects, body, prev_hash, entry_hash = row
        try:
            fields = (happened_ms / 1000, entered_ms / 1000, corrects, json.loads(body))
        except (TypeError, ValueError) as error:
            raise StoreError(f"Entry {row[1]} in {self._connections.path} is damaged. {RESTORE}") from error
        values: tuple[Any, ...] = (*first_fields, *fields, prev_hash, entry_hash)
        return Entry(*values)
