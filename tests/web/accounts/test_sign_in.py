"""First start, signing in, and the people page."""

import re

import pytest
import segno

from fieldapp.site.admin.accounts import check_pin, people, set_pin
from fieldapp.site.record.bodies import Settings
from fieldapp.site.setup.settings import save_settings
from fieldapp.web import create_app, layout
from tests.web.support import client_of, person_in, post, words_of

START = {"site_name": "US 287", "time_zone": "America/Chicago", "units": "si", "name": "Site engineer"}
NEW_PIN = {"pin": "97531", "pin_again": "97531"}


@pytest.fixture
def app(site):
    return create_app(site, lan=True)


@pytest.fixture
def stranger(app):
    return client_of(app, None)


def with_pin(site, role):
    person = person_in(site, role)
    set_pin(site, "Engineer", person.id, "2468")
    return person


def test_first_start_happens_once_and_keeps_earlier_settings(site, stranger):
    save_settings(site, "Inspector", Settings(name="Ramp B", time_zone="America/Denver", crews=3))
    page = stranger.get("/", follow_redirects=True).text
    assert 'value="Ramp B"' in page
    assert '"America/Denver" selected' in page
    assert "data-offer-zone" not in page
    assert post(stranger, "/start", **START, **NEW_PIN).location.startswith("/setup")
    assert site.settings == Settings(name="US 287", time_zone="America/Chicago", units="si", crews=3)
    assert stranger.get("/people").status_code == 200
    assert post(stranger, "/start", **START | {"name": "Second"}, **NEW_PIN).location == "/sign-in"
    assert [(each.name, each.role) for each in people(site)] == [("Site engineer", "engineer")]


def test_first_start_is_only_for_the_tablet_itself(site, stranger):
    stranger.environ_base |= {"REMOTE_ADDR": "192.168.4.7", "HTTP_X_FORWARDED_FOR": "127.0.0.1"}
    assert "Start on the tablet" in stranger.get("/", follow_redirects=True).text
    assert post(stranger, "/start", **START, **NEW_PIN).status_code == 403
    assert not site.store.log.entries()


@pytest.mark.parametrize(
    "bad", [{"pin_again": "9753"}, {"pin": "12"}, {"time_zone": "Mars/Base"}, {"name": " "}]
)
def test_a_refused_first_start_marks_the_field_and_saves_nothing(site, stranger, bad):
    page = post(stranger, "/start", **START | NEW_PIN | bad)
    assert re.findall(r'field--refused" data-field="(\w+)"', page.text) == list(bad)
    assert 'value="US 287"' in page.text
    assert 'value="97531"' not in page.text
    assert not site.store.log.entries()


@pytest.mark.parametrize(
    ("wanted", "reached"),
    [
        ("/devices?a=1", "/devices?a=1"),
        ("//example.com/devices", "/"),
        ("/\\example.com", "/"),
        ("/\t/example.com", "/"),
        ("https://example.com/devices", "/"),
        ("/sign-out", "/"),
        ("/people/someone", "/"),
    ],
)
def test_sign_in_leads_only_to_a_page_of_ours_that_the_role_may_open(site, stranger, wanted, reached):
    person = with_pin(site, "inspector")
    assert post(stranger, "/sign-in", person=person.id, pin="2468", next=wanted).location == reached


def test_the_crew_lands_on_its_own_page_and_signs_out(site, stranger):
    person = with_pin(site, "crew")
    assert post(stranger, "/sign-in", person=person.id, pin="2468", next="/").location.startswith("/crew")
    assert stranger.get("/", follow_redirects=True).status_code == 200
    post(stranger, "/sign-out")
    assert stranger.get("/").location.startswith("/sign-in")


def test_a_lock_out_is_announced_and_shown(site, stranger, client):
    person = with_pin(site, "crew")
    pages = [
        words_of(post(stranger, "/sign-in", person=person.id, pin=pin)) for pin in ["1111"] * 5 + ["2468"]
    ]
    assert "Tries left: 1." in pages[3]
    assert all("Locked: too many wrong PINs Wait 1 min" in page for page in pages[4:])
    assert "Locked for 1 min" in client.get("/people").text


def test_only_a_demo_offers_roles_at_one_tap(site, stranger):
    assert post(stranger, "/sign-in/demo", role="engineer").status_code == 404
    site.store.set_meta("demo", "1")
    assert "Choose a role" in stranger.get("/start", follow_redirects=True).text
    for role, status in (("crew", 403), ("inspector", 200), ("crew", 403)):
        post(stranger, "/sign-in/demo", role=role)
        assert stranger.get("/people").status_code == status
    assert len(people(site)) == 3


def test_an_inspector_manages_only_the_crew(site, app):
    inspector, crew = client_of(app, "inspector"), person_in(site, "crew")
    for role, status in (("engineer", 403), ("inspector", 403), ("crew", 303)):
        assert post(inspector, "/people", name=f"New {role}", role=role, **NEW_PIN).status_code == status
    assert [each.name for each in people(site)[3:]] == ["New crew"]
    assert post(inspector, f"/people/{person_in(site, 'engineer').id}/pin", **NEW_PIN).status_code == 403
    assert post(inspector, f"/people/{crew.id}/pin", **NEW_PIN).status_code == 303
    assert check_pin(site, crew.id, "97531") == crew


def test_a_change_of_role_and_a_deactivation_apply_at_once(site, app, client):
    other, url = client_of(app, "crew"), f"/people/{person_in(site, 'crew').id}"
    post(client, url, name="Crew", role="inspector", active="on")
    assert other.get("/people").status_code == 200
    post(client, url, name="Crew", role="inspector")
    assert other.get("/people").location.startswith("/sign-in")


def test_changing_ones_pin_needs_the_old_one_and_ends_other_sign_ins(site, app):
    with_pin(site, "crew")
    here, elsewhere = client_of(app, "crew"), client_of(app, "crew")
    assert post(here, "/people/my-pin", old_pin="1111", **NEW_PIN).status_code == 422
    assert post(here, "/people/my-pin", old_pin="2468", **NEW_PIN).status_code == 303
    assert [each.get("/people/my-pin").status_code for each in (here, elsewhere)] == [200, 302]


def test_each_address_gets_a_code_that_holds_only_the_crews_url(app, client, monkeypatch):
    monkeypatch.setattr(
        "fieldapp.web.accounts.people_routes.own_addresses", lambda: ["10.0.0.5", "192.168.4.1"]
    )
    page = client_of(app, "inspector").get("/people/join", base_url="http://localhost:8123").text
    urls = re.findall("<figcaption>(.*?)<", page)
    assert [url.rstrip("/") for url in urls] == ["http://10.0.0.5:8123/crew", "http://192.168.4.1:8123/crew"]
    assert all(segno.make_qr(url, error="m").svg_inline(omitsize=True, light="#fff") in page for url in urls)
    assert "machine-made" in page
    assert "traducción automática" in page
    assert "fieldapp serve --lan" in client.get("/people/join").text


@pytest.mark.parametrize("has_script", [True, False])
def test_the_pad_signs_in_with_and_without_script(site, app, serve, open_page, has_script):
    with_pin(site, "inspector")
    page = open_page(serve(app) + "/people", (390, 844), role=None, java_script_enabled=has_script)
    page.get_by_role("link", name="Inspector").click()
    for key in ("2", "4", "5", "Delete the last digit", "6", "8", "Sign in"):
        page.get_by_role("button", name=key, exact=True).click()
    page.wait_for_url("**/people")
    assert page.inner_text("h1") == "People"


def test_first_start_offers_the_browsers_zone(app, serve, open_page):
    page = open_page(serve(app), role=None, timezone_id="America/Denver")
    assert page.get_by_label("Time zone").input_value() == "America/Denver"


def test_a_signed_out_page_withdraws_its_go_and_offers_sign_in(app, slab_id, serve, open_page):
    page = open_page(f"{serve(app)}/slabs/{slab_id}")
    bar = page.locator(".signed-out-bar")
    assert page.locator(".online-only:visible").count()
    assert bar.is_hidden()
    page.context.clear_cookies()
    bar.get_by_role("link", name="Sign in").wait_for()
    assert not page.locator(".online-only:visible").count()


@pytest.mark.parametrize("width", [390, 960, 1280])
def test_all_seven_sections_fit(app, serve, open_page, monkeypatch, width):
    every = [each._replace(endpoint="board.index") for each in layout.NAVIGATION]
    monkeypatch.setattr(layout, "NAVIGATION", every)
    page = open_page(serve(app) + "/people", (width, 844))
    boxes = [link.bounding_box() for link in page.locator(".nav a").all()]
    assert len(boxes) == 7
    assert all(
        min(box["width"], box["height"]) >= 48 and box["x"] + box["width"] <= width + 1 for box in boxes
    )
    assert page.evaluate("document.documentElement.scrollWidth") == width
