"""15 kips on 440 ft, marked at 3 kips: the ends read 8.29 and 1.14 in, or 4.60 each if together."""

from dataclasses import replace

import pytest

from fieldapp.engineering.jack import Jack
from fieldapp.site.audit.review import review_of, rule_on
from fieldapp.site.audit.verify import verify
from fieldapp.site.errors import InputError
from fieldapp.site.record.bodies import SITE_SUBJECT, PullReport, Ruling
from fieldapp.site.setup.materials import save_jack
from fieldapp.site.stressing.jack_checks import is_proven, log_jack_check, pause_for
from fieldapp.site.stressing.passes import authorise_pass, gauge_target, open_pass_or_withdraw
from fieldapp.site.stressing.pulls import log_pull


@pytest.fixture
def pull(site, slab):
    def log(end, from_mark_in=None, mark_kips=None, *, happened_s=None, corrects=None, **more):
        lengths = {"from_mark_in": from_mark_in, "mark_kips": mark_kips}
        report = PullReport(**{"strand": 9, "end": end, "force_kips": 15} | lengths | more)
        return log_pull(site, "Crew", slab, report, happened_s=happened_s, corrects=corrects)

    return log


@pytest.fixture
def jack(clock):
    points = ((400, 2), (10000, 50))
    return Jack(name="J", gauge="G", calibrated_s=clock.at(-24), points_psi_kips=points, ram_area_in2=5)


def test_a_miss_that_a_late_entry_completes_reaches_the_engineer(site, slab, clock, pull):
    second = pull("B", 4.6, 3, together=True)
    late = pull("A", 3.6, 3, together=True, happened_s=clock.at(11.9))
    assert [each.body["verdict"] for each in (second, late)] == ["awaits_other_end", "short"]
    assert late.body["sum_with"] == second.id
    review = review_of(site, slab)
    (miss,) = (each for each in review.open if each.category == "elongation")
    assert "drew 10.5 in, against 11.5 in" in site.display().say(miss.text)
    rule_on(site, "Engineer", slab, [miss.key], Ruling(outcome="accepted", reason="Lift-off"), [9], "form")
    assert (site.advice(slab).state.holds, verify(site).problems) == ((), ())


def test_correcting_the_first_end_keeps_its_place_and_judges_the_sum_again(site, slab, pull):
    """Both are at one instant, as from a paper card."""
    first, second = pull("A", 8.29, 3), pull("B", 1.14, 0)
    same = pull("A", 8.25, 3, corrects=first.id)
    assert (second.body["verdict"], same.body["verdict"]) == ("within", "awaits_other_end")
    assert site.advice(slab).state.holds == ()
    worse = pull("A", 7.25, 3, corrects=same.id)
    assert (worse.body["flags"], worse.body["expected"]["pull_in"]) == (
        ["short"],
        pytest.approx(10.36, abs=0.01),
    )


def test_a_second_entry_for_a_marked_pull_counts_once(site, slab, pull):
    pull("A", 8.25, 3)
    again, other = pull("A", 8.3125), pull("A", 7.25)
    assert (again.body["flags"], other.body["flags"], len(site.slab(slab).pulls)) == (
        ["repeat"],
        ["disputed"],
        1,
    )
    assert again.body["elongation_in"] == pytest.approx(8.3125 + 2.07, abs=0.01)


@pytest.mark.parametrize(
    ("tails", "from_mark_in", "seating_in", "flags"),
    [
        ({"tail_in": 20.25}, 8.25, None, []),
        ({"tail_in": 20.25, "tail_seated_in": 19.875}, 8.25, 0.375, []),
        ({"tail_in": 20.25, "tail_seated_in": 19.8125}, 8.25, 0.4375, ["large_set"]),
        ({"tail_seated_in": 20}, 8.25, None, []),  # the assumed set is added back
    ],
)
def test_tails_are_subtracted(pull, tails, from_mark_in, seating_in, flags):
    body = pull("A", None, 3, tail_at_mark_in=12, **tails).body
    assert (body["from_mark_in"], body["seating_in"], body["flags"]) == (from_mark_in, seating_in, flags)


@pytest.mark.parametrize(
    ("typed", "why"),
    [
        ({"tail_at_mark_in": 20, "tail_in": 12}, "longer, not shorter"),
        ({"tail_before_in": 12, "tail_in": 20, "tail_seated_in": 21}, "cannot be longer afterwards"),
        ({"tail_in": 20}, "before and after"),
        ({"from_mark_in": 8, "elongation_in": 10}, "two ways"),
        ({"from_mark_in": 8, "mark_kips": 15}, "on the way up"),
    ],
)
def test_impossible_lengths_are_questioned(site, slab, pull, typed, why):
    with pytest.raises(InputError, match=why):
        pull("A", **typed)
    assert site.slab(slab).pulls == []


def test_a_site_from_before_the_mark_goes_on_without_one(site, slab):
    assert site.settings.mark_percent == 20
    site.log(
        "settings", SITE_SUBJECT, "Engineer", {"name": "Old", "time_zone": "UTC", "units": "us", "crews": 1}
    )
    assert site.settings.mark_percent == 0


def test_each_jack_has_its_own_target_or_none(site, slab, jack):
    others = {
        "larger ram": {"points_psi_kips": ((400, 2.56), (7500, 48)), "ram_area_in2": 6.4},
        "expired": {"calibrated_s": jack.calibrated_s - 200 * 86400},
        "table ends at 12 kips": {"points_psi_kips": ((400, 2), (2400, 12))},
        "table does not fit its ram": {"ram_area_in2": 8},
    }
    authorise_pass(site, "Inspector", slab, 15, save_jack(site, "Inspector", jack))
    for name, changes in others.items():
        save_jack(site, "Inspector", replace(jack, name=name, **changes))
    state, open_pass = site.advice(slab).state, open_pass_or_withdraw(site, slab)
    targets = [gauge_target(site, state, open_pass, each) for each in site.jacks()]
    assert targets == [(3000, 15), (2300, pytest.approx(14.72)), None, None, None]


def test_a_check_at_a_taut_end_proves_the_jack_for_that_pass_alone(site, slab, jack, pull):
    first = save_jack(site, "Inspector", jack)
    released = authorise_pass(site, "Inspector", slab, 15, first)
    for strand in range(1, 19):
        pull("A", 8.29, 3, strand=strand)
    record, (held,) = site.slab(slab), site.jacks()
    pause = pause_for(site, record, site.assessment(record), open_pass_or_withdraw(site, slab), held, "B")
    assert (pause.force_kips, pause.expected_in) == (7.5, 0)  # end A left 9.7 kips there
    log_jack_check(site, "Crew", slab, released.id, pause.strand, "B", 0)
    assert is_proven(site, held, site.slab(slab))
    for strand in range(1, 19):
        pull("B", 1.14, 0, strand=strand)
    authorise_pass(site, "Inspector", slab, 17.5, first)
    assert not is_proven(site, held, site.slab(slab))
