"""Spools readings, and sends them on in order. A reading leaves the disk once the broker has it."""

import logging
import re
import threading
import time
from collections import defaultdict
from collections.abc import Iterable, Sequence

from firmware_bridge.errors import BridgeError
from firmware_bridge.mqtt.client import parse_url
from firmware_bridge.mqtt.formats import senml
from firmware_bridge.mqtt.source import Publisher
from firmware_bridge.reading import Reading, SourceStatus
from firmware_bridge.standalone.clock import BootClock
from firmware_bridge.standalone.spool import Record, Spool

_log = logging.getLogger(__name__)
CLOCK_NOT_SET = "the bridge's clock is not set"
_IDLE_S = 0.2
_RETRY_S = 1.0
_REMIND_EVERY_S = 60.0
_MOST_CHANNELS_TOLD = 100


class Forwarder:
    """A sink for sources that run on `clock.steady`."""

    def __init__(self, url: str, spool: Spool, clock: BootClock) -> None:
        self.name = str(parse_url(url))
        self._url = url
        self._spool = spool
        self._clock = clock
        self._publisher: Publisher | None = None
        self._link = SourceStatus(False, "Waiting for readings.")
        self._channels: frozenset[str] = frozenset()
        self._reminded_s: dict[str, float] = {}
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="forward", daemon=True)

    def start(self) -> None:
        self._clock.check()  # before anything is spooled, so that a crash leaves nothing undated
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        if self._thread.is_alive():
            self._thread.join()

    def status(self) -> SourceStatus:
        if not self._clock.is_set:
            return SourceStatus(False, "This computer's clock is not set. Readings are spooled until it is.")
        return self._link

    def store(self, readings: Sequence[Reading]) -> None:
        self._spool.append(
            {
                "channel": reading.channel,
                "temp_c": reading.temp_c,
                "boot": self._clock.boot,
                "since_boot_s": round(reading.arrived_s, 3),
                "fault": reading.fault,
                "battery": reading.battery,
            }
            for reading in readings
        )
        if len(self._channels) < _MOST_CHANNELS_TOLD:
            self._channels |= {reading.channel for reading in readings[:_MOST_CHANNELS_TOLD]}

    def reject(self, source: str, reason: str) -> None:
        if self._is_time_to_remind(source):
            _log.warning("%s: %s", source, reason)

    def _run(self) -> None:
        while not self._stopping.is_set():
            try:
                self._clock.check()
                if self._clock.is_set and not self._spool.is_empty():
                    self._send_oldest()
                    continue
                if not self._clock.is_set and self._channels and self._is_time_to_remind(CLOCK_NOT_SET):
                    # SenML reads a time of 0 as "now". This shows on the tablet why nothing else comes.
                    self._send(Reading(channel, None, 0, fault=CLOCK_NOT_SET) for channel in self._channels)
                self._stopping.wait(_IDLE_S)
            except Exception as error:  # whatever it is, the readings are safe in the spool
                cause = str(error) if isinstance(error, BridgeError) else f"Cannot send ({error})."
                self._link = SourceStatus(False, f"{cause} Readings are spooled meanwhile.")
                self._disconnect()
                self._stopping.wait(_RETRY_S)
        self._disconnect()

    def _send_oldest(self) -> None:
        self._connected()  # first, so that an outage does not cut the spool into tiny files
        number, records = self._spool.oldest()
        self._send(map(self._dated, records))
        self._spool.remove(number)
        self._link = SourceStatus(True, "Sending.")

    def _dated(self, record: Record) -> Reading:
        time_s, fault = self._clock.date(record["boot"], record["since_boot_s"]), record["fault"]
        if time_s is None:  # kept for the record, never used, and dated as any unset clock would
            time_s, fault = 946_684_800 + record["since_boot_s"], CLOCK_NOT_SET
        return Reading(record["channel"], record["temp_c"], time_s, time_s, fault, record["battery"])

    def _send(self, readings: Iterable[Reading]) -> None:
        by_device = defaultdict(list)
        for reading in readings:
            by_device[re.sub(r"[+#]", "_", reading.channel.rpartition(":")[0])].append(reading)
        for device, its_readings in by_device.items():
            self._connected().publish(f"senml/{device}", senml.encode(its_readings))

    def _connected(self) -> Publisher:
        if self._publisher is None:
            self._publisher = Publisher(self._url)
        return self._publisher

    def _disconnect(self) -> None:
        if self._publisher:
            self._publisher.close()
            self._publisher = None

    def _is_time_to_remind(self, subject: str) -> bool:
        now_s = time.monotonic()
        if subject in self._reminded_s and now_s - self._reminded_s[subject] < _REMIND_EVERY_S:
            return False
        self._reminded_s[subject] = now_s
        return True
