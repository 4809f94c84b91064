"""What the intake has noticed that is no reading: batteries, new channels and refused messages."""

import json
import logging
import threading
from collections.abc import Sequence
from typing import NamedTuple

from fieldapp.site.site import Site
from fieldapp.store import StoreError
from fieldapp.store.readings_write import storable
from firmware_bridge.reading import Reading

# A flood of bad messages must not become a flood of writes.
SAVE_AFTER_S = 1.0
LONGEST_REASON = 400


class Refusals(NamedTuple):
    messages: int
    last_reason: str
    last_s: float


class SourceLog:
    """Batteries and refusals outlive a restart. Threads may share it."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._lock = threading.Lock()
        self._saving = threading.Lock()
        self._timer: threading.Timer | None = None
        kept = json.loads(site.store.meta("heard") or "{}")
        self.batteries: dict[str, str] = kept.get("batteries", {})
        self._refusals = {name: Refusals(*each) for name, each in kept.get("refusals", {}).items()}
        self.first_heard_s = {channel.name: 0.0 for channel in site.store.readings.channels()}

    @property
    def refusals(self) -> dict[str, Refusals]:
        with self._lock:
            return dict(self._refusals)

    def note(self, readings: Sequence[Reading]) -> None:
        """Call it once they are stored."""
        if new := {each.channel for each in readings if each.channel not in self.first_heard_s}:
            stored = new - self._site.store.readings.unknown(new)
            self.first_heard_s.update(dict.fromkeys(stored, self._site.now_s()))
        batteries = {each.channel: each.battery for each in readings if each.battery}
        with self._lock:
            for channel, battery in batteries.items():
                if channel in self.first_heard_s and self.batteries.get(channel) != battery:
                    self.batteries[channel] = storable(battery)
                    self._save_soon()

    def refuse(self, source: str, reason: str) -> None:
        with self._lock:
            before = self._refusals[source].messages if source in self._refusals else 0
            reason = storable(reason[:LONGEST_REASON])
            self._refusals[source] = Refusals(before + 1, reason, self._site.now_s())
            self._save_soon()

    def clear_refusals(self) -> None:
        with self._lock:
            self._refusals.clear()
            self._save_soon()

    def save(self) -> None:
        with self._saving:
            with self._lock:
                if self._timer is None:
                    return
                self._timer.cancel()
                self._timer = None
                text = json.dumps({"batteries": self.batteries, "refusals": self._refusals})
            try:
                self._site.store.set_meta("heard", text)
            except StoreError as error:  # the next change saves all of it
                logging.getLogger(__name__).warning("Cannot save the count of refused messages: %s", error)

    def _save_soon(self) -> None:
        if self._timer is None:
            self._timer = threading.Timer(SAVE_AFTER_S, self.save)
            self._timer.daemon = True
            self._timer.start()
