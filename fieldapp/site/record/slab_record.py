"""The log, read as what stands now: each entry that no later one corrects or withdraws."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from fieldapp.engineering import METHOD_VERSION
from fieldapp.engineering.history import (
    History,
)
from fieldapp.engineering.jack import Jack
from fieldapp.engineering.job import Job
from fieldapp.site.errors import InputError
from fieldapp.site.record.bodies import Assignment, body_as
from fieldapp.site.record.entry_kinds import ENTRY_KINDS, PULL_KINDS
from fieldapp.site.record.forks import set_aside
from fieldapp.site.record.log_reader import HeadsKnown, LogReader
from fieldapp.site.record.slab_tablet import tablet_of
from fieldapp.store import Entry

# The kinds of entry by which one slab can change the advice for another of its lot.
LENDING_KINDS = frozenset(
    {name for name, kind in ENTRY_KINDS.items() if kind.is_outline}
    | {"break", "break_check", "blankets", "handheld"}
)


def current_entries(entries: Sequence[Entry]) -> list[Entry]:
    corrected = {entry.corrects for entry in entries} | set_aside(entries)
    return [entry for entry in entries if entry.id not in corrected and entry.kind != "withdrawal"]


def within(entries: Sequence[Entry], heads: Mapping[str, int]) -> tuple[Entry, ...]:
    """Those that there were when each tablet's chain was that long."""
    return tuple(entry for entry in entries if entry.seq <= heads.get(entry.tablet, 0))


@dataclass(frozen=True)
class JackRecord:
    id: str
    entry: Entry
    jack: Jack
    acceptance: Entry | None = None  # an engineer's, of this very calibration
    is_disputed: bool = False  # two tablets hold different calibrations of it

    @property
    def why_unfit(self) -> str | None:
        """Why no gauge target may come from this calibration, and what to do about it."""
        if self.is_disputed:
            return "two tablets calibrated it differently; the engineer must settle that under Review"
        if self.jack.ram_area_in2 is None:
            return "its ram's area is not known; enter it from the jack's plate"
        if self.jack.misfits and not self.acceptance:
            return (
                "its table does not fit its ram; correct it, use another jack, or have the engineer accept it"
            )
        return None

    def why_no_target(self, job: Job, at_s: float) -> str | None:
        is_expired = self.jack.expired(at_s, job.limits.calibration_days)
        return "its calibration is out of date" if is_expired else self.why_unfit


@dataclass(frozen=True, eq=False)
class SlabRecord:
    """One slab's entries in log order. Give it fewer, and it is the slab as it was known then."""

    id: str
    entries: tuple[Entry, ...]
    leaving_out: frozenset[str] = frozenset()
    heads_known: HeadsKnown | None = None  # needed to read a lift that names no hold

    def of_kind(self, *kinds: str) -> list[Entry]:
        return [entry for entry in self._standing if entry.kind in kinds]

    def without(self, entry_id: str) -> SlabRecord:
        """As it would stand once that entry is corrected."""
        return replace(self, leaving_out=self.leaving_out | {entry_id})

    @cached_property
    def _standing(self) -> list[Entry]:
        return [entry for entry in current_entries(self.entries) if entry.id not in self.leaving_out]

    @cached_property
    def job(self) -> Job:
        return self.of_kind("slab")[-1].read_by(_job)

    @property
    def name(self) -> str:
        return str(self.of_kind("slab")[-1].body["slab"]["name"])

    @cached_property
    def tablet(self) -> str | None:
        """The id of the one tablet that may authorise its passes. With None, none may."""
        return tablet_of(self.entries)

    @cached_property
    def is_simulated(self) -> bool:
        return any("simulated" in assignment.channel for _, assignment in self.assignments)

    @cached_property
    def lending_entries(self) -> int:
        """How many of its entries can bear on another slab of its lot."""
        return sum(entry.kind in LENDING_KINDS for entry in self.entries)

    @cached_property
    def is_withdrawn(self) -> bool:
        """A pull that comes in later, as from another tablet, brings the slab back, on hold."""
        return bool(self.of_kind("slab_withdrawal")) and not self.of_kind(*PULL_KINDS)

    @property
    def method(self) -> int:
        """The version that its record is judged by: that of its last pull, or else today's."""
        version = max(map(_method_of, self.pulls), default=METHOD_VERSION)
        return max(version, 2) if self.job.transverse else version

    def method_at(self, at_s: float) -> int:
        """The version that advised it at that time, as far as its pulls and its set-up show."""
        first, *rest = (entry for entry in self.entries if entry.kind in ("slab", "pull"))
        return max(map(_method_of, [first, *(entry for entry in rest if entry.happened_s <= at_s)]))

    @cached_property
    def assignments(self) -> list[tuple[Entry, Assignment]]:
        return [(entry, entry.read_by(_assignment)) for entry in self.of_kind("assignment")]

    def excluded(self, at_s: float) -> set[str]:
        return {entry.body["probe"] for entry in self.of_kind("exclusion") if entry.happened_s <= at_s}

    @cached_property
    def history(self) -> History:
        return LogReader(self.entries, self._standing, self.heads_known).history(
            self.pulls, self.transverse_pulls
        )

    @cached_property
    def pulls(self) -> list[Entry]:
        return self._counting("pull")

    @cached_property
    def transverse_pulls(self) -> list[Entry]:
        return self._counting("transverse_pull")

    def pulls_of(self, is_transverse: bool) -> list[Entry]:
        return self.transverse_pulls if is_transverse else self.pulls

    def strands_of(self, is_transverse: bool) -> tuple[Job, History]:
        """The job and the history of the strands that run along the slab, or of those across it."""
        if not is_transverse:
            return self.job, self.history
        if self.job.transverse is None:
            raise InputError.at("strand", "this slab has no transverse strands; add them to its set-up")
        return self.job.across(), self.history.across()

    def _counting(self, kind: str) -> list[Entry]:
        """A second entry for one pull counts only if the first is withdrawn."""
        pulls = self.of_kind(kind)
        lost = set_aside(self.entries)
        withdrawn = {e.corrects for e in self.entries if e.kind == "withdrawal" and e.id not in lost}
        return [e for e in pulls if e.body["repeats"] is None or e.body["repeats"] in withdrawn]

    def time_of_correction(self, corrects: str | None, happened_s: float | None) -> float | None:
        """A correction that gives no time keeps that of the entry which it corrects."""
        old = next((entry for entry in self.entries if entry.id == corrects), None)
        return old.happened_s if old and happened_s is None else happened_s

    def check_strand(self, number: int, is_transverse: bool = False) -> None:
        count, which = len(self.strands_of(is_transverse)[0].slab.offsets_in), "transverse " * is_transverse
        if not 1 <= number <= count:
            raise InputError.at("strand", f"this slab's {which}strands are 1 to {count}; correct the number")

    def check_after_batching(self, happened_s: float | None) -> None:
        if happened_s is not None and happened_s < self.job.pour.batched_s:
            raise InputError.at("at", "that is before the concrete was batched; check the date")


def _job(entry: Entry) -> Job:
    return body_as(Job, entry.body)


def _assignment(entry: Entry) -> Assignment:
    return body_as(Assignment, entry.body)


def _method_of(entry: Entry) -> int:
    if entry.kind == "slab":
        return 2 if "last_batched_s" in entry.body["pour"] else 1
    return int(min(entry.body["advice"]["method"], METHOD_VERSION))
