"""Each cause of an alarm, found from the board."""

import shutil
from collections.abc import Iterator
from dataclasses import dataclass, replace

from fieldapp.engineering.advice.advise import Advice
from fieldapp.engineering.advice.ways_out import implausible, unsettled_breaks
from fieldapp.engineering.arrays import HOUR_S
from fieldapp.engineering.method.maturity import LONGEST_LEAD_S
from fieldapp.engineering.method.probe_faults import FAULT_WORDS
from fieldapp.engineering.planning.progress import progress_of
from fieldapp.engineering.text import Text
from fieldapp.site.record.bodies import APP_AUTHOR, SITE_SUBJECT
from fieldapp.site.record.entry_kinds import anchor_name
from fieldapp.site.record.slab_record import SlabRecord
from fieldapp.site.site import Site
from fieldapp.site.stressing.board import Board
from fieldapp.site.stressing.passes import PASS_LASTS_S
from fieldapp.store import Entry
from fieldapp.units import counted

DAY_S = 24 * HOUR_S
DEADLINE_NEAR_S, STALLED_AFTER_S = 30 * 60.0, 15 * 60.0
# Each step down rings again.
LOW_DISK_MB = (50, 500)
# Gravest first.
TITLES = {
    "crew_calls": "The crew is calling",
    "slab_held": "Slab on hold",
    "pass_withdrawn": "Pass withdrawn",
    "last_truck": "Last truck's time needed",
    "deadline_near": "Deadline near",
    "pass_stalled": "Pass not moving",
    "crack_expected": "Crack expected",
    "probes_silent": "All probes silent",
    "probe_implausible": "Probe cannot be right",
    "break_too_high": "Break too good to count",
    "frost_near": "Frost coming",
    "bad_batch": "Bad batch",
    "disk_low": "Disk nearly full",
    "source_down": "Source disconnected",
    "intake_restarted": "Intake restarted",
    "backup_failed": "Backup failed",
    "crews_short": "Passes will be late",
    "window_open": "Window open",
    "break_due": "Break due",
    "strand_held": "Strand on hold",
    "probe_silent": "Probe silent",
}


@dataclass(frozen=True)
class Alarm:
    """`episode` must stay the same while the cause lasts, and differ when it comes again."""

    what: str  # a key of TITLES
    episode: str
    text: Text
    slab: SlabRecord | None = None
    acknowledgement: Entry | None = None

    @property
    def title(self) -> str:
        return TITLES[self.what]

    @property
    def subject(self) -> str:
        return self.slab.id if self.slab else SITE_SUBJECT

    @property
    def key(self) -> str:
        return f"{self.subject}/{self.what}/{self.episode}"


def site_alarms(site: Site, board: Board) -> list[Alarm]:
    return [*_disk(site), *_backup(site), *_crews(site, board)]


def slab_alarms(record: SlabRecord, advice: Advice, at_s: float) -> list[Alarm]:
    found = [*_passes(advice), *_concrete(advice), *_probes(advice), *_holds(advice)]
    return [
        *(replace(alarm, slab=record) for alarm in found),
        *_withdrawn(record, at_s),
        *_calls(record, at_s),
    ]


def _passes(advice: Advice) -> Iterator[Alarm]:
    """Alarms for passes. Windows and deadlines are keyed by pass number, as forecasts move their times."""
    number = str(advice.progress.passes + 1)
    across = advice.state.transverse
    is_across = bool(across and across.history.passes and progress_of(across).left)  # at another force
    if advice.action == "stress" and not advice.progress.left and not is_across:
        yield Alarm("window_open", f"{number}/{advice.state.allowed.stage}", advice.sentence)
    if advice.action == "enter_last_truck":
        yield Alarm("last_truck", number, advice.sentence)
    history = advice.state.history
    # The planner assumes that an authorised pass will be finished, so no deadline rings for it.
    moved_s = max([0, *(each.at_s for each in history.passes), *(each.at_s for each in history.pulls)])
    if advice.progress.left and advice.state.at_s - moved_s > STALLED_AFTER_S:
        text = Text("The pass is open, and no pull has been logged since {moved_s}.", moved_s=moved_s)
        yield Alarm("pass_stalled", f"{moved_s:.0f}", text)
    coming = next((each for each in advice.passes if not each.is_begun), None)
    if coming and coming.latest_s and coming.latest_s - advice.state.at_s <= DEADLINE_NEAR_S:
        name = "Final stressing" if coming.stage == "final" else f"Pass {coming.number}"
        text = Text("{name} must start by {latest_s}.", name=name, latest_s=coming.latest_s)
        yield Alarm("deadline_near", number, text)


def _concrete(advice: Advice) -> Iterator[Alarm]:
    state, said = advice.state, {reason.code: reason.text for reason in advice.reasons}
    if advice.action == "make_break":
        yield Alarm("break_due", str(len(state.history.breaks) + 1), advice.sentence)
    if "curve_set_aside" in said and state.strength.governing:
        yield Alarm("bad_batch", f"{state.strength.governing.tested.at_s:.0f}", said["curve_set_aside"])
    for one in unsettled_breaks(state)[-1:]:
        yield Alarm("break_too_high", one.tested.id, said["break_too_high"])
    if "frost_near" in said:
        yield Alarm(
            "frost_near", f"{(state.at_s - state.job.pour.batched_s) // DAY_S:.0f}", said["frost_near"]
        )
    if "crack_expected" in said:
        # Once for each day of the slab's age, and again when its blankets come off.
        day = (state.at_s - state.job.pour.batched_s) // DAY_S
        bared = sum(not cover.on for cover in state.history.covers)
        text = advice.sentence if advice.action == "cover" else said["crack_expected"]
        yield Alarm("crack_expected", f"{day:.0f}/{bared}", text)


def _probes(advice: Advice) -> Iterator[Alarm]:
    """Alarms for silent probes, keyed by the last good reading so that a second failure rings again."""
    state, cure = advice.state, advice.state.cure
    for suspect in implausible(state):
        text = Text("Probe {probe}: {fault}.", probe=suspect.probe, fault=FAULT_WORDS[suspect.fault])
        yield Alarm("probe_implausible", f"{suspect.fault}/{suspect.probe}", text)
    if cure.is_stale:
        for reason in advice.reasons:
            if (reason.code, reason.level) == ("stale", "alarm"):
                yield Alarm("probes_silent", f"{cure.last_reading_s or 0:.0f}", reason.text)
        return
    for probe in (each for each in cure.silent if all(each.name != s.probe for s in implausible(state))):
        last_s = float(probe.times_s[-1]) if probe.times_s.size else 0.0
        if last_s or state.at_s > state.job.pour.batched_s + LONGEST_LEAD_S:
            words = "Probe {probe} has given no good reading" + (" since {last_s}." if last_s else ".")
            text = Text(words, probe=probe.name, last_s=last_s)
            yield Alarm("probe_silent", f"{last_s:.0f}/{probe.name}", text)


def _holds(advice: Advice) -> Iterator[Alarm]:
    """One for the slab and for each strand, by its latest hold, so that a further hold rings again."""
    for hold in {hold.where: hold for hold in sorted(advice.state.holds, key=lambda h: h.at_s)}.values():
        if hold.strand is None:
            yield Alarm("slab_held", hold.id, Text("Held: {why}.", why=hold.reason))
        else:
            text = Text("{where}: {why}.", where=hold.where, why=hold.reason)
            yield Alarm("strand_held", f"{hold.strand}/{hold.id}", text)


def _calls(record: SlabRecord, at_s: float) -> Iterator[Alarm]:
    """The crew's last call, for an hour after it reached the tablet."""
    for entry in record.of_kind("call")[-1:]:
        if at_s - entry.entered_s <= HOUR_S:
            text = Text(
                "{who} has stopped at {where}, and asks for you.", who=entry.author, where=anchor_name(entry)
            )
            yield Alarm("crew_calls", entry.id, text, record)


def _withdrawn(record: SlabRecord, at_s: float) -> Iterator[Alarm]:
    """The alarm for a pass that the app withdrew. It lasts until the next pass, or `PASS_LASTS_S`."""
    release = next((each for each in reversed(record.entries) if each.kind == "pass"), None)
    for entry in record.entries if release else ():
        is_the_apps = release and (entry.corrects, entry.author) == (release.id, APP_AUTHOR)
        if is_the_apps and at_s - entry.happened_s <= PASS_LASTS_S:
            yield Alarm(
                "pass_withdrawn", entry.id, Text("{why}. Stop the crew.", why=entry.body["reason"]), record
            )


def _crews(site: Site, board: Board) -> Iterator[Alarm]:
    """The alarm for too few crews. It rings once a night per crew count, not with each new forecast."""
    if late := board.queue.late:
        crews, first_s = site.settings.crews, min(turn.planned.latest_s or board.at_s for turn in late)
        night = site.display().moment(first_s - DAY_S / 2).date()
        passes = counted(len(late), "pass", "passes")
        text = Text("{crews} cannot start {passes} in time.", crews=counted(crews, "crew"), passes=passes)
        yield Alarm("crews_short", f"{night}/{crews}", text)


def _backup(site: Site) -> Iterator[Alarm]:
    if failure := site.store.meta("backup_failure"):
        yield Alarm("backup_failed", site.store.meta("backup_s") or "0", Text("{why}", why=failure))


def _disk(site: Site) -> Iterator[Alarm]:
    """Once a day until space is freed."""
    free_mb = shutil.disk_usage(site.store.path.parent).free // 10**6
    if step_mb := next((each for each in LOW_DISK_MB if free_mb < each), None):
        text = Text("{free} MB is left. Free some space: a full disk saves nothing.", free=str(free_mb))
        yield Alarm("disk_low", f"{site.display().moment(site.now_s()).date()}/{step_mb}", text)
