"""Each strand as the crew needs it: how hard, to what gauge reading, and for what stretch."""

from dataclasses import dataclass

from fieldapp.engineering.advice.advise import Advice
from fieldapp.engineering.job import End
from fieldapp.engineering.method.allowed_force import design_force_kips
from fieldapp.engineering.method.elongation import Elongation, reading_range
from fieldapp.engineering.method.strands import LEAST_GAIN_KIPS, Strand, expected_elongations
from fieldapp.site.record.slab_record import JackRecord, SlabRecord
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
    look: Look

    @property
    def range_in(self) -> tuple[float, float]:
        """What the ends must draw between them."""
        *earlier, last = self.elongations
        first_in = sum(each.pull_in for each in earlier)
        centre_in = first_in + last.sum_in - last.measured_before_in
        return reading_range(centre_in, last.tolerance_in, first_in + last.most_in)


def strand_rows(advice: Advice, jack: JackRecord | None) -> list[StrandRow]:
    """In pulling order. An unfit jack gives no gauge target, and an unknown last truck no target at all.

    During a pass only its own anchors have targets, so that the table never shows two forces to jack to.
    At other times the targets are for a crew that chooses to pull anyway.
    """
    state, instruction = advice.state, advice.instruction
    usable = jack.jack if jack and not jack.why_no_target(state.job, state.at_s) else None
    finished_kips = design_force_kips(state.job) - LEAST_GAIN_KIPS
    is_pass = instruction.action == "stress"
    rows = []
    for strand in sorted(state.strands, key=lambda each: each.order):
        target_kips = allowed_kips = state.allowances[strand.number - 1].force_kips
        ends: tuple[End, ...]
        if state.job.pour.last_batched_s is None:
            ends = ()
        elif is_pass:
            target_kips = min(instruction.force_kips, allowed_kips)
            ends = tuple(end for number, end in instruction.anchors if number == strand.number)
        else:
            ends = tuple(
                e for e, kips in strand.jacked_kips.items() if allowed_kips >= kips + LEAST_GAIN_KIPS
            )
        gauge_psi, force_kips = (usable.target(target_kips) if usable and ends else None) or (
            None,
            target_kips,
        )
        elongations = expected_elongations(state.job, strand, force_kips, ends)
        is_advised = is_pass and bool(ends)
        if strand.hold or state.hold:
            look = Look("Held", "alarm", "stop")
        elif is_advised:
            look = Look(
                "Pull" if len(ends) == len(strand.jacked_kips) else f"Pull end {ends[0]}", "go", "jack"
            )
        elif strand.reached_kips > finished_kips:
            look = Look("Finished", "plain", "check")
        else:
            look = Look("Pulled", "info", "check") if strand.pulls else Look("Waiting", "plain", "clock")
        rows.append(
            StrandRow(strand, allowed_kips, target_kips, ends, is_advised, gauge_psi, elongations, look)
        )
    return rows


def jack_in_use(
    jacks: list[JackRecord], record: SlabRecord, at_s: float, chosen: str | None
) -> JackRecord | None:
    """The one asked for, else the last one used on this slab, else one that is in calibration and fit.

    The first two stand even if unfit: a crew that holds one jack must not be shown another's gauge reading.
    """
    by_id = {jack.id: jack for jack in jacks}
    for jack_id in (chosen, *(entry.body["jack"] for entry in reversed(record.of_kind("pull")))):
        if jack_id in by_id:
            return by_id[jack_id]
    days = record.job.limits.calibration_days
    return min(jacks, key=lambda each: (each.jack.expired(at_s, days), bool(each.why_unfit)), default=None)
