import socket
import time

import pytest
from itsdangerous import TimestampSigner

from fieldapp.demo.clock import FastClock
from fieldapp.store import StoreError
from fieldapp.web import create_app
from tests.web.support import at, client_of, hidden_inputs, post, words_of


def test_health(client):
    assert client.get("/healthz").json == {"status": "ok"}


def test_the_board_gives_each_slabs_sentence(client, slab_id):
    for url in ("/", "/live"):
        page = client.get(url)
        assert "Stress now to 17.9 kips; start by" in words_of(page)
        assert f'href="/slabs/{slab_id}"' in page.text


@pytest.mark.parametrize(
    ("host", "alone", "on_lan"),
    [
        ("localhost:8000", 200, 200),
        ("127.0.0.1:8000", 200, 200),
        ("[::1]:8000", 200, 200),
        ("192.168.4.1:8000", 400, 200),
        ("tablet-7", 400, 200),
        ("Tablet-7.local:8000", 400, 200),
        ("example.com", 400, 400),
        ("localhost.example.com", 400, 400),
        ("[::1", 400, 400),
    ],
)
def test_host_names(site, monkeypatch, host, alone, on_lan):
    monkeypatch.setattr(socket, "gethostname", lambda: "Tablet-7")
    for lan, status in ((False, alone), (True, on_lan)):
        client = create_app(site, lan=lan).test_client(use_cookies=False)
        assert client.get("/healthz", headers={"Host": host}).status_code == status


def test_pages_allow_only_their_own_files_and_are_never_cached(client):
    headers = client.get("/").headers
    assert "default-src 'self'" in headers["Content-Security-Policy"]
    assert "unsafe" not in headers["Content-Security-Policy"]
    assert headers["Cache-Control"] == "no-store"


def test_sessions_survive_a_restart(site):
    assert create_app(site).secret_key == create_app(site).secret_key == site.store.meta("secret_key")


@pytest.mark.parametrize(("url", "words"), [("/slabs/none", "no such slab"), ("/none", "no page")])
def test_not_found(client, url, words):
    page = client.get(url)
    assert page.status_code == 404
    assert words in words_of(page)


def test_an_unreadable_record_is_explained(site, client, monkeypatch):
    def fail(**_):
        raise StoreError("The file is damaged.")

    monkeypatch.setattr(site.store.log, "entries", fail)
    page = client.get("/")
    assert page.status_code == 503
    assert "The file is damaged." in page.text


def test_only_a_demo_is_marked_simulated_and_on_every_page(site, client, slab_id):
    urls = ("/", f"/slabs/{slab_id}", "/none")
    assert not any("Simulated" in client.get(url).text for url in urls)
    assert client.get("/demo/clock").status_code == 404
    site.store.set_meta("demo", "1")
    assert all("Simulated" in client.get(url).text for url in urls)


def test_the_demo_clock_takes_only_its_own_speeds(site):
    demo_clock = FastClock(at("00:00"), at("06:00"), 0)
    client = client_of(create_app(site, demo_clock=demo_clock))
    assert post(client, "/demo/clock", speed="600").status_code == 200
    assert post(client, "/demo/clock", speed="7").status_code == 422
    assert demo_clock.speed == 600


@pytest.mark.parametrize(("hours", "status"), [(16, 303), (25, 400)])
def test_a_form_lasts_a_shift(client, monkeypatch, hours, status):
    token = hidden_inputs(client, "/people")["csrf_token"]
    client.application.permanent_session_lifetime *= 2  # so that it is the token that expires
    later_s = time.time() + hours * 3600
    monkeypatch.setattr(TimestampSigner, "get_timestamp", lambda _: int(later_s))
    assert client.post("/sign-out", data={"csrf_token": token}).status_code == status
