"""Runs one simulated device in the background."""

import logging
import math
import re
import threading
import time
from collections.abc import Callable
from contextlib import closing
from functools import partial

from firmware_bridge.errors import BridgeError
from firmware_bridge.meters.protocols.catalogue import PROTOCOLS
from firmware_bridge.mqtt.source import Publisher
from firmware_bridge.simulate.lines import PairedPort, PseudoTerminal
from firmware_bridge.simulate.mqtt import FORMATS
from firmware_bridge.simulate.serial_devices import DEVICES, Device

_log = logging.getLogger(__name__)
LOOPBACK_BROKER = "mqtt://127.0.0.1:1883"
_ANNOUNCE_EVERY_S = 1.0
_PUBLISH_EVERY_S = 10.0
# ChirpStack's channels take this for their name, and it would not say that they are simulated.
_EUI_IN_TOPIC = re.compile(r"(?<=/device/)[0-9a-f]{16}(?=/)")
_MQTT_TITLES = {
    "senml": "SenML",
    "tasmota": "Tasmota",
    "esphome": "ESPHome",
    "shelly": "Shelly add-on, Gen2 onward",
    "shelly1": "Shelly add-on, Gen1",
    "ttn": "LoRaWAN by The Things Stack",
    "chirpstack": "LoRaWAN by ChirpStack",
}
KINDS: dict[str, str] = {key: f"Serial: {PROTOCOLS[key].title}" for key in DEVICES} | {
    key: f"MQTT: {_MQTT_TITLES.get(key, key)}" for key in FORMATS
}


def curing_temps_c(age_s: float) -> list[float]:
    """Three probes in a slab placed at 24 °C that peaks after ten hours, then one in the air."""
    age_h = max(age_s, 0) / 3600
    heat = (age_h / 10 * math.exp(1 - age_h / 10)) ** 2
    swing_c = 5 * math.sin(2 * math.pi * age_h / 24)
    steady_c = [24 + 18 * heat, 23.6 + 15 * heat, 23.2 + 12 * heat + swing_c / 3, 21 + swing_c]
    # A real probe's last digit wanders; without that a slow curve would pass for a stuck probe.
    return [round(temp_c + 0.12 * math.sin(age_s / 13 + n), 2) for n, temp_c in enumerate(steady_c)]


class Simulator:
    """With `fault`, the second probe has failed. `port` is one of a linked pair, for a serial kind."""

    def __init__(
        self,
        kind: str,
        mqtt_url: str | None = None,
        clock: Callable[[], float] = time.time,
        *,
        fault: bool = False,
        port: str | None = None,
    ) -> None:
        if kind not in KINDS:
            raise BridgeError(f"There is no simulator {kind!r}. Choose from: {', '.join(KINDS)}.")
        self.kind = kind
        self.device = f"simulated-{kind}"
        self.fault = fault
        self.serial_spec: str | None = None  # known once a serial kind has started
        self._mqtt_url = mqtt_url or LOOPBACK_BROKER
        self._port = port
        self._clock = clock
        self._placed_s = clock()
        self._stopping = threading.Event()
        self._thread: threading.Thread | None = None

    def start(self) -> None:
        """Raises BridgeError if the broker or the port is not to be had."""
        if self._thread:
            return
        if self.kind in DEVICES:
            device = DEVICES[self.kind]()
            line = PairedPort(self._port, PROTOCOLS[self.kind].baud) if self._port else PseudoTerminal()
            self.serial_spec = f"{self.kind}:{line.far_end}?name={self.device}{device.settings}"
            run = partial(self._talk, device, line)
        else:
            run = partial(self._publish, Publisher(self._mqtt_url))
        self._stopping.clear()
        self._thread = threading.Thread(target=run, name=self.device, daemon=True)
        self._thread.start()

    def stop(self) -> None:
        if self._thread:
            self._stopping.set()
            self._thread.join()
            self._thread = None

    def _temps_c(self) -> list[float]:
        temps_c = curing_temps_c(self._clock() - self._placed_s)
        if self.fault:
            temps_c[1] = math.nan
        return temps_c

    def _talk(self, device: Device, line: PairedPort | PseudoTerminal) -> None:
        announce_s = time.monotonic()
        with closing(line):
            try:
                while not self._stopping.is_set():
                    if heard := line.read():
                        line.write(device.answer(heard, self._temps_c()))
                    if time.monotonic() >= announce_s:
                        line.write(device.announce(self._temps_c()))
                        announce_s = time.monotonic() + _ANNOUNCE_EVERY_S
            except OSError as error:
                _log.error("%s has lost its port (%s). Start it again.", self.device, error)

    def _publish(self, publisher: Publisher) -> None:
        with closing(publisher):
            while not self._stopping.is_set():
                # Two probes, as many as the smallest of these devices takes.
                temps_c = [None if math.isnan(temp_c) else temp_c for temp_c in self._temps_c()[:2]]
                try:
                    for topic, payload in FORMATS[self.kind](self.device, temps_c, self._clock()):
                        publisher.publish(_EUI_IN_TOPIC.sub(self.device, topic), payload)
                except BridgeError as error:  # the publisher connects again by itself
                    _log.warning("%s: %s", self.device, error)
                self._stopping.wait(_PUBLISH_EVERY_S)
