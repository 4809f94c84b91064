"""Each strand as the crew needs it: how hard, to what gauge reading, and for what stretch."""

from dataclasses import dataclass

from fieldapp.engineering.allowance import design_force_kips
from fieldapp.engineering.assessment import Assessment
from fieldapp.engineering.jack import Jack
from fieldapp.engineering.job import End
from fieldapp.engineering.progress import LEAST_GAIN_KIPS
from fieldapp.engineering.strands import Elongation, Strand, expected_elongations
from fieldapp.site.records import JackRecord, SlabRecord
from fieldapp.web.views.words import Look


@dataclass(frozen=True)
class StrandRow:
    strand: Strand
    allowed_kips: float
    due_ends: tuple[End, ...]
    gauge_psi: float | None
    elongations: list[Elongation]  # one for each due end: at the gauge target, or else the allowed force
    look: Look

    @property
    def range_in(self) -> tuple[float, float]:
        """What the due ends must draw between them."""
        *earlier, last = self.elongations
        if not earlier:
            return last.range_in
        centre_in = sum(each.pull_in for each in earlier) + last.sum_in - last.measured_before_in
        return max(centre_in - last.tolerance_in, 0), centre_in + last.tolerance_in


def strand_rows(state: Assessment, jack: Jack | None) -> list[StrandRow]:
    """In pulling order. A jack whose calibration is out of date gives no target."""
    if jack and jack.expired(state.at_s, state.job.limits.calibration_days):
        jack = None
    finished_kips = design_force_kips(state.job) - LEAST_GAIN_KIPS
    rows = []
    for strand in sorted(state.strands, key=lambda each: each.order):
        allowed_kips = state.allowances[strand.number - 1].force_kips
        due = tuple(end for end, kips in strand.jacked_kips.items() if allowed_kips >= kips + LEAST_GAIN_KIPS)
        gauge_psi, force_kips = (jack.target(allowed_kips) if jack and due else None) or (None, allowed_kips)
        elongations = expected_elongations(state.job, strand, force_kips, due)
        if strand.hold or state.hold:
            look = Look("Held", "alarm", "stop")
        elif due:
            look = Look("Pull" if len(due) == len(strand.jacked_kips) else f"Pull end {due[0]}", "go", "jack")
        elif strand.reached_kips > finished_kips:
            look = Look("Finished", "plain", "check")
        else:
            look = Look("Pulled", "info", "check") if strand.pulls else Look("Waiting", "plain", "clock")
        rows.append(StrandRow(strand, allowed_kips, due, gauge_psi, elongations, look))
    return rows


def jack_in_use(
    jacks: list[JackRecord], record: SlabRecord, at_s: float, chosen: str | None
) -> JackRecord | None:
    """The one asked for, else the last one used on this slab, else one that is in calibration."""
    by_id = {jack.id: jack for jack in jacks}
    for jack_id in (chosen, *(entry.body["jack"] for entry in reversed(record.of_kind("pull")))):
        if jack_id in by_id:
            return by_id[jack_id]
    return min(
        jacks, key=lambda each: each.jack.expired(at_s, record.job.limits.calibration_days), default=None
    )
