"""From stored channels to the probes that advice rests on."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from fieldapp.engineering.arrays import Floats
from fieldapp.engineering.history import Probe
from fieldapp.site.record.bodies import Assignment
from fieldapp.site.record.series_cache import SeriesCache
from fieldapp.site.record.slab_record import SlabRecord
from fieldapp.store import Entry


@dataclass(frozen=True, eq=False)
class Evidence:
    """The raw readings behind one advice. `batches` says how far each tablet's intake had got."""

    batches: Mapping[str, int]
    series: tuple[tuple[Assignment, Floats, Floats], ...]  # with times and °C
    jumps: tuple[Entry, ...]  # forward jumps of a tablet's clock
    excluded: frozenset[str]  # probes whose readings version 1 of the method ignores

    def probes(self) -> list[Probe]:
        probes = []
        for name in dict.fromkeys(part[0].probe for part in self.series):
            assignments, times_s, temps_c = zip(*(p for p in self.series if p[0].probe == name), strict=True)
            tablets = {assignment.tablet for assignment in assignments}
            skips_s = tuple((e.body["from_s"], e.body["to_s"]) for e in self.jumps if e.tablet in tablets)
            temps_f = np.concatenate(temps_c) * 1.8 + 32
            probes.append(
                Probe(
                    name,
                    np.concatenate(times_s),
                    temps_f,
                    assignments[-1].role,
                    skips_s,
                    any(each.in_last_truck for each in assignments),
                )
            )
        return probes

    def sha256(self, method: int) -> str:
        """docs/record.md gives the recipe."""
        digest = hashlib.sha256()
        for assignment, times_s, temps_c in self.series:
            if method == 1 and assignment.probe in self.excluded:
                continue
            digest.update(len(times_s).to_bytes(8, "little"))
            digest.update(np.rint(times_s * 1000).astype("<i8").tobytes())
            digest.update(temps_c.astype("<f8").tobytes())
        return digest.hexdigest()


def evidence_for(
    cache: SeriesCache,
    record: SlabRecord,
    at_s: float,
    batches: Mapping[str, int],
    clock_entries: Iterable[Entry],
) -> Evidence:
    series = tuple(
        (assignment, *cache.series(assignment, at_s, batches.get(assignment.tablet, 0)))
        for _, assignment in record.assignments
    )
    jumps = tuple(
        entry
        for entry in clock_entries
        if max(entry.body["from_s"], record.job.pour.batched_s) < entry.body["to_s"]
        and entry.body["from_s"] < at_s
    )
    return Evidence(batches, series, jumps, frozenset(record.excluded(at_s)))
