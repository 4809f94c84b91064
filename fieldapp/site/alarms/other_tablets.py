"""A slab's alarms ring on its own tablet alone, so that nobody miles away can acknowledge them.

The other copies ring only for what that tablet cannot know.
"""

from collections.abc import Iterator
from dataclasses import replace

from fieldapp.engineering.text import Text
from fieldapp.site.alarms.alarm import Symptom
from fieldapp.site.record.slab_record import SlabRecord
from fieldapp.site.site import Site
from fieldapp.site.stressing.board import Board
from fieldapp.site.tablets import Unreached, data_as_of_s, is_elsewhere, tablet_name, unreached

SILENT_AFTER_S = 15 * 60.0
# Over a working link, an entry arrives and is confirmed well within this.
REACHES_WITHIN_S = 10.0


def own_board(site: Site, board: Board) -> Board:
    slabs = [(record, advice) for record, advice in board.slabs if not is_elsewhere(site, record)]
    if len(slabs) == len(board.slabs):
        return board
    own = {record.id for record, _ in slabs}
    queue = replace(board.queue, turns=tuple(turn for turn in board.queue.turns if turn.slab in own))
    return replace(board, slabs=slabs, queue=queue)


def other_tablets_symptoms(site: Site, board: Board) -> Iterator[Symptom]:
    here = site.store.tablet_id
    if site.store.log.heads().keys() <= {here}:
        return
    records = [record for record, _ in board.slabs]
    for tablet in dict.fromkeys(record.tablet for record in records):
        if tablet and tablet != here and board.at_s - (last_s := data_as_of_s(site, tablet)) > SILENT_AFTER_S:
            words = "Nothing from tablet {name} since {last_s}. Its slabs' alarms ring only there."
            text = Text(words, name=tablet_name(site, tablet), last_s=last_s)
            yield Symptom("tablet_silent", f"{tablet}/{last_s:.0f}", text)
    # Withdrawing a slab holds it too, and takes it off the board.
    records += (
        each for each in map(site.slab, site.store.log.subjects("slab_withdrawal")) if each.is_withdrawn
    )
    for record in records:
        if any(entry.tablet == here for entry in record.entries):
            for lacking in unreached(site, record):
                yield from _not_reached(site, record, lacking, board.at_s)


def _not_reached(site: Site, record: SlabRecord, lacking: Unreached, at_s: float) -> Iterator[Symptom]:
    """A takeover is not expected to reach the tablet that it was taken from."""
    for entry in (*lacking.holds, *(lacking.handovers if lacking.tablet == record.tablet else ())):
        if entry.tablet == site.store.tablet_id and abs(at_s - entry.entered_s) > REACHES_WITHIN_S:
            what = {"slab_handover": "hand-over", "slab_withdrawal": "withdrawal"}.get(entry.kind, "hold")
            words = "{who}'s {what} has not reached tablet {name}. Phone its inspector now."
            text = Text(words, who=entry.author, what=what, name=tablet_name(site, lacking.tablet))
            yield Symptom("not_reached", f"{entry.id}/{lacking.tablet}", text, record)
