"""Which slabs are finished, remembered so that a season of them is never read again."""

from contextlib import suppress

from fieldapp.engineering import METHOD_VERSION
from fieldapp.engineering.advice.instruction import instruction_for
from fieldapp.engineering.method.assessment import assess
from fieldapp.engineering.planning.progress import progress_of
from fieldapp.site.site import Site
from fieldapp.store import StoreError

_KEY = "finished:"


class FinishedSlabs:
    """Remembers which slabs are finished. Only the log decides that, so it holds until a new entry."""

    def __init__(self, site: Site) -> None:
        self._marks = {key.removeprefix(_KEY): int(value) for key, value in site.store.metas(_KEY).items()}
        self._unfinished: dict[str, int] = {}
        self._last_positions: dict[str, int] = {}
        self._slab_ids: list[str] = []
        self._read_to = 0

    def sort(self, site: Site, at_s: float) -> tuple[list[str], list[str]]:
        """The ids of the finished slabs, the last changed first; and of the rest, in the log's order."""
        positions = self._last_positions
        if newer := site.store.log.last_positions(after=self._read_to):
            if newer.keys() - positions.keys():
                self._slab_ids = site.slab_ids()
            positions |= newer
            self._read_to = max(newer.values())
        slab_ids = [each for each in self._slab_ids if each in positions]
        finished = {each for each in slab_ids if self._is_finished(site, each, positions[each], at_s)}
        return sorted(finished, key=positions.__getitem__, reverse=True), [
            each for each in slab_ids if each not in finished
        ]

    def _is_finished(self, site: Site, slab_id: str, last_position: int, at_s: float) -> bool:
        if self._marks.get(slab_id) == last_position or self._unfinished.get(slab_id) == last_position:
            return self._marks.get(slab_id) == last_position
        record = site.slab(slab_id)
        state = assess(METHOD_VERSION, record.job, [], record.history, at_s)
        is_finished = instruction_for(state, progress_of(state), None).action == "done"
        if all(entry.happened_s <= at_s for entry in record.entries) and not site.store.in_transaction:
            (self._marks if is_finished else self._unfinished)[slab_id] = last_position
            if is_finished:
                with suppress(StoreError):  # it only saves time at the next start
                    site.store.set_meta(_KEY + slab_id, str(last_position))
        return is_finished
