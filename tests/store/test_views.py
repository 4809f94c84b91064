"""The views, read with the plain sqlite3 module and compared with the log."""

import sqlite3
from contextlib import closing
from dataclasses import replace
from datetime import datetime

import pytest

from fieldapp.site.record.bodies import BreakResult, Finding, PullReport
from fieldapp.site.sensors.channels import assign_channel
from fieldapp.site.setup.slabs import save_slab
from fieldapp.site.site import Site
from fieldapp.site.stressing.breaks import log_break
from fieldapp.site.stressing.findings import log_finding
from fieldapp.site.stressing.passes import authorise_pass
from fieldapp.site.stressing.pulls import log_pull
from fieldapp.store import Store, schema
from firmware_bridge.reading import Reading
from tests.reports.pulled import add_transverse, marked, pull_across
from tests.test_docs import quoted, section
from tests.web.support import Clock, add_jack, add_slab, at, series3_readings

NAME = "Losa Ñ's"


def rows(store, sql):
    with closing(sqlite3.connect(store.path)) as db:
        db.row_factory = sqlite3.Row
        return [dict(row) for row in db.execute(sql)]


def values(store, sql):
    return [tuple(row.values()) for row in rows(store, sql)]


@pytest.fixture
def site(tmp_path):
    site = Site(tmp_path, Clock(at("00:00") + 0.123))
    with site.store:
        add_slab(site, name=NAME)
        yield site


def test_entries_match_the_log(site):
    found = rows(site.store, "SELECT * FROM entries ORDER BY position")
    for row, entry in zip(found, site.store.log.entries(), strict=True):
        assert (row["entry_id"], row["kind"], row["author"]) == (entry.id, entry.kind, entry.author)
        assert datetime.fromisoformat(row["happened_at"]).timestamp() == entry.happened_s
        assert row["entered_at"] == "2026-06-10T05:00:00.123Z"
        assert row["slab"] == (NAME if entry.subject in site.slab_ids() else None)


def test_a_renamed_slab_is_one_row_under_its_new_name(site):
    (old,) = site.store.log.entries(kinds=["slab"])
    body = old.body | {"slab": old.body["slab"] | {"name": "New"}}
    site.log("slab", old.subject, "Inspector", body, corrects=old.id)
    sql = "SELECT slab, batched_at, length_ft, simulated FROM slabs"
    assert values(site.store, sql) == [("New", "2026-06-09T17:00:00.000Z", body["slab"]["length_ft"], 0)]
    assign_channel(site, "Inspector", old.subject, "simulated/1")
    assert values(site.store, "SELECT simulated, breaks.slab FROM slabs, breaks") == [(1, "New")]


def test_pulls_are_marked_as_the_app_counts_them(site):
    (slab_id,) = site.slab_ids()
    jack = add_jack(site)

    def pull(strand, gauge_psi, **more):
        return log_pull(
            site, "Crew", slab_id, PullReport(strand=strand, jack=jack, gauge_psi=gauge_psi), **more
        )

    pull(1, 3000, corrects=pull(1, 2000).id)
    withdrawn = pull(2, 3000)
    for strand in (2, 1):  # each repeats an earlier entry
        pull(strand, 3000)
    site.log("withdrawal", slab_id, "Engineer", {"reason": "Twice", "strand": None}, corrects=withdrawn.id)
    assert sorted(values(site.store, "SELECT strand, round(force_kips), status, counts FROM pulls")) == [
        (1, 10, "corrected", 0),
        (1, 15, "stands", 0),
        (1, 15, "stands", 1),
        (2, 15, "stands", 1),
        (2, 15, "withdrawn", 0),
    ]
    assert set(
        values(site.store, "SELECT entry_id, jack, round(allowed_kips, 1) FROM pulls WHERE counts")
    ) == {(e.id, "Jack in psi", round(e.body["advice"]["allowed_kips"], 1)) for e in site.slab(slab_id).pulls}


def test_breaks_cracks_and_decisions(site):
    (slab_id,) = site.slab_ids()
    log_break(site, "Lab", slab_id, BreakResult(kind="compressive", cylinders_psi=(600, 701)))
    site.log("crack", slab_id, "Lab", {"place_ft": 120, "width_in": 0.01, "note": "Fine"})
    site.log("hold", slab_id, "Lab", {"reason": "Look first", "strand": 3})
    assert values(site.store, "SELECT test, mean_psi FROM breaks WHERE author = 'Lab'") == [
        ("compressive", 650.5)
    ]
    assert values(site.store, "SELECT slab, place_ft, width_in, note FROM cracks") == [
        (NAME, 120, 0.01, "Fine")
    ]
    assert values(site.store, "SELECT kind, strand, reason FROM decisions") == [("hold", 3, "Look first")]


def test_transverse_pulls_have_their_own_view_and_added_columns_come_last(site):
    (slab_id,) = site.slab_ids()
    marked(site, slab_id, "A", 5, 3, together=True, gauge_confirmed=True)
    add_transverse(site, slab_id)
    authorise_pass(site, "Inspector", slab_id, 32, add_jack(site), transverse=True)
    pull_across(site, slab_id, 40)
    for is_transverse in (False, True):
        log_finding(site, "Crew", slab_id, Finding(strand=2, what="broken_wire", is_transverse=is_transverse))
    added = ["mark_kips", "from_mark_in", "gauge_confirmed", "together"]
    sql = f"SELECT strand, round(expected_in, 2), round(elongation_in, 2), counts, {', '.join(added)} FROM "
    # Half of 11.50 in, and 2.088 in, of which a fifth comes before the mark.
    assert values(site.store, sql + "pulls") == [(1, 5.75, 6.15, 1, 3, 5, 1, 1)]
    assert values(site.store, sql + "transverse_pulls") == [(40, 2.09, 2.17, 1, 6.4, 1.75, 0, 0)]
    assert list(rows(site.store, "SELECT * FROM pulls")[0])[-5:] == ["entry_id", *added]
    assert values(site.store, "SELECT is_transverse FROM passes") == [(1,)]
    assert values(site.store, "SELECT is_transverse FROM findings ORDER BY 1") == [(0,), (1,)]


def test_readings_follow_a_logger_from_slab_to_slab(site):
    job = site.slabs()[0].job
    second = save_slab(site, "Inspector", replace(job, slab=replace(job.slab, name="Second")))
    site.store.readings.add(
        [Reading("x", c, at("00:00"), at(t)) for t, c in (("13:00", 10), ("14:00", 20), ("14:00", 25))]
    )
    assign_channel(site, "Inspector", site.slab_ids()[0], "x")
    assign_channel(site, "Inspector", second, "x", from_s=at("14:00"))
    sql = "SELECT slab, read_at, temp_f, conflict FROM slab_readings WHERE channel = 'x' ORDER BY temp_f"
    assert values(site.store, sql) == [
        (NAME, "2026-06-09T18:00:00.000Z", 50, 0),
        ("Second", "2026-06-09T19:00:00.000Z", 68, 0),
        ("Second", "2026-06-09T19:00:00.000Z", 77, 1),
    ]
    assert len(rows(site.store, "SELECT * FROM channel_readings")) == len(series3_readings(at("00:00"))) + 3


def test_a_migration_brings_the_views_back(site, monkeypatch):
    before = rows(site.store, "SELECT * FROM breaks")
    steps = (lambda db: db.table("log").transform(), lambda db: db.execute("DROP VIEW breaks"))
    monkeypatch.setattr(schema, "MIGRATIONS", (*schema.MIGRATIONS, *steps))
    with Store(site.store.path.parent) as migrated:
        assert before and rows(migrated, "SELECT * FROM breaks") == before


def test_every_view_and_column_is_documented(site):
    prose, _, table = section("api.md", "SQL views").partition("| View |")
    for (name,) in values(site.store, "SELECT name FROM sqlite_master WHERE type = 'view'"):
        (line,) = [line for line in table.splitlines() if line.startswith(f"| `{name}`")]
        named = quoted(line) | (quoted(prose) if "†" in line else set())
        assert {row["name"] for row in rows(site.store, f"PRAGMA table_info({name})")} - named == set(), name
