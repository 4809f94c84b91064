"""One data folder, opened: its settings, jacks and slabs, and the advice for each."""

import hashlib
import math
import os
import sys
import time
import uuid
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, TypedDict, Unpack, cast

from fieldapp.engineering import METHOD_VERSION
from fieldapp.engineering.advice.advise import Advice
from fieldapp.engineering.history import CLOCK_SLACK_S
from fieldapp.engineering.jack import Jack
from fieldapp.engineering.method.assessment import Assessment
from fieldapp.site.errors import InputError, NotFoundError
from fieldapp.site.outlooks import Outlooks
from fieldapp.site.record.bodies import SITE_SUBJECT, Settings, body_as
from fieldapp.site.record.closed_advice import closed_advice
from fieldapp.site.record.entry_kinds import ENTRY_KINDS, kind_of
from fieldapp.site.record.evidence import SITE_KINDS, Evidence, Known, lot_of
from fieldapp.site.record.forks import forks
from fieldapp.site.record.series_cache import SeriesCache
from fieldapp.site.record.sign_off import is_closed, stage_of
from fieldapp.site.record.site_weather import WEATHER_KINDS, SiteWeather
from fieldapp.site.record.slab_record import JackRecord, SlabRecord, current_entries
from fieldapp.store import Entry, Store, once_each
from fieldapp.units import Display

OUTLINE_KINDS = [name for name, kind in ENTRY_KINDS.items() if kind.is_outline]


class Filing(TypedDict, total=False):
    """When an entry happened (by default, now), which entry it corrects, and the id that its sender chose."""

    happened_s: float | None
    corrects: str | None
    entry_id: str | None


def new_id() -> str:
    return uuid.uuid4().hex


def id_from(*parts: object) -> str:
    """An id for one of several entries that a form makes, so that the same form sent twice adds nothing."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


class Site:
    """An open data folder: its store, its clock and its cached slabs. Threads may share it."""

    def __init__(
        self, data_dir: str | os.PathLike[str], clock: Callable[[], float] = time.time, *, create: bool = True
    ) -> None:
        self.store = Store(data_dir, create=create)
        self.clock = clock
        # Only the real clock can be checked; the demo's runs fast on purpose.
        self.steady_clock: Callable[[], float] | None = uptime_s if clock is time.time else None
        self.boot_id = boot_id()
        self._slabs: dict[str, tuple[SlabRecord, int]] = {}  # each with its highest position
        self._outlines: tuple[dict[str, SlabRecord], int] = ({}, 0)
        self._series = SeriesCache(self.store)
        self._lots: tuple[int, list[Entry], dict[str | None, tuple[SlabRecord, ...]]] = (-1, [], {})
        self._known: Known | None = None
        self._weather = (0, SiteWeather())
        self.outlooks = Outlooks()

    def now_s(self) -> float:
        """In whole milliseconds, as the record keeps it."""
        return round(self.clock(), 3)

    @property
    def is_demo(self) -> bool:
        return self.store.meta("demo") is not None

    @property
    def settings(self) -> Settings:
        """The latest. While tablets disagree, one keeps its own, so that its units never change unasked."""
        logged = self.store.log.entries(subject=SITE_SUBJECT, kinds=["settings", "settlement"])
        own = [e for fork in forks(logged) for e in fork.rivals if e.tablet == self.store.tablet_id]
        entries = own or [entry for entry in current_entries(logged) if entry.kind == "settings"]
        return Settings.stored(entries[-1].body) if entries else Settings()

    @property
    def weather(self) -> SiteWeather:
        log, (kept_at, weather) = self.store.log, self._weather
        if (position := log.last_position()) != kept_at:
            if log.entries(subject=SITE_SUBJECT, kinds=WEATHER_KINDS, after=kept_at):
                weather = SiteWeather.of(
                    self.settings, log.entries(subject=SITE_SUBJECT, kinds=WEATHER_KINDS)
                )
            if not self.store.in_transaction:
                self._weather = position, weather
        return weather

    def display(self) -> Display:
        settings = self.settings
        return Display(settings.units, settings.time_zone, self.now_s())

    def jacks(self) -> list[JackRecord]:
        """Each jack with its latest calibration."""
        entries = self.store.log.entries(kinds=["jack", "jack_acceptance"])
        latest = {entry.subject: entry for entry in entries if entry.kind == "jack"}
        accepted = {entry.body["calibration"]: entry for entry in entries if entry.kind != "jack"}
        return [
            JackRecord(key, e, body_as(Jack, e.body), accepted.get(e.id), self._is_disputed(key, entries))
            for key, e in latest.items()
        ]

    def _is_disputed(self, jack_id: str, entries: list[Entry]) -> bool:
        """Only a difference that can change a gauge's target counts."""
        if len({entry.tablet for entry in entries if entry.subject == jack_id}) < 2:
            return False
        return any(
            entry.body.get(key) != fork.rivals[0].body.get(key)
            for fork in forks(self.store.log.entries(subject=jack_id, kinds=["jack", "settlement"]))
            for entry in fork.rivals
            for key in ("points_psi_kips", "gauge", "gauge_unit", "ram_area_in2")
        )

    def slab_ids(self) -> list[str]:
        """In the order of their set-up, without those that were withdrawn."""
        log = self.store.log
        withdrawn = {each for each in log.subjects("slab_withdrawal") if self.slab(each).is_withdrawn}
        return [each for each in log.subjects("slab") if each not in withdrawn]

    def slabs(self) -> list[SlabRecord]:
        return [self.slab(slab_id) for slab_id in self.slab_ids()]

    def outlines(self, *, withdrawn_too: bool = False) -> list[SlabRecord]:
        """Every slab with its set-up and probes alone: a season's pulls are too many to read for a name."""
        outlines, position = self._outlines
        newer = self.store.log.entries(kinds=OUTLINE_KINDS, after=position)
        if newer:
            by_slab = defaultdict(list)
            for entry in newer:
                by_slab[entry.subject].append(entry)
            outlines = outlines | {
                key: SlabRecord(
                    key,
                    once_each(
                        self.store.log.in_order([*(outlines[key].entries if key in outlines else ()), *added])
                    ),
                )
                for key, added in by_slab.items()
            }
            if not self.store.in_transaction:
                self._outlines = outlines, max(entry.position for entry in newer)
        slab_ids = self.store.log.subjects("slab") if withdrawn_too else self.slab_ids()
        return [outlines[slab_id] for slab_id in slab_ids if slab_id in outlines]

    def slab(self, slab_id: str) -> SlabRecord:
        known, position = self._slabs.get(slab_id, (None, 0))
        entries = known.entries if known else ()
        newer = self.store.log.entries(subject=slab_id, after=position)
        if known and not newer:
            return known
        record = SlabRecord(
            slab_id,
            once_each(self.store.log.in_order([*entries, *newer])),
            heads_known=self.store.log.heads_known,
        )
        if not record.of_kind("slab"):
            raise NotFoundError("There is no such slab on this site. Choose one from the list.")
        if not self.store.in_transaction:  # what a transaction has written may yet be rolled back
            self._slabs[slab_id] = record, max(entry.position for entry in newer)
        return record

    def evidence(self, record: SlabRecord, at_s: float, now_s: float = math.inf) -> Evidence:
        """For judging the moment `at_s`. With `now_s`, entries that are dated later than that count too."""
        batches, (entries, lot) = self.store.readings.last_batches(), self._around(record)
        known, weather = (
            self._known,
            self.weather,
        )  # a lot's slabs share it, so each lender is worked out once
        is_same = known and known.lot is lot and known.site_entries is entries and known.weather is weather
        if not (known and is_same and (known.at_s, known.now_s, known.batches) == (at_s, now_s, batches)):
            known = Known(self._series, at_s, batches, entries, lot, now_s, weather)
            if not self.store.in_transaction:
                self._known = known
        return Evidence(record, known)

    def basis_of(self, record: SlabRecord) -> object:
        """Equal to `Advice.basis` for as long as no entry has come that bears on the slab's advice."""
        return len(record.entries), self.evidence(record, 0).known.basis

    def _around(self, record: SlabRecord) -> tuple[list[Entry], tuple[SlabRecord, ...]]:
        """The site's entries that bear on every slab, and the slabs of this one's lot."""
        position, (kept_at, entries, lots) = self.store.log.last_position(), self._lots
        if position != kept_at:
            entries, lots = self.store.log.entries(subject=SITE_SUBJECT, kinds=SITE_KINDS), {}
            if not self.store.in_transaction:
                self._lots = position, entries, lots
        if (lot := record.job.pour.lot) is None:
            return entries, ()
        if lot not in lots:
            slabs = [self.slab(each.id) for each in self.outlines() if each.job.pour.lot == lot]
            lots[lot] = lot_of(slabs[0], slabs) if slabs else ()
        return entries, lots[lot] if record in lots[lot] else lot_of(record, lots[lot])

    def assessment(self, record: SlabRecord, now_s: float | None = None) -> Assessment:
        """What that slab is allowed now. Every entry counts, whatever time the clock shows."""
        now_s = self.now_s() if now_s is None else now_s
        return self.evidence(record, now_s, now_s).assessed(METHOD_VERSION)

    def advice(self, slab_id: str, now_s: float | None = None) -> Advice:
        """As `assessment`, with the plan. For a past moment, use `audit.as_of`."""
        now_s = self.now_s() if now_s is None else now_s
        record = self.slab(slab_id)
        evidence = self.evidence(record, now_s, now_s)
        if is_closed(record):
            advice = closed_advice(evidence.assessed(METHOD_VERSION), stage_of(record))
        else:
            advice = self.outlooks.advice(evidence)
        return replace(advice, basis=(len(record.entries), evidence.known.basis))

    def log(self, kind: str, subject: str, author: str, body: Any, **filing: Unpack[Filing]) -> Entry:
        """Appends one entry. Sending an `entry_id` again returns the first entry and adds nothing.

        `body` is the kind's dataclass, stored with every default written out, or a body as it was stored.
        """
        if not isinstance(body, Mapping):
            assert isinstance(body, ENTRY_KINDS[kind].body), f"{body!r} is no body for a {kind} entry"
            body = asdict(cast(Any, body))
        now_s, happened_s, corrects = self.now_s(), filing.get("happened_s"), filing.get("corrects")
        if not author.strip():
            raise InputError.at("author", "every entry needs a name; say who made it")
        if happened_s is not None and happened_s > now_s + CLOCK_SLACK_S:
            raise InputError.at("at", "that time has not come yet; give the time at which it happened")
        with self.store.transaction():
            if stored := self.already_logged(filing.get("entry_id")):
                return stored
            if corrects:
                self._check_correctable(corrects, kind, subject)
            elif kind_of(kind).is_versioned:
                # Naming another tablet's version shows that this one knew of it, and is no rival.
                versions = self.store.log.entries(subject=subject, kinds=[kind, "settlement"])
                last = [entry for entry in versions if entry.kind == kind][-1:]
                if not any(forks(versions)):  # a mere edit must not end a conflict
                    corrects = next((e.id for e in last if e.tablet != self.store.tablet_id), None)
            return self.store.log.append(
                kind,
                subject,
                author.strip(),
                body,
                happened_s=now_s if happened_s is None else min(happened_s, now_s),
                entered_s=now_s,
                corrects=corrects,
                entry_id=filing.get("entry_id"),
            )

    def already_logged(self, entry_id: str | None) -> Entry | None:
        return self.store.log.get(entry_id) if entry_id else None

    def close(self) -> None:
        self.store.close()

    def _check_correctable(self, entry_id: str, kind: str, subject: str) -> None:
        old = next(
            (e for e in current_entries(self.store.log.entries(subject=subject)) if e.id == entry_id), None
        )
        if old is None:
            raise InputError("That entry is unknown here, or was already corrected. Reload, and try again.")
        if kind not in (old.kind, "withdrawal") or (kind == "withdrawal" and old.kind == "slab"):
            raise InputError(f"A {old.kind} entry can only be corrected by another of its kind.")


def uptime_s() -> float:
    """Seconds on a clock that nobody can set. On Linux it includes the time that the tablet slept."""
    if sys.platform == "linux":
        return time.clock_gettime(time.CLOCK_BOOTTIME)
    return time.monotonic()


def boot_id() -> str:
    """Two uptimes compare only under one id. Where the system gives none, that means one run of the app."""
    try:
        return Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    except OSError:
        return uuid.uuid4().hex
