"""Over a real Mosquitto, set up from deploy/office."""

import socket
import time
from contextlib import ExitStack

import pytest

from fieldapp.site.errors import InputError
from fieldapp.site.record.bodies import Decision
from fieldapp.site.sharing import link as link_module
from fieldapp.site.sharing.address import parse_share_url
from fieldapp.site.sharing.link import Link
from fieldapp.site.stressing.decisions import decide
from fieldapp.site.tablets import logged_names, unreached
from firmware_bridge.mqtt.client import make_client
from tests.support.app import eventually
from tests.support.bundles import held


@pytest.fixture
def share(site, new_site):
    with ExitStack() as running:

        def start(site, url):
            link = Link(site, parse_share_url(url))
            running.enter_context(link.running())
            return link

        yield start


@pytest.fixture
def stranger(office_broker):
    """Any MQTT client. It subscribes to everything, and keeps what it gets in `heard`."""
    clients = []

    def connect(account):
        broker = parse_share_url(office_broker.address(account)).broker
        clients.append(client := make_client(broker))
        client.heard, subscribed = [], []
        client.on_message = lambda _client, _data, message: client.heard.append(message.topic)
        client.on_subscribe = lambda *_: subscribed.append(True)
        client.connect(broker.host, broker.port)
        client.loop_start()
        client.subscribe("#", 1)
        eventually(lambda: subscribed)
        return client

    yield connect
    for client in clients:
        client.disconnect()
        client.loop_stop()


def test_a_hold_waits_out_a_dead_broker_and_says_so(site, slab, new_site, office_broker, share):
    office = new_site()
    share(site, office_broker.address("north"))
    link = share(office, office_broker.address("office"))
    eventually(lambda: len(logged_names(office)) == 2 and held(office) == held(site))
    office_broker.kill()
    eventually(lambda: link.problem)
    hold = decide(office, "Engineer", slab, "hold", Decision(reason="Spalling"))
    assert (unreached(office, office.slab(slab))[0].holds, link.needs_mending) == ([hold], False)
    office_broker.start()
    eventually(lambda: not unreached(office, office.slab(slab)))
    assert site.advice(slab).state.hold.reason == "Spalling"


def test_an_account_writes_only_its_own_topics_and_a_probes_none(site, slab, office_broker, share, stranger):
    probes, south = stranger("probes"), stranger("south")
    link = share(site, office_broker.address("north"))
    eventually(lambda: not link.problem)
    for client, account in ((probes, "probes"), (probes, "office"), (south, "office"), (south, "south")):
        client.publish(f"fieldapp-share/i35/{account}/all", b"rubbish", qos=1).wait_for_publish(10)
    eventually(lambda: link.exchange.refusals.latest_first and len(south.heard) > 1)
    assert [each.account for each in link.exchange.refusals.latest_first] == ["south"]
    assert {topic.split("/")[2] for topic in south.heard} == {"north", "south"}
    assert probes.heard == []


@pytest.mark.parametrize(
    ("right", "wrong", "advice"),
    [
        ("secret-of", "guess", "Check the account and its password"),
        ("/i35", "/i53", "does not let north share the job i53"),
        ("?ca=", None, "?ca=FILE"),
    ],
)
def test_a_mistake_in_the_address_is_named(site, office_broker, share, monkeypatch, right, wrong, advice):
    monkeypatch.setattr(link_module, "ECHO_WITHIN_S", 0.3)
    url = office_broker.address("north")
    link = share(site, url.replace(right, wrong) if wrong else url.partition(right)[0])
    eventually(lambda: advice in link.problem and link.needs_mending)
    assert "secret" not in link.problem + str(link.address)
    assert Link(site, parse_share_url(url)).address.job == "i35"


def test_a_tls_broker_that_is_called_without_it_is_named(site, office_broker, share):
    link = share(site, office_broker.address("north").replace("mqtts", "mqtt").partition("?")[0])
    eventually(lambda: "mqtts://" in link.problem)


def test_a_folder_is_never_shared_as_a_second_job_or_tablet(site, new_site, office_broker, share):
    for each, account in ((site, "north"), (new_site(), "office")):
        share(each, office_broker.address(account))
    eventually(lambda: len(site.store.log.heads()) == 2)
    with pytest.raises(InputError, match="belongs to the job i35"):
        Link(site, parse_share_url(office_broker.address("north", "i40")))
    with pytest.raises(InputError, match="tablet north's, so it must use that account"):
        Link(site, parse_share_url(office_broker.address("south")))


def test_an_account_that_is_in_use_rings_and_does_not_stick_to_the_folder(
    site, new_site, office_broker, share
):
    links = [
        share(each, office_broker.address(name)) for each, name in ((site, "north"), (new_site(), "office"))
    ]
    eventually(lambda: len(logged_names(site)) == 2)
    second = new_site()
    links[1] = share(second, office_broker.address("north"))
    eventually(lambda: all(link.exchange.symptoms() for link in links) and len(logged_names(second)) == 2)
    time.sleep(1.5)
    assert second.store.tablet_id not in logged_names(second)


def test_a_broker_that_never_answers_holds_up_neither_start_nor_stop(site):
    with socket.create_server(("127.0.0.1", 0)) as mute:
        link = Link(site, parse_share_url(f"mqtts://north:x@127.0.0.1:{mute.getsockname()[1]}/i35"))
        with link.running():
            caller, _ = mute.accept()
            time.sleep(0.05)
        with caller:
            assert link.problem == "Connecting to the broker."  # its handshake is still waiting


@pytest.mark.parametrize(
    ("url", "why"),
    [
        ("mqtts://north:hunter2@host", "the job's name"),
        ("mqtts://north:hunter2@host/a/b", "the job's name"),
        ("mqtts://north:hunter2@host/+", "the job's name"),
        ("mqtts://host/i35", "this tablet's account"),
        ("https://north:hunter2@host/i35", "does not start with mqtt"),
        ("mqtts://north:hunter2/x@host/i35", "%2F"),
        ("mqtts://north:hunter2@[host/i35", "bad host"),
        ("mqtts://north:hunter2@host/i35?ca=nowhere.crt", "nowhere.crt cannot be used"),
    ],
)
def test_a_bad_address_is_refused_without_its_password(url, why):
    with pytest.raises(InputError, match=why) as refusal:
        parse_share_url(url)
    assert "hunter2" not in str(refusal.value)
