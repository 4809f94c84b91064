"""Which tablet may authorise a slab's passes. The log alone decides that."""

from collections.abc import Sequence

from fieldapp.store import Entry

DECIDING_KINDS = ("slab", "pass", "slab_handover")


def tablet_of(entries: Sequence[Entry]) -> str | None:
    """From one slab's entries, in log order. None if two hand-overs crossed, and name different tablets."""
    if handovers := standing_handovers(entries):
        tablet = _only({entry.body["to"] for entry in handovers})
    else:  # under schema 1 any tablet could authorise a pass, and the last to do so keeps the slab
        passes = (entry for entry in reversed(entries) if entry.kind == "pass")
        tablet = (next(passes, None) or next(entry for entry in entries if entry.kind == "slab")).tablet
    restores = [e.body for e in entries if e.kind == "slab_handover" and e.body["is_restore"]]
    for _ in restores:  # a restored tablet may have been restored again
        tablet = _only({body["to"] for body in restores if body["former"] == tablet} or {tablet})
    return tablet


def standing_handovers(entries: Sequence[Entry]) -> list[Entry]:
    """Those that a person made, and that no other was made in the knowledge of."""
    handovers = [e for e in entries if e.kind == "slab_handover" and not e.body["is_restore"]]
    return [
        entry
        for entry in handovers
        if not any(entry.seq <= other.body["heads"].get(entry.tablet, 0) for other in handovers)
    ]


def _only(tablets: set[str | None]) -> str | None:
    return tablets.pop() if len(tablets) == 1 else None
