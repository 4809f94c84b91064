"""By hand: half of 15.2 kips is 1520 psi, and the mark below it is 1500, or 7.5 kips.

One end draws 0.691 in for each kip: 5.18 in, and 7% either way is 4.82 to 5.54 in, or 122.4 to 140.8 mm.
"""

import json
import re

import pytest
from playwright.sync_api import expect

from fieldapp.site.record.bodies import Decision
from fieldapp.site.site import new_id
from fieldapp.site.stressing.decisions import withdraw
from fieldapp.web import create_app
from tests.web.crew_support import PHONE, checks, log_pull, pulls, release, shows, stand, without_marks
from tests.web.support import use_si, words_of


@pytest.fixture
def released(site, slab_id):
    without_marks(site)
    return release(site, slab_id)


@pytest.fixture
def send(client, slab_id, released):
    def send_(**changes):
        check = {"id": new_id(), "pass_id": released.id, "strand": 9, "end": "A", "units": "us"}
        headers = {"X-CSRFToken": client.get("/crew/token").json["csrf_token"]}
        body = check | {"elongation": "5 1/4"} | changes
        return client.post(f"/crew/slabs/{slab_id}/jack-check", json=body, headers=headers)

    return send_


@pytest.fixture
def page(site, slab_id, released, serve, open_page):
    page = open_page(f"{serve(create_app(site))}/crew/slabs/{slab_id}", PHONE, role="crew")
    stand(page)
    shows(page, "#target-note", "Jack check: pull to 1500 psi, hold it there, and measure")
    return page


def test_the_state_and_the_list_hold_the_pause_and_no_target(client, slab_id, released):
    state = client.get(f"/crew/slabs/{slab_id}/state").json
    pause = state["pause"]
    assert (state["pass"], pause["strand"], pause["end"], pause["gauge"]) == (None, 9, "A", "1500")
    assert pause["range"].split() == ["4", "7/8", "–", "5", "1/2", "in"]
    assert not re.search(r"\b(3000|3040|15\.[02])\b", json.dumps(state))
    listed = words_of(client.get("/crew/"))
    assert "Check the jack first" in listed and "kips" not in listed


def test_a_check_in_millimetres_is_logged_once(site, client, slab_id, send):
    use_si(site)
    without_marks(site)
    assert client.get(f"/crew/slabs/{slab_id}/state").json["pause"]["range"] == "123 – 140 mm"
    check = {"id": new_id(), "units": "si", "elongation": "127"}
    assert send(**check).json == send(**check).json == {"id": check["id"], "verdict": "within"}
    assert [each.body["elongation_in"] for each in checks(site, slab_id)] == [pytest.approx(5)]


@pytest.mark.parametrize(
    "bad",
    [{"elongation": ""}, {"elongation": "51/4"}, {"elongation": "1500"}, {"strand": 19}, {"id": "1"}],
)
def test_a_bad_check_is_refused_in_words(site, slab_id, send, bad):
    answer = send(**bad)
    assert answer.status_code == 422 and answer.json["refused"].endswith(".")
    assert checks(site, slab_id) == []


def test_a_check_for_a_withdrawn_pass_is_refused(site, slab_id, released, send):
    withdraw(site, "Inspector", slab_id, released.id, Decision(reason="Rain"))
    assert "Let the jack down" in send().json["refused"]
    assert checks(site, slab_id) == []


def test_the_card_prints_the_pause_until_the_jack_is_checked(client, slab_id, send):
    card = words_of(client.get(f"/crew/slabs/{slab_id}/card"))
    pause = (
        "Strand 9 · End A. Jack check: pull to 1500 psi, hold it there, and measure. "
        "Go on only if the elongation is 4 7/8 – 5 1/2 in."
    )
    assert card.index(pause) < card.index("3000 psi")
    send()
    assert "1500 psi" not in words_of(client.get(f"/crew/slabs/{slab_id}/card"))


@pytest.mark.parametrize(("code", "paper"), [("en", "Letter"), ("es", "A4")])
def test_the_card_with_a_pause_is_one_sheet(page, code, paper):
    page.goto(f"{page.url}/card?lang={code}")
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper, landscape=True))) == 1


def test_a_check_that_agrees_leads_on_to_the_target_despite_a_double_tap(site, slab_id, page):
    assert "3000" not in page.text_content("#target")
    for key in ("5", "1/4"):
        page.click(f'[data-key="{key}"]')
    page.dblclick("#log")
    shows(page, "#target-gauge", "3000")
    page.click("#log")
    page.reload()
    shows(page, "#anchor", "Strand 9 · End A")
    shows(page, "#target-note", "Do not measure from the pause")
    assert ([each.author for each in checks(site, slab_id)], pulls(site, slab_id)) == (["Crew"], [])
    log_pull(page, "3000", "10 1/2")
    shows(page, "#anchor", "Strand 10 · End A")
    expect(page.locator("#target-note")).to_be_empty()


def test_a_check_that_does_not_agree_stops_the_slab(site, slab_id, page):
    page.route("**/state*", lambda route: route.abort())  # the answer alone must stop the crew
    page.fill("#drawn", "7")
    page.click("#log")
    shows(page, "#why-detail", "Stop. Let the jack down. Call the inspector.")
    page.unroute("**/state*")
    page.reload()
    shows(page, "#why-detail", "Stop. Let the jack down. Call the inspector.")
    assert site.advice(slab_id).state.hold.id == checks(site, slab_id)[0].id
    expect(page.locator("#correct")).to_be_disabled()


def test_a_check_is_never_queued(site, slab_id, page):
    page.context.set_offline(True)
    shows(page, "#target-note", "No connection to the tablet. Go no further than 1500 psi")
    page.fill("#drawn", "5 1/4")
    page.click("#log")
    shows(page, "#problem", "The tablet did not answer")
    assert page.evaluate("Object.keys(localStorage).filter((key) => key.startsWith('crew'))") == []
    page.context.set_offline(False)
    shows(page, "#age", "Live")
    assert checks(site, slab_id) == [] and "3000" not in page.text_content("#target")
    page.click("#log")
    shows(page, "#target-gauge", "3000")


def test_a_check_whose_answer_was_lost_is_logged_once(site, slab_id, page):
    page.route("**/state*", lambda route: route.abort())
    page.route("**/jack-check", lambda route: (route.fetch(), route.abort()), times=1)
    page.fill("#drawn", "5 1/4")
    page.click("#log")
    shows(page, "#problem", "The tablet did not answer")
    with page.expect_response("**/jack-check"):
        page.click("#log")
    assert len(checks(site, slab_id)) == 1


def test_a_pull_that_was_made_anyway_is_logged_and_proves_nothing(site, slab_id, page):
    page.context.set_offline(True)
    page.click("#pulled-anyway")
    shows(page, "#why", "Recording only")
    log_pull(page, "3000", "10 1/2")
    shows(page, "#why", "The tablet must judge the last entry")
    page.context.set_offline(False)
    shows(page, "#target-note", "Jack check")
    assert (len(pulls(site, slab_id)), checks(site, slab_id)) == (1, [])
    assert "Strand 9 · End A" not in page.inner_text("#anchor")
