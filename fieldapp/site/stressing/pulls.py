"""What the crew logs: pulls and findings. A pull that broke the rules is flagged, never refused."""

from dataclasses import asdict, replace
from typing import Unpack

from fieldapp.engineering import METHOD_VERSION
from fieldapp.engineering.history import Permit, Pull
from fieldapp.engineering.jack import Jack
from fieldapp.engineering.method.assessment import Assessment, assess
from fieldapp.engineering.method.elongation import LEAST_GAIN_KIPS, JudgedPull, judge_pull
from fieldapp.site.errors import InputError
from fieldapp.site.record.bodies import (
    AdviceInForce,
    Finding,
    Flag,
    LoggedFinding,
    LoggedPull,
    PullReport,
    body_as,
)
from fieldapp.site.record.evidence import Evidence
from fieldapp.site.record.slab_record import (
    SlabRecord,
)
from fieldapp.site.site import Filing, Site
from fieldapp.site.stressing.passes import PASS_LASTS_S
from fieldapp.store import Entry
from fieldapp.units import FORCE_SLACK_KIPS

SAME_PULL_WITHIN_S = 6 * 3600.0
AGREE_WITHIN_IN = 0.25


def log_pull(site: Site, author: str, slab_id: str, report: PullReport, **filing: Unpack[Filing]) -> Entry:
    """Stores the pull with the advice in force when it happened, so later data cannot rewrite that."""
    site.evidence(site.slab(slab_id), site.now_s())  # read most of it before other writers are shut out
    with site.store.transaction():
        if stored := site.already_logged(filing.get("entry_id")):
            return stored
        record = site.slab(slab_id)
        record.check_strand(report.strand)
        record.check_after_batching(filing.get("happened_s"))
        if report.end not in record.job.slab.ends:
            raise InputError.at("end", "this slab is stressed at one place only; choose end A")
        happened_s = record.time_of_correction(corrects := filing.get("corrects"), filing.get("happened_s"))
        if corrects:
            record = record.without(corrects)
        now_s = site.now_s()
        at_s = now_s if happened_s is None else min(round(happened_s, 3), now_s)
        force_kips, share_known, calibration, flags = _applied_force(site, record, report, at_s)
        first = _already_logged(record, report, force_kips, at_s)
        if first:
            record = record.without(first.id)
            flags.append("repeat" if _agrees(first, report) else "disputed")
        evidence = site.evidence(record, at_s)
        state = assess(
            METHOD_VERSION, record.job, evidence.probes(), record.history.as_known(at_s, now_s), at_s
        )
        pull = Pull(at_s, report.strand, report.end, force_kips, report.elongation_in, report.seating_in)
        judged = judge_pull(state.job, state.strands[report.strand - 1].pulls, pull)
        held = _pass_held(record, at_s, now_s)
        authorised_kips = held.body["force_kips"] if held else 0.0
        body = LoggedPull(
            **asdict(replace(report, force_kips=force_kips)),
            calibration=calibration,
            repeats=first.id if first else None,
            flags=(*_broken_rules(state, judged), *flags),
            verdict=judged.verdict,
            expected=judged.expected,
            advice=_advice_in_force(site, state, evidence, report.strand, now_s),
            permit=_permit(state, report, authorised_kips, share_known),
            authorisation=held.id if held and force_kips < authorised_kips + LEAST_GAIN_KIPS else None,
        )
        filing["happened_s"] = at_s if happened_s is None else happened_s
        return site.log("pull", slab_id, author, body, **filing)


def _pass_held(record: SlabRecord, at_s: float, now_s: float) -> Entry | None:
    """The pass that the crew had at that time, if only on paper or on a phone that was out of range."""
    passes = [e for e in record.entries if e.kind == "pass" and not at_s < e.happened_s <= now_s]
    return next((entry for entry in passes[-1:] if at_s - entry.happened_s <= PASS_LASTS_S), None)


def _permit(state: Assessment, report: PullReport, authorised_kips: float, share_known: float) -> Permit:
    """A reading above the calibration is logged as its top force, so its limits shrink in proportion."""
    permit = state.permit(report.strand)
    return Permit(
        share_known * permit.force_kips,
        permit.is_final,
        share_known * permit.cracking_kips,
        share_known * authorised_kips,
    )


def _already_logged(record: SlabRecord, report: PullReport, force_kips: float, at_s: float) -> Entry | None:
    """The same pull, from another phone or from the paper card.

    A strand that is really pulled again to the same force hardly moves, so a second full stretch is a repeat.
    """
    losses_s = [loss.at_s for loss in record.history.failures if loss.strand == report.strand]
    for entry in reversed(record.pulls):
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
    return earlier_in is None or later_in is None or abs(earlier_in - later_in) <= AGREE_WITHIN_IN


def _applied_force(
    site: Site, record: SlabRecord, report: PullReport, at_s: float
) -> tuple[float, float, str | None, list[Flag]]:
    """The force, the share of the reading that it covers, the calibration's id, and its faults."""
    if not report.jack:
        if report.force_kips is None:
            raise InputError.at("force_kips", "give the force, or choose a jack and give its gauge reading")
        return report.force_kips, 1.0, None, []
    calibrations = site.store.log.entries(subject=report.jack, kinds=["jack"])
    if not calibrations:
        raise InputError.at("jack", "this site has no such jack; choose one from the list")
    if report.gauge_psi is None:
        raise InputError.at("gauge_psi", "give the gauge reading")
    entry = ([each for each in calibrations if each.body["calibrated_s"] <= at_s] or calibrations)[-1]
    jack = body_as(Jack, entry.body)
    flags: list[Flag] = ["jack_expired"] if jack.expired(at_s, record.job.limits.calibration_days) else []
    acceptances = site.store.log.entries(subject=report.jack, kinds=["jack_acceptance"])
    if jack.misfits and all(each.body["calibration"] != entry.id for each in acceptances):
        flags.append("jack_misfit")
    force_kips = jack.force_kips(report.gauge_psi)
    if force_kips is None:
        # Never extrapolated: all that is known is that it reached the top point, or not even the first.
        top_psi, top_kips = max(jack.points_psi_kips)
        known = (top_kips, top_psi / report.gauge_psi) if report.gauge_psi > top_psi else (0.0, 1.0)
        return *known, entry.id, [*flags, "outside_calibration"]
    return force_kips, 1.0, entry.id, flags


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
        batches=dict(evidence.batches),
        readings_sha256=evidence.sha256(state.method),
        known_s=now_s,
    )


def log_finding(site: Site, author: str, slab_id: str, finding: Finding, **filing: Unpack[Filing]) -> Entry:
    """Anchor cracking or a broken wire holds the slab for the engineer; slipped wedges hold the strand."""
    record = site.slab(slab_id)
    record.check_strand(finding.strand)
    record.check_after_batching(filing.get("happened_s"))
    force_kips = None
    if finding.what == "lift_off":
        if finding.gauge_psi is None:
            raise InputError.at("gauge_psi", "give the gauge reading at which the wedges lifted")
        jack = next((each.jack for each in site.jacks() if each.id == finding.jack), None)
        force_kips = jack.force_kips(finding.gauge_psi) if jack else None
    body = LoggedFinding(**asdict(finding), force_kips=force_kips)
    return site.log("finding", slab_id, author, body, **filing)
