"""The alarms that stand now, and acknowledging them."""

import math
from collections.abc import Collection, Iterable
from dataclasses import replace

from fieldapp.engineering.arrays import HOUR_S
from fieldapp.site.alarms.causes import TITLES, Alarm, site_alarms, slab_alarms
from fieldapp.site.record.bodies import SITE_SUBJECT, Acknowledgement
from fieldapp.site.record.slab_record import current_entries
from fieldapp.site.site import Site
from fieldapp.site.stressing.board import current_board
from fieldapp.store import Entry

# A pass that was never made keeps its number, and comes round again with the next cooling.
ACKNOWLEDGED_FOR_S = {"deadline_near": 4 * HOUR_S, "window_open": 12 * HOUR_S}


def standing_alarms(site: Site, also: Iterable[Alarm] = ()) -> list[Alarm]:
    """The current alarms, unacknowledged first. `also` adds site-wide ones that only the caller knows."""
    board = current_board(site)
    alarms = [*also, *site_alarms(site, board)]
    entries = current_entries(site.store.log.entries(subject=SITE_SUBJECT, kinds=["acknowledgement"]))
    for record, advice in board.slabs:
        entries += record.of_kind("acknowledgement")
        alarms += slab_alarms(record, advice, board.at_s)
    by_key = _in_force(entries, board.at_s)
    alarms = [replace(alarm, acknowledgement=by_key.get(alarm.key)) for alarm in alarms]
    return sorted(alarms, key=lambda each: (each.acknowledgement is not None, list(TITLES).index(each.what)))


def acknowledge(site: Site, author: str, keys: Collection[str], also: Iterable[Alarm] = ()) -> None:
    """Acknowledge the alarms with these keys, skipping any that ended or are already acknowledged."""
    alarms, display = [each for each in standing_alarms(site, also) if each.key in keys], site.display()
    with site.store.transaction():
        for alarm in alarms:
            earlier = current_entries(site.store.log.entries(subject=alarm.subject))
            if alarm.key not in _in_force(earlier, site.now_s()):
                note = f"{alarm.title}. {display.say(alarm.text)}"
                body = Acknowledgement(alarm.key, alarm.what, note)
                site.log("acknowledgement", alarm.subject, author, body)


def _in_force(entries: Iterable[Entry], at_s: float) -> dict[str, Entry]:
    """The acknowledgements among them that still count, by their alarm's key."""
    return {
        entry.body["key"]: entry
        for entry in entries
        if entry.kind == "acknowledgement"
        and at_s - entry.happened_s < ACKNOWLEDGED_FOR_S.get(entry.body["what"], math.inf)
    }
