"""From stored channels to the probes that advice rests on."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fieldapp.engineering.history import Probe
from fieldapp.site.entries import Assignment
from fieldapp.site.records import SlabRecord
from fieldapp.store import Entry, Series, Store


@dataclass(frozen=True, eq=False)
class Evidence:
    """The raw readings behind one advice. `batches` says how far each tablet's intake had got."""

    batches: Mapping[str, int]
    series: tuple[tuple[Assignment, Series], ...]
    jumps: tuple[Entry, ...]  # forward jumps of a tablet's clock

    def probes(self) -> list[Probe]:
        probes = []
        for name in dict.fromkeys(assignment.probe for assignment, _ in self.series):
            parts = [(assignment, series) for assignment, series in self.series if assignment.probe == name]
            times_s = np.concatenate([series.times_s for _, series in parts])
            temps_c = np.concatenate([series.temps_c for _, series in parts])
            tablets = {assignment.tablet for assignment, _ in parts}
            skips_s = tuple((e.body["from_s"], e.body["to_s"]) for e in self.jumps if e.tablet in tablets)
            probes.append(Probe(name, times_s, temps_c * 1.8 + 32, parts[-1][0].role, skips_s))
        return probes

    def sha256(self) -> str:
        """docs/record.md gives the recipe."""
        digest = hashlib.sha256()
        for _, series in self.series:
            digest.update(len(series.times_s).to_bytes(8, "little"))
            digest.update(np.rint(series.times_s * 1000).astype("<i8").tobytes())
            digest.update(series.temps_c.astype("<f8").tobytes())
        return digest.hexdigest()


def evidence_for(
    store: Store,
    record: SlabRecord,
    at_s: float,
    batches: Mapping[str, int],
    heads: Mapping[str, int] | None = None,
) -> Evidence:
    """With `heads`, by the log as it stood when each tablet's chain was that long."""
    excluded = record.excluded(at_s)
    series = tuple(
        (
            assignment,
            store.readings.series(
                assignment.channel,
                tablet=assignment.tablet,
                start_s=assignment.from_s,
                # The reading at the moment of a move is the next slab's.
                end_s=at_s if assignment.until_s is None else min(at_s, assignment.until_s - 0.001),
                through_batch=batches.get(assignment.tablet, 0),
            ),
        )
        for _, assignment in record.assignments
        if assignment.probe not in excluded
    )
    jumps = tuple(
        entry
        for entry in store.log.entries(kinds=["clock"])
        if max(entry.body["from_s"], record.job.pour.batched_s) < entry.body["to_s"]
        and entry.body["from_s"] < at_s
        and (heads is None or entry.seq <= heads.get(entry.tablet, 0))
    )
    return Evidence(batches, series, jumps)
