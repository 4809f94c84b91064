"""Setting up a site and its pours, and logging what is found and decided on them."""

from dataclasses import asdict, replace
from typing import Literal

from fieldapp.engineering.history import Role
from fieldapp.engineering.jack import Jack
from fieldapp.engineering.job import PLAUSIBLE_PSI, Job, Weather
from fieldapp.site.entries import (
    SITE_SUBJECT,
    Assignment,
    BreakResult,
    Decision,
    Exclusion,
    Settings,
    job_body,
)
from fieldapp.site.errors import InputError
from fieldapp.site.records import SlabRecord
from fieldapp.site.site import Site, new_id
from fieldapp.site.times import zone_named
from fieldapp.store import Entry

DecisionKind = Literal["waiver", "acceptance", "hold", "release"]


def save_settings(site: Site, author: str, settings: Settings, *, entry_id: str | None = None) -> Entry:
    zone_named(settings.time_zone, "time_zone")
    return site.log("settings", SITE_SUBJECT, author, asdict(settings), entry_id=entry_id)


def save_jack(
    site: Site, author: str, jack: Jack, jack_id: str | None = None, *, entry_id: str | None = None
) -> str:
    """With a `jack_id`, a new calibration of that jack."""
    return site.log("jack", jack_id or new_id(), author, asdict(jack), entry_id=entry_id).subject


def save_slab(
    site: Site, author: str, job: Job, slab_id: str | None = None, *, entry_id: str | None = None
) -> str:
    """With a `slab_id`, a change to that slab."""
    with site.store.transaction():
        if entry_id and (stored := site.store.log.get(entry_id)):
            return stored.subject
        if not job.slab.name:
            raise InputError.at("name", "each slab needs a name; give it one")
        old = site.slab(slab_id) if slab_id else None
        is_named_anew = old is None or old.name != job.slab.name
        if is_named_anew and any(job.slab.name == other.name for other in site.outlines()):
            raise InputError.at("name", f"this site already has a slab {job.slab.name!r}; choose another")
        if old and any(
            pull.strand > len(job.slab.offsets_in) or pull.end not in job.slab.ends
            for pull in old.history.pulls
        ):
            raise InputError(
                "That change would leave logged pulls without a strand. Withdraw those pulls first."
            )
        corrects = old.of_kind("slab")[-1].id if old else None
        return site.log(
            "slab", slab_id or new_id(), author, job_body(job), corrects=corrects, entry_id=entry_id
        ).subject


def assign_channel(
    site: Site,
    author: str,
    slab_id: str,
    channel: str,
    *,
    role: Role = "slab",
    probe: str | None = None,
    from_s: float | None = None,
) -> Entry:
    """`from_s` is when the probe went into this concrete. A logger that moves leaves its last slab then."""
    with site.store.transaction():
        record = site.slab(slab_id)
        from_s = record.job.pour.batched_s if from_s is None else from_s
        new = Assignment(
            probe=probe or channel, role=role, channel=channel, tablet=site.store.tablet_id, from_s=from_s
        )
        if any(old.probe == new.probe and old.role != role for _, old in record.assignments):
            raise InputError.at(
                "probe", "this slab has a probe of that name in another place; choose another name"
            )
        for other in site.outlines():
            for entry, old in other.assignments:
                overlaps = (old.channel, old.tablet) == (channel, new.tablet) and (
                    old.until_s or 1e18
                ) > from_s
                if not overlaps or (role == old.role == "air" and other.id != slab_id):
                    continue
                if old.from_s >= from_s:
                    why = f"{channel!r} is in {other.name} at that time or later"
                    raise InputError.at("channel", f"{why}; give the time at which it was moved here")
                site.log(
                    "assignment", other.id, author, asdict(replace(old, until_s=from_s)), corrects=entry.id
                )
        return site.log("assignment", slab_id, author, asdict(new))


def exclude_probe(site: Site, author: str, slab_id: str, exclusion: Exclusion) -> Entry:
    if all(assignment.probe != exclusion.probe for _, assignment in site.slab(slab_id).assignments):
        raise InputError.at("probe", f"this slab has no probe {exclusion.probe!r}; choose one of its own")
    return site.log("exclusion", slab_id, author, asdict(exclusion))


def log_break(
    site: Site,
    author: str,
    slab_id: str,
    result: BreakResult,
    *,
    happened_s: float | None = None,
    corrects: str | None = None,
    entry_id: str | None = None,
) -> Entry:
    record = site.slab(slab_id)
    happened_s = time_of_correction(record, corrects, happened_s)
    check_after_batching(record, happened_s)
    high_psi = PLAUSIBLE_PSI[result.kind][1]
    if not result.cylinders_psi or not all(0 <= psi <= high_psi for psi in result.cylinders_psi):
        most = site.display().quantity(high_psi, "psi")
        raise InputError.at(
            "cylinders_psi", f"give each {result.kind} strength, from 0 to {most}; check the unit"
        )
    body = asdict(result)
    return site.log(
        "break", slab_id, author, body, happened_s=happened_s, corrects=corrects, entry_id=entry_id
    )


def log_blankets(
    site: Site,
    author: str,
    slab_id: str,
    on: bool,
    *,
    happened_s: float | None = None,
    entry_id: str | None = None,
) -> Entry:
    check_after_batching(site.slab(slab_id), happened_s)
    return site.log("blankets", slab_id, author, {"on": on}, happened_s=happened_s, entry_id=entry_id)


def log_weather(
    site: Site, author: str, slab_id: str, weather: Weather, *, entry_id: str | None = None
) -> Entry:
    """It takes the place of the slab's earlier low and high."""
    if weather.low_f is None:
        raise InputError.at("low_f", "give tonight's low")
    return site.log("weather", site.slab(slab_id).id, author, asdict(weather), entry_id=entry_id)


def decide(
    site: Site,
    author: str,
    slab_id: str,
    kind: DecisionKind,
    decision: Decision,
    *,
    entry_id: str | None = None,
) -> Entry:
    record = site.slab(slab_id)
    if decision.strand is not None:
        check_strand(record, decision.strand)
    return site.log(kind, slab_id, author, asdict(decision), entry_id=entry_id)


def withdraw(
    site: Site,
    author: str,
    slab_id: str,
    withdrawn_id: str,
    decision: Decision,
    *,
    entry_id: str | None = None,
) -> Entry:
    """The entry stays in the log, but no longer counts."""
    return site.log("withdrawal", slab_id, author, asdict(decision), corrects=withdrawn_id, entry_id=entry_id)


def time_of_correction(record: SlabRecord, corrects: str | None, happened_s: float | None) -> float | None:
    """A correction that gives no time keeps that of the entry which it corrects."""
    old = next((entry for entry in record.entries if entry.id == corrects), None)
    return old.happened_s if old and happened_s is None else happened_s


def check_strand(record: SlabRecord, number: int) -> None:
    count = len(record.job.slab.offsets_in)
    if not 1 <= number <= count:
        raise InputError.at("strand", f"this slab's strands are 1 to {count}; correct the number")


def check_after_batching(record: SlabRecord, happened_s: float | None) -> None:
    if happened_s is not None and happened_s < record.job.pour.batched_s:
        raise InputError.at("at", "that is before the concrete was batched; check the date")
