import re

import pytest

from fieldapp.site.job_file import read_job_file
from fieldapp.web.planning.what_if import EXAMPLE
from tests.web.support import SERIES3, add_twins, at, chart, use_si, words_of

NOON = {"day": "2026-06-09", "hour": "12"}


def peaks(page):
    """In percent: by hour, bare before covered."""
    return [int(each) for each in re.findall(r"<strong>(\d+)%</strong>", page.text)]


def test_an_empty_site_plans_the_reports_example(site, client):
    page = client.get("/plan")
    words = words_of(page)
    for expected in ("This is an example", "ordinary concrete, on the weather alone", "taken to stay on"):
        assert expected in words
    assert re.findall(r'"row">(\d\d):00', page.text) == [f"{hour:02}" for hour in range(4, 21)]
    assert len(peaks(page)) == 34
    assert [entry.kind for entry in site.store.log.entries()] == ["person"]
    assert EXAMPLE.mix.splitting_psi == read_job_file(SERIES3 / "job.toml").job.mix.splitting_psi


def test_it_starts_from_the_last_slab_or_the_one_chosen(site, client):
    first, _ = add_twins(site, 2)
    assert "as on Twin 2" in client.get("/plan").text
    assert "as on Twin 1" in client.get(f"/plan?slab={first}").text
    assert client.get("/plan?slab=none").status_code == 404


def test_blankets_ease_a_cold_night_and_no_cracking_time_is_best(client, slab_id):
    page = client.get("/plan", query_string=NOON | {"low_f": "35", "length_ft": "900"})
    assert sum(peaks(page)[1::2]) < sum(peaks(page)[::2])
    options = re.findall(r'<a class="option.*?</a>', page.text, re.DOTALL)
    assert any("Crack expected" in each for each in options)
    best = [each for each in options if ">Best<" in each]
    assert best
    assert not any("Crack expected" in each for each in best)


def test_si_figures_give_the_same_nights(site, client, slab_id):
    us = client.get("/plan", query_string=NOON | {"length_ft": "500", "low_f": "50", "ticket_f": "77"})
    use_si(site)
    si = client.get("/plan", query_string=NOON | {"length_ft": "152.4", "low_f": "10", "ticket_f": "25"})
    assert peaks(si) == peaks(us) != []
    drawn = chart(si, "temperature")
    assert drawn["x"][0] == at("12:00")
    assert drawn["series"][0]["values"][0] == pytest.approx(25, abs=0.3)
    assert "outside 6.096 to 457.2 m" in words_of(client.get("/plan?length_ft=500"))


def test_without_a_low_it_says_that_it_guesses(client):
    assert "the weather is a guess" in client.get("/plan?low_f=&high_f=").text


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("length_ft=", "This is empty"),
        ("length_ft=nan", "not a number"),
        ("thickness_in=150", "outside 3 to 24 in"),
        ("thickness_in=3", "plate is larger"),
        ("low_f=90", "swap them"),
        ("blankets_after_h=-1", "outside 0 to 24 h"),
        ("day=2026-02-30", "no date"),
        ("day=0001-01-01", "cannot be right"),
        ("mix=<b id>", "no such mix"),
        ("hour=3", "from 4 to 20"),
    ],
)
def test_bad_figures_are_named(client, query, words):
    page = client.get(f"/plan?{query}")
    assert page.status_code == 422
    assert words in words_of(page)
    assert peaks(page) == []
