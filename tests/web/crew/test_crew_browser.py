"""By hand, 15 kips on 440 ft of 0.6 in strand with a wobble of 0.001 per ft: PL/AE is 12.81 in.

One end draws 12.81 (1 - e^-0.44) / 0.44 = 10.36 in; both, 12.81 (1 - e^-0.22) / 0.22 = 11.50 in, ± 7%.
"""

import re

import pytest
from playwright.sync_api import expect

from fieldapp.site.record.bodies import Decision
from fieldapp.site.stressing.decisions import decide, withdraw
from fieldapp.site.stressing.passes import authorise_pass
from fieldapp.web import create_app
from tests.web.crew_support import (
    PHONE,
    finish,
    go_to,
    log_as_typed,
    log_pull,
    pulls,
    release_checked,
    shows,
    stand,
    tap_pull,
    type_pull,
    without_marks,
)
from tests.web.support import session_cookie, words_of


@pytest.fixture
def released(site, slab_id):
    without_marks(site)
    return release_checked(site, slab_id)


@pytest.fixture
def app(site):
    return create_app(site)


@pytest.fixture
def phone(app, slab_id, released, serve, open_page):
    url = f"{serve(app)}/crew/slabs/{slab_id}"

    def open_():
        page = open_page(url, PHONE, role="crew")
        stand(page)
        shows(page, "#target-state", "Pull")
        return page

    return open_


def test_a_pass_goes_on_through_a_cut(site, clock, slab_id, phone):
    page, began_s = phone(), clock.now_s
    shows(page, "#target-gauge", "3000")
    for key in ["#at-target", *(f'[data-key="{key}"]' for key in ("1", "0", "1/2"))]:
        page.click(key)
    page.dblclick("#log")
    shows(page, "#anchor", "Strand 10 · End A")
    shows(page, "#unsent", "All sent")
    expect(page.locator("#problem")).to_be_hidden()
    page.context.set_offline(True)
    log_pull(page, "3000", "9")
    go_to(page, "9B")
    shows(page, "#target-range", "1/4 – 1 3/4 in")
    log_pull(page, "3000", "1")
    shows(page, "#verdict", "Within range · Provisional")
    shows(page, "#target-range", "1 3/4 – 3 1/4 in")
    log_pull(page, "3000", "1")
    shows(page, "#why", "Elongation too short")
    page.click("#call")
    shows(page, "#verdict", "The call is not sent yet")
    page.click("#resume")
    shows(page, "#anchor", "Strand 8 · End B")
    log_pull(page, "3700", "12 3/4")  # 18.5 kips: over the 17.95 allowed, but not by 2
    shows(page, "#why", "Pulled harder than allowed")
    page.click("#call")
    shows(page, "#why", "The tablet must judge the last entry")
    shows(page, "#unsent", "Unsent: 6")
    clock.now_s += 300
    page.context.set_offline(False)
    shows(page, "#unsent", "All sent")
    logged = pulls(site, slab_id)
    assert [f"{each.body['strand']}{each.body['end']}" for each in logged] == ["9A", "10A", "9B", "10B", "8B"]
    assert (logged[2].body["verdict"], logged[3].body["verdict"]) == ("within", "short")
    assert [each.body["gauge_confirmed"] for each in logged] == [True, False, False, False, False]
    assert all(began_s <= each.happened_s < began_s + 120 for each in logged)


def stopped_short(page):
    """Strand 9 is sound, and strand 10 adds up to 10 in of the 11.50 that it should."""
    for anchor, elongation in (("9A", "10 1/2"), ("10A", "9"), ("9B", "1"), ("10B", "1")):
        go_to(page, anchor)
        tap_pull(page, elongation)
    shows(page, "#why", "Elongation too short")


@pytest.mark.parametrize("is_offline", [False, True], ids=["in range", "out of range"])
def test_a_stop_offers_two_things_and_a_retyped_figure_is_a_correction(site, slab_id, phone, is_offline):
    page = phone()
    page.context.set_offline(is_offline)
    stopped_short(page)
    offered = page.locator("#crew :is(button, input, select, summary):visible")
    expect(offered).to_have_text(["I mistyped it", "Call the inspector"])
    expect(page.locator(".tone-go:visible")).to_have_count(0)
    page.keyboard.type("2\n")
    page.click("#mistyped")
    shows(page, "#log", "Correct Strand 10 · End B")
    page.click('[data-key="erase"]')
    page.click('[data-key="2"]')
    page.click('[data-key="1/2"]')
    page.click("#log")
    page.context.set_offline(False)
    shows(page, "#unsent", "All sent")
    shows(page, "#anchor", "Strand 8 · End B")
    made = [(each.body["strand"], each.body["elongation_in"]) for each in pulls(site, slab_id)]
    assert (made, site.advice(slab_id).state.holds) == ([(9, 10.5), (10, 9), (9, 1), (10, 2.5)], ())


def test_a_stop_outlasts_a_reload_and_the_call_rings_on_the_tablet(site, slab_id, client, phone):
    page = phone()
    stopped_short(page)
    shows(page, "#unsent", "All sent")
    page.reload()
    shows(page, "#why", "Elongation too short")
    expect(page.locator("#pull")).to_be_hidden()
    page.click("#call")
    shows(page, "#verdict", "The inspector has been called")
    shows(page, "#why", "This strand is stopped")
    expect(page.locator("#pull")).to_be_hidden()
    assert "Crew has stopped at strand 10, end B" in words_of(client.get("/alarms"))


def test_every_page_gives_the_same_count(site, slab_id, client, phone):
    """Of 36 anchors, four are pulled, and the hold on strand 1 takes two more out of the pass."""
    page = phone()
    stopped_short(page)
    page.click("#call")
    decide(site, "Inspector", slab_id, "hold", Decision(reason="Honeycomb", strand=1))
    shows(page, "#unsent", "All sent")
    shows(page, "#pass", "4 of 34 pulls made")
    for url in ("/", "/crew/", f"/slabs/{slab_id}"):
        assert "4 of 34 pulls made" in words_of(client.get(url)), url
    page.click("#resume")
    page.context.set_offline(True)
    tap_pull(page, "10 3/8")
    shows(page, "#pass", "5 of 34 pulls made")


@pytest.mark.parametrize("how", ["waits", "sleeps", "clock is set back"])
def test_the_go_runs_out(phone, how):
    page = phone()
    page.clock.install()
    page.reload()
    shows(page, "#target-state", "Pull")
    page.context.set_offline(True)
    shows(page, "#age", "No connection")
    page.clock.fast_forward("08:00")
    shows(page, "#age", "8 min old")
    shows(page, "#target-gauge", "3000")
    if how == "waits":
        page.clock.fast_forward("02:01")
    else:
        page.clock.set_system_time(page.evaluate("Date.now()") / 1000 + (121 if how == "sleeps" else -3600))
    shows(page, "#why", "This advice is too old")
    assert "3000" not in page.text_content("#target")
    page.context.set_offline(False)
    shows(page, "#target-gauge", "3000")


@pytest.mark.parametrize(
    ("typed", "why"),
    [
        ([("9A", "3000", "13")], "Far too much elongation"),  # 1.25 × 10.36 = 12.95 in
        (
            [("9A", "3000", "10 1/2"), ("9B", "3000", "4")],
            "Far too much elongation",
        ),  # 1.25 × 11.50 = 14.38 in
        (
            [("9A", "3000", "9"), ("10A", "3000", "11 1/2"), ("9B", "3000", "1"), ("10B", "3000", "1")],
            "Two strands in a row",
        ),
        ([("9A", "4000", "13 3/4")], "Too much force"),  # 17.95 + 2 kips is 3990 psi
    ],
    ids=["first end", "sum", "two misses", "force"],
)
def test_what_holds_the_slab_stops_the_whole_pass_without_wifi(site, slab_id, phone, typed, why):
    page = phone()
    page.context.set_offline(True)
    for anchor, *figures in typed:
        if page.locator("#call").is_visible():
            page.click("#call")
        go_to(page, anchor)
        shows(page, "#target-state", "Pull")
        log_pull(page, *figures)
    if why == "Far too much elongation":
        shows(page, "#problem", "Pull no further")
        log_as_typed(page)
    shows(page, "#why", why)
    shows(page, "#why-detail", "Stress no strand until the tablet has answered")
    page.click("#call")
    expect(page.locator("#no-go .button:visible")).to_have_count(0)
    page.click("#choose")
    assert "To pull" not in page.inner_text("#strand-list")
    page.click('[data-anchor="1A"]')
    expect(page.locator("#go")).to_be_hidden()
    page.context.set_offline(False)
    shows(page, "#why", "This slab is on hold")
    shows(page, "#why-detail", "until the hold is lifted")
    expect(page.locator("#pull")).to_be_hidden()


def test_a_miss_that_the_tablet_knows_counts_as_the_first_of_two(phone):
    page = phone()
    log_pull(page, "3000", "9")
    log_pull(page, "3000", "9")
    go_to(page, "9B")
    log_pull(page, "3000", "1")
    page.click("#call")
    shows(page, "#unsent", "All sent")
    page.reload()
    shows(page, "#anchor", "Strand 10 · End B")
    page.context.set_offline(True)
    log_pull(page, "3000", "1")
    shows(page, "#why", "Two strands in a row")


def test_the_tablets_stop_stands_if_the_wifi_drops_just_after_it(site, slab_id, phone):
    page = phone()
    page.route("**/state*", lambda route: route.abort())
    shows(page, "#age", "No connection")
    log_pull(page, "2000", "10 3/8")  # too far off its target for the phone to judge; 10 kips draws 6.9 in
    shows(page, "#problem", "That is under the target")
    log_as_typed(page)
    shows(page, "#unsent", "All sent")
    shows(page, "#why", "Far too much elongation")
    shows(page, "#why-detail", "until the hold is lifted")


@pytest.mark.parametrize("is_offline", [False, True], ids=["in range", "out of range"])
def test_a_mistyped_figure_is_corrected_while_the_slab_is_stopped(site, slab_id, phone, is_offline):
    page = phone()
    page.context.set_offline(is_offline)
    log_pull(page, "3000", "105")
    log_as_typed(page)
    shows(page, "#why", "Far too much elongation")
    page.click("#mistyped")
    page.fill("#elongation", "10.5")
    shows(page, "#log", "Correct Strand 9 · End A")
    page.click("#log")
    expect(page.locator("#go")).to_be_hidden()
    page.context.set_offline(False)
    shows(page, "#unsent", "All sent")
    assert [each.body["elongation_in"] for each in pulls(site, slab_id)] == [10.5]
    assert site.advice(slab_id).state.holds == ()
    expect(page.locator("#target")).not_to_contain_text(re.compile("Far too much|on hold"), timeout=20000)


def test_a_correction_can_itself_stop_the_pass(phone):
    page = phone()
    page.context.set_offline(True)
    log_pull(page, "3000", "10 1/2")
    page.click("#correct")
    page.fill("#elongation", "13 1/2")
    page.click("#log")
    shows(page, "#why", "Far too much elongation")


def test_what_the_last_release_queued_is_still_sent(site, clock, slab_id, phone):
    page = phone()
    state = page.request.get(f"{page.url}/state").json()
    made = {"url": state["entries_url"], "slab": "Series III example", "maker": state["maker"]}
    made |= {"author": "Crew", "units": "us", "happened_s": clock.now_s, "strand": 9, "end": "A"}
    made |= {"jack": state["jack"], "gauge": "3000", "gauge_unit": "psi"}
    pull = {"elongation": "10 1/2", "seating": "", "card_time": "", "summary": "3000 psi · 10 1/2 in"}
    pull |= {"what": "pull", "verdicts": ["awaits_other_end"], "id": "a" * 32, "place": 1}
    finding = {"what": "lift_off", "summary": "Lift-off 3000 psi", "note": "", "verdicts": ["lift_off"]}
    finding |= {"id": "b" * 32, "place": 2}
    page.route("**/entries", lambda route: route.abort())
    page.evaluate(
        "(all) => all.forEach((each) => localStorage.setItem(`crew-entry:${each.id}`, JSON.stringify(each)))",
        [made | pull, made | finding],
    )
    page.reload()
    shows(page, "#anchor", "Strand 10 · End A")
    go_to(page, "9B")
    shows(page, "#target-range", "1/4 – 1 3/4 in")
    page.unroute("**/entries")
    shows(page, "#unsent", "All sent")
    assert [each.id for each in site.slab(slab_id).of_kind("pull", "finding")] == ["a" * 32, "b" * 32]


def test_two_phones_on_one_strand_then_a_withdrawal(site, slab_id, released, phone):
    first, second = phone(), phone()
    type_pull(second, "3000", "10 3/8")
    log_pull(first, "3000", "10 1/2")
    shows(second, "#why", "Already logged")
    expect(second.locator("#elongation")).to_have_value("10 3/8")
    second.click("#log")
    shows(second, "#verdict", "counts once")
    shows(second, "#anchor", "Strand 10 · End A")
    assert (len(pulls(site, slab_id)), len(site.slab(slab_id).pulls)) == (2, 1)
    withdraw(site, "Inspector", slab_id, released.id, Decision(reason="Rain"))
    shows(first, "#why", "The pass was withdrawn")
    assert "3000" not in first.text_content("#target")


def test_entries_outlive_a_503_a_reload_and_a_change_of_user(site, slab_id, app, phone):
    page = phone()
    page.route("**/entries", lambda route: route.fulfill(status=503))
    log_pull(page, "3000", "10 1/2")
    page.click("#report")
    page.click("[value=broken_wire]")
    shows(page, "#why", "Broken wire")
    page.reload()
    shows(page, "#why", "Broken wire")
    page.context.clear_cookies()
    page.unroute("**/entries")
    shows(page, "#age", "No connection")
    shows(page, "#unsent", "Unsent: 2")
    name, value = session_cookie(app, "inspector")
    page.context.add_cookies([{"name": name, "value": value, "url": page.url.partition("/crew")[0]}])
    shows(page, "#unsent", "All sent")
    page.click("#call")
    shows(page, "#why", "This slab is on hold")
    logged = site.slab(slab_id).of_kind("pull", "finding")
    assert [(each.kind, each.author) for each in logged] == [("pull", "Crew"), ("finding", "Crew")]


def test_a_refused_entry_stays_until_it_is_edited_and_can_then_be_corrected(site, slab_id, phone):
    page = phone()
    page.click("#more summary")
    page.fill("#card-time", "2026-06-01T23:50")
    log_pull(page, "3000", "10 1/2")
    shows(page, "#outbox", "before batching")
    page.reload()
    page.click("#outbox [name=edit]")
    page.fill("#card-time", "2026-06-09T23:50")
    page.click("#log")
    shows(page, "#unsent", "All sent")
    page.click("#correct")
    page.fill("#elongation", "10 1/4")
    page.click("#log")
    shows(page, "#target-state", "Pull")
    shows(page, "#unsent", "All sent")
    go_to(page, "9B")
    shows(page, "#target-range", "1/2 – 2 in")
    assert [each.body["elongation_in"] for each in pulls(site, slab_id)] == [10.25]


def test_a_stale_csrf_token_is_renewed(site, slab_id, app, phone):
    page, statuses = phone(), []
    page.on("response", lambda answer: answer.url.endswith("/entries") and statuses.append(answer.status))
    log_pull(page, "3000", "10 1/2")
    shows(page, "#unsent", "All sent")
    name, value = session_cookie(app, "crew")  # a new session, which the page's token does not fit
    page.context.add_cookies([{"name": name, "value": value, "url": page.url.partition("/crew")[0]}])
    log_pull(page, "3000", "10 3/8")
    shows(page, "#unsent", "All sent")
    assert (statuses, len(pulls(site, slab_id))) == ([200, 400, 200], 2)


@pytest.mark.parametrize(("code", "paper"), [("en", "Letter"), ("es", "A4")])
def test_the_card_is_one_sheet(phone, code, paper):
    page = phone()
    page.goto(f"{page.url}/card?lang={code}")
    expect(page.locator(".sheet tbody tr")).to_have_count(18)
    shows(page, ".sheet tbody tr:first-child", "10 3/4 – 12 1/4 in")
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper, landscape=True))) == 1


def test_a_new_pass_starts_without_the_last_verdict(site, slab_id, released, phone):
    page = phone()
    log_pull(page, "3000", "10 1/2")
    shows(page, "#anchor", "Strand 10 · End A")
    shows(page, "#unsent", "All sent")
    withdraw(site, "Inspector", slab_id, released.id, Decision(reason="Another jack"))
    shows(page, "#why", "The pass was withdrawn")
    authorise_pass(site, "Inspector", slab_id, 15.2, released.body["jack"])
    stand(page)
    shows(page, "#target-state", "Pull")
    expect(page.locator("#verdict")).to_be_hidden()


def test_a_finished_slab_does_not_say_wait(site, slab_id, phone):
    page = phone()
    finish(site, slab_id)
    shows(page, "#why", "Stressing is finished")
    expect(page.locator("#target-state")).to_have_text("Finished")
