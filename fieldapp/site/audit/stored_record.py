"""The record at one moment, read from the file and not from the app's memory, one slab at a time."""

from fieldapp.site.audit.conflicts import conflicts
from fieldapp.site.audit.review import REVIEWED_KINDS, Review, review_from
from fieldapp.site.record.bodies import SITE_SUBJECT
from fieldapp.site.record.evidence import SITE_KINDS, Evidence, Known, lot_of
from fieldapp.site.record.series_cache import SeriesCache
from fieldapp.site.record.slab_record import SlabRecord, within
from fieldapp.site.site import Site
from fieldapp.store import Entry, once_each


class StoredRecord:
    """Whatever the app adds after this is made is left out."""

    def __init__(self, site: Site) -> None:
        self.site, self.store = site, site.store
        with self.store.snapshot():
            self.seqs = self.store.log.heads()
            self.head_hashes = {tablet: self.store.log.head_hash(tablet) for tablet in self.seqs}
            self.batches = self.store.readings.last_batches()
            self.last_entered_s = self.store.last_entered_s()
        self._site_entries = self.read(SITE_SUBJECT, *SITE_KINDS)
        self._reviewed_entries = self.read(None, *REVIEWED_KINDS)
        self._slabs: dict[str, SlabRecord] = {}
        self._lot: tuple[str | None, list[SlabRecord], SeriesCache] = (None, [], SeriesCache(self.store))

    def read(self, subject: str | None, *kinds: str) -> tuple[Entry, ...]:
        return within(self.store.log.entries(subject=subject, kinds=kinds or None), self.seqs)

    def slab(self, slab_id: str) -> SlabRecord:
        if slab_id not in self._slabs:
            self._slabs[slab_id] = SlabRecord(
                slab_id, once_each(self.read(slab_id)), heads_known=self.store.log.heads_known
            )
        return self._slabs[slab_id]

    def review(self, record: SlabRecord, now_s: float = 0.0) -> Review:
        """As of the last entry, unless `now_s` is later. A lot's slabs are quickest one after another."""
        lot_id = record.job.pour.lot
        if lot_id is None or lot_id != self._lot[0]:
            ids = self.store.log.subjects_in_lot(lot_id) if lot_id else []
            self._lot = (
                lot_id,
                [each for each in map(self.slab, ids) if each.entries],
                SeriesCache(self.store),
            )
        _, lot, cache = self._lot
        at_s = max(now_s, self.last_entered_s, *(entry.entered_s for entry in record.entries))
        known = Known(cache, at_s, self.batches, self._site_entries, lot_of(record, lot))
        return review_from(
            Evidence(record, known), conflicts(self.site, record.id), lot, self._reviewed_entries
        )
