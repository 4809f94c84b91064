"""Waivers, acceptances, holds and withdrawals, and who may correct or withdraw each entry."""

from typing import Literal

from fieldapp.engineering import METHOD_VERSION
from fieldapp.engineering.history import Break
from fieldapp.engineering.method.assessment import assess
from fieldapp.engineering.method.strength import FLAG_BELOW, judge
from fieldapp.site.record.bodies import (
    Decision,
)
from fieldapp.site.record.entry_kinds import kind_of
from fieldapp.site.record.slab_record import SlabRecord
from fieldapp.site.site import Site
from fieldapp.store import Entry


def break_of(entry: Entry) -> Break:
    return Break(entry.happened_s, entry.body["kind"], tuple(entry.body["cylinders_psi"]))


def needs_engineer(site: Site, record: SlabRecord, entry: Entry) -> bool:
    """Whether taking the entry away could raise the force or lift a hold."""
    if entry.kind not in ("pull", "break"):
        return kind_of(entry.kind).withdrawn_by == "engineer"
    now_s = site.now_s()
    probes = site.evidence(record, now_s).probes()
    state = assess(METHOD_VERSION, record.job, probes, record.history, now_s)
    if entry.kind == "pull":
        # Elongation is judged over both ends, so any pull of a held strand may be the cause.
        is_held = any(each.hold for each in state.strands if each.number == entry.body["strand"])
        return is_held or bool({"short", "long", "disputed"} & set(entry.body["flags"]))
    ratio = judge(break_of(entry), state.cure).ratio
    without = assess(METHOD_VERSION, record.job, probes, record.without(entry.id).history, now_s)
    is_low = ratio is not None and ratio < FLAG_BELOW
    return is_low or without.allowed.force_kips > state.allowed.force_kips


DecisionKind = Literal["waiver", "acceptance", "hold", "release"]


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
        record.check_strand(decision.strand)
    return site.log(kind, slab_id, author, decision, entry_id=entry_id)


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
    return site.log("withdrawal", slab_id, author, decision, corrects=withdrawn_id, entry_id=entry_id)
