"""What logged pulls measured against what was expected of them, from their stored figures alone."""

from collections.abc import Iterator
from typing import NamedTuple

from fieldapp.site.record.entry_kinds import is_transverse
from fieldapp.site.record.slab_record import SlabRecord
from fieldapp.store import Entry

JUDGED = ("within", "short", "long")


class Stretch(NamedTuple):
    measured_in: float | None
    expected_in: float


def from_mark(pull: Entry) -> Stretch | None:
    """How far the end's reference mark had moved. None for a pull that was not read from one."""
    body = pull.body
    if body.get("from_mark_in") is None:
        return None
    return Stretch(body["from_mark_in"], body["expected"]["pull_in"] - body["expected"]["mark_offset_in"])


def judged_by(record: SlabRecord, pull: Entry) -> Entry | None:
    """The earlier pull of the other end that came in after this one, and carries the verdict on both."""
    return next((each for each in record.pulls if each.body.get("sum_with") == pull.id), None)


def deviation_percent(record: SlabRecord, pull: Entry) -> float | None:
    """Of the sum that its verdict rests on. Like the tolerance, it leaves out what came before a mark."""
    if pull.body["verdict"] not in JUDGED:
        return None
    expected_in = pull.body["expected"]["sum_in"] - _unmeasured_in(record, pull)
    # A pull to a force already reached should draw nothing, and a share of nothing means nothing.
    return None if expected_in < 0.01 else float(100 * _miss_in(pull) / expected_in)


def pass_sums(record: SlabRecord) -> Iterator[tuple[list[Entry], Stretch]]:
    """Each strand's pulls of one pass, with what they added. That is every end, with all its strokes."""
    waiting: dict[int, list[Entry]] = {}
    settled: dict[int, tuple[float, float]] = {}  # when each strand's last sum closed, and its miss so far
    for pull in sorted(record.pulls, key=lambda each: each.happened_s):
        strand = pull.body["strand"]
        pulls = waiting[strand] = [*waiting.get(strand, []), pull]
        is_part = {each.body["end"]: each.body.get("is_part") for each in pulls}
        if set(is_part) != set(record.job.slab.ends) or any(is_part.values()):
            continue
        del waiting[strand]
        since_s, missed_in = settled.get(strand, (0.0, 0.0))
        if any(e.strand == strand and since_s <= e.at_s < pull.happened_s for e in record.history.failures):
            missed_in = 0.0
        added = _added(pulls, missed_in)
        miss_in = 0.0 if added.measured_in is None else added.measured_in - added.expected_in
        settled[strand] = pull.happened_s, missed_in + miss_in
        yield pulls, added


def _added(pulls: list[Entry], missed_before_in: float) -> Stretch:
    expected_in = sum(each.body["expected"]["pull_in"] - _before_mark_in(each) for each in pulls)
    if any(each.body["elongation_in"] is None for each in pulls):
        return Stretch(None, expected_in)
    measured_in = sum(each.body["elongation_in"] - _before_mark_in(each) for each in pulls)
    for each in pulls:
        # Both ends were stored as if pulled first, so their expected shares do not add up to the sum.
        if each.body.get("sum_with") == pulls[-1].id and each.body["verdict"] in JUDGED:
            expected_in = measured_in - (_miss_in(each) - missed_before_in)
    return Stretch(measured_in, expected_in)


def _miss_in(pull: Entry) -> float:
    expected = pull.body["expected"]
    return float(expected["measured_before_in"] + pull.body["elongation_in"] - expected["sum_in"])


def _before_mark_in(pull: Entry) -> float:
    """What the strand is calculated to have drawn before this pull made its mark."""
    return 0.0 if pull.body.get("mark_kips") is None else float(pull.body["expected"]["mark_offset_in"])


def _unmeasured_in(record: SlabRecord, pull: Entry) -> float:
    """What the strand drew before the marks that stood at this pull."""
    marks = {
        each.body["end"]: each
        for each in (*record.pulls_of(is_transverse(pull)), pull)
        if each.body["strand"] == pull.body["strand"] and each.body.get("mark_kips") is not None
        if each.happened_s <= pull.happened_s or each.id == pull.body.get("sum_with")
    }
    for first in marks.values():
        # The other end was stored as if slack. It was taut, or else it rose to its mark with this one.
        if any(each.id == first.body.get("sum_with") for each in marks.values()):
            return _before_mark_in(first) * (2 if first.body["together"] else 1)
    return sum(map(_before_mark_in, marks.values()))
