"""Each strand as the crew needs it: how hard, to what gauge reading, and for what stretch."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from fieldapp.engineering.advice.advise import Advice
from fieldapp.engineering.history import Pull
from fieldapp.engineering.job import End
from fieldapp.engineering.method.elongation import Elongation, judge_pull, reading_range
from fieldapp.engineering.method.marks import AT_ZERO, Mark, mark_for
from fieldapp.engineering.method.strands import LEAST_GAIN_KIPS, Strand
from fieldapp.engineering.planning.progress import Anchor, anchors_below
from fieldapp.site.record.entry_kinds import PULL_KINDS
from fieldapp.site.record.slab_record import JackRecord, SlabRecord
from fieldapp.site.site import Site
from fieldapp.site.stressing.jack_checks import checks_in_last_pass, pause_for
from fieldapp.site.stressing.passes import OpenPass
from fieldapp.web.shared.labels import Look


@dataclass(frozen=True)
class StrandRow:
    strand: Strand
    allowed_kips: float
    target_kips: float  # the pass's force, or else the allowed force
    ends: tuple[End, ...]  # those that the target is for
    is_advised: bool
    gauge_psi: float | None
    elongations: list[Elongation]  # one for each of the ends: at the gauge target, or else the target force
    marks: list[Mark]  # what the crew measures each of those from
    look: Look

    @property
    def range_in(self) -> tuple[float, float]:
        """What the ends must draw between them."""
        *earlier, last = self.elongations
        first_in = sum(each.pull_in for each in earlier)
        centre_in = first_in + last.sum_in - last.measured_before_in
        return reading_range(centre_in, last.tolerance_in, first_in + last.most_in)

    @property
    def from_mark_range_in(self) -> tuple[float, float]:
        """What the mark must read, where one end is left to pull."""
        (low_in, high_in), offset_in = self.range_in, self.elongations[0].mark_offset_in
        return max(low_in - offset_in, 0), max(high_in - offset_in, 0)


def strand_rows(
    advice: Advice,
    jack: JackRecord | None,
    released: OpenPass | None = None,
    *,
    mark_percent: float = 0,
    from_zero: Collection[Anchor] = (),
    transverse: bool = False,
) -> list[StrandRow]:
    """In pulling order. An unfit jack gives no gauge target, and an unknown last truck no target at all.

    During a pass only its own anchors have targets, so that the table never shows two forces to jack to.
    At other times the targets are for a crew that chooses to pull anyway.
    """
    state, called_for = advice.state.of(transverse), _called_for(advice, released, transverse)
    usable = jack.jack if jack and not jack.why_no_target(state.job, state.at_s) else None
    unfinished, under = {each.number for each in state.unfinished}, released.entry.id if released else None
    rows = []
    for strand in sorted(state.strands, key=lambda each: each.order):
        target_kips = allowed_kips = state.allowances[strand.number - 1].force_kips
        ends: tuple[End, ...]
        if state.job.pour.last_batched_s is None:
            ends = ()
        elif called_for:
            target_kips = min(called_for[0], allowed_kips)
            ends = tuple(end for number, end in called_for[1] if number == strand.number)
        else:
            ends = tuple(
                e for e, kips in strand.jacked_kips.items() if allowed_kips >= kips + LEAST_GAIN_KIPS
            )
        gauge_psi, force_kips = (usable.target(target_kips) if usable and ends else None) or (
            None,
            target_kips,
        )
        pulls, marks = strand.pulls, []
        for end in ends:
            pull = Pull(0.0, strand.number, end, force_kips, authorisation=under)
            mark = mark_for(pulls, pull, usable, mark_percent) if usable else Mark("none")
            marks.append(AT_ZERO if mark.how == "at_gauge" and (strand.number, end) in from_zero else mark)
            pulls += (judge_pull(state.job, pulls, replace(pull, mark_kips=marks[-1].force_kips)),)
        elongations = [each.expected for each in pulls[len(strand.pulls) :]]
        is_advised = bool(called_for and ends)
        if strand.hold or state.hold:
            look = Look("Held", "alarm", "stop")
        elif is_advised:
            look = Look(
                "Pull" if len(ends) == len(strand.jacked_kips) else f"Pull end {ends[0]}", "go", "jack"
            )
        elif strand.number not in unfinished:
            look = Look("Finished", "plain", "check")
        else:
            look = Look("Pulled", "info", "check") if strand.pulls else Look("Waiting", "plain", "clock")
        rows.append(
            StrandRow(
                strand, allowed_kips, target_kips, ends, is_advised, gauge_psi, elongations, marks, look
            )
        )
    return rows


def checked_from_zero(
    site: Site, record: SlabRecord, advice: Advice, released: OpenPass | None, jack: JackRecord | None
) -> set[Anchor]:
    """Where a jack's check in this pass goes from zero, because the usual mark is too near its pause."""
    if released is None:
        return set()
    checks = (each.body for each in checks_in_last_pass(record))
    anchors = {(body["strand"], body["end"]) for body in checks if body.get("mark_kips") == 0}
    pause = pause_for(site, record, advice.state, released, jack)
    return anchors | ({(pause.strand, pause.end)} if pause and pause.mark == AT_ZERO else set())


def next_row(rows: list[StrandRow]) -> StrandRow | None:
    """The crew works end A through all its strands, and then end B."""
    return min((row for row in rows if row.ends), key=lambda row: row.ends[0], default=None)


def _called_for(
    advice: Advice, released: OpenPass | None, transverse: bool
) -> tuple[float, tuple[Anchor, ...]] | None:
    """The force and the anchors of the pass that is open or advised. One the other way has none of these."""
    if released:
        return released.force_kips, released.left if released.is_transverse == transverse else ()
    if transverse and advice.action == "stress_transverse":
        across = advice.state.of(True)
        return across.allowed.force_kips, anchors_below(across, across.allowed.force_kips)
    if not transverse and advice.action == "stress":
        return advice.instruction.force_kips, advice.instruction.anchors
    return None


def jack_in_use(
    jacks: list[JackRecord], record: SlabRecord, at_s: float, chosen: str | None
) -> JackRecord | None:
    """The one asked for, else the last one used on this slab, else one that is in calibration and fit.

    The first two stand even if unfit: a crew that holds one jack must not be shown another's gauge reading.
    """
    by_id = {jack.id: jack for jack in jacks}
    for jack_id in (chosen, *(entry.body["jack"] for entry in reversed(record.of_kind(*PULL_KINDS)))):
        if jack_id in by_id:
            return by_id[jack_id]
    days = record.job.limits.calibration_days
    return min(jacks, key=lambda each: (each.jack.expired(at_s, days), bool(each.why_unfit)), default=None)
