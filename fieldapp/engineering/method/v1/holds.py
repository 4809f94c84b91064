"""Version 1's holds: a lift ends every hold on its strand, or on the slab, with an earlier time of day."""

import math
from collections.abc import Sequence

from fieldapp.engineering.history import History, Hold
from fieldapp.engineering.method.strands import Strand


def open_holds(history: History, strands: Sequence[Strand]) -> tuple[Hold, ...]:
    misses = [
        Hold(p.pull.at_s, p.pull.strand, f"elongation was {p.verdict}", "elongation", id=p.pull.id)
        for strand in strands
        for p in strand.pulls
        if p.missed
    ]
    # Only a settlement ends a dispute, so lifting the slab's hold has no effect while one lasts.
    disputed_s = min((hold.at_s for hold in history.holds if hold.cause == "dispute"), default=math.inf)
    lifted_s = {e.strand: e.at_s for e in history.lifts if e.strand is not None or e.at_s < disputed_s}
    return tuple(
        hold for hold in (*history.holds, *misses) if hold.at_s >= lifted_s.get(hold.strand, -math.inf)
    )
