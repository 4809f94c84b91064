"""The review's lists: nonconformances, slabs and pulls, narrowed by slab, day, person and jack."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from datetime import date
from typing import Any, NamedTuple

from fieldapp.engineering.text import Text
from fieldapp.site.audit.nonconformances import Nonconformance, nonconformances_in_log
from fieldapp.site.audit.review import Review, review_of, rulings_of, sign_off_of, tails_may_be_cut
from fieldapp.site.errors import InputError
from fieldapp.site.record.slab_record import SlabRecord
from fieldapp.site.site import Site
from fieldapp.store import Entry
from fieldapp.units import Display
from fieldapp.web.shared.labels import Look

# Gaps and low breaks need a slab's readings, and a season's are too many to load for a list.
MOST_ASSESSED = 30
CATEGORIES = {
    "pull": "Pull",
    "elongation": "Elongation",
    "jack": "Jack",
    "finding": "Finding",
    "decision": "Decision",
    "break": "Low break",
    "gap": "Gap",
    "crack": "Crack",
    "strand": "Unfinished",
    "record": "Record",
}
OUTCOMES = {
    None: Look("Open", "warning", "alert"),
    "rejected": Look("Rejected", "alarm", "stop"),
    "accepted": Look("Accepted", "go", "check"),
}


@dataclass(frozen=True)
class Filter:
    slab: str = ""
    day: str = ""
    person: str = ""
    jack: str = ""

    @classmethod
    def of(cls, asked: Mapping[str, str]) -> "Filter":
        given = {each.name: asked.get(each.name, "") for each in fields(cls)}
        try:
            given["day"] = given["day"] and date.fromisoformat(given["day"]).isoformat()
        except ValueError as error:
            raise InputError("That is not a day. Give it as year, month and day: 2026-06-10.") from error
        return cls(**given)

    @property
    def args(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value}

    def admits(self, entry: Entry | None, at_s: float | None, display: Display) -> bool:
        if self.person and not (entry and entry.author == self.person):
            return False
        if self.jack and not (entry and entry.body.get("jack") == self.jack):
            return False
        return not self.day or (at_s is not None and display.moment(at_s).date().isoformat() == self.day)


class NonconformanceRow(NamedTuple):
    record: SlabRecord
    nonconformance: Nonconformance
    ruling: Entry | None

    @property
    def look(self) -> Look:
        return OUTCOMES[self.ruling.body["outcome"] if self.ruling else None]

    @property
    def is_open(self) -> bool:
        return self.look != OUTCOMES["accepted"]


class Page(NamedTuple):
    rows: Sequence[Any]
    number: int
    pages: int
    total: int


def page_of(rows: Sequence[Any], wanted: int, size: int) -> Page:
    pages = max(math.ceil(len(rows) / size), 1)
    number = min(max(wanted, 1), pages)
    return Page(rows[(number - 1) * size : number * size], number, pages, len(rows))


def sign_off_look(record: SlabRecord) -> Look:
    signed = sign_off_of(record)
    if signed is None:
        return Look("Not signed off", "plain", "clock")
    if signed.stands:
        return Look("Signed off", "go", "check")
    return Look("Sign-off reopened", "warning", "alert")


def rows_of(review: Review) -> list[NonconformanceRow]:
    return sorted(
        (NonconformanceRow(review.record, *each) for each in review.exceptions),
        key=lambda row: not row.is_open,
    )


def exception_rows(site: Site, records: Sequence[SlabRecord]) -> tuple[list[NonconformanceRow], set[str]]:
    """Nonconformance rows, open first, and the ids of unsigned slabs whose readings were not loaded."""
    unsigned = sorted(
        (each for each in records if not tails_may_be_cut(each)), key=lambda each: -each.entries[-1].position
    )
    assessed = {each.id for each in unsigned[:MOST_ASSESSED]}
    rows = [
        row
        for record in records
        for row in (rows_of(review_of(site, record.id)) if record.id in assessed else _from_log(record))
    ]
    rows.sort(key=lambda row: (not row.is_open, -(row.nonconformance.at_s or 0)))
    return rows, {each.id for each in unsigned[MOST_ASSESSED:]}


def pull_rows(
    records: Sequence[SlabRecord], chosen: Filter, display: Display
) -> list[tuple[SlabRecord, Entry]]:
    found = [
        (record, pull)
        for record in records
        for pull in (*record.pulls, *record.transverse_pulls)
        if chosen.admits(pull, pull.happened_s, display)
    ]
    return sorted(found, key=lambda each: -each[1].happened_s)


def pulls_by_strand(record: SlabRecord) -> list[tuple[int, Entry]]:
    """Each with its pass, as counted at that anchor. A further stroke belongs to the pass that it ends."""
    finished: Counter[tuple[int, str]] = Counter()
    found = []
    for pull in sorted(record.pulls, key=lambda each: (each.body["strand"], each.happened_s)):
        anchor = pull.body["strand"], pull.body["end"]
        found.append((finished[anchor] + 1, pull))
        finished[anchor] += not pull.body.get("is_part")
    return found


def _from_log(record: SlabRecord) -> Iterator[NonconformanceRow]:
    """A slab's rows without loading its readings. Gaps and low breaks are rebuilt from their rulings."""
    rulings = rulings_of(record)
    for nonconformance in nonconformances_in_log(record):
        yield NonconformanceRow(record, nonconformance, rulings.pop(nonconformance.key, None))
    breaks = {each.id: each for each in record.of_kind("break")}
    if (signed := sign_off_of(record)) and signed.stands:  # the others were put right before it
        rulings = {key: each for key, each in rulings.items() if key in signed.entry.body["accepted"]}
    for key, ruling in rulings.items():
        text, kind = Text("{about}", about=ruling.body["about"]), key.partition(":")[0]
        if entry := breaks.get(key):
            yield NonconformanceRow(
                record, Nonconformance(key, "break", text, entry.happened_s, None, entry), ruling
            )
        elif kind in ("gap", "frost"):
            at_s = float(key.rpartition(":")[2])
            yield NonconformanceRow(
                record, Nonconformance(key, "gap" if kind == "gap" else "finding", text, at_s), ruling
            )
        elif kind in ("short", "unstressed", "transverse"):
            yield NonconformanceRow(record, Nonconformance(key, "strand", text), ruling)
