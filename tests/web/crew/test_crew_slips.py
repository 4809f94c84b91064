"""A tired crew's slips, on the three-strand slab of test_whole_slab.py, which has the hand calculation."""

import re

import pytest
from playwright.sync_api import expect

from fieldapp.site.record.bodies import Decision, PullReport
from fieldapp.site.setup.materials import save_jack
from fieldapp.site.stressing.decisions import withdraw
from fieldapp.site.stressing.passes import authorise_pass
from fieldapp.site.stressing.pulls import log_pull
from tests.web.crew.narrow_slab import J1, J2, reach_final_strength
from tests.web.crew_support import checks, go_to, log_as_typed, pulls, shows, stand, tap_pull, type_pull


def logged(site, slab):
    return [(each.body["strand"], each.body["end"], each.body["from_mark_in"]) for each in pulls(site, slab)]


@pytest.fixture
def page(checked):
    """With strand 2 pulled at end A, and strand 1 up."""
    tap_pull(checked, "8 1/4")
    shows(checked, "#anchor", "Strand 1 · End A")
    shows(checked, "#unsent", "All sent")
    return checked


def test_figures_go_with_a_crew_that_had_chosen_the_wrong_end(site, slab, page):
    type_pull(page, "3000", "8 3/8")
    page.click("#move")
    shows(page, "#station-note", "If it is right for Strand 1 · End A, change nothing")
    stand(page, "B")
    shows(page, "#target-state", "Pull")
    page.get_by_role("button", name="Log Strand 1 · End B").click()
    shows(page, "#pass", "2 of 6")
    shows(page, "#unsent", "All sent")
    assert logged(site, slab) == [(2, "A", 8.25), (1, "B", 8.375)]


def test_a_reading_never_passes_from_one_gauge_to_another(site, slab, page):
    other = save_jack(site, "Inspector", J2)
    type_pull(page, "3000", "8 3/8")
    page.click("#move")
    stand(page, "A", "J2")
    shows(page, "#why", "Recording only")
    assert [page.input_value(each) for each in ("#jack", "#gauge", "#elongation")] == [other, "", "8 3/8"]
    page.fill("#gauge", "150")
    page.click("#log")
    shows(page, "#problem", "Give the gauge reading at which you marked")


def test_a_reload_keeps_the_strand_and_the_figures_but_no_target(page):
    go_to(page, "3A")
    page.click("#at-target")
    page.fill("#elongation", "8 3/8")
    assert '"3000"' not in page.evaluate("JSON.stringify(Object.values(sessionStorage).map(JSON.parse))")
    page.reload()
    shows(page, "#log", "Log Strand 3 · End A")
    assert (page.input_value("#gauge"), page.input_value("#elongation")) == ("", "8 3/8")


@pytest.mark.parametrize("way_back", ["#resume", "#log"])
def test_figures_in_hand_outlast_a_correction(page, way_back):
    type_pull(page, "3000", "8 3/8")
    page.click("#correct")
    shows(page, "#log", "Correct Strand 2")
    page.click(way_back)
    shows(page, "#log", "Log Strand 1 · End A")
    shows(page, "#target-state", "Pull")
    assert (page.input_value("#gauge"), page.input_value("#elongation")) == ("3000", "8 3/8")


def test_figures_from_a_withdrawn_pass_never_stand_under_the_next_target(site, slab, page):
    type_pull(page, "3000", "8 3/8")
    (old,) = site.slab(slab).of_kind("pass")
    withdraw(site, "Inspector", slab, old.id, Decision(reason="Rain"))
    shows(page, "#why-detail", "What you typed is kept")
    authorise_pass(site, "Inspector", slab, 17, old.body["jack"])
    shows(page, "#why", "Recording only")
    assert ("3400" in page.text_content("#target"), page.input_value("#elongation")) == (False, "8 3/8")


def test_a_stopped_strand_is_not_called_logged(page):
    type_pull(page, "3000", "8 3/8")
    page.click("#report")
    shows(page, "#finding-last", "Your last pull was Strand 2 · End A")
    page.get_by_role("button", name="Slipped wedges").click()
    page.click("#call")
    shows(page, "#why", "This strand is stopped")


def test_a_slip_that_would_end_the_pass_is_questioned_first(site, slab, page):
    tap_pull(page, "88 1/4")
    shows(page, "#problem", "Pull no further. About 8 5/16 in was expected")
    shows(page, "#target-state", "Wait")
    page.fill("#elongation", "8 1/4")
    shows(page, "#target-state", "Pull")
    page.click("#log")
    shows(page, "#anchor", "Strand 3 · End A")
    shows(page, "#unsent", "All sent")
    assert (len(pulls(site, slab)), site.advice(slab).state.holds) == (2, ())


def test_a_slip_at_the_jacks_check_is_questioned_and_can_be_confirmed(site, slab, phone):
    authorise_pass(site, "Inspector", slab, 15, save_jack(site, "Inspector", J1))
    page = phone()
    stand(page, "A")
    page.fill("#drawn", "31 1/8")
    page.dblclick("#log")
    shows(page, "#problem", "About 3 1/8 in was expected")  # from 3 to 7.5 kips
    shows(page, "#target-state", "Wait")
    assert checks(site, slab) == []
    log_as_typed(page)
    shows(page, "#why", "The strand does not agree with the gauge")


def test_a_question_about_a_check_ends_with_its_pass(site, slab, phone):
    jack = save_jack(site, "Inspector", J1)
    old = authorise_pass(site, "Inspector", slab, 15, jack)
    page = phone()
    stand(page, "A")
    page.fill("#drawn", "31 1/8")
    page.click("#log")
    shows(page, "#target-state", "Wait")
    withdraw(site, "Inspector", slab, old.id, Decision(reason="Rain"))
    authorise_pass(site, "Inspector", slab, 17, jack)
    stand(page, "A")
    shows(page, "#target-state", "Check")
    shows(page, "#log", "Check the jack")


def test_a_later_pass_measured_from_its_own_start_is_not_told_to_regrip(site, clock, slab, page):
    jack = site.jacks()[0].id
    for strand, end in ((1, "A"), (3, "A"), (2, "B"), (1, "B"), (3, "B")):
        read = {"mark_gauge_psi": 600, "from_mark_in": 8.25} if end == "A" else {"elongation_in": 1.125}
        log_pull(site, "Crew", slab, PullReport(strand=strand, end=end, jack=jack, gauge_psi=3000, **read))
    reach_final_strength(site, clock, slab)
    authorise_pass(site, "Inspector", slab, 45, jack)
    stand(page, "A")
    shows(page, "#target-gauge", "9000")
    tap_pull(page, "20 1/8")
    shows(page, "#problem", "The mark had already moved 8 in")  # 8 1/4, less the set


def test_a_short_second_end_suspects_the_first_ends_figure(checked):
    tap_pull(checked, "6 3/8")
    go_to(checked, "2B")
    tap_pull(checked, "1")
    shows(checked, "#problem", "is the other end's figure wrong? Never go past 3000 psi")


def test_a_correction_asks_before_it_moves_to_another_anchor(site, slab, page):
    page.click("#correct")
    go_to(page, "3A")
    page.click("#log")
    shows(page, "#problem", "This moves your entry for Strand 2 · End A to Strand 3 · End A")
    log_as_typed(page)
    shows(page, "#anchor", "Strand 2 · End A")
    shows(page, "#unsent", "All sent")
    assert logged(site, slab) == [(3, "A", 8.25)]


def test_two_phones_under_one_name_each_correct_their_own(page, phone):
    other = phone()
    stand(other, "B")
    go_to(other, "3B")
    tap_pull(other, "8 1/4")
    shows(page, "#pass", "2 of 6")
    page.click("#correct")
    shows(page, "#log", "Correct Strand 2 · End A")


def test_a_strand_that_waits_for_its_check_is_named(checked):
    checked.click("#move")
    stand(checked, "B")
    for strand in (1, 3):
        shows(checked, "#anchor", f"Strand {strand} · End B")
        tap_pull(checked, "8 1/4")
    shows(checked, "#why", "The other end goes first")
    shows(checked, "#anchor", "Strand 2 · End B")
    expect(checked.locator("#call")).to_be_visible()


def test_a_double_tap_never_presses_what_comes_up_under_it(site, slab, page):
    page.click("#report")
    wire = page.get_by_role("button", name="Broken wire").bounding_box()
    page.keyboard.press("Escape")
    place = "position: fixed; z-index: 9; left: {x}px; top: {y}px; width: {width}px; height: {height}px"
    page.locator("#report").evaluate("(button, css) => (button.style.cssText = css)", place.format(**wire))
    page.wait_for_timeout(500)
    page.dblclick("#report")
    expect(page.locator("#finding")).to_be_visible()
    page.wait_for_timeout(500)
    page.get_by_role("button", name="Broken wire").click()
    shows(page, "#why", "Broken wire")


def test_the_card_begins_with_the_strand_to_be_checked(site, slab, client):
    authorise_pass(site, "Inspector", slab, 15, save_jack(site, "Inspector", J1))
    card = client.get(f"/crew/slabs/{slab}/card?end=B&together=true").text
    assert re.findall(r'<th scope="row">(\d+)', card) == ["3", "2", "1"]
