"""A 440 ft slab, played at phone size from its first pass to the cutting of its tails.

It is 4 ft wide, for three strands. By hand, with AE = 0.217 × 28,500 = 6184.5 kips and K = 0.001 per ft:

- One end alone draws 12 (1 − e^−0.44) / (K·AE) = 0.6907 in for each kip.
- Both ends draw 2 × 12 (1 − e^−0.22) / (K·AE) = 0.7664 in for each kip, or half of that each if together.
- The first pass is 15 kips: 10.36 in at the first end, and 11.50 in all. The last is 45 kips: 34.49 in all.
- Each seating gives back 0.25 in, which the next pass draws again.
"""

from dataclasses import replace

import pytest
from playwright.sync_api import expect

from fieldapp.engineering.job import Transverse
from fieldapp.site.audit.review import review_of, rule, sign_off
from fieldapp.site.audit.verify import verify
from fieldapp.site.errors import InputError
from fieldapp.site.record.bodies import Ruling
from fieldapp.site.setup.materials import save_jack
from fieldapp.site.setup.slabs import save_slab
from fieldapp.site.stressing.passes import authorise_pass
from tests.web.crew.narrow_slab import J1, J2, check_the_jack, reach_final_strength
from tests.web.crew_support import log_as_typed, pulls, shows, stand, tap_pull
from tests.web.support import at

ORDER = (2, 1, 3)


def pull(page, anchor, gauge, mark, reading):
    shows(page, "#anchor", anchor)
    shows(page, "#target-state", "Pull")
    expect(page.locator("#target-gauge")).to_have_text(gauge)
    shows(page, "#target-mark", mark)
    assert tap_pull(page, reading) <= 6


def sign(site, slab):
    for each in review_of(site, slab).open:
        rule(site, "Engineer", slab, each.key, Ruling(outcome="accepted", reason="Seen"))
    sign_off(site, "Engineer", slab, len(site.slab(slab).entries))


def totals_in(site, slab):
    """Each strand's stretch at the last pull: the sum of its pulls, less the first pass's two seatings."""
    made = [each.body for each in pulls(site, slab)]
    return [sum(each["elongation_in"] for each in made if each["strand"] == n) - 0.5 for n in ORDER]


def test_one_crew_works_each_end_through_and_walks_once(site, clock, slab, phone):
    job = site.slab(slab).job
    across = Transverse(strand_spacing_in=240, strand="0.5", plate_area_in2=16.19, anchor_bars=True)
    save_slab(site, "Engineer", replace(job, transverse=across), slab)
    jack = save_jack(site, "Inspector", J1)
    authorise_pass(site, "Inspector", slab, 15, jack)
    page = phone()
    stand(page, "A")
    # The mark is at 3 kips. To 7.5 kips is 4.5 × 0.6907 = 3.11 in, and to 15 kips 8.29 in.
    check_the_jack(page, "Strand 2 · End A", "600 psi", "1500 psi", "3 1/8")
    shows(page, "#target-strokes", "About 2 strokes. Pressure at the end of the ram's travel is not force")
    shows(page, "#range-label", "From the mark, before seating")
    pull(page, "Strand 2 · End A", "3000", "Keep the first mark", "8 1/4 +1/16")
    for strand in ORDER[1:]:
        pull(page, f"Strand {strand} · End A", "3000", "Mark the strand at 600 psi", "8 1/4 +1/16")
    shows(page, "#why", "End A is finished")
    page.click("#walk")
    for strand in ORDER:  # 11.50 − 10.36 = 1.14 in
        pull(page, f"Strand {strand} · End B", "3000", "as it stands", "1 1/8")
        shows(page, "#verdict", "Within range")
    shows(page, "#why", "The pass is finished")

    reach_final_strength(site, clock, slab)
    authorise_pass(site, "Inspector", slab, 45, jack)
    stand(page, "B")  # where the crew already is
    # End B draws 45 × 0.6907 − (11.50 − 0.5) = 20.08 in, and its mark stood at 1.14 − 0.25.
    shows(page, "#target-strokes", "About 3 strokes")
    for strand in ORDER:
        pull(page, f"Strand {strand} · End B", "9000", "Keep the first mark", "21")
    page.click("#walk")
    for strand in ORDER:  # 34.49 − 31.08 = 3.41 in, and its mark stood at 8.29 − 0.25
        pull(page, f"Strand {strand} · End A", "9000", "Keep the first mark", "11 3/8 +1/16")
        shows(page, "#verdict", "Within range")
    shows(page, "#unsent", "All sent")
    assert totals_in(site, slab) == pytest.approx([34.49] * 3, abs=0.07)

    with pytest.raises(InputError, match="22 transverse strands not finished"):
        sign(site, slab)
    # 0.8 × 270 × 0.153 = 33.05 kips. From 6.5 to 33 kips, 48 in of strand draws 26.5 × 48 / 4360 = 0.29 in.
    authorise_pass(site, "Inspector", slab, 33.04, jack, transverse=True)
    for strand in sorted(range(1, 23), key=lambda number: abs(number - 11.5)):
        pull(page, f"Transverse strand {strand}", "6600", "Mark the strand at 1300 psi", "1/4 +1/16")
    shows(page, "#why", "Stressing is finished")
    expect(page.locator("#tails-cut")).to_be_hidden()
    sign(site, slab)
    expect(page.locator("#tails-cut")).to_be_visible(timeout=20000)
    record = site.slab(slab)
    assert (len(record.pulls), len(record.transverse_pulls), verify(site).problems) == (12, 22, ())
    assert not any(each.body["flags"] for each in (*record.pulls, *record.transverse_pulls))


def test_two_crews_with_two_jacks_and_one_loses_wifi(site, clock, slab, phone):
    first = save_jack(site, "Inspector", J1)
    save_jack(site, "Inspector", J2)
    authorise_pass(site, "Inspector", slab, 15, first)
    at_a, at_b = phone(), phone()
    stand(at_a, "A", "J1", together=True)
    stand(at_b, "B", "J2", together=True)
    # Each jack is checked alone, on a strand of its own. At 7 kips, J2's draws 4 × 0.6907 = 2.76 in.
    check_the_jack(at_a, "Strand 2 · End A", "600 psi", "1500 psi", "3 1/8")
    check_the_jack(at_b, "Strand 3 · End B", "30 bar", "70 bar", "2 3/4")
    pull(at_a, "Strand 2 · End A", "3000", "Keep the first mark", "8 1/4 +1/16")
    shows(at_b, "#pass", "1 of 6 pulls made")
    pull(at_b, "Strand 3 · End B", "150", "Keep the first mark", "8 1/4 +1/16")
    pull(at_b, "Strand 2 · End B", "150", "as it stands", "1 1/8")
    for page in (at_a, at_b):  # 12 × 0.7664 / 2 = 4.60 in each
        shows(page, "#target-note", "Pull together with the other end")
        shows(page, "#target-range", "4 5/16 – 4 7/8 in")
    pull(at_a, "Strand 1 · End A", "3000", "Mark the strand at 600 psi", "4 7/8")
    pull(at_b, "Strand 1 · End B", "150", "Mark the strand at 30 bar", "4 1/4 +1/16")
    shows(at_a, "#pass", "5 of 6 pulls made")
    pull(at_a, "Strand 3 · End A", "3000", "as it stands", "1 1/8")
    for page in (at_a, at_b):
        shows(page, "#why", "The pass is finished")

    reach_final_strength(site, clock, slab)
    authorise_pass(site, "Inspector", slab, 45, first)
    stand(at_a, "A", "J1", together=True)
    stand(at_b, "B", "J2", together=True)
    shows(at_a, "#target-strokes", "About 2 strokes")
    at_a.click("#at-target")
    at_a.context.set_offline(True)
    shows(at_a, "#age", "No connection")
    # Each end draws (34.49 − 11.00) / 2 = 11.74 in, on top of its first reading less the set.
    for strand, reading in zip(ORDER, ("19 3/4 +1/16", "16 3/8", "12 5/8"), strict=True):
        pull(at_a, f"Strand {strand} · End A", "9000", "Keep the first mark", reading)
    shows(at_a, "#unsent", "Unsent: 3")
    clock.now_s += 120
    for strand, reading in zip(ORDER, ("12 5/8", "15 3/4 +1/16", "19 3/4 +1/16"), strict=True):
        pull(at_b, f"Strand {strand} · End B", "450", "Keep the first mark", reading)
        shows(at_b, "#verdict", "Judged with the other end")
    shows(at_b, "#unsent", "All sent")
    at_a.context.set_offline(False)
    shows(at_a, "#unsent", "All sent")
    shows(at_a, "#verdict", "Within range")
    assert totals_in(site, slab) == pytest.approx([34.49] * 3, abs=0.07)
    made = [each.body for each in pulls(site, slab)]
    assert sorted(each["force_kips"] for each in made) == pytest.approx([15] * 6 + [45] * 6)
    assert ([each["verdict"] for each in made].count("within"), verify(site).problems) == (6, ())
    sign(site, slab)
    for page in (at_a, at_b):
        expect(page.locator("#tails-cut")).to_be_visible(timeout=20000)


def test_changing_jack_changes_the_target_or_removes_it(site, slab, phone):
    authorise_pass(site, "Inspector", slab, 15, save_jack(site, "Inspector", J1))
    save_jack(site, "Inspector", J2)
    save_jack(site, "Inspector", replace(J1, name="J3", gauge="G3", calibrated_s=at("12:00") - 400 * 86400))
    page = phone()
    expect(page.locator("#station [name=jack]")).to_have_count(3)
    expect(page.locator("#station :checked, #go:visible")).to_have_count(0)
    stand(page, "A", "J1")
    check_the_jack(page, "Strand 2 · End A", "600 psi", "1500 psi", "3 1/8")
    page.click("#at-target")
    page.context.set_offline(True)
    page.click("#move")
    stand(page, "A", "J2")
    shows(page, "#why", "No target for this jack yet")
    assert ("3000" in page.text_content("#target"), page.input_value("#gauge")) == (False, "")
    page.context.set_offline(False)
    shows(page, "#target-note", "pull to 70 bar")
    assert "psi" not in page.request.get(page.locator("#card").evaluate("link => link.href")).text()
    page.click("#move")
    stand(page, "A", "J3")
    shows(page, "#why-detail", "out of date")
    expect(page.locator("#go")).to_be_hidden()


def test_tails_are_subtracted_and_an_impossible_one_is_questioned(site, clock, slab, checked):
    page = checked
    page.click("#more summary")
    page.check("#by-tails")
    for whole in ("#target", "#log"):
        expect(page.locator(whole)).to_be_in_viewport(ratio=0.99)
    page.click("#at-target")
    for typed, question in (
        (("20 1/4", "12", ""), "The tail got shorter"),
        (("12", "19 3/4", "20 1/4"), "this one got longer"),
        (("12", "20 1/4", "19 3/4"), None),
    ):
        for field, length in zip(("#tail-start", "#tail", "#tail-seated"), typed, strict=True):
            page.fill(field, length)
        page.click("#log")
        if question:
            shows(page, "#problem", question)
            assert (page.input_value("#tail"), page.input_value("#gauge")) == (typed[1], "3000")
    shows(page, "#verdict", "The anchor set is too large")
    shows(page, "#unsent", "All sent")
    (made,) = (each.body for each in pulls(site, slab))
    # The 3 kips before the mark drew 3 × 0.6907 = 2.07 in.
    assert (made["from_mark_in"], made["seating_in"], made["flags"]) == (8.25, 0.5, ["large_set"])
    assert made["elongation_in"] == pytest.approx(10.32, abs=0.005)
    state = page.request.get(f"{page.url}/state").json()
    assert state["anchors"][0] | {"held": None} == {
        "strand": 2,
        "end": "A",
        "held": None,
        "how": "same",
        "tail": "12",
    }


def test_a_stroke_that_is_logged_by_itself_is_finished_as_the_same_pull(site, slab, checked):
    page = checked
    page.fill("#gauge", "2200")
    page.fill("#elongation", "5 1/2")  # from 3 to 11 kips
    page.dblclick("#log")
    shows(page, "#problem", "regrip, and log once at the end")
    assert pulls(site, slab) == []
    log_as_typed(page)
    shows(page, "#verdict", "Short of the target: finish this pull")
    shows(page, "#pass", "0 of 6 pulls made")
    tap_pull(page, "2 3/4")  # the second stroke's travel, not the mark's
    shows(page, "#problem", "The mark had already moved 5 1/4 in")
    page.fill("#elongation", "8 1/4")
    page.click("#log")
    shows(page, "#pass", "1 of 6 pulls made")
    shows(page, "#unsent", "All sent")
    assert site.advice(slab).progress.passes == 1


def test_a_ram_at_the_end_of_its_travel_is_questioned(site, slab, checked):
    tap_pull(checked, "5 7/8")  # its 8 in, less the 2.07 before the mark
    shows(checked, "#problem", "regrip and pull again. Never go past 3000 psi")
    assert (checked.input_value("#elongation"), pulls(site, slab)) == ("5 7/8", [])
