import json
import os
from contextlib import closing
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from fieldapp.site.sensors.channels import is_simulated, own_channels
from fieldapp.site.sensors.simulators import simulator_kinds
from fieldapp.site.sensors.sources import Intake
from fieldapp.site.setup.slabs import save_slab, set_last_truck
from fieldapp.web import create_app
from firmware_bridge.mqtt.broker import EmbeddedBroker
from firmware_bridge.mqtt.source import Publisher
from firmware_bridge.reading import Reading
from tests.support.app import eventually
from tests.web.support import at, client_of, hidden_inputs, series3_readings, words_of


@pytest.fixture
def intake(site):
    intake = Intake(site, broker_port=0)
    intake.start()
    yield intake
    intake.stop()


@pytest.fixture
def client(site, intake):
    return client_of(create_app(site, intake=intake), "inspector")


def post(client, url, **typed):
    data = hidden_inputs(client, "/devices") | typed
    return client.post(url, data=data, follow_redirects=True)


def assign(client, slab_id, channel, **typed):
    return post(client, f"/devices/channel?name={channel}&slab={slab_id}", **typed)


def test_a_broker_and_its_refusals_outlive_a_restart_and_its_password_is_never_shown(site, client, intake):
    other = EmbeddedBroker("127.0.0.1", 0, "p/w#secret")
    other.start()
    again = None
    try:
        typed = {"address": f"127.0.0.1:{other.port}", "user": "fieldapp", "password": "p/w#secret"}
        added, twice = (post(client, "/devices/brokers", **typed) for _ in range(2))
        assert twice.status_code == 422
        assert "already a source" in twice.text
        assert "secret" not in added.text + twice.text + str(site.store.log.entries())
        eventually(lambda: intake.sources[1].status().connected)
        with closing(Publisher(other.url)) as device:
            device.publish("senml/a", "not JSON")
        eventually(lambda: "1 message refused" in client.get("/devices/live").text)
        intake.stop()

        again = Intake(site, broker_port=0)
        again.start()
        eventually(lambda: again.sources[1].status().connected)
        assert [each.messages for each in again.heard.refusals.values()] == [1]
        again.remove(again.links[1].id)
        assert site.store.meta("sources") == "{}"
    finally:
        if again:
            again.stop()
        other.stop()


def test_a_bad_source_is_refused_and_not_kept(site, client):
    assert "choose the port" in post(client, "/devices/serial", protocol="text").text.lower()
    assert post(client, "/devices/brokers", address="http://127.0.0.1").status_code == 422
    assert site.store.meta("sources") is None


def test_the_built_in_password_is_shown_only_on_request_and_stays_the_same(site, intake, monkeypatch):
    password = Intake(site, lan=True).broker_password
    monkeypatch.setattr(intake, "_lan", True)  # so that the test listens on loopback only
    client = client_of(create_app(site, intake=intake, lan=True), "inspector")
    assert password not in client.get("/devices").text
    assert password in client.get("/devices?password=show").text


def test_channels_show_battery_fault_and_lateness_with_the_unassigned_first(site, client, intake, slab_id):
    now_s = site.now_s()
    intake.store(
        [
            Reading("<b>slow", 30.0, now_s, now_s - 3600, battery="3.61 V"),
            Reading("z", None, now_s, fault="open circuit"),
        ]
    )
    page = words_of(client.get("/devices/live"))
    for said in ("<b>slow New Battery 3.61 V 86.0 °F", "arrive 1 h late", "Fault: open circuit"):
        assert page.index(said) < page.index("slab (F)")
    assert "slow" not in words_of(client.get("/devices/live?q=series"))


def test_a_late_new_probe_needs_a_second_look_but_a_replacement_does_not(site, client, intake, slab_id):
    intake.store([Reading(name, 30.0, site.now_s()) for name in ("late", "spare")])
    before = site.advice(slab_id).state.cure.maturity
    when = {"from_s": "2026-06-10T00:00"}
    assert "earns nothing" in assign(client, slab_id, "late", **when).text
    assert len(site.slab(slab_id).assignments) == 1
    assert assign(client, slab_id, "spare", carries_on="slab (F)", **when).status_code == 200
    assert site.advice(slab_id).state.cure.maturity == pytest.approx(before, rel=0.01)
    assert assign(client, slab_id, "late", late="on", **when).status_code == 200
    assert site.advice(slab_id).state.cure.least_mature.probe.name == "late"


def test_a_probe_in_the_last_truck_starts_from_that_truck(site, client, intake, slab_id):
    job = site.slab(slab_id).job
    pour = replace(job.pour, last_batched_s=None)
    slab_id = save_slab(site, "Inspector", replace(job, pour=pour, slab=replace(job.slab, name="Long")))
    intake.store(
        [replace(e, channel="end") for e in series3_readings(site.now_s()) if e.device_s >= at("15:00")]
    )
    typed = {"from_s": "2026-06-09T15:00", "in_last_truck": "on"}
    words = words_of(assign(client, slab_id, "end", **typed))
    assert "The last truck's time is not entered yet" in words
    assert "start over 2 h after batching" in words
    set_last_truck(site, "Inspector", slab_id, at("14:45"), by_engineer=False)
    assert assign(client, slab_id, "end", from_s=typed["from_s"]).status_code == 422
    assert "only for a probe in the slab" in assign(client, slab_id, "end", role="air", **typed).text
    assert assign(client, slab_id, "end", **typed).status_code == 200
    cure = site.advice(slab_id).state.cure
    assert (cure.lag_s, cure.gaps) == (0, [])
    words = words_of(client.get(f"/slabs/{slab_id}"))
    assert "In the slab · in the last truck's concrete" in words
    assert "end: in the slab, in the last truck's concrete, from Tue 15:00" in words


def test_an_assignment_is_ended_or_withdrawn(site, client, slab_id):
    def end(**typed):
        ((entry, _),) = site.slab(slab_id).assignments
        return post(client, f"/devices/channel/end?name=slab (F)&entry={entry.id}", **typed)

    assert end(at="2026-06-09T11:00").status_code == 422
    assert end(at="2026-06-09T22:00").status_code == 200
    assert site.slab(slab_id).assignments[0][1].until_s == at("22:00")
    assert end(how="withdraw").status_code == 422
    assert end(how="withdraw", reason="Wrong slab").status_code == 200
    assert site.slab(slab_id).assignments == []


def test_simulated_and_real_probes_never_share_a_slab(site, client, intake, slab_id):
    intake.store([replace(each, channel="simulated/a") for each in series3_readings(site.now_s())])
    when = {"from_s": "2026-06-09T12:00"}
    assert assign(client, slab_id, "simulated/a", **when).status_code == 422
    job = site.slab(slab_id).job
    training = save_slab(site, "Trainee", replace(job, slab=replace(job.slab, name="Training")))
    assert assign(client, training, "simulated/a", **when).status_code == 200
    assert "cannot share a slab" in assign(client, training, "slab (F)", from_s="2026-06-09T13:00").text
    assert "Do not stress real concrete" in client.get(f"/slabs/{training}/live").text
    assert "Do not stress real concrete" not in client.get(f"/slabs/{slab_id}/live").text
    assert client.get("/").text.count("Simulated: training only") == 1


@pytest.mark.parametrize("kind", simulator_kinds())
def test_each_simulator_gives_marked_channels_until_it_is_stopped(site, client, intake, kind):
    assert post(client, "/devices/simulators", kind=kind).status_code == 200
    assert all(map(is_simulated, eventually(lambda: own_channels(site), 15)))
    post(client, "/devices/simulators/stop", simulator=kind)
    assert intake.simulators.running == {}


def test_in_a_browser_a_source_is_added_and_its_channel_assigned(site, intake, slab_id, serve, open_page):
    meter, port = os.openpty()
    page = open_page(serve(create_app(site, intake=intake)) + "/devices")
    page.get_by_text("Add a serial device").click()
    page.select_option("[name=protocol]", "text")
    page.get_by_label("Or type the port").fill(os.ttyname(port))
    page.get_by_label("Name", exact=True).fill("north end")
    page.get_by_role("button", name="Add the device").click()
    eventually(lambda: os.write(meter, b"C = 30.00\r\n") and len(own_channels(site)) == 2)
    expect(page.locator("#free")).to_contain_text("86.0 °F", timeout=20_000)
    page.locator("#free").get_by_role("link").click()
    page.get_by_label("It is", exact=True).select_option("slab (F)")
    expect(page.get_by_label("Name for the probe")).to_be_hidden()
    page.get_by_role("button", name="Assign the channel").click()
    expect(page.get_by_text("The channel is assigned")).to_be_visible()
    _, added = site.slab(slab_id).assignments[1]
    assert (added.probe, "north end" in added.channel) == ("slab (F)", True)
    assert len(json.loads(site.store.meta("sources"))) == 1
    os.close(meter)
    os.close(port)
