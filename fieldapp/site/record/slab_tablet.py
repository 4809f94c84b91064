"""Which tablet may authorise a slab's passes. The log alone decides that."""

from collections.abc import Sequence

from fieldapp.store import Entry

DECIDING_KINDS = ("slab", "pass", "slab_handover")


def tablet_of(entries: Sequence[Entry]) -> str | None:
    """From one slab's entries, in log order. None if two hand-overs crossed, and name different tablets."""
    if handovers := standing_handovers(entries):
        named = {entry.body["to"] for entry in handovers}
        return named.pop() if len(named) == 1 else None
    # Under schema 1 any tablet could authorise a pass, and the last to do so keeps the slab.
    passes = (entry for entry in reversed(entries) if entry.kind == "pass")
    return (next(passes, None) or next(entry for entry in entries if entry.kind == "slab")).tablet


def standing_handovers(entries: Sequence[Entry]) -> list[Entry]:
    """Those that no other was made in the knowledge of."""
    handovers = [entry for entry in entries if entry.kind == "slab_handover"]
    return [
        entry
        for entry in handovers
        if not any(entry.seq <= other.body["heads"].get(entry.tablet, 0) for other in handovers)
    ]
