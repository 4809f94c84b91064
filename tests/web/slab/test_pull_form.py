"""Pulls read from a mark, on the inspector's pages.

The jack gives 1 kip for 200 psi, and each kip draws 0.691 in from end A and 0.767 in from both ends.
"""

import re
from dataclasses import replace

import pytest

from fieldapp.site.record.bodies import PullReport
from fieldapp.site.setup.settings import save_settings
from fieldapp.site.stressing.pulls import log_pull
from tests.support.decisions import prove_the_jack
from tests.web.crew_support import pulls, release
from tests.web.setup.test_setup import filled, refused, submit
from tests.web.support import add_jack, use_si, words_of

MARKED = {"gauge_psi": "3500", "mark_gauge_psi": "1000", "from_mark_in": "8 5/8"}
READINGS = [*PullReport.__dataclass_fields__]


def test_the_next_box_gives_the_mark_and_the_reading_from_it(site, client, slab_id):
    jack_id = release(site, slab_id, 17.5).body["jack"]
    words = words_of(client.get(f"/slabs/{slab_id}/next"))
    # A fifth of 17.5 kips is under the calibration, so the mark is at its lowest point, 5 kips.
    # From there the strand draws 12.5 × 0.691 = 8.64 in, of 17.5 × 0.691 = 12.09 in.
    assert "Mark it at 1000 psi Gauge, Jack in psi 3500 psi From the mark about 8 5/8 in" in words
    assert "The whole pull should draw about 12 1/" in words
    for strand in range(1, 19):
        assert "end A" in words_of(client.get(f"/slabs/{slab_id}/next"))
        report = PullReport(
            strand=strand, jack=jack_id, gauge_psi=3500, mark_gauge_psi=1000, from_mark_in=8.64
        )
        log_pull(site, "Crew", slab_id, report)
    words = words_of(client.get(f"/slabs/{slab_id}/next"))
    # End B adds 17.5 × 0.076 = 1.33 in, give or take 7% of the 8.64 + 1.33 in that is measured: 0.70 in.
    assert "Next: strand 9, end B" in words
    assert re.search("From the mark (5/8|11/16) to 2 in Mark this end as it stands", words)


def test_a_jacks_check_from_zero_is_shown_as_the_crew_has_it(site, client, slab_id):
    release(site, slab_id, 11)  # the lowest mark, 5 kips, is too near the pause at 5.5
    expected = "From the mark about 7 5/8 in Mark the strand before pumping"  # 11 × 0.691 = 7.60 in
    assert expected in words_of(client.get(f"/slabs/{slab_id}/next"))
    prove_the_jack(site, slab_id)
    assert expected in words_of(client.get(f"/slabs/{slab_id}/next"))


def test_a_site_without_marks_is_shown_the_whole_pull(site, client, slab_id):
    save_settings(site, "Inspector", replace(site.settings, mark_percent=0))
    add_jack(site)
    words = words_of(client.get(f"/slabs/{slab_id}/next"))
    assert ("Should draw, whole pull about 12 1/" in words, "mark" in words.lower()) == (True, False)


def test_a_pull_from_the_mark_is_logged_once(site, client, slab_id):
    add_jack(site)
    url = f"/slabs/{slab_id}/pulls"
    data = filled(client, url, MARKED)
    assert [client.post(url, data=data).status_code for _ in range(2)] == [303, 303]
    assert client.post(url, data=data | {"from_mark_in": "9"}).status_code == 422
    (pull,) = pulls(site, slab_id)
    assert (pull.body["mark_kips"], pull.body["from_mark_in"]) == (5, 8.625)
    assert pull.body["elongation_in"] == pytest.approx(8.625 + 5 * 0.691, abs=0.01)


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ({"elongation_in": "12"}, "elongation_in"),
        ({"mark_gauge_psi": ""}, "mark_gauge_psi"),
        ({"mark_gauge_psi": "3600"}, "mark_gauge_psi"),
        ({"jack": "", "force_kips": "17.5"}, "mark_kips"),
    ],
)
def test_an_unclear_reading_is_asked_about(site, client, slab_id, typed, name):
    add_jack(site)
    page = submit(client, f"/slabs/{slab_id}/pulls", MARKED | typed)
    assert (refused(page), 'value="8 5/8"' in page.text, pulls(site, slab_id)) == ([name], True, [])


@pytest.mark.parametrize("is_si", [False, True])
@pytest.mark.parametrize(
    "read",
    [
        {"mark_gauge_psi": 1015.26416, "from_mark_in": 8.637, "together": True},
        {"mark_gauge_psi": 0, "from_mark_in": 12.1},
        {"mark_gauge_psi": 1015.26416, "tail_at_mark_in": 20, "tail_in": 28.625, "tail_seated_in": 28.3125},
        {"tail_before_in": 20, "tail_seated_in": 31.875},
    ],
)
def test_correcting_the_note_changes_no_figure(site, client, slab_id, read, is_si):
    if is_si:
        use_si(site)
    report = PullReport(
        strand=9, jack=add_jack(site, "bar"), gauge_psi=3480.9057, gauge_confirmed=True, **read
    )
    old = log_pull(site, "Crew", slab_id, report)
    assert submit(client, f"/slabs/{slab_id}/pulls?corrects={old.id}", {"note": "Wet"}).status_code == 303
    (pull,) = pulls(site, slab_id)
    assert {key: pull.body[key] for key in READINGS} == {key: old.body[key] for key in READINGS} | {
        "note": "Wet"
    }


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ({"from_mark_in": "9"}, (9, 0.25, None, True)),
        ({"seating_in": "3/8"}, (8.625, 0.375, None, True)),
        ({"gauge_psi": "3400"}, (8.625, 0.25, 28.625, False)),
    ],
)
def test_a_correction_drops_only_what_it_contradicts(site, client, slab_id, typed, expected):
    tails = {"tail_at_mark_in": 20, "tail_in": 28.625, "tail_seated_in": 28.375}
    report = PullReport(
        strand=9, jack=add_jack(site), gauge_psi=3500, gauge_confirmed=True, mark_gauge_psi=1000, **tails
    )
    submit(client, f"/slabs/{slab_id}/pulls?corrects={log_pull(site, 'Crew', slab_id, report).id}", typed)
    (body,) = (each.body for each in pulls(site, slab_id))
    assert (body["from_mark_in"], body["seating_in"], body["tail_in"], body["gauge_confirmed"]) == expected
    assert body["mark_gauge_psi"] == 1000


@pytest.mark.parametrize(
    ("typed", "name", "asked"),
    [
        ({"from_mark_in": "5"}, "from_mark_in", "that the mark had already moved"),
        ({"from_mark_in": "8 5/8"}, "from_mark_in", "was expected"),  # this pull's own travel
        ({"from_mark_in": "171"}, "from_mark_in", None),
        ({"mark_gauge_psi": "1000"}, "mark_gauge_psi", "already has a mark"),
    ],
)
def test_a_later_reading_that_looks_like_a_slip_is_asked_about_once(
    site, client, slab_id, typed, name, asked
):
    """From 5 to 30 kips the mark moves 25 × 0.691 = 17.3 in."""
    add_jack(site)
    url, later = f"/slabs/{slab_id}/pulls", {"strand": "9", "end": "A", "gauge_psi": "6000"}
    submit(client, url, MARKED)
    page = submit(client, url, later | {"from_mark_in": "17 1/4"} | typed)
    assert (refused(page), 'name="as_typed"' in page.text) == ([name], bool(asked))
    if asked:
        assert asked in words_of(page)
        data = filled(client, url, later | {"from_mark_in": "17 1/4"} | typed) | {"as_typed": "on"}
        assert client.post(url, data=data).status_code == 303
    else:
        assert submit(client, url, later | {"from_mark_in": "17 1/4"}).status_code == 303
    assert len(pulls(site, slab_id)) == 2
