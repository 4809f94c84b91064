"""The one number that a slab leads with, and which of its warnings and ways out stay beside it."""

from typing import NamedTuple

from fieldapp.engineering.advice.advise import Advice
from fieldapp.engineering.text import Text
from fieldapp.site.record.slab_record import SlabRecord
from fieldapp.site.stressing.passes import OpenPass
from fieldapp.web.shared.context import current_site
from fieldapp.web.shared.labels import ACTIONS, Look, duration


class Countdown(NamedTuple):
    label: str
    figure: str
    to_s: float | None = None  # the time that it runs to, while that is still ahead


def action_look(record: SlabRecord, advice: Advice) -> Look:
    """Green means "go", and only the slab's own tablet may say that."""
    look = ACTIONS[advice.action]
    is_here = record.tablet == current_site().store.tablet_id
    return look if is_here or look.tone != "go" else Look("Its tablet decides", "info", "link")


def force_to_pull_kips(advice: Advice, released: OpenPass | None) -> float:
    """The force of the pass that is to be made or is under way, or 0 if there is none."""
    if advice.action == "stress":
        return advice.instruction.force_kips
    if released and advice.action != "call_engineer":
        return released.force_kips
    return advice.state.of(True).allowed.force_kips if advice.action == "stress_transverse" else 0.0


def countdown(advice: Advice) -> Countdown | None:
    action, due_s = advice.action, advice.instruction.due_s
    if due_s is None:
        if action == "wait":
            return None
        return Countdown("Due", "No deadline" if action in ("stress", "stress_transverse") else "Now")
    if (left_s := due_s - advice.state.at_s) < 60:
        return Countdown("Next step", "Soon") if action == "wait" else Countdown("Due", "Now")
    label = {"wait": "Next step in", "stress": "Start within"}.get(action, "Due within")
    return Countdown(label, duration(left_s), due_s)


def may_stand_beside(text: Text, advice: Advice) -> bool:
    """Words that name a later force could be pulled to, so they are folded away unless work has stopped."""
    return advice.action == "call_engineer" or not any(name.endswith("_kips") for name in text.values)
