import json
import shutil
import subprocess
from contextlib import closing

import pytest
from paho.mqtt import publish as paho_publish

from firmware_bridge.broker import EmbeddedBroker
from firmware_bridge.errors import BridgeError
from firmware_bridge.mqtt import MqttSource, Publisher
from firmware_bridge.reading import Reading


def pack(temp_c, **more):
    return json.dumps([{"n": "core", "u": "Cel", "v": temp_c, **more}])


def send(url, *payloads):
    with closing(Publisher(url)) as publisher:
        for payload in payloads:
            publisher.publish("senml/box", payload)


@pytest.fixture(params=["mosquitto", "embedded"])
def broker(request, running):
    if request.param == "mosquitto":
        return request.getfixturevalue("mosquitto")
    return running(EmbeddedBroker("127.0.0.1", 0))


@pytest.fixture
def subscribe(sink, running, until):
    def start(url):
        source = running(MqttSource(url, sink, "tablet", clock=lambda: 1.8e9))
        until(lambda: source.status().connected)
        return source

    return start


def test_readings_arrive_in_order_past_a_bad_message(broker, subscribe, sink, until):
    source = subscribe(broker.url)
    send(broker.url, pack(0), b"\xff", *(pack(n) for n in range(1, 60)))
    until(lambda: len(sink.readings) == 60)
    assert sink.temps_c == list(range(60))
    assert sink.readings[0] == Reading("box:core", 0, 1.8e9)
    ((name, reason),) = sink.rejected
    assert name == source.name
    assert reason.startswith("senml/box: not JSON")


def test_a_retained_message_without_a_time_is_no_reading(broker, subscribe, sink, until):
    paho_publish.single("senml/dead", pack(1), 1, True, "127.0.0.1", broker.port)
    paho_publish.single("senml/dated", pack(2, t=1.7e9), 1, True, "127.0.0.1", broker.port)
    subscribe(broker.url)
    send(broker.url, pack(3))
    until(lambda: {2, 3} <= set(sink.temps_c))
    assert 1 not in sink.temps_c


def test_a_failed_store_is_shown_and_retried(broker, subscribe, sink, until):
    source = subscribe(broker.url)
    sink.failing = True
    send(broker.url, pack(1), pack(2), pack(3))
    until(lambda: "disk full" in source.status().detail)
    sink.failing = False
    until(lambda: len(sink.readings) == 3)
    assert sink.temps_c == [1, 2, 3]
    assert "disk full" not in source.status().detail


def test_only_what_was_not_stored_comes_again(mosquitto, subscribe, sink, until):
    source = subscribe(mosquitto.url)
    send(mosquitto.url, pack(1, t=1.7e9))
    until(lambda: sink.readings)
    sink.failing = True
    send(mosquitto.url, pack(2, t=1.7e9 + 1))
    until(lambda: len(sink.offers) > 1)
    source.stop()
    send(mosquitto.url, pack(3, t=1.7e9 + 2))
    mosquitto.restart()
    sink.failing = False
    subscribe(mosquitto.url)
    until(lambda: 3 in sink.temps_c)
    assert sink.temps_c == [1, 2, 3]


def test_waits_for_an_absent_broker_and_subscribes_on_every_connect(mosquitto, sink, running, until):
    mosquitto.stop()
    with pytest.raises(BridgeError, match="Cannot reach"):
        Publisher(mosquitto.url)
    source = running(MqttSource(mosquitto.url, sink, "tablet"))
    until(lambda: "Cannot reach" in source.status().detail)
    for temp_c in (1, 2):
        mosquitto.restart(forget_sessions=True)
        until(lambda: source.status().connected)
        send(mosquitto.url, pack(temp_c))
        until(lambda temp_c=temp_c: temp_c in sink.temps_c)
        mosquitto.stop()
        until(lambda: not source.status().connected)


def test_tls_needs_a_trusted_certificate(mosquitto, subscribe, sink, running, until, tmp_path, monkeypatch):
    if not shutil.which("openssl"):
        pytest.skip("openssl is not installed, so no certificate can be made.")
    request = "req -x509 -newkey rsa:2048 -nodes -keyout key -out cert -subj /CN=broker -addext"
    command = ["openssl", *request.split(), "subjectAltName=IP:127.0.0.1"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    mosquitto.restart(f"certfile {tmp_path / 'cert'}", f"keyfile {tmp_path / 'key'}")
    url = f"mqtts://127.0.0.1:{mosquitto.port}"
    doubter = running(MqttSource(url, sink, "doubter"))
    until(lambda: "certificate" in doubter.status().detail)
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "cert"))
    subscribe(url)
    send(url, pack(1))
    until(lambda: sink.temps_c == [1])


def test_the_embedded_broker_checks_its_password(subscribe, sink, running, until):
    broker = running(EmbeddedBroker("127.0.0.1", 0, password="sé/cr:t@#"))
    bare_url = f"mqtt://127.0.0.1:{broker.port}"
    assert subscribe(broker.url).name == bare_url
    with pytest.raises(BridgeError, match="refused"):
        Publisher(bare_url)
    mistyped = running(MqttSource(f"mqtt://fieldapp:wrong@127.0.0.1:{broker.port}", sink, "other"))
    until(lambda: "password" in mistyped.status().detail)
    assert not mistyped.status().connected
    send(broker.url, pack(1))
    until(lambda: sink.temps_c == [1])


def test_the_embedded_broker_reports_a_taken_port_and_frees_its_own(subscribe, running, until):
    first = running(EmbeddedBroker("127.0.0.1", 0))
    source = subscribe(first.url)
    second = EmbeddedBroker("127.0.0.1", first.port)
    with pytest.raises(BridgeError, match=f"port {first.port}"):
        second.start()
    first.stop()
    until(lambda: not source.status().connected)
    running(second)
    until(lambda: source.status().connected)


@pytest.mark.parametrize(
    "url",
    [
        "me:secret@127.0.0.1",
        "http://me:secret@127.0.0.1",
        "mqtt://me:secret@",
        "mqtt://me:secret/x@127.0.0.1",
        "mqtt://me:secret@127..1",
        "mqtt://me:secret@127.0.0.1:99999",
    ],
)
def test_a_bad_url_gets_a_remedy_without_its_password(url, sink):
    with pytest.raises(BridgeError, match="mqtt://HOST:PORT") as caught:
        MqttSource(url, sink, "tablet")
    assert "secret" not in str(caught.value)
