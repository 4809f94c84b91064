"""The log, read as what stands now: each entry that no later one corrects or withdraws."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from fieldapp.engineering import METHOD_VERSION
from fieldapp.engineering.history import (
    Approval,
    Break,
    Cover,
    History,
    Hold,
    HoldLifted,
    PassAuthorised,
    Pull,
    StrandFailure,
    WeatherNote,
)
from fieldapp.engineering.jack import Jack
from fieldapp.engineering.job import Job
from fieldapp.site.errors import InputError
from fieldapp.site.record.bodies import Assignment, body_as
from fieldapp.site.record.forks import forks, set_aside
from fieldapp.store import Entry

DISPUTED = "two tablets changed it differently, and an engineer must settle that under Review"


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


@dataclass(frozen=True, eq=False)
class SlabRecord:
    """One slab's entries in log order. Give it fewer, and it is the slab as it was known then."""

    id: str
    entries: tuple[Entry, ...]
    leaving_out: frozenset[str] = frozenset()

    def of_kind(self, *kinds: str) -> list[Entry]:
        return [entry for entry in self._standing if entry.kind in kinds]

    def without(self, entry_id: str) -> "SlabRecord":
        """As it would stand once that entry is corrected."""
        return SlabRecord(self.id, self.entries, self.leaving_out | {entry_id})

    @cached_property
    def _standing(self) -> list[Entry]:
        return [entry for entry in current_entries(self.entries) if entry.id not in self.leaving_out]

    @cached_property
    def job(self) -> Job:
        return body_as(Job, self.of_kind("slab")[-1].body)

    @property
    def name(self) -> str:
        return self.job.slab.name

    @property
    def method(self) -> int:
        """The version that its record is judged by: that of its last pull, or else today's."""
        return self.method_at(math.inf) if self.pulls else METHOD_VERSION

    def method_at(self, at_s: float) -> int:
        """The version that advised it at that time, as far as its pulls show."""
        used = (e.body["advice"]["method"] for e in self.entries if e.kind == "pull" and e.happened_s <= at_s)
        return int(min(max(used, default=1), METHOD_VERSION))

    @cached_property
    def assignments(self) -> list[tuple[Entry, Assignment]]:
        return [(entry, body_as(Assignment, entry.body)) for entry in self.of_kind("assignment")]

    def excluded(self, at_s: float) -> set[str]:
        return {entry.body["probe"] for entry in self.of_kind("exclusion") if entry.happened_s <= at_s}

    @cached_property
    def history(self) -> History:
        # Only a settlement ends this hold, so lifting the slab's hold has no effect while it lasts.
        rivals = [entry for fork in forks(self.entries) if fork.holds_slab for entry in fork.rivals]
        disputed_s = min((entry.entered_s for entry in rivals), default=math.inf)
        dispute = [Hold(disputed_s, None, DISPUTED)] if rivals else []
        return History(
            breaks=tuple(
                Break(e.happened_s, e.body["kind"], tuple(e.body["cylinders_psi"]))
                for e in self.of_kind("break")
            ),
            pulls=tuple(map(pull_of, self.pulls)),
            holds=(*self._holds(), *dispute),
            lifts=tuple(
                HoldLifted(e.happened_s, e.body["strand"])
                for e in self.of_kind("release")
                if e.body["strand"] is not None or e.happened_s < disputed_s
            ),
            approvals=(
                *(Approval(e.happened_s, "waiver") for e in self.of_kind("waiver")),
                *(Approval(e.happened_s, "acceptance") for e in self._acceptances()),
            ),
            failures=tuple(
                StrandFailure(e.happened_s, e.body["strand"])
                for e in self.of_kind("finding")
                if e.body["what"] in ("slipped_wedges", "broken_wire")
            ),
            # Only the last authorised pass can be open; withdrawing it does not bring back an earlier one.
            passes=tuple(
                PassAuthorised(e.happened_s, e.body["force_kips"])
                for e in [each for each in self.entries if each.kind == "pass"][-1:]
                if e in self.of_kind("pass")
            ),
            covers=tuple(Cover(e.happened_s, e.body["on"]) for e in self.of_kind("blankets")),
            weather=tuple(
                WeatherNote(e.happened_s, e.body["low_f"], e.body["high_f"]) for e in self.of_kind("weather")
            ),
        )

    @cached_property
    def pulls(self) -> list[Entry]:
        """Those that count. A second entry for one pull counts only if the first is withdrawn."""
        pulls = self.of_kind("pull")
        lost = set_aside(self.entries)
        withdrawn = {e.corrects for e in self.entries if e.kind == "withdrawal" and e.id not in lost}
        return [e for e in pulls if e.body["repeats"] is None or e.body["repeats"] in withdrawn]

    def time_of_correction(self, corrects: str | None, happened_s: float | None) -> float | None:
        """A correction that gives no time keeps that of the entry which it corrects."""
        old = next((entry for entry in self.entries if entry.id == corrects), None)
        return old.happened_s if old and happened_s is None else happened_s

    def check_strand(self, number: int) -> None:
        count = len(self.job.slab.offsets_in)
        if not 1 <= number <= count:
            raise InputError.at("strand", f"this slab's strands are 1 to {count}; correct the number")

    def check_after_batching(self, happened_s: float | None) -> None:
        if happened_s is not None and happened_s < self.job.pour.batched_s:
            raise InputError.at("at", "that is before the concrete was batched; check the date")

    def _holds(self) -> Iterator[Hold]:
        """The logged holds. Findings and disputes hold from when entered, so an earlier lift misses them."""
        for entry in self.of_kind("hold", "finding", "pull"):
            body, strand = entry.body, entry.body["strand"]
            if entry.kind == "hold":
                yield Hold(entry.happened_s, strand, body["reason"])
            elif entry.kind == "pull":
                if "disputed" in body["flags"]:
                    yield Hold(entry.entered_s, strand, "two entries for one pull disagree")
            elif body["what"] == "slipped_wedges":
                yield Hold(entry.entered_s, strand, "its wedges slipped")
            elif body["what"] != "lift_off":
                yield Hold(entry.entered_s, None, f"{body['what'].replace('_', ' ')} at strand {strand}")

    def _acceptances(self) -> list[Entry]:
        """The acceptances that still count. Any change to the slab's build ends the earlier ones."""
        accepted: list[Entry] = []
        slab = None
        for entry in self.entries:
            if entry.kind == "slab":
                build = entry.body["slab"] | {"name": ""}
                accepted, slab = (accepted if build == slab else []), build
            elif entry.kind == "acceptance" and entry in self._standing:
                accepted.append(entry)
        return accepted


def pull_of(entry: Entry) -> Pull:
    body = entry.body
    return Pull(
        entry.happened_s,
        body["strand"],
        body["end"],
        body["force_kips"],
        body["elongation_in"],
        body["seating_in"],
    )
