"""Sums and deviations, whatever the order of the pulls. The hand calculations are in pulled.py."""

import pytest
from pytest import approx

from fieldapp.reports.elongations import deviation_percent, pass_sums
from fieldapp.site.record.bodies import Finding
from fieldapp.site.stressing.findings import log_finding
from fieldapp.site.stressing.passes import authorise_pass
from tests.reports.pulled import marked
from tests.web.support import add_jack


def sums(site, slab_id):
    return [
        (
            pulls[0].body["strand"],
            len(pulls),
            approx(added.measured_in, abs=0.001),
            approx(added.expected_in, abs=0.01),
        )
        for pulls, added in pass_sums(site.slab(slab_id))
    ]


def test_one_crew_works_end_a_of_every_strand_and_then_end_b(site, slab_id):
    for strand in (1, 2):
        first = marked(site, slab_id, "A", 8, 3, strand=strand)
    assert sums(site, slab_id) == []
    last = [marked(site, slab_id, "B", drew_in, 0, strand=n) for n, drew_in in ((2, 1.5), (1, 1))][-1]
    assert sums(site, slab_id) == [(2, 2, 9.5, 9.42), (1, 2, 9, 9.42)]
    # 9 / 9.42, and not the whole pull's 11.07 / 11.50, which is -3.7%.
    assert deviation_percent(site.slab(slab_id), last) == approx(-4.5, abs=0.05)
    assert deviation_percent(site.slab(slab_id), first) is None


@pytest.mark.parametrize("ago_s", [0, 15], ids=["in order", "one phone was out of range"])
@pytest.mark.parametrize("ends", ["AB", "BA"])
def test_two_crews_log_in_either_order(site, slab_id, ends, ago_s):
    first = marked(site, slab_id, ends[0], 5, 3, together=True)
    last = marked(site, slab_id, ends[1], 4, 3, together=True, ago_s=ago_s)
    assert last.body["sum_with"] == (first.id if ago_s else None)
    assert sums(site, slab_id) == [(1, 2, 9, 9.20)]
    assert deviation_percent(site.slab(slab_id), last) == approx(-2.1, abs=0.05)


def test_a_second_end_that_came_in_first_was_not_slack(site, slab_id):
    marked(site, slab_id, "B", 1, 3)
    late = marked(site, slab_id, "A", 8, 3, ago_s=15)
    assert sums(site, slab_id) == [(1, 2, 9, 9.42)]
    assert deviation_percent(site.slab(slab_id), late) == approx(-4.5, abs=0.05)


def test_a_later_pass_is_plotted_by_what_it_added_and_judged_on_its_total(site, slab_id):
    marked(site, slab_id, "A", 8, 3)
    marked(site, slab_id, "B", 1, 0)
    marked(site, slab_id, "B", 1.25, None, force_kips=17.5)
    late = marked(site, slab_id, "A", 9.75, None, force_kips=17.5, ago_s=15)
    # The marks stood at 8.5 in between them after two sets, and should now be at 11.50 × 17.5 / 15 - 2.07
    # = 11.34. That is 2.42 more than the 9.42 - 0.5 expected of the first pass.
    assert sums(site, slab_id)[1] == (1, 2, 2.5, 2.42)
    assert deviation_percent(site.slab(slab_id), late) == approx(100 * (11 / 11.34 - 1), abs=0.05)


def test_a_strand_that_slipped_starts_again(site, slab_id):
    marked(site, slab_id, "A", 8.5, 3)
    marked(site, slab_id, "B", 1.25, 0)
    log_finding(site, "Crew", slab_id, Finding(strand=1, what="slipped_wedges"))
    marked(site, slab_id, "B", 5, 3, together=True)
    late = marked(site, slab_id, "A", 4, 3, together=True, ago_s=15)
    assert sums(site, slab_id)[1] == (1, 2, 9, 9.20)
    assert deviation_percent(site.slab(slab_id), late) == approx(-2.1, abs=0.05)


def test_a_sum_waits_for_the_further_stroke(site, slab_id):
    authorise_pass(site, "Inspector", slab_id, 15, add_jack(site))
    marked(site, slab_id, "A", 8, 3)
    assert marked(site, slab_id, "B", 0.5, 0, force_kips=13).body["is_part"]
    assert sums(site, slab_id) == []
    marked(site, slab_id, "B", 1, None)
    # The regrip gives back the set of 0.25 in, which is drawn again.
    assert sums(site, slab_id) == [(1, 3, 9.25, 9.67)]
