"""The one way in for readings: from a live source, a file or a handheld meter."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Unpack

from fieldapp.engineering.history import IN_THE_SLAB
from fieldapp.site.errors import InputError
from fieldapp.site.record.bodies import APP_AUTHOR, SITE_SUBJECT, ClockJump, Handheld
from fieldapp.site.sensors.channels import assign_channel
from fieldapp.site.site import Filing, Site
from fieldapp.store import Entry
from firmware_bridge.faults import EARLIEST_CLOCK_S
from firmware_bridge.reading import Reading

CLOCK_AHEAD = "dated in the future; check the device's clock and the tablet's"
AHEAD_BY_S = 300.0
CLOCK_NOT_SET = "device clock not set"
# A busy site has about 240 channels. Far more than that is a device that makes up names.
MOST_NEW_CHANNELS, NEW_CHANNELS_COUNT_FOR_S = 500, 3600.0
FLOOD = (
    f"Over {MOST_NEW_CHANNELS} new channels came within an hour, so further new ones are refused for now. "
    "Find the device that keeps changing its name. Known channels are not affected."
)
LEAST_JUMP_S = 30.0


@dataclass(frozen=True)
class Taken:
    added: int
    refused: int  # readings of new channels, in a flood of them


def store_live_readings(site: Site, readings: Sequence[Reading]) -> Taken:
    """Stores live readings, all or none. Those with a wrong clock are kept, and flagged."""
    with site.store.transaction():
        note_any_jump(site)
        refused = _flood(site, {reading.channel for reading in readings})
        kept = [reading for reading in readings if reading.channel not in refused] if refused else readings
        return Taken(store_checked(site, kept), len(readings) - len(kept))


def store_checked(site: Site, readings: Iterable[Reading]) -> int:
    """Stores a file's readings. New channels are not limited, as someone has already looked at them."""
    return site.store.readings.add(map(_clock_checked, readings))


def _clock_checked(reading: Reading) -> Reading:
    device_s = reading.device_s
    if device_s is None or reading.fault or EARLIEST_CLOCK_S <= device_s <= reading.arrived_s + AHEAD_BY_S:
        return reading
    return replace(reading, fault=CLOCK_NOT_SET if device_s < EARLIEST_CLOCK_S else CLOCK_AHEAD)


def _flood(site: Site, channels: set[str]) -> set[str]:
    new = site.store.readings.unknown(channels)
    if not new:
        return set()
    now_s = site.now_s()
    since_s, count = map(float, (site.store.meta("new_channels") or "0 0").split())
    if not 0 <= now_s - since_s < NEW_CHANNELS_COUNT_FOR_S:
        since_s, count = now_s, 0
    room = max(int(MOST_NEW_CHANNELS - count), 0)
    site.store.set_meta("new_channels", f"{since_s} {count + min(len(new), room)}")
    if len(new) <= room:
        return set()
    awaited = {assignment.channel for record in site.outlines() for _, assignment in record.assignments}
    return set(sorted(new - awaited)[room:])


def log_handheld(site: Site, author: str, slab_id: str, told: Handheld, **filing: Unpack[Filing]) -> Entry:
    """Log a handheld meter's reading for a probe. A slab with no probe in it gets one of that name."""
    with site.store.transaction():
        if stored := site.already_logged(filing.get("entry_id")):
            return stored
        note_any_jump(site)
        record = site.slab(slab_id)
        record.check_after_batching(filing.get("happened_s"))
        roles = {assignment.probe: assignment.role for _, assignment in record.assignments}
        in_slab = {probe for probe, role in roles.items() if role in IN_THE_SLAB}
        if told.probe not in roles and in_slab - record.excluded(site.now_s()):
            raise InputError.at("probe", "choose one of this slab's probes")
        channel = f"handheld/{slab_id[:8]}/{told.probe}"
        if all(assignment.channel != channel for _, assignment in record.assignments):
            assign_channel(
                site, author, slab_id, channel, role=roles.get(told.probe, "slab"), probe=told.probe
            )
        entry = site.log("handheld", slab_id, author, told, **filing)
        site.store.readings.add(
            [Reading(channel, (told.temp_f - 32) / 1.8, entry.entered_s, entry.happened_s)]
        )
        return entry


def note_any_jump(site: Site) -> None:
    """Logs a jump of the clock since the last call. Call it in the transaction that stores readings."""
    if site.steady_clock is None:
        return
    now_s = site.now_s()
    offset_s = now_s - site.steady_clock()
    # Kept in the file, so that it is rolled back with the entry, and outlives a restart of the app.
    boot, _, last = (site.store.meta("clock_offset") or "").rpartition(" ")
    if boot == site.boot_id and abs(offset_s - float(last)) < LEAST_JUMP_S:
        return
    if boot == site.boot_id:
        body = ClockJump(round(now_s - offset_s + float(last), 3), now_s)
        site.log("clock", SITE_SUBJECT, APP_AUTHOR, body)
    site.store.set_meta("clock_offset", f"{site.boot_id} {offset_s}")
