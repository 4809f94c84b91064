"""The symptoms that the board shows, each with its cause. Those of silent probes are in `silence.py`."""

import shutil
from collections.abc import Hashable, Iterator
from dataclasses import replace

from fieldapp.engineering.advice.advise import Advice
from fieldapp.engineering.advice.instruction import cover_due_s, cover_text
from fieldapp.engineering.advice.ways_out import implausible, unsettled_breaks
from fieldapp.engineering.arrays import HOUR_S
from fieldapp.engineering.history import Hold
from fieldapp.engineering.method.probe_faults import FAULT_WORDS
from fieldapp.engineering.planning.breaks_due import wanted_break
from fieldapp.engineering.planning.progress import progress_of
from fieldapp.engineering.text import Text
from fieldapp.site.alarms.alarm import Symptom
from fieldapp.site.record.bodies import APP_AUTHOR, PASS_LASTS_S
from fieldapp.site.record.entry_kinds import anchor_name
from fieldapp.site.record.slab_record import SlabRecord
from fieldapp.site.site import Site
from fieldapp.site.stressing.board import Board
from fieldapp.units import counted

DAY_S = 24 * HOUR_S
DEADLINE_NEAR_S, STALLED_AFTER_S = 30 * 60.0, 15 * 60.0
# Each step down rings again.
LOW_DISK_MB = (50, 500)


def site_symptoms(site: Site, board: Board) -> list[Symptom]:
    return [*_disk(site), *_backup(site), *_crews(site, board), *_forecaster(site)]


def slab_symptoms(record: SlabRecord, advice: Advice, at_s: float) -> list[Symptom]:
    lot = record.job.pour.lot or record.id
    found = [
        *_passes(advice, lot),
        *_concrete(advice, lot),
        *_outlook(advice),
        *_probes(advice),
        *_holds(record, advice),
        *_withdrawn(record, advice, at_s),
        *_calls(record, at_s),
    ]
    return [replace(each, slab=record) for each in found]


def _passes(advice: Advice, lot: str) -> Iterator[Symptom]:
    """Windows and deadlines are keyed by pass number, as forecasts move their times."""
    number = str(advice.progress.passes + 1)
    across = advice.state.transverse
    is_across = bool(across and across.history.passes and progress_of(across).left)  # at another force
    if advice.action == "stress" and not advice.progress.left and not is_across:
        # No force: the bar stands above other slabs' pages, and a message can be read late.
        due_s, episode = advice.instruction.due_s, f"{number}/{advice.state.allowed.stage}"
        text = Text("A pass is due. Open the slab for its force.")
        yield Symptom("window_open", episode, text, cause=("pass", lot), can_wait=due_s is None)
    if advice.action == "enter_last_truck":
        yield Symptom("last_truck", number, advice.sentence, cause=("last truck", lot))
    history = advice.state.history
    # The planner assumes that an authorised pass will be finished, so no deadline rings for it.
    moved_s = max([0, *(each.at_s for each in history.passes), *(each.at_s for each in history.pulls)])
    if advice.progress.left and advice.state.at_s - moved_s > STALLED_AFTER_S:
        text = Text("The pass is open, and no pull has been logged since {moved_s}.", moved_s=moved_s)
        yield Symptom("pass_stalled", f"{moved_s:.0f}", text)
    coming = next((each for each in advice.passes if not each.is_begun), None)
    if coming and coming.latest_s and coming.latest_s - advice.state.at_s <= DEADLINE_NEAR_S:
        name = "Final stressing" if coming.stage == "final" else f"Pass {coming.number}"
        text = Text("{name} must start by {latest_s}.", name=name, latest_s=coming.latest_s)
        yield Symptom("deadline_near", number, text, cause=("pass", lot))


def _concrete(advice: Advice, lot: str) -> Iterator[Symptom]:
    state, said = advice.state, {reason.code: reason.text for reason in advice.reasons}
    day, weak = (state.at_s - state.job.pour.batched_s) // DAY_S, _weak_break(advice)
    if advice.action == "make_break":
        number, wanted = str(len(state.history.breaks) + 1), wanted_break(state)
        if shared := state.strength.shared:  # after a neighbour's break, the next that is due is another
            number += "/" + max(shared, key=lambda each: each.tested.at_s).tested.id
        can_wait = bool(wanted and wanted.purpose == "final")
        cause = ("break due", lot, wanted and wanted.kind)
        yield Symptom("break_due", number, advice.sentence, cause=cause, can_wait=can_wait)
    if weak and (governing := state.strength.governing):
        yield Symptom("bad_batch", f"{governing.tested.at_s:.0f}", said["curve_set_aside"], cause=weak)
    for one in unsettled_breaks(state)[-1:]:
        yield Symptom("break_too_high", one.tested.id, said["break_too_high"], cause=("break", one.tested.id))
    if "frost_near" in said:
        yield Symptom("frost_near", f"{day:.0f}", said["frost_near"], cause="cold night")
    # Once for each day of the slab's age, and again when its blankets come off.
    episode = f"{day:.0f}/{sum(not cover.on for cover in state.history.covers)}"
    night, cold = advice.night, weak or "cold night"
    cover_s = cover_due_s(night, state.at_s) if night and "cover" in said else None
    cover = cover_text(night, state.at_s) if night and cover_s else None
    if "crack_expected" in said:
        yield Symptom("crack_expected", episode, cover or said["crack_expected"], cause=cold)
    if cover and cover_s:
        # It rings in time to fetch them, and again if they are not on as their time comes.
        step = "lay" if cover_s - state.at_s <= DEADLINE_NEAR_S else "fetch"
        yield Symptom("cover_due", f"{episode}/{step}", cover, cause=cold)


def _outlook(advice: Advice) -> Iterator[Symptom]:
    state, said = advice.state, {reason.code: reason.text for reason in advice.reasons}
    if "pass_late" in said and advice.outlook != "protected":
        episode = f"{advice.progress.passes + 1}/{advice.outlook}"
        yield Symptom("pass_late", episode, said["pass_late"], cause="crews")
    if "outlook_failed" in said:
        day = (state.at_s - state.job.pour.batched_s) // DAY_S
        yield Symptom("outlook_failed", f"{day:.0f}", said["outlook_failed"], cause="forecaster")


def _weak_break(advice: Advice) -> Hashable:
    """The break that has set the slab's curve aside, as a cause. None if there is none."""
    governing = advice.state.strength.governing
    is_weak = any(reason.code == "curve_set_aside" for reason in advice.reasons)
    return ("break", governing.tested.id) if governing and is_weak else None


def _probes(advice: Advice) -> Iterator[Symptom]:
    for suspect in implausible(advice.state):
        text = Text("Probe {probe}: {fault}.", probe=suspect.probe, fault=FAULT_WORDS[suspect.fault])
        yield Symptom("probe_implausible", f"{suspect.fault}/{suspect.probe}", text)


def _holds(record: SlabRecord, advice: Advice) -> Iterator[Symptom]:
    """One for the slab and for each strand, by its latest hold, so that a further hold rings again."""
    for hold in {hold.where: hold for hold in sorted(advice.state.holds, key=lambda h: h.at_s)}.values():
        cause = _hold_cause(record, hold)
        if hold.strand is None:
            yield Symptom("slab_held", hold.id, Text("Held: {why}.", why=hold.reason), cause=cause)
        else:
            text = Text("{where}: {why}.", where=hold.where, why=hold.reason)
            yield Symptom("strand_held", f"{hold.strand}/{hold.id}", text, cause=cause)


def _hold_cause(record: SlabRecord, hold: Hold) -> Hashable:
    """One pull can hold both its strand and its slab, and one frost many slabs."""
    return "cold night" if hold.cause == "frost" else ("hold", record.id, hold.id)


def _calls(record: SlabRecord, at_s: float) -> Iterator[Symptom]:
    """The crew's last call, for an hour after it reached the tablet."""
    for entry in record.of_kind("call")[-1:]:
        if at_s - entry.entered_s <= HOUR_S:
            text = Text(
                "{who} has stopped at {where}, and asks for you.", who=entry.author, where=anchor_name(entry)
            )
            yield Symptom("crew_calls", entry.id, text)


def _withdrawn(record: SlabRecord, advice: Advice, at_s: float) -> Iterator[Symptom]:
    """The alarm for a pass that the app withdrew. It lasts until the next pass, or `PASS_LASTS_S`."""
    release = next((each for each in reversed(record.entries) if each.kind == "pass"), None)
    for entry in record.entries if release else ():
        is_the_apps = release and (entry.corrects, entry.author) == (release.id, APP_AUTHOR)
        if is_the_apps and at_s - entry.happened_s <= PASS_LASTS_S:
            why, holds = entry.body["reason"], [each for each in advice.state.holds if each.strand is None]
            hold = max(reversed(holds), key=lambda each: each.at_s, default=None)
            cause = _hold_cause(record, hold) if hold else _weak_break(advice) or ("withdrawn", why)
            yield Symptom("pass_withdrawn", entry.id, Text("{why}. Stop the crew.", why=why), cause=cause)


def _crews(site: Site, board: Board) -> Iterator[Symptom]:
    """The alarm for too few crews. It rings once a night per crew count, not with each new forecast."""
    if late := board.queue.late:
        crews, first_s = site.settings.crews, min(turn.planned.latest_s or board.at_s for turn in late)
        night = site.display().moment(first_s - DAY_S / 2).date()
        passes = counted(len(late), "pass", "passes")
        text = Text("{crews} cannot start {passes} in time.", crews=counted(crews, "crew"), passes=passes)
        yield Symptom("crews_short", f"{night}/{crews}", text, cause="crews")


def _forecaster(site: Site) -> Iterator[Symptom]:
    if site.outlooks.has_stopped:
        text = Text("Outlooks are no longer being renewed. Restart fieldapp. Allowed forces are still right.")
        today = site.display().moment(site.now_s()).date()
        yield Symptom("forecaster_stopped", str(today), text, cause="forecaster")


def _backup(site: Site) -> Iterator[Symptom]:
    if failure := site.store.meta("backup_failure"):
        yield Symptom("backup_failed", site.store.meta("backup_s") or "0", Text("{why}", why=failure))


def _disk(site: Site) -> Iterator[Symptom]:
    """Once a day until space is freed."""
    free_mb = shutil.disk_usage(site.store.path.parent).free // 10**6
    if step_mb := next((each for each in LOW_DISK_MB if free_mb < each), None):
        text = Text("{free} MB is left. Free some space: a full disk saves nothing.", free=str(free_mb))
        yield Symptom("disk_low", f"{site.display().moment(site.now_s()).date()}/{step_mb}", text)
