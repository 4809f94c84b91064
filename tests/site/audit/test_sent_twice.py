"""A phone that got no answer from one tablet sends the same entry to another."""

import sqlite3
from contextlib import closing
from itertools import permutations

import pytest

from fieldapp.reports.snapshot import Snapshot
from fieldapp.reports.tables import Tables
from fieldapp.site.audit.conflicts import conflicts
from fieldapp.site.audit.verify import verify
from fieldapp.site.record.bodies import Decision, Finding, PullReport
from fieldapp.site.stressing.decisions import withdraw
from fieldapp.site.stressing.findings import log_finding
from fieldapp.site.stressing.pulls import log_pull
from tests.support.bundles import bundle, held, swap, taking
from tests.support.decisions import lift

SENT = "a" * 32


@pytest.fixture(params=[-60, 60], ids=["its clock is ahead", "its clock is behind"])
def spare(request, site, slab, new_site):
    return taking(new_site(request.param), bundle(site))


def pull(site, slab, strand=1, **filing):
    return log_pull(site, "Crew", slab, PullReport(strand=strand, force_kips=15), **filing)


def test_it_counts_once_and_every_pull_verifies(site, slab, spare):
    for strand, each in ((2, site), (3, spare)):
        pull(each, slab, entry_id=SENT)
        pull(each, slab, strand)
    swap(site, spare)
    pull(site, slab, 4)
    swap(site, spare)
    assert held(site) == held(spare)
    for each in (site, spare):
        assert sorted(entry.body["strand"] for entry in each.slab(slab).pulls) == [1, 2, 3, 4]
        assert (verify(each).pulls, verify(each).problems, conflicts(each)) == (4, (), [])
        assert len(list(Tables(Snapshot(each)).pulls())) == 1 + 4  # with the heading
        with closing(sqlite3.connect(each.store.path)) as db:
            found = db.execute("SELECT status, counts FROM pulls WHERE strand = 1 ORDER BY 1").fetchall()
        assert found == [("sent twice", 0), ("stands", 1)]


def test_a_correction_that_was_sent_twice_is_no_conflict(site, slab, spare):
    first = pull(site, slab)
    swap(site, spare)
    for each in (site, spare):
        pull(each, slab, 2, entry_id=SENT, corrects=first.id)
    swap(site, spare)
    assert ([entry.id for entry in site.slab(slab).pulls], conflicts(site)) == ([SENT], [])
    assert site.advice(slab).state.holds == ()


def test_one_lift_ends_its_hold(site, slab, spare):
    for each in (site, spare):
        log_finding(each, "Crew", slab, Finding(strand=1, what="anchor_cracking"), entry_id=SENT)
    swap(site, spare)
    assert len(site.advice(slab).state.holds) == 1
    lift(site, slab)
    swap(site, spare)
    assert spare.advice(slab).state.holds == ()


def test_a_withdrawal_of_either_withdraws_both_in_one_order_everywhere(site, slab, spare, new_site):
    for each in (site, spare):
        pull(each, slab, entry_id=SENT)
    office = taking(new_site(3600), bundle(site))
    withdraw(office, "Engineer", slab, SENT, Decision(reason="Wrong slab"))
    office.log("note", slab, "Engineer", {"note": "After it"})
    copies = []
    for order in permutations([bundle(spare), bundle(office)]):
        copies.append(copy := new_site())
        for each in order:
            held(taking(copy, each))
    assert held(copies[0]) == held(copies[1])
    assert copies[0].slab(slab).pulls == []
