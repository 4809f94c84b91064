"""The day's slabs as they lie along the road, each with a word for its state."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from fieldapp.engineering.advice.advise import Advice
from fieldapp.site.record.slab_record import SlabRecord
from fieldapp.site.sensors.channels import is_simulated_slab
from fieldapp.site.setup.lots import LotRecord
from fieldapp.site.site import Site
from fieldapp.site.stressing.board import Board
from fieldapp.web.shared.labels import ACTIONS, Tone
from fieldapp.web.slab.headline import action_look

WORDS = {
    "wait": "Wait",
    "enter_last_truck": "Truck time",
    "make_break": "Break due",
    "stress": "Stress",
    "stress_transverse": "Stress",
    "cover": "Cover",
    "check_probes": "Probes",
    "call_engineer": "Blocked",
}


class RoadSlab(NamedTuple):
    id: str | None  # a planned slab has none
    name: str
    lot: str | None
    station_ft: float | None
    batched_s: float
    word: str
    tone: Tone


def road(site: Site, board: Board, lots: Sequence[LotRecord]) -> list[list[RoadSlab]]:
    """A stretch for each lot that is being paved or has a live slab, and one for the slabs of no lot."""
    paving = {lot.current.id for lot in lots if lot.current}
    slabs = [
        _placed(record, *_state(record, advice, record.id in board.released, record.id in paving))
        # By set-up, not urgency, so that slabs of one batching time never swap places.
        for record, advice in sorted(board.slabs, key=lambda slab: slab[0].entries[0].position)
    ]
    live_lots = {each.lot for each in slabs if each.lot} | {lot.id for lot in lots}
    resting = dict.fromkeys(board.finished, "Finished") | {each.id: "Unfinished" for each, _ in board.quiet}
    slabs += [
        _placed(record, resting[record.id], "plain")
        for record in (site.outlines() if live_lots and resting else ())
        if record.id in resting and record.job.pour.lot in live_lots
    ]
    slabs += [
        RoadSlab(None, planned.name, lot.id, planned.station_ft, float("inf"), "Planned", "plain")
        for lot in lots
        for planned in lot.planned
    ]
    by_lot = defaultdict(list)
    for slab in slabs:
        by_lot[slab.lot].append(slab)
    stretches = {each[0]: each for each in map(_in_order, by_lot.values())}
    return [stretches[first] for first in _in_order(list(stretches))]


def _in_order(slabs: list[RoadSlab]) -> list[RoadSlab]:
    if all(each.station_ft is not None for each in slabs):
        return sorted(slabs, key=lambda each: (each.station_ft, each.batched_s))
    return sorted(slabs, key=lambda each: each.batched_s)


def _placed(record: SlabRecord, word: str, tone: Tone) -> RoadSlab:
    pour = record.job.pour
    return RoadSlab(record.id, record.name, pour.lot, pour.station_ft, pour.batched_s, word, tone)


def _state(record: SlabRecord, advice: Advice, has_pass: bool, is_paving: bool) -> tuple[str, Tone]:
    action = advice.action
    if advice.state.hold:
        return "On hold", "alarm"
    if action == "wait" and advice.outlook == "crack expected":
        return "May crack", "alarm"
    if action == "wait" and advice.cover_s:
        return "Cover later", "warning"
    if action == "wait" and is_paving:
        return "Paving", "info"
    if (tone := action_look(record, advice).tone) == "go" and is_simulated_slab(record):
        return "Simulated", "alarm"
    if tone != ACTIONS[action].tone:
        return "Elsewhere", tone
    return "With crew" if has_pass and tone == "go" else WORDS.get(action, ACTIONS[action].label), tone
