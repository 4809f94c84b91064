"""A slab's pulls and breaks as rows, which the PDF, the workbook and the CSV all share."""

from dataclasses import dataclass

from fieldapp.engineering.jack import PSI_PER_GAUGE_UNIT
from fieldapp.engineering.job import Mix
from fieldapp.engineering.method.strength import JudgedBreak
from fieldapp.reports.snapshot import Snapshot
from fieldapp.site.audit.review import Review
from fieldapp.site.record.slab_record import SlabRecord
from fieldapp.store import Entry

VERDICTS = {
    "within": "Within",
    "short": "Short",
    "long": "Long",
    "awaits_other_end": "First end",
    "not_measured": "Not measured",
}
BREAK_USES = {
    "confirms": "Compared with the curve",
    "too_early": "Too early to confirm",
    "too_high": "Too good; not backed",
    "dated_ahead": "Dated ahead; cannot confirm",
    "after_gap": "After a gap; cannot confirm",
    "not_comparable": "Cannot confirm this curve",
}


@dataclass(frozen=True)
class PullRow:
    number: int  # within its slab, in order of time
    entry: Entry
    pass_name: str
    calibration: Entry | None
    counts: bool
    status: str  # how it stands to other entries; empty for most
    withdrawal: Entry | None

    @property
    def gauge(self) -> tuple[float, str] | None:
        """In the unit on the gauge's dial."""
        if self.calibration is None or self.entry.body["gauge_psi"] is None:
            return None
        unit = self.calibration.body["gauge_unit"]
        return self.entry.body["gauge_psi"] / PSI_PER_GAUGE_UNIT[unit], unit

    @property
    def drawn_in(self) -> float | None:
        """What its verdict rests on: with two ends, the sum of both."""
        body = self.entry.body
        if body["verdict"] not in ("within", "short", "long"):
            return None
        return float(body["expected"]["measured_before_in"] + body["elongation_in"])

    @property
    def deviation_percent(self) -> float | None:
        expected_in = self.entry.body["expected"]["sum_in"]
        # A pull to a force already reached should draw nothing, and a share of nothing means nothing.
        if self.drawn_in is None or expected_in < 0.01:
            return None
        return float(100 * (self.drawn_in / expected_in - 1))


def maturity_unit(mix: Mix) -> str:
    return "h" if mix.function == "equivalent_age" else "f_h"


def pull_rows(snapshot: Snapshot, record: SlabRecord) -> list[PullRow]:
    """Every entry, whether it counts or not."""
    pulls = sorted((e for e in record.entries if e.kind == "pull"), key=lambda entry: entry.happened_s)
    numbers = {entry.id: number for number, entry in enumerate(pulls, start=1)}
    ended_by = {entry.corrects: entry for entry in record.entries if entry.corrects}
    passes = [entry for entry in record.entries if entry.kind == "pass"]
    counted = {entry.id for entry in record.pulls}
    rows = []
    for entry in pulls:
        later = ended_by.get(entry.id)
        withdrawal = later if later and later.kind == "withdrawal" else None
        links = {
            "Replaced by": later and later.id,
            "Corrects": entry.corrects,
            "Repeats": entry.body["repeats"],
        }
        status = ["Withdrawn"] if withdrawal else []
        status += [f"{how} no. {numbers[other]}" for how, other in links.items() if other in numbers]
        rows.append(
            PullRow(
                numbers[entry.id],
                entry,
                _pass_name(entry, passes, ended_by),
                snapshot.by_id.get(entry.body["calibration"]),
                entry.id in counted,
                "; ".join(status),
                withdrawal,
            )
        )
    return rows


def _pass_name(pull: Entry, passes: list[Entry], ended_by: dict[str, Entry]) -> str:
    """The pass that was released to the crew at the time, if one was."""
    released = next((each for each in reversed(passes) if each.happened_s <= pull.happened_s), None)
    if released is None or (released.id in ended_by and ended_by[released.id].happened_s < pull.happened_s):
        return ""
    return "Final" if released.body["stage"] == "final" else f"Early {released.body['number']}"


def break_rows(review: Review) -> list[tuple[Entry, JudgedBreak]]:
    entries = {entry.id: entry for entry in review.record.of_kind("break")}
    return [(entries[judged.tested.id], judged) for judged in review.state.strength.breaks]
