import json
import os
import re
import socket
from contextlib import closing

from firmware_bridge.mqtt.source import Publisher
from tests.support.app import eventually, run, running, status


def test_readings_by_mqtt_and_serial_are_stored_and_sigterm_stops_it_cleanly(tmp_path):
    meter, port = os.openpty()
    serial = f"text:{os.ttyname(port)}"
    with running("serve", "--data", tmp_path, "--mqtt-port", 0, "--serial", serial) as app:
        broker_port = re.search(r"broker on port (\d+)", app.printed)[1]
        with closing(Publisher(f"mqtt://127.0.0.1:{broker_port}")) as probe:

            def both_arrived():
                probe.publish("senml/a", json.dumps([{"n": "core", "u": "Cel", "v": 31.5}]))
                os.write(meter, b"C = 23.25\r\n")
                return sorted(channel["last_c"] for channel in status(tmp_path)["channels"]) == [23.25, 31.5]

            eventually(both_arrived)
        app.terminate()
        assert app.wait(20) == 0
    os.close(meter)
    os.close(port)


def test_a_port_in_use_is_named_and_nothing_is_created(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        done = run("serve", "--data", tmp_path / "site", "--port", port)
    assert done.returncode == 1
    assert f"Port {port} cannot be used" in done.stderr
    assert not (tmp_path / "site").exists()
