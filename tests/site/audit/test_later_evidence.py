"""What comes to light after a pull, or was done on another tablet meanwhile, reaches the review."""

import pytest

from fieldapp.site.audit import review
from fieldapp.site.errors import InputError
from fieldapp.site.record.bodies import Decision, Finding, Note, PullReport
from fieldapp.site.record.sign_off import stage_of
from fieldapp.site.sensors.channels import assign_channel
from fieldapp.site.stressing.decisions import decide
from fieldapp.site.stressing.findings import log_finding
from fieldapp.site.stressing.observations import log_observation
from fieldapp.site.stressing.passes import authorise_pass
from fieldapp.site.stressing.pulls import log_pull
from fieldapp.units import Display
from firmware_bridge.reading import Reading
from tests.site.audit.test_bundles import other  # noqa: F401
from tests.site.audit.test_corrections import change, listed, pull, sign
from tests.site.stressing.test_borrowing import pave, split
from tests.support.bundles import swap
from tests.support.decisions import lift
from tests.web.support import add_jack


def said(site, slab_id):
    return " ".join(Display("us").say(each.text) for each in review.review_of(site, slab_id).open)


def pull_both_ends(site, slab_id):
    """By hand, the 440 ft strand draws 10.36 in from end A at 15 kips, and 1.14 in more from end B."""
    pull(site, slab_id, elongation_in=10.36)
    pull(site, slab_id, end="B", elongation_in=1.14)


def test_a_force_lowered_in_the_office_while_the_tablet_pulled_on_is_listed(site, slab, other, clock):  # noqa: F811
    change(other, slab, design_force_kips=15)
    clock.hours += 0.1
    pull_both_ends(site, slab)
    swap(site, other)
    assert listed(site, slab) == listed(other, slab)
    assert (
        "Strand 1: short of the required force before, at the required force after" in listed(site, slab)[0]
    )


def test_a_change_that_the_tablet_had_heard_of_before_it_pulled_is_not(site, slab, other, clock):  # noqa: F811
    change(other, slab, design_force_kips=15)
    swap(site, other)
    clock.hours += 0.1
    pull_both_ends(site, slab)
    assert listed(site, slab) == []


def test_a_pull_that_a_phone_sends_after_the_change_still_counts_as_before_it(site, slab, clock):
    clock.hours += 0.2
    change(site, slab, design_force_kips=15)
    for end in "AB":
        log_pull(site, "Crew", slab, PullReport(strand=1, end=end, force_kips=15), happened_s=clock.at(12.1))
    assert "Strand 1: short of the required force before" in listed(site, slab)[0]


def test_a_miss_by_a_length_that_was_corrected_elsewhere_needs_a_ruling(site, slab, other, clock):  # noqa: F811
    change(other, slab, length_ft=380)
    clock.hours += 0.1
    pull_both_ends(site, slab)
    swap(site, other)
    assert "Strand 1, end B. Elongation too long, by the record as it now stands: drew 11.5 in" in said(
        site, slab
    )
    assert review.review_of(site, slab).held_for_a_miss == [1]


def test_a_miss_whose_ends_were_logged_on_two_tablets_needs_a_ruling(site, slab, other, clock):  # noqa: F811
    pull(site, slab, elongation_in=9.0)
    clock.hours += 0.1
    pull(other, slab, end="B", elongation_in=1.0)
    swap(site, other)
    assert said(site, slab).count("too short") == 1 and "drew 10 in" in said(site, slab)


@pytest.mark.parametrize("is_borrowed", [False, True])
def test_a_colder_probe_that_is_assigned_afterwards_is_listed(site, clock, is_borrowed):
    probed = pave(site, clock, "Lender", 0, "logger/1")
    slab_id = pave(site, clock, "Borrower", 0.5) if is_borrowed else probed
    split(site, clock, probed, 82)
    pull(site, slab_id, force_kips=10, elongation_in=7)
    sign(site, slab_id)
    # 41 °F for 12 h is 324 °F·h, short of the curve's first point, so no force is allowed.
    site.store.readings.add([Reading("logger/2", 5.0, clock.at(n / 4)) for n in range(49)])
    assign_channel(site, "Inspector", probed, "logger/2")
    assert "Strand 1: pulled harder than later evidence allows" in said(site, slab_id)
    assert "and 0.0 kips by what is known now" in said(site, slab_id)


def test_a_pull_that_was_too_hard_at_the_time_is_listed_once(site, slab):
    pull(site, slab, force_kips=25)
    assert "with 17.9 kips allowed" in said(site, slab) and "later evidence" not in said(site, slab)


def test_a_strand_that_lost_its_force_is_not_called_never_stressed(site, slab, clock):
    for strand in range(1, 10):
        log_pull(site, "Crew", slab, PullReport(strand=strand, force_kips=15))
    clock.hours += 0.1
    log_finding(site, "Crew", slab, Finding(strand=1, what="slipped_wedges"))
    assert "never stressed, or not stressed since losing its force" in said(site, slab)


def test_a_note_reopens_a_sign_off_but_only_a_hold_lets_stressing_start_again(site, slab):
    jack = add_jack(site)
    pull_both_ends(site, slab)
    sign(site, slab)
    log_observation(site, "Inspector", slab, Note(note="Edge scuffed"))
    allowed = site.advice(slab).state.allowed
    assert (stage_of(site.slab(slab)), allowed.force_kips, allowed.governs) == ("reopened", 0, "closed")
    with pytest.raises(InputError, match="tails may have been cut"):
        authorise_pass(site, "Inspector", slab, 15, jack)
    decide(site, "Engineer", slab, "hold", Decision(reason="Signed too soon"))
    lift(site, slab)
    assert authorise_pass(site, "Inspector", slab, 15, jack).kind == "pass"
