import re

import pytest

from fieldapp.site.board import board_of
from fieldapp.web.views.board import timeline
from fieldapp.web.views.words import duration
from tests.web.support import add_twins, at, hidden_inputs, use_si, words_of


def set_crews(client, **typed):
    data = hidden_inputs(client, "/") | {"author": "Foreman"} | typed
    return client.post("/crews", data=data, follow_redirects=True)


@pytest.mark.parametrize(
    ("seconds", "words"), [(59, "under a minute"), (119, "1 min"), (3600, "1 h"), (5459, "1 h 30 min")]
)
def test_durations_round_down(seconds, words):
    assert duration(seconds).split() == words.split()


def test_the_countdown_runs_to_the_latest_start(client, slab_id):
    words = words_of(client.get("/live"))
    hours, minutes = map(int, re.search(r"start by (\d\d):(\d\d)", words).groups())  # it is midnight
    assert " ".join(f"Start within {duration(hours * 3600 + minutes * 60)}".split()) in words
    assert "will start late" not in words


def test_too_few_crews_are_told_hours_ahead(site, client, clock):
    add_twins(site, 3)
    clock.now_s = at("12:30")
    words = words_of(client.get("/"))
    # Each has a window shorter than a pass, so each needs its own crew.
    assert "With 1 crew, 2 passes will start late. 3 crews would make them all." in words
    assert len(re.findall(r"Twin \d, pass 1: due by \d\d:\d\d, late by \d", words)) == 2
    assert words.index("will start late") < words.index("Wait.")
    assert "will start late" not in words_of(set_crews(client, crews="3"))


def test_a_turn_is_drawn_inside_its_window_unless_it_is_late(site):
    add_twins(site, 8)
    slots = [slot for row in timeline(board_of(site), site.display()).rows for slot in row.slots]
    assert {bool(slot.turn.late_s) for slot in slots} == {True, False}
    for slot in slots:
        assert 0 <= slot.window.x <= slot.work.x < sum(slot.work) <= 100
        assert (sum(slot.work) > sum(slot.window) + 0.02) == bool(slot.turn.late_s)


def test_changing_the_crews_keeps_the_other_settings(site, client, slab_id):
    use_si(site)
    assert re.search(r"Stress now to 79\.\d kN", words_of(set_crews(client, crews="2")))
    assert (site.settings.crews, site.settings.time_zone) == (2, "America/Chicago")


@pytest.mark.parametrize(
    "typed", [{"crews": each} for each in ("0", "10", "1.5", "two", "")] + [{"crews": "2", "author": ""}]
)
def test_a_refused_number_of_crews(site, client, slab_id, typed):
    page = set_crews(client, **typed)
    assert page.status_code == 422
    assert "aria-invalid" in page.text
    assert site.settings.crews == 1
