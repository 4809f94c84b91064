"""The guided story that the demo opens on."""

import shutil
import sqlite3
from contextlib import closing

import pytest

from fieldapp.demo import clock as demo_clock
from fieldapp.demo import day, player
from fieldapp.demo.story import story_of
from fieldapp.site.record.bodies import BreakResult, Decision
from fieldapp.site.stressing.breaks import log_break
from fieldapp.site.stressing.decisions import withdraw
from fieldapp.web import create_app
from tests.web.story_support import picture
from tests.web.support import client_of, post, words_of
from tests.web.test_every_page import PHONE, TABLET, findings_on

STEPS = [f"/demo/story/{number}" for number in range(1, 7)]


@pytest.fixture(scope="module")
def played(tmp_path_factory):
    site = player.open_demo(folder := tmp_path_factory.mktemp("demo"))
    with site.store:
        player.play_until(site, day.VISIT_S)
    return folder


@pytest.fixture
def demo(played, tmp_path):
    site = player.open_demo(shutil.copytree(played, tmp_path / "demo"))
    site.clock = demo_clock.FastClock(day.VISIT_S, day.END_S, 0)
    with site.store:
        yield site


def test_the_method_bears_out_what_the_words_say(demo):
    story = story_of(demo)
    first, pull = story.passes[0], story.first_pull
    assert (story.first_break.status, story.state.strength.basis) == ("confirms", "confirmed")
    assert story.first_break.tested.at_s < first.happened_s < story.crack_s < story.strong_s
    assert first.body["force_kips"] < pull.permit.cracking_kips < story.passes[-1].body["force_kips"]
    assert (pull.verdict, story.state.history.covers, story.state.unfinished) == ("within", (), [])
    assert story.saved_load < 1
    assert not story.waited.prestress_psi.any()
    assert (story.waited.tensile_psi == story.saved.tensile_psi).all()


def test_it_reads_the_same_later_and_after_a_visitor_has_meddled_with_its_slab(demo):
    client, trial = client_of(create_app(demo), None), story_of(demo).record
    before = [words_of(client.get(url)) for url in STEPS]
    demo.clock = lambda: day.END_S
    withdraw(demo, day.ENGINEER, trial.id, trial.pulls[0].id, Decision(reason="Trying it"))
    weak = BreakResult(kind="splitting", cylinders_psi=(20, 21))
    log_break(demo, day.INSPECTOR, trial.id, weak, happened_s=trial.of_kind("break")[0].happened_s)
    assert [words_of(client.get(url)) for url in STEPS] == before


def test_the_last_step_really_verifies(demo):
    client = client_of(create_app(demo), None)
    assert "Verified just now" in client.get(STEPS[-1]).text
    with closing(sqlite3.connect(demo.store.path)) as db, db:
        for (trigger,) in db.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'").fetchall():
            db.execute(f"DROP TRIGGER {trigger}")
        db.execute("UPDATE log SET author = 'Someone else' WHERE kind = 'pull'")
    assert "It does not verify" in client.get(STEPS[-1]).text


def test_a_real_site_has_no_story(client, slab_id):
    assert client.get(STEPS[0]).status_code == post(client, "/demo/story/reading").status_code == 404
    assert "/demo/story" not in client.get("/?after=story").text
    assert "Tap your name" in client_of(client.application, None).get("/", follow_redirects=True).text


def test_the_day_waits_for_a_reader_and_then_goes_on(demo, monkeypatch):
    real_s = [0.0]
    monkeypatch.setattr(demo_clock, "time", type("Time", (), {"monotonic": lambda: real_s[0]}))
    clock = demo_clock.FastClock(0, 9000, 60)
    post(client_of(create_app(demo, demo_clock=clock), None), "/demo/story/reading")
    real_s[0] = 2
    assert clock() == pytest.approx(0, abs=0.1)
    real_s[0] = 5
    assert clock() == pytest.approx(2 * 60, abs=0.1)


@pytest.mark.parametrize("size", [TABLET, PHONE])
def test_a_visitor_taps_through_it_to_the_live_board(demo, serve, open_page, size):
    page = open_page(serve(create_app(demo, demo_clock=demo.clock)) + "/", size, role=None)
    words = 0
    for url in STEPS:
        page.wait_for_url(f"**{url}")
        words += len(page.locator(".story__words").inner_text().split())
        assert not page.locator("#alarms").count()
        assert page.evaluate("document.documentElement.scrollHeight") <= size[1]
        if size == PHONE:  # it looks at both sizes and both themes, and ends on the phone
            assert findings_on(page, 48) == []
        elif url == STEPS[4]:
            picture(page, "two-endings")
        page.locator(".story__next .button").click()
    assert "Slab 5 is yours" in page.locator(".demo-hint").inner_text()
    assert page.locator("#alarms").count() == 1
    assert words <= 330  # a minute and a half's reading, which leaves time for the pictures
    print(f"{len(STEPS)} taps, {words} words")


def test_each_step_leads_to_a_real_page_and_back(demo, serve, open_page):
    origin = serve(create_app(demo, demo_clock=demo.clock))
    page = open_page(origin + STEPS[0], role=None)
    for url in STEPS:
        page.goto(origin + url)
        assert not page.locator("#alarms").count()  # though the visitor is now signed in
        with page.expect_navigation() as opened:
            page.locator(".story__link").last.click()
        assert (opened.value.status, page.url == f"{origin}/") == (200, False)
        page.get_by_role("link", name="Back to the story").click()
        page.wait_for_url(origin + url)
    with page.expect_download() as download:
        page.get_by_role("button", name="Get the PDF").click()
    assert download.value.path().read_bytes().startswith(b"%PDF")
    page.get_by_role("button", name="Skip the story").click()
    page.get_by_role("link", name="Story", exact=True).click()
    page.wait_for_url(origin + STEPS[0])
