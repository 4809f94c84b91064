"""The evidence that a stored pull was advised on, rebuilt from the file as it stood at that pull."""

import math
from collections.abc import Mapping

from fieldapp.site.record.bodies import SITE_SUBJECT
from fieldapp.site.record.entry_kinds import PULL_KINDS
from fieldapp.site.record.evidence import SITE_KINDS, Evidence, Known, lot_of
from fieldapp.site.record.series_cache import SeriesCache
from fieldapp.site.record.slab_record import LENDING_KINDS, SlabRecord, within
from fieldapp.site.site import Site
from fieldapp.store import Entry, once_each


def evidence_of_pull(site: Site, pull: Entry) -> Evidence:
    """Its `assessed(pull.body["advice"]["method"])` gives the advice that the pull was judged by."""
    return PullEvidence(site).of(pull, site.store.log.entries(subject=pull.subject))


class PullEvidence:
    """For many pulls in turn. It reads the file afresh, and keeps only what the latest slab and lot need."""

    def __init__(self, site: Site) -> None:
        self._store = site.store
        self._site_entries = site.store.log.entries(subject=SITE_SUBJECT, kinds=SITE_KINDS)
        self._lot_id: str | None = None
        self._pull_ids: set[str] = set()  # those that the next three were read for
        self._lending: dict[str, list[Entry]] = {}
        self._neighbours: dict[str, SlabRecord] = {}
        self._cache = SeriesCache(site.store)

    def of(self, pull: Entry, entries: list[Entry]) -> Evidence:
        """`entries` are all of its slab's, in log order."""
        stored = pull.body["advice"]
        heads, left_out = stored["heads"], frozenset(filter(None, (pull.corrects, pull.body["repeats"])))
        record = SlabRecord(
            pull.subject, once_each(within(entries, heads)), left_out, self._store.log.heads_known
        )
        lot_id = record.job.pour.lot
        if lot_id != self._lot_id or pull.id not in self._pull_ids:
            self._read(lot_id, entries)
        lot = lot_of(record, [self._neighbour(each, heads) for each in self._lending])
        site_entries, known_s = within(self._site_entries, heads), stored.get("known_s") or math.inf
        known = Known(self._cache, pull.happened_s, stored["batches"], site_entries, lot, known_s)
        return Evidence(record, known)

    def _read(self, lot_id: str | None, own_entries: list[Entry]) -> None:
        """Every slab that was ever in that lot. No reading that came after their last pull is needed."""
        log = self._store.log
        slabs = {each: log.entries(subject=each) for each in log.subjects_in_lot(lot_id)} if lot_id else {}
        pulls = [e for entries in (own_entries, *slabs.values()) for e in entries if e.kind in PULL_KINDS]
        self._lot_id, self._pull_ids = lot_id, {each.id for each in pulls}
        self._cache = SeriesCache(self._store, until_s=max(each.happened_s for each in pulls))
        self._lending, self._neighbours = {key: _lending(entries) for key, entries in slabs.items()}, {}

    def _neighbour(self, slab_id: str, heads: Mapping[str, int]) -> SlabRecord:
        """As it stood at those heads, which is mostly as it stood at the pull before."""
        entries, last = once_each(within(self._lending[slab_id], heads)), self._neighbours.get(slab_id)
        if last is None or last.entries != entries:
            self._neighbours[slab_id] = SlabRecord(slab_id, entries)
        return self._neighbours[slab_id]


def _lending(entries: list[Entry]) -> list[Entry]:
    # Pulls matter only for a withdrawn slab, which they bring back.
    is_withdrawn = any(entry.kind == "slab_withdrawal" for entry in entries)
    return [entry for entry in entries if is_withdrawn or entry.kind in LENDING_KINDS]
