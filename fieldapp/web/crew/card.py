"""A pass laid out for paper: one row to a strand, and its ends in the order that this crew pulls them."""

from dataclasses import dataclass

from fieldapp.engineering.job import End
from fieldapp.site.record.slab_record import SlabRecord
from fieldapp.web.crew.draws import Draw
from fieldapp.web.crew.targets import Station, Target, Work


@dataclass(frozen=True)
class Row:
    strand: int
    draws: dict[End, Draw]  # of the ends still to pull
    both: Draw | None  # their sum


@dataclass(frozen=True)
class Card:
    ends: tuple[End, ...]
    others_end: End | None  # a second crew's, whose gauge this card must say nothing of
    rows: list[Row]

    @property
    def draws(self) -> list[Draw]:
        return [draw for row in self.rows for end, draw in row.draws.items() if end != self.others_end]

    @property
    def has_marks(self) -> bool:
        return any(draw.mark.how != "none" for draw in self.draws)

    @property
    def strokes(self) -> int | None:
        """The most that any pull should take. None if the jack's stroke is unknown, and may be short."""
        counts = [draw.strokes for draw in self.draws]
        return max(filter(None, counts), default=1) if all(counts) else None


def card_of(record: SlabRecord, work: Work, station: Station) -> Card:
    ends = record.strands_of(work.open_pass.is_transverse)[0].slab.ends
    ends = ends[::-1] if station.end == "B" else ends
    by_strand: dict[int, dict[End, Target]] = {}
    for end in ends:
        for target in (each for each in work.targets if each.end == end):
            by_strand.setdefault(target.strand, {})[end] = target
    rows = [_row(strand, list(targets.values())) for strand, targets in by_strand.items()]
    rows.sort(key=lambda row: not (work.pause and row.strand == work.pause.strand))  # the check comes first
    return Card(ends, ends[1] if station.together and len(ends) > 1 else None, rows)


def _row(strand: int, targets: list[Target]) -> Row:
    first, *rest = sorted(targets, key=lambda each: each.waits)
    draws, both = {first.end: first.alone}, rest[0].both if rest else None
    if both:
        draws[rest[0].end] = both.less(first.alone.centre_in)
    return Row(strand, draws, both)
