"""A real Mosquitto on loopback. Import the `mosquitto` fixture into a conftest to use it."""

import getpass
import os
import socket
import subprocess
import time

import pytest
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from firmware_bridge.mqtt.mosquitto import find_mosquitto

FIRST_READING_S = 1_700_000_000


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def publish_timed_readings(port, numbers):
    """One SenML message for each number, over ten probes. Returns once the broker has them all."""
    client = Client(CallbackAPIVersion.VERSION2)
    client.max_inflight_messages_set(0)
    client.connect("127.0.0.1", port)
    client.loop_start()
    try:
        for n in numbers:
            pack = f'[{{"n":"p{n % 10}","u":"Cel","t":{FIRST_READING_S + n},"v":{20 + n / 1000}}}]'
            receipt = client.publish("senml/box", pack, qos=1)
            if n % 1000 == 999:  # paho slows down with many messages waiting
                receipt.wait_for_publish(30)
        receipt.wait_for_publish(30)
        assert receipt.is_published()
    finally:
        client.disconnect()
        client.loop_stop()


class Mosquitto:
    """Keeps its port, and its sessions, from one start to the next."""

    def __init__(self, binary, folder):
        self.port = free_port()
        self.url = f"mqtt://127.0.0.1:{self.port}"
        self._binary = binary
        self._folder = folder
        self._process = None

    def start(self, *settings):
        lines = [
            f"user {getpass.getuser()}",  # started as root, it would become a user who cannot write here
            *([] if "allow_anonymous false" in settings else ["allow_anonymous true"]),
            "persistence true",
            f"persistence_location {self._folder}{os.sep}",
            "max_queued_messages 100000",
            "queue_qos0_messages true",
            "autosave_interval 1",
            f"listener {self.port} 127.0.0.1",
            *settings,
        ]
        self.start_with("\n".join(lines) + "\n")

    def start_with(self, text):
        config, log = self._folder / "mosquitto.conf", self._folder / "mosquitto.log"
        config.write_text(text)
        with log.open("w") as output:
            self._process = subprocess.Popen([self._binary, "-c", config], stdout=output, stderr=output)
        deadline = time.monotonic() + 20
        while self._process.poll() is None and time.monotonic() < deadline:
            try:
                socket.create_connection(("127.0.0.1", self.port), timeout=1).close()
                return
            except OSError:
                time.sleep(0.02)
        self.stop()
        raise RuntimeError(f"Mosquitto did not start:\n{log.read_text()}")

    def stop(self):
        if self._process:
            self._process.terminate()
            self._process.wait(20)
            self._process = None

    def kill(self):
        self._process.kill()
        self.stop()

    def restart(self, *settings, forget_sessions=False):
        self.stop()
        if forget_sessions:
            (self._folder / "mosquitto.db").unlink(missing_ok=True)
        self.start(*settings)


def installed_mosquitto():
    return find_mosquitto() or pytest.skip("Install Mosquitto, or name it in FIELDAPP_MOSQUITTO.")


@pytest.fixture
def mosquitto(tmp_path_factory):
    broker = Mosquitto(installed_mosquitto(), tmp_path_factory.mktemp("mosquitto"))
    broker.start()
    yield broker
    broker.stop()
