"""Logging a pull. One that broke the rules is flagged, never refused."""

from dataclasses import asdict, replace
from math import inf
from typing import Unpack

from fieldapp.engineering import METHOD_VERSION
from fieldapp.engineering.history import Permit, Pull
from fieldapp.engineering.method.assessment import Assessment
from fieldapp.engineering.method.elongation import JudgedPull, judge_all, judge_pull
from fieldapp.engineering.method.strands import LEAST_GAIN_KIPS
from fieldapp.site.errors import InputError
from fieldapp.site.record.bodies import PASS_LASTS_S, AdviceInForce, Flag, JackDoubt, LoggedPull, PullReport
from fieldapp.site.record.entry_kinds import PULL_KINDS, is_transverse
from fieldapp.site.record.evidence import Evidence
from fieldapp.site.record.slab_record import SlabRecord
from fieldapp.site.sensors.channels import is_simulated_slab
from fieldapp.site.site import Filing, Site
from fieldapp.site.stressing.applied_force import applied_force
from fieldapp.site.stressing.tails import is_large_set, subtracted
from fieldapp.store import Entry
from fieldapp.units import FORCE_SLACK_KIPS

SAME_PULL_WITHIN_S = 6 * 3600.0
AGREE_WITHIN_IN = 0.25


def log_pull(
    site: Site,
    author: str,
    slab_id: str,
    report: PullReport,
    *,
    transverse: bool = False,
    **filing: Unpack[Filing],
) -> Entry:
    """Stores the pull with the advice in force when it happened, so later data cannot rewrite that."""
    site.evidence(site.slab(slab_id), site.now_s())  # read most of it before other writers are shut out
    with site.store.transaction():
        if stored := site.already_logged(filing.get("entry_id")):
            return stored
        record = site.slab(slab_id)
        record.check_strand(report.strand, transverse)
        record.check_after_batching(filing.get("happened_s"))
        slab = record.strands_of(transverse)[0].slab
        if report.end not in slab.ends:
            raise InputError.at("end", "this strand is stressed at one place only; choose end A")
        happened_s = _time_of(record, corrects := filing.get("corrects"), filing.get("happened_s"))
        if corrects:
            record = record.without(corrects)
        now_s = site.now_s()
        at_s = now_s if happened_s is None else min(round(happened_s, 3), now_s)
        applied = applied_force(site, record, subtracted(report, slab), at_s)
        report, flags = applied.report, list(applied.flags)
        first = _already_logged(record, transverse, report, applied.force_kips, at_s)
        if first:
            record = record.without(first.id)
            flags.append("repeat" if _agrees(first, report) else "disputed")
            if report.from_mark_in is not None and report.mark_kips is None:  # it is the first entry's mark
                report = replace(report, mark_kips=first.body.get("mark_kips"))
        if is_large_set(slab, report.seating_in):
            flags.append("large_set")
        evidence = site.evidence(record, at_s, now_s)
        state = evidence.assessed(METHOD_VERSION).of(transverse)
        held = _pass_held(record, transverse, at_s, now_s)
        authorised_kips = held.body["force_kips"] if held else 0.0
        under = held.id if held and applied.force_kips < authorised_kips + LEAST_GAIN_KIPS else None
        pull = Pull(
            at_s,
            report.strand,
            report.end,
            applied.force_kips,
            report.elongation_in,
            report.seating_in,
            authorisation=under,
            mark_kips=report.mark_kips,
            from_mark_in=report.from_mark_in,
            together=report.together and len(slab.ends) > 1,
        )
        judged, sum_with = _judged(record, state, pull)
        body = LoggedPull(
            **asdict(replace(report, elongation_in=judged.pull.elongation_in, together=pull.together)),
            calibration=applied.calibration,
            repeats=first.id if first else None,
            flags=(*_broken_rules(state, judged), *flags),
            verdict=judged.verdict,
            expected=judged.expected,
            advice=_advice_in_force(site, state, evidence, report.strand, now_s),
            permit=_permit(state, report, authorised_kips, applied.share_known),
            authorisation=under,
            is_part=applied.force_kips <= applied.target_kips(authorised_kips) - LEAST_GAIN_KIPS,
            sum_with=sum_with,
        )
        filing["happened_s"] = at_s if happened_s is None else happened_s
        entry = site.log(PULL_KINDS[transverse], slab_id, author, body, **filing)
        if judged.is_overdrawn and report.jack and applied.calibration:
            # The hold stops only this slab, and the jack goes on to the next.
            doubt = JackDoubt(applied.calibration, entry.id, is_simulated_slab(record))
            site.log("jack_doubt", report.jack, author, doubt)
        return entry


def _time_of(record: SlabRecord, corrects: str | None, happened_s: float | None) -> float | None:
    """A correction stays ahead of a pull that followed it in the same instant, as from a paper card."""
    happened_s, pulls = record.time_of_correction(corrects, happened_s), record.pulls
    for place, old in enumerate(pulls):
        following = ((e.body["strand"], e.happened_s) for e in pulls[place + 1 :])
        if old.id == corrects and happened_s and (old.body["strand"], happened_s) in following:
            return happened_s - 0.001
    return happened_s


def _judged(record: SlabRecord, state: Assessment, pull: Pull) -> tuple[JudgedPull, str | None]:
    """The pull judged, and the id of a later pull of the other end whose verdict it changes.

    That one came in first, as when this phone was out of range. So this entry carries the verdict on the sum.
    """
    earlier = state.strands[pull.strand - 1].pulls
    judged = judge_pull(state.job, earlier, pull)
    if judged.verdict != "awaits_other_end":
        return judged, None
    losses_s = [each.at_s for each in record.history.failures if each.strand == pull.strand]
    until_s = min((each for each in losses_s if each > pull.at_s), default=inf)
    known = {each.id for each in state.history.pulls}
    later = [p for p in record.history.pulls if p.strand == pull.strand and p.id not in known]
    later = sorted((each for each in later if each.at_s <= until_s), key=lambda each: each.order_s)
    following = judge_all(state.job, later, (*earlier, judged))[len(earlier) + 1 :]
    last = next((each for each in following if each.verdict != "awaits_other_end"), None)
    if last is None or any((e.id, e.body["verdict"]) == (last.pull.id, last.verdict) for e in record.pulls):
        return judged, None
    others_in = last.expected.measured_before_in + (last.pull.elongation_in or 0)
    expected = replace(
        judged.expected,
        sum_in=last.expected.sum_in,
        tolerance_in=last.expected.tolerance_in,
        measured_before_in=others_in - (judged.pull.elongation_in or 0),
    )
    return replace(judged, expected=expected, verdict=last.verdict), last.pull.id


def _pass_held(record: SlabRecord, transverse: bool, at_s: float, now_s: float) -> Entry | None:
    """The pass that the crew had at that time, if only on paper or on a phone that was out of range."""
    passes = [e for e in record.entries if e.kind == "pass" and not at_s < e.happened_s <= now_s]
    own = (entry for entry in passes[-1:] if is_transverse(entry) == transverse)
    return next((entry for entry in own if at_s - entry.happened_s <= PASS_LASTS_S), None)


def _permit(state: Assessment, report: PullReport, authorised_kips: float, share_known: float) -> Permit:
    """A reading above the calibration is logged as its top force, so its limits shrink in proportion."""
    permit = state.permit(report.strand)
    return Permit(
        share_known * permit.force_kips,
        permit.is_final,
        share_known * permit.cracking_kips,
        share_known * authorised_kips,
    )


def _already_logged(
    record: SlabRecord, transverse: bool, report: PullReport, force_kips: float, at_s: float
) -> Entry | None:
    """The same pull, from another phone or from the paper card.

    A strand that is really pulled again to the same force hardly moves, so a second full stretch is a repeat.
    """
    failures = record.strands_of(transverse)[1].failures
    losses_s = [loss.at_s for loss in failures if loss.strand == report.strand]
    for entry in reversed(record.pulls_of(transverse)):
        body, (early_s, late_s) = entry.body, sorted((entry.happened_s, at_s))
        if (body["strand"], body["end"]) != (
            report.strand,
            report.end,
        ) or late_s - early_s > SAME_PULL_WITHIN_S:
            continue
        stretched_again = (
            report.elongation_in is None or report.elongation_in >= body["expected"]["pull_in"] / 2
        )
        lost_between = any(early_s <= lost_s < late_s for lost_s in losses_s)
        if (
            abs(force_kips - body["force_kips"]) < LEAST_GAIN_KIPS / 2
            and stretched_again
            and not lost_between
        ):
            return entry
    return None


def _agrees(first: Entry, report: PullReport) -> bool:
    earlier_in, later_in = first.body["elongation_in"], report.elongation_in
    if report.from_mark_in is not None and earlier_in is not None:
        earlier_in -= first.body["expected"].get("mark_offset_in", 0)
        later_in = report.from_mark_in
    return earlier_in is None or later_in is None or abs(earlier_in - later_in) <= AGREE_WITHIN_IN


def _broken_rules(state: Assessment, judged: JudgedPull) -> list[Flag]:
    allowed = state.allowances[judged.pull.strand - 1]
    flags: list[Flag] = []
    if allowed.governs == "hold":
        flags.append("held")
    free_kips = min(kips for name, kips in allowed.limits_kips.items() if name != "hold")
    if free_kips == 0:
        flags.append("early")
    elif judged.pull.force_kips > free_kips + FORCE_SLACK_KIPS:
        flags.append("over_force")
    if judged.verdict == "short" or judged.verdict == "long":
        flags.append(judged.verdict)
    return flags


def _advice_in_force(
    site: Site, state: Assessment, evidence: Evidence, strand: int, now_s: float
) -> AdviceInForce:
    allowed = state.allowances[strand - 1]
    return AdviceInForce(
        method=state.method,
        allowed_kips=allowed.force_kips,
        stage=allowed.stage,
        governs=allowed.governs,
        maturity=state.cure.maturity,
        tensile_psi=state.tensile_psi,
        compressive_psi=state.compressive_psi,
        basis=state.strength.basis,
        stale=state.cure.is_stale,
        heads=site.store.log.heads(),
        batches=dict(evidence.known.batches),
        readings_sha256=evidence.sha256(state.method, (loan.slab for loan in state.loans)),
        known_s=now_s,
        borrowed=tuple(map(asdict, state.loans)),
    )
