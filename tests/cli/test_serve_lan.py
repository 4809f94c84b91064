import re
from contextlib import closing

import pytest
from paho.mqtt.client import MQTT_ERR_SUCCESS, CallbackAPIVersion, Client

from fieldapp.site.site import Site
from fieldapp.web.sensors.source_forms import own_addresses
from tests.support.app import running


def is_admitted(port, password):
    client, answers = Client(CallbackAPIVersion.VERSION2), []
    client.on_connect = lambda _client, _data, _flags, reason, _properties: answers.append(reason)
    if password:
        client.username_pw_set("fieldapp", password)
    client.connect("127.0.0.1", port)
    for _ in range(100):
        if answers or client.loop(0.2) != MQTT_ERR_SUCCESS:
            client.disconnect()
            return bool(answers) and not answers[0].is_failure
    pytest.fail("The broker neither answered nor hung up.")


def test_on_a_network_it_prints_its_addresses_and_the_broker_needs_its_password(tmp_path):
    with (
        running("serve", "--data", tmp_path, "--mqtt-port", 0, "--lan") as app,
        closing(Site(tmp_path)) as site,
    ):
        assert re.findall(r"Phones on this network open http://(.*):", app.printed) == own_addresses()
        port = int(re.search(r"broker on port (\d+)", app.printed)[1])
        password = site.store.meta("broker_password")
        assert [is_admitted(port, each) for each in (None, "wrong", password)] == [False, False, True]
        assert password not in app.printed
