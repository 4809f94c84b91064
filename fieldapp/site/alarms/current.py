"""The alarms that stand now, and acknowledging them."""

import math
from collections.abc import Collection, Hashable, Iterable
from dataclasses import replace
from urllib.parse import unquote

from fieldapp.engineering.arrays import HOUR_S
from fieldapp.site.alarms.alarm import Alarm, Symptom
from fieldapp.site.alarms.causes import site_symptoms, slab_symptoms
from fieldapp.site.alarms.other_tablets import other_tablets_symptoms, own_board
from fieldapp.site.alarms.silence import silences
from fieldapp.site.record.bodies import SITE_SUBJECT, Acknowledgement
from fieldapp.site.record.slab_record import current_entries
from fieldapp.site.site import Site
from fieldapp.site.stressing.board import Board, current_board
from fieldapp.store import Entry

# A pass that was never made keeps its number, and comes round again with the next cooling.
ACKNOWLEDGED_FOR_S = {"deadline_near": 4 * HOUR_S, "window_open": 12 * HOUR_S}


def standing_alarms(site: Site, also: Iterable[Symptom] = ()) -> list[Alarm]:
    """One for each cause: those that ring first, then by rank. `also` is `Notifier.symptoms()`."""
    whole = current_board(site)
    board = own_board(site, whole)
    symptoms = [*also, *site_symptoms(site, board), *other_tablets_symptoms(site, whole)]
    symptoms += silences(site, board, [each for each in symptoms if each.feeds])
    entries = current_entries(site.store.log.entries(subject=SITE_SUBJECT, kinds=["acknowledgement"]))
    entries += (entry for record, _ in whole.slabs for entry in record.of_kind("acknowledgement"))
    for record, advice in board.slabs:
        symptoms += slab_symptoms(record, advice, board.at_s)
    entries += (e for each in symptoms if each.slab and each.slab.is_withdrawn for e in each.slab.entries)
    heard = _in_force(site, entries, board.at_s)
    symptoms = [
        replace(each, acknowledgement=heard[each.key]) if each.key in heard else each for each in symptoms
    ]
    by_cause: dict[Hashable, list[Symptom]] = {}
    for each in sorted(symptoms, key=lambda each: each.order):
        by_cause.setdefault(each.cause or each.key, []).append(each)
    simulated = simulated_slabs(site, whole)
    return [Alarm(tuple(each), simulated) for each in by_cause.values()]


def simulated_slabs(site: Site, board: Board) -> frozenset[str]:
    """The ids of those whose probes are simulated, or that borrow from such a slab."""
    return frozenset(
        record.id
        for record, advice in board.slabs
        if record.is_simulated or any(site.slab(e.id).is_simulated for e in advice.state.cure.lenders[:1])
    )


def acknowledge(site: Site, author: str, keys: Collection[str], also: Iterable[Symptom] = ()) -> None:
    """Acknowledge the alarms with these keys, in the log of each slab that they touch.

    It skips a symptom that has ended, is already acknowledged, or came after the key was shown.
    """
    shown, display = {unquote(part) for key in keys for part in key.split()}, site.display()
    symptoms = [each for alarm in standing_alarms(site, also) for each in alarm.symptoms if each.key in shown]
    with site.store.transaction():
        for each in symptoms:
            earlier = current_entries(site.store.log.entries(subject=each.subject))
            if each.key not in _in_force(site, earlier, site.now_s()):
                body = Acknowledgement(each.key, each.what, f"{each.title}. {display.say(each.text)}")
                site.log("acknowledgement", each.subject, author, body)


def _in_force(site: Site, entries: Iterable[Entry], at_s: float) -> dict[str, Entry]:
    """This tablet's own acknowledgements among them that still count, by their symptom's key."""
    return {
        entry.body["key"]: entry
        for entry in entries
        if (entry.kind, entry.tablet) == ("acknowledgement", site.store.tablet_id)
        and at_s - entry.happened_s < ACKNOWLEDGED_FOR_S.get(entry.body["what"], math.inf)
    }
