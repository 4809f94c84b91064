import ctypes
import os
import socket
import threading
from contextlib import closing

import pytest

from fieldapp.site.sensors import sources as intake_module
from fieldapp.site.sensors.sources import BROKER_NAME, Intake
from fieldapp.site.site import Site
from firmware_bridge.mqtt.formats import senml
from firmware_bridge.mqtt.source import Publisher
from firmware_bridge.reading import Reading
from tests.support.app import eventually

pytestmark = pytest.mark.filterwarnings("ignore::pytest.PytestUnhandledThreadExceptionWarning")


@pytest.fixture
def site(tmp_path):
    site = Site(tmp_path)
    with site.store:
        yield site


@pytest.fixture
def intake(site, monkeypatch):
    monkeypatch.setattr(intake_module, "WATCH_EVERY_S", 0.05)
    intake = Intake(site, broker_port=0)
    intake.start()
    eventually(lambda: intake.sources[0].status().connected)
    yield intake
    intake.stop()


def kill(name):
    """The thread ends as soon as it next runs Python."""
    (thread,) = (each for each in threading.enumerate() if each.name == name)
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread.ident), ctypes.py_object(SystemExit))


def publish(site, intake):
    with closing(Publisher(intake.mqtt_url)) as publisher:
        publisher.publish("senml/test", senml.encode([Reading("probe:1", 20.0, site.now_s())]))
    return site.store.readings.channels()


def revived(intake):
    return [name for _, name in eventually(lambda: intake.revivals)]


def test_a_worker_that_dies_with_readings_in_hand_loses_none(site, intake, monkeypatch):
    def die(readings):
        monkeypatch.delattr(intake, "store")
        raise SystemExit

    monkeypatch.setitem(vars(intake), "store", die)
    publish(site, intake)
    assert revived(intake) == [intake.sources[0].name]
    eventually(site.store.readings.channels, 10)


def test_a_dead_mqtt_reader_is_restarted(site, intake):
    kill(f"read {intake.sources[0].name}")
    publish(site, intake)
    assert revived(intake) == [intake.sources[0].name]
    eventually(site.store.readings.channels, 10)


def test_a_dead_broker_listens_again_on_its_port(site, intake):
    kill("MQTT broker")
    with socket.socket() as waking:
        waking.connect_ex(("127.0.0.1", intake.broker.port))
    assert revived(intake) == [BROKER_NAME]
    eventually(lambda: publish(site, intake))


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="This system has no pseudo-terminals.")
def test_a_dead_serial_reader_is_restarted(site, intake):
    device, port = os.openpty()
    spec = f"text:{os.ttyname(port)}"
    intake.add("serial", spec)
    eventually(lambda: intake.sources[1].status().connected)
    kill(f"read {spec}")
    assert revived(intake) == [spec]
    eventually(lambda: os.write(device, b"C = 21.5\r\n") and site.store.readings.channels())
    os.close(device)
    os.close(port)
