"""Durable MQTT intake into SQLite, against a bare paho subscriber that only counts.

Each side in turn drains the same queue of timed readings, one to a message, at QoS 1 from Mosquitto.
"""

import statistics
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from pathlib import Path

from measure import Figure, report
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from fieldapp.site.sensors.sources import Intake
from fieldapp.site.site import Site
from firmware_bridge.reading import Reading

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from tests.support.mosquitto import Mosquitto, find_mosquitto, publish_timed_readings

READINGS = 10_000
ROUNDS = 3
WITHIN_S = 120


class CountingIntake(Intake):
    def __init__(self, site: Site, url: str) -> None:
        super().__init__(site, mqtt_url=url)
        self.stored = 0
        self.done = threading.Event()

    def store(self, readings: Sequence[Reading]) -> None:
        super().store(readings)
        self.stored += len(readings)
        if self.stored >= READINGS:
            self.done.set()


def bare_seconds(port: int, expected: int) -> float:
    """With nothing expected, it only opens its session."""
    client = Client(CallbackAPIVersion.VERSION2, "bare", clean_session=False)
    done, count = threading.Event(), 0

    def on_message(*_: object) -> None:
        nonlocal count
        count += 1
        if count == expected:
            done.set()

    client.on_connect = lambda *_: client.subscribe("senml/#", 1)
    client.on_subscribe = lambda *_: None if expected else done.set()
    client.on_message = on_message
    start_s = time.perf_counter()
    client.connect("127.0.0.1", port)
    client.loop_start()
    finished = done.wait(WITHIN_S)
    taken_s = time.perf_counter() - start_s
    client.disconnect()
    client.loop_stop()
    if not finished:
        sys.exit(f"The bare subscriber got {count} of {expected} messages.")
    return taken_s


def durable_seconds(site: Site, url: str) -> float:
    intake = CountingIntake(site, url)
    start_s = time.perf_counter()
    intake.start()
    intake.done.wait(WITHIN_S)
    taken_s = time.perf_counter() - start_s
    intake.stop()
    if (stored := sum(channel.count for channel in site.store.readings.channels())) != READINGS:
        sys.exit(f"{stored} of {READINGS} readings were stored.")
    return taken_s


def one_ratio(binary: str, window: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        broker, site = Mosquitto(binary, Path(folder)), Site(Path(folder, "site"))
        broker.start(f"max_inflight_messages {window}")
        try:
            bare_seconds(broker.port, 0)
            intake = Intake(site, mqtt_url=broker.url)
            intake.start()
            while not intake.sources[0].status().connected:
                time.sleep(0.01)
            intake.stop()
            publish_timed_readings(broker.port, range(READINGS))
            bare_s, durable_s = bare_seconds(broker.port, READINGS), durable_seconds(site, broker.url)
        finally:
            broker.stop()
            site.close()
    print(f"Window {window}: bare {READINGS / bare_s:.0f}/s, durable {READINGS / durable_s:.0f}/s")
    return bare_s / durable_s


def main() -> None:
    binary = find_mosquitto() or sys.exit("Mosquitto is not installed. Put it on PATH.")
    figures = []
    for window in (20, 0):
        ratio = statistics.median(one_ratio(binary, window) for _ in range(ROUNDS))
        figures.append(
            Figure(f"Durable over bare rate, max_inflight_messages {window}", ratio, 0.5, "×", at_least=True)
        )
    report(*figures)


if __name__ == "__main__":
    main()
