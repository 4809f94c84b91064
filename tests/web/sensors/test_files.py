import hashlib
import io

import pytest
from playwright.sync_api import expect

from fieldapp.site.sensors import file_import
from fieldapp.site.sensors.channels import own_channels
from fieldapp.web import create_app
from tests.web.support import at, chart, hidden_inputs, words_of

FILE = b"Time,Core (C)\n2026-06-09 13:00,30\n2026-06-09 13:10,31\n2026-06-09 13:20,-127\n"
ZONE = "?tz=America/Chicago"


def post(client, url, **typed):
    return client.post(url, data=hidden_inputs(client, "/") | typed)


def upload(client, content=FILE, name="north.csv"):
    return post(client, "/devices/files", file=(io.BytesIO(content), name))


def waiting(site):
    return list((site.store.path.parent / "uploads").glob("*"))


def test_a_file_is_asked_about_and_shown_before_it_is_stored_and_only_once(site, client, slab_id):
    url = upload(client).location
    asked = words_of(client.get(url))
    assert asked.index("America/Chicago, the site's zone") < asked.rindex("UTC")
    assert "--tz" not in asked
    shown = client.get(url + ZONE)
    assert "86.0 °F 09 Jun 2026, 13:00 87.8 °F 09 Jun 2026, 13:10" in words_of(shown)
    assert chart(shown, "file")["series"][0]["values"][0] == 86
    assert "name the logger" in post(client, url + ZONE).text
    assert list(own_channels(site)) == ["slab (F)"]

    assert "Stored 3 new readings" in client.get(post(client, url + ZONE, logger="L1").location).text
    (entry,) = site.store.log.entries(subject="site", kinds=["file"])
    assert entry.body["sha256"] == hashlib.sha256(FILE).hexdigest()
    assert site.store.readings.series(*entry.body["channels"]).times_s.tolist() == [at("13:00"), at("13:10")]
    assert waiting(site) == []

    url = upload(client).location
    assert "the two would be mixed" in post(client, url + "?tz=UTC").text
    assert "Nothing was added" in client.get(post(client, url + ZONE).location).text
    assert len(site.store.log.entries(kinds=["file"])) == 1


@pytest.mark.parametrize("content", [b"", b"\x00\xff" * 50, b"no table here"])
def test_an_unreadable_file_is_named_and_not_kept(site, client, content):
    page = client.get(upload(client, content, "../../odd.csv").location)
    assert page.status_code == 422
    assert "odd.csv" in page.text
    assert waiting(site) == []


def test_only_the_upload_takes_a_large_body_and_only_to_100_mb(client):
    assert upload(client, FILE + b"\n" * 2_000_000).status_code == 303
    assert client.post("/devices/brokers", data={"address": "x" * 2_000_000}).status_code == 413
    refused = client.post(
        "/devices/files",
        content_type="multipart/form-data; boundary=x",
        environ_overrides={"CONTENT_LENGTH": str(101 * 2**20)},
    )
    assert refused.status_code == 413
    assert "over 100 MB" in words_of(refused)


def test_an_upload_that_is_left_is_cleared(site, client, monkeypatch):
    url = upload(client).location
    monkeypatch.setattr(file_import, "WAITS_S", -1)
    client.get("/devices")
    assert (waiting(site), client.get(url).status_code) == ([], 404)


def test_in_a_browser_a_file_is_uploaded_and_offered_for_assigning(site, slab_id, serve, open_page):
    page = open_page(serve(create_app(site)) + "/devices/files", size=(390, 844))
    page.set_input_files("[name=file]", {"name": "north.csv", "mimeType": "text/csv", "buffer": FILE})
    page.get_by_role("button", name="Read the file").click()
    page.get_by_role("link", name="the site's zone").click()
    expect(page.locator(".chart__plot canvas")).to_be_visible()
    page.get_by_label("Logger's name").fill("L1")
    page.get_by_role("button", name="Store the readings").click()
    page.get_by_role("link", name="Assign file/L1").click()
    page.get_by_role("button", name="Assign the channel").click()
    expect(page.get_by_text("The channel is assigned")).to_be_visible()
    assert site.slab(slab_id).assignments[1][1].from_s == at("13:00")
