"""A lot is a day's paving: slabs of one type, laid end to end, which begin as the paver reaches them.

A planned slab is no entry. It is only worked out from its lot, so it can raise no alarm and get no force.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from fieldapp.engineering.history import CLOCK_SLACK_S
from fieldapp.engineering.job import Job, Pour
from fieldapp.site.errors import InputError, NotFoundError
from fieldapp.site.record.bodies import MOST_SLABS, Decision, Direction, Lot, body_as
from fieldapp.site.record.entry_kinds import PULL_KINDS
from fieldapp.site.record.slab_record import SlabRecord
from fieldapp.site.sensors.channels import probes_in_use
from fieldapp.site.setup import slabs
from fieldapp.site.setup.materials import latest
from fieldapp.site.setup.slab_withdrawal import withdraw_slab
from fieldapp.site.setup.slabs import Pick
from fieldapp.site.site import Site, new_id
from fieldapp.site.tablets import is_elsewhere, tablet_name


class PlannedSlab(NamedTuple):
    name: str
    station_ft: float | None


@dataclass(frozen=True)
class LotRecord:
    id: str
    lot: Lot
    begun: tuple[SlabRecord, ...]  # outlines, in the order of paving
    upcoming: tuple[PlannedSlab, ...]  # never empty, since the paver can go past the count

    @property
    def name(self) -> str:
        return self.lot.name

    @property
    def slab_ids(self) -> list[str]:
        return [record.id for record in self.begun]

    @property
    def current(self) -> SlabRecord | None:
        """The last slab that the paver reached."""
        return self.begun[-1] if self.begun else None

    @property
    def planned(self) -> tuple[PlannedSlab, ...]:
        return () if self.lot.is_finished else self.upcoming[: max(self.lot.count - len(self.begun), 0)]

    @property
    def is_open(self) -> bool:
        """The last slab's last truck also ends a lot, on whichever page it is entered."""
        awaits_truck = self.current is not None and self.current.job.pour.last_batched_s is None
        return not self.lot.is_finished and (bool(self.planned) or awaits_truck)

    @property
    def progress(self) -> str:
        """A page sends this back as `seen`, so that a stale page or a second device changes nothing."""
        return f"{self.current.id if self.current else ''}/{self.is_open}"


def open_lots(site: Site) -> list[LotRecord]:
    """Those that are not finished, oldest first."""
    entries = {key: entry for key, entry in latest(site, "lot").items() if not entry.body["is_finished"]}
    records = _records(site, {key: body_as(Lot, entry.body) for key, entry in entries.items()})
    return [record for record in records if record.is_open]


def site_lots(site: Site) -> list[LotRecord]:
    return _records(site, {key: body_as(Lot, entry.body) for key, entry in latest(site, "lot").items()})


def lot_of(site: Site, lot_id: str) -> LotRecord:
    entries = site.store.log.entries(subject=lot_id, kinds=["lot"])
    if not entries:
        raise NotFoundError("There is no such lot on this site. Choose one under Set-up.")
    return _records(site, {lot_id: body_as(Lot, entries[-1].body)})[0]


def save_lot(
    site: Site,
    author: str,
    job: Job,
    count: int,
    *,
    direction: Direction = "up",
    picks: Sequence[Pick] = (),
    is_finished: bool = False,
    entry_id: str | None = None,
) -> str:
    """The plan alone, which begins no slab. `job` is the first slab, with its name and station."""
    _check_count(count, 1)
    lot = Lot(
        name=f"Lot {len(site.store.log.subjects('lot')) + 1}",
        job=replace(job, pour=replace(job.pour, last_batched_s=None)),
        count=count,
        direction=direction,
        probes={pick.channel: pick.role for pick in picks},
        is_finished=is_finished,
    )
    return site.log("lot", new_id(), author, lot, entry_id=entry_id).subject


def start_lot(
    site: Site,
    author: str,
    job: Job,
    count: int = 1,
    picks: Sequence[Pick] = (),
    *,
    direction: Direction = "up",
    placed_s: float | None = None,
    entry_id: str | None = None,
) -> LotRecord:
    """Set up a lot, and begin its first slab unless that slab's batching time is yet to come."""
    with site.store.transaction():
        if stored := site.already_logged(entry_id):
            return lot_of(site, stored.subject)
        lot_id = save_lot(site, author, job, count, direction=direction, picks=picks, entry_id=entry_id)
        if job.pour.batched_s <= site.now_s() + CLOCK_SLACK_S:
            first = replace(job, pour=replace(job.pour, lot=lot_id))
            slabs.start_pour(site, author, first, picks, placed_s=placed_s)
        elif job.pour.last_batched_s is not None:
            raise InputError.at("last_batched_s", "a planned time never counts; leave this empty for now")
        elif job.pour.batched_s > site.now_s() + 7 * 86400:
            raise InputError.at("batched_s", "that is more than a week from now; check the date")
        else:
            slabs.check_name_is_free(site, job.slab.name)
        return lot_of(site, lot_id)


def begin_next_slab(
    site: Site,
    author: str,
    lot_id: str,
    *,
    last_batched_s: float | None = None,
    batched_s: float | None = None,
    ticket_f: float | None = None,
    picks: Sequence[Pick] = (),
    placed_s: float | None = None,
    seen: str | None = None,
    by_engineer: bool = False,
    entry_id: str | None = None,
) -> str:
    """The paver has reached the next slab, whose id is returned. The air probe carries over.

    `last_batched_s` ends the slab that it leaves, and starts the new one unless `batched_s` is given.
    A lot's first slab needs `batched_s` alone. Probes go in now, unless `placed_s` says otherwise.
    """
    with site.store.transaction():
        if stored := site.already_logged(entry_id):
            return stored.subject
        record, now_s = _as_seen(site, lot_id, seen, is_open=True), site.now_s()
        if record.current:
            ended_s = _end_slab(site, author, record.current, last_batched_s, by_engineer)
            batched_s = ended_s if batched_s is None else batched_s
            if batched_s < record.current.job.pour.batched_s:
                raise InputError.at("batched_s", f"that is before {record.current.name} began; check it")
            picks = [*(Pick("", channel, "air") for channel in air_channels(site, record.current)), *picks]
        if batched_s is None or batched_s > now_s + CLOCK_SLACK_S:
            raise InputError.at("batched_s", "give the time on the first truck's ticket, once it is batched")
        # The last slab is copied, not the plan, so that a corrected size or mix is not lost again.
        job, (name, station_ft) = record.current.job if record.current else record.lot.job, record.upcoming[0]
        pour = Pour(
            batched_s=batched_s,
            time_zone=job.pour.time_zone,
            ticket_f=ticket_f,
            lot=lot_id,
            station_ft=station_ft,
        )
        job = replace(job, slab=replace(job.slab, name=name), pour=pour)
        placed_s = max(now_s, batched_s) if placed_s is None else placed_s
        return slabs.start_pour(site, author, job, picks, placed_s=placed_s, entry_id=entry_id)


def finish_lot(
    site: Site,
    author: str,
    lot_id: str,
    last_batched_s: float | None,
    *,
    seen: str | None = None,
    by_engineer: bool = False,
    entry_id: str | None = None,
) -> None:
    """Paving has finished, and any slabs still planned are dropped. A lot with no slab needs no time."""
    with site.store.transaction():
        if site.already_logged(entry_id):
            return
        record = _as_seen(site, lot_id, seen, is_open=True)
        if record.current:
            _end_slab(site, author, record.current, last_batched_s, by_engineer)
        site.log("lot", lot_id, author, replace(record.lot, is_finished=True), entry_id=entry_id)


def undo_last_tap(
    site: Site,
    author: str,
    lot_id: str,
    *,
    seen: str | None = None,
    by_engineer: bool = False,
    confirmed: str = "",
    entry_id: str | None = None,
) -> None:
    """Reopen a finished lot, or else withdraw the slab that the paver has not reached after all."""
    with site.store.transaction():
        if site.already_logged(entry_id):
            return
        record = _as_seen(site, lot_id, seen)
        remaining = record.begun
        if record.is_open:
            if record.current is None:
                raise InputError("Paving has not started, so there is nothing to undo.")
            why = Decision(reason="The paver had not reached it")
            withdraw_slab(site, author, record.current.id, why, by_engineer=by_engineer, confirmed=confirmed)
            remaining = remaining[:-1]
        if remaining:
            # More trucks are to come, so the time that ended this slab is too early.
            resumed = site.slab(remaining[-1].id)
            if resumed.of_kind("pass", *PULL_KINDS):
                raise InputError(f"Stressing has begun on {resumed.name}, so its paving cannot be reopened.")
            job = replace(resumed.job, pour=replace(resumed.job.pour, last_batched_s=None))
            slabs.save_slab(site, author, job, resumed.id)
        site.log("lot", lot_id, author, replace(record.lot, is_finished=False), entry_id=entry_id)


def withdraw_from_lot(
    site: Site,
    author: str,
    slab_id: str,
    decision: Decision,
    *,
    by_engineer: bool,
    confirmed: str = "",
    entry_id: str | None = None,
) -> None:
    """Withdraw a slab. If it was a single pour, or its lot had ended, it does not return as a planned one."""
    with site.store.transaction():
        lot_id = site.slab(slab_id).job.pour.lot
        was = lot_of(site, lot_id) if lot_id else None
        withdraw_slab(
            site, author, slab_id, decision, by_engineer=by_engineer, confirmed=confirmed, entry_id=entry_id
        )
        is_single = was is not None and was.slab_ids == [slab_id] and not was.planned
        if was and (is_single or not was.is_open) and lot_of(site, was.id).is_open:
            site.log("lot", was.id, author, replace(was.lot, is_finished=True))


def change_count(site: Site, author: str, lot_id: str, count: int, *, entry_id: str | None = None) -> None:
    """A count above the slabs begun reopens a finished lot."""
    with site.store.transaction():
        if site.already_logged(entry_id):
            return
        record = lot_of(site, lot_id)
        _check_count(count, max(len(record.begun), 1))
        is_finished = record.lot.is_finished and count == len(record.begun)
        lot = replace(record.lot, count=count, is_finished=is_finished)
        site.log("lot", lot_id, author, lot, entry_id=entry_id)


def air_channels(site: Site, slab: SlabRecord | None) -> list[str]:
    """Those of this tablet that carry over from that slab to the next."""
    if slab is None:
        return []
    in_use = probes_in_use(slab, site.now_s())
    return [
        each.channel
        for _, each in slab.assignments
        if in_use.get(each.probe) == "air" and each.until_s is None and each.tablet == site.store.tablet_id
    ]


def _check_count(count: int, fewest: int) -> None:
    if not fewest <= count <= MOST_SLABS:
        raise InputError.at("count", f"give a whole number of slabs from {fewest} to {MOST_SLABS}")


def _as_seen(site: Site, lot_id: str, seen: str | None, *, is_open: bool = False) -> LotRecord:
    record = lot_of(site, lot_id)
    if seen not in (None, record.progress):
        raise InputError("Someone has already marked where the paver is. Go back to the board.")
    if record.current and is_elsewhere(site, current := site.slab(record.current.id)):
        raise InputError(
            f"Tablet {tablet_name(site, current.tablet or '')} follows this paver. "
            f"To follow it from here, have {current.name} handed over first."
        )
    if is_open and not record.is_open:
        raise InputError(f"{record.name} is finished. To pave more of it, raise its count.")
    return record


def _end_slab(site: Site, author: str, slab: SlabRecord, batched_s: float | None, by_engineer: bool) -> float:
    if batched_s is None:
        raise InputError.at("last_batched_s", "this is empty; give the time on the last truck's ticket")
    slabs.set_last_truck(site, author, slab.id, batched_s, by_engineer=by_engineer)
    return batched_s


def _records(site: Site, lots: dict[str, Lot]) -> list[LotRecord]:
    outlines = site.outlines() if lots else []
    names = {record.name for record in outlines}
    begun = defaultdict(list)
    for record in outlines:
        begun[record.job.pour.lot].append(record)
    return [
        LotRecord(key, lot, tuple(begun[key]), _upcoming(lot, begun[key], names)) for key, lot in lots.items()
    ]


def _upcoming(lot: Lot, begun: Sequence[SlabRecord], taken: set[str]) -> tuple[PlannedSlab, ...]:
    job = begun[-1].job if begun else lot.job
    name, first_ft = job.slab.name, job.pour.station_ft
    step_ft = job.slab.length_ft * (1 if lot.direction == "up" else -1)
    taken, upcoming = set(taken), []
    for place in range(max(lot.count - len(begun), 1)):
        taken.add(name := slabs.free_name(name, taken))
        station_ft = None if first_ft is None else first_ft + step_ft * (place + bool(begun))
        upcoming.append(PlannedSlab(name, station_ft))
    return tuple(upcoming)
