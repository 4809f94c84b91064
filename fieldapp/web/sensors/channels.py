"""Channels as the devices page lists them."""

from dataclasses import dataclass

from fieldapp.engineering.method.tracks import STALE_AFTER_S
from fieldapp.site.sensors.channels import (
    FROM_FILE,
    HANDHELD,
    Placement,
    is_simulated,
    own_channels,
    placements,
)
from fieldapp.site.sensors.sources import SourceLog
from fieldapp.site.site import Site
from fieldapp.store.readings import ChannelInfo
from fieldapp.web.shared.labels import Look, duration, sentence

NEW_FOR_S, LATE_AFTER_S, IDLE_AFTER_S = 1800.0, 600.0, 86400.0


@dataclass(frozen=True)
class ChannelRow:
    name: str
    info: ChannelInfo | None  # None if a slab awaits it, and it has sent nothing
    placements: list[Placement]
    new_since_s: float
    battery: str | None
    badges: list[Look]
    notes: list[Look]

    @property
    def current(self) -> list[Placement]:
        return [each for each in self.placements if each.assignment.until_s is None]


def channel_rows(site: Site, heard: SourceLog | None) -> list[ChannelRow]:
    """The newest first, then those in trouble."""
    infos, placed, now_s = own_channels(site), placements(site), site.now_s()
    rows = []
    for name in infos.keys() | placed.keys():
        first_s = heard.first_heard_s.get(name, 0.0) if heard else 0.0
        is_new = now_s - first_s < NEW_FOR_S and name not in placed
        battery = heard.batteries.get(name) if heard else None
        badges = [
            look
            for look, applies in (
                (Look("Simulated", "warning", "alert"), is_simulated(name)),
                (Look("New", "info", ""), is_new),
                (Look("From a file", "plain", "upload"), name.startswith(FROM_FILE)),
                (Look(f"Battery {battery}", "warning" if battery == "low" else "plain", ""), bool(battery)),
            )
            if applies
        ]
        info = infos.get(name)
        notes = [] if name.startswith((FROM_FILE, HANDHELD)) else _troubles(info, now_s)
        rows.append(ChannelRow(name, info, placed.get(name, []), first_s * is_new, battery, badges, notes))
    return sorted(rows, key=lambda row: (-(row.new_since_s // 10), not (row.notes and row.current), row.name))


def grouped(rows: list[ChannelRow], query: str, now_s: float) -> dict[str, list[ChannelRow]]:
    groups: dict[str, list[ChannelRow]] = {"free": [], "assigned": [], "idle": []}
    for row in rows:
        text = " ".join(
            [row.name, *(f"{p.record.name} {p.assignment.probe}" for p in row.current)]
        ).casefold()
        if row.name.startswith(HANDHELD) or not all(word in text for word in query.casefold().split()):
            continue
        is_idle = row.info is None or now_s - row.info.last_arrived_s > IDLE_AFTER_S
        groups["assigned" if row.current else "idle" if is_idle else "free"].append(row)
    return groups


def _troubles(info: ChannelInfo | None, now_s: float) -> list[Look]:
    if info is None:
        return [Look("Nothing has come under this name yet.", "warning", "offline")]
    if now_s - max(info.last_arrived_s, info.last_s or 0) > STALE_AFTER_S:
        return [Look("Silent. Check its power and its link.", "warning", "offline")]
    if info.last_fault:
        return [Look(sentence(f"Fault: {info.last_fault}"), "alarm", "alert")]
    if info.last_s is not None and (late_s := info.last_arrived_s - info.last_s) > LATE_AFTER_S:
        words = f"Readings arrive {duration(late_s)} late. Its clock may be behind, or it is catching up."
        return [Look(words, "warning", "clock")]
    return []
