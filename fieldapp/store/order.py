"""One order for the entries of several tablets, the same in every file that holds them."""

import json
import threading
from collections.abc import Collection
from contextlib import suppress
from typing import Any

from fieldapp.store.connections import Connections

Rank = tuple[int, int]  # a time that never goes back, and a count within that time
_FIRST: Rank = (-(2**63), 0)
_SELECT = """
    SELECT position, hash, id, tablet, seq, entered_ms, corrects,
    CASE WHEN json_valid(body)
        THEN coalesce(json_extract(body, '$.heads'), json_extract(body, '$.advice.heads')) END
    FROM log WHERE position > ? ORDER BY position"""


class Ranks:
    """An entry ranks by when it was entered, but after all that it is known to have followed.

    That is its tablet's previous entry, the one that it corrects, and the `heads` that it names. So its rank
    depends on its own past alone, and no later import can change the order of what a tablet once held.
    A file always stores an entry after that past.
    """

    def __init__(self, connections: Connections) -> None:
        self._connections = connections
        self._lock = threading.Lock()
        self._last: tuple[int, str] = (0, "")
        self._by_hash: dict[str, Rank] = {}
        self._by_name: dict[object, Rank] = {}  # by id, and by tablet and seq
        self._corrected: set[str | None] = set()

    def of(self, hashes: Collection[str]) -> dict[str, Rank]:
        with self._lock:
            if any(each not in self._by_hash for each in hashes):
                self._catch_up()
            return {each: self._by_hash.get(each, _FIRST) for each in hashes}

    def _catch_up(self) -> None:
        # The last entry ranked may have been rolled back, and its position used again.
        if not self._connections.fetch("SELECT 1 FROM log WHERE position = ? AND hash = ?", self._last):
            self._last, self._by_name = (0, ""), {}
        while not self._rank(self._connections.fetch(_SELECT, [self._last[0]])):
            self._last = (0, "")

    def _rank(self, rows: list[Any]) -> bool:
        """False if all must be ranked again, because a corrected entry has come a second time, and earlier.

        A correction follows the earliest entry of its id, whichever of them this file held first.
        """
        for position, entry_hash, entry_id, tablet, seq, entered_ms, corrects, heads in rows:
            rank = _FIRST
            with suppress(AttributeError, TypeError, ValueError):  # an altered entry is for `verify` to name
                past = [(tablet, seq - 1), corrects, *json.loads(heads or "{}").items()]
                time_ms, count = max(self._by_name.get(each, _FIRST) for each in past)
                rank = max((entered_ms, 0), (time_ms, count + 1))
            self._by_hash[entry_hash] = self._by_name[tablet, seq] = rank
            self._last = position, entry_hash
            if rank < self._by_name.setdefault(entry_id, rank):
                self._by_name[entry_id] = rank
                if entry_id in self._corrected:
                    return False
            self._corrected.add(corrects)
        return True
