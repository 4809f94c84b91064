"""The slab from above. Lengths are in percent and heights in pixels, so that text never shrinks."""

from collections import Counter
from dataclasses import dataclass

from fieldapp.site.record.slab_record import SlabRecord
from fieldapp.units import Display
from fieldapp.web.entries.logbook import crack_words
from fieldapp.web.slab.strands import StrandRow

STATES = {
    "pull": "To pull now",
    "held": "Held",
    "pulled": "Pulled",
    "finished": "Finished",
    "waiting": "Waiting",
}
LABEL_PX = 13


@dataclass(frozen=True)
class DrawnStrand:
    row: StrandRow
    y_px: int
    state: str
    label_x_px: int


@dataclass(frozen=True)
class Drawing:
    strands: list[DrawnStrand]
    pitch_px: int
    height_px: int
    jacks_percent: dict[str, int]  # where each end is jacked
    cracks: list[tuple[float, str]]  # percent of the length, and words
    legend: list[tuple[str, str, int]]  # state, its name, and how many

    @property
    def crack_path(self) -> str:
        steps = max(self.height_px // 14, 2)
        turns = (f"L{(-4, 3, -2, 5)[n % 4]} {self.height_px * n // steps}" for n in range(1, steps + 1))
        return "M0 0" + "".join(turns)


def drawing_of(record: SlabRecord, rows: list[StrandRow], display: Display) -> Drawing:
    slab = record.job.slab
    pitch_px = min(max(250 // len(rows), 9), 28)
    strands = [
        DrawnStrand(
            row,
            row.strand.number * pitch_px,
            row.look.label.split()[0].lower(),
            -26 if pitch_px < LABEL_PX and row.strand.number % 2 == 0 else -10,
        )
        for row in sorted(rows, key=lambda each: each.strand.number)
    ]
    counts = Counter(each.state for each in strands)
    return Drawing(
        strands,
        pitch_px,
        (len(rows) + 1) * pitch_px,
        {"A": 50 if slab.stressing == "central" else 0, "B": 100},
        [
            (round(min(100 * entry.body["place_ft"] / slab.length_ft, 100), 1), crack_words(entry, display))
            for entry in record.of_kind("crack")
        ],
        [(state, name, counts[state]) for state, name in STATES.items() if counts[state]],
    )
