"""Which jacks and slabs get a gauge target. The jack gives 1 kip for 200 psi, so 17.9 kips is 3500 psi."""

from dataclasses import replace

import pytest

from fieldapp.site.record.bodies import PullReport
from fieldapp.site.setup.materials import accept_jack, save_jack
from fieldapp.site.setup.slabs import save_slab
from fieldapp.site.stressing.passes import authorise_pass
from fieldapp.site.stressing.pulls import log_pull
from fieldapp.web.slab.strands import strand_rows
from tests.support.decisions import prove_the_jack
from tests.web.support import add_jack, at, post, series3_readings, use_si, words_of

PAUSE = "The next pull must pause halfway, on the crew's screen"


def jack_with(site, area_in2):
    jack_id = add_jack(site)
    return save_jack(site, "Inspector", replace(site.jacks()[-1].jack, ram_area_in2=area_in2), jack_id)


def pages(client, slab_id, jack_id):
    paths = ("", "/live", "/next", "/pulls", "/passes", "/passes/target")
    query = {"jack": jack_id, "force_kips": "17.9"}
    return [words_of(client.get(f"/slabs/{slab_id}{path}", query_string=query)) for path in paths]


@pytest.mark.parametrize(("area_in2", "why"), [(None, "ram's area"), (10, "does not fit its ram")])
def test_an_unfit_jack_gives_no_target_and_says_why(site, client, slab_id, area_in2, why):
    for words in pages(client, slab_id, jack_with(site, area_in2)):
        assert ("3500 psi" in words, why in words) == (False, True)


def test_an_accepted_jack_gives_targets_and_must_pause(site, client, slab_id):
    jack_id = jack_with(site, 10)
    accept_jack(site, "Engineer", jack_id, site.jacks()[0].entry.id, "The plate is another jack's")
    for words in pages(client, slab_id, jack_id):
        assert "3500 psi" in words
        assert PAUSE in words


def test_no_target_without_the_last_truck(site, client, slab_id):
    job = site.slab(slab_id).job
    save_slab(site, "Engineer", replace(job, pour=replace(job.pour, last_batched_s=None)), slab_id)
    for words in pages(client, slab_id, add_jack(site)):
        assert "3500 psi" not in words
        assert "Should draw" not in words
    assert f'href="/slabs/{slab_id}/last-truck"' in client.get(f"/slabs/{slab_id}/passes").text


def test_a_fit_jack_is_preferred(site, client, slab_id):
    jack_with(site, None)
    add_jack(site, "bar")
    assert "Gauge target 240 bar" in words_of(client.get(f"/slabs/{slab_id}/passes"))


def test_a_missing_area_is_asked_for_and_the_pass_released(site, client, slab_id):
    use_si(site)
    url, told = f"/slabs/{slab_id}/passes", {"jack": jack_with(site, None), "force_kips": "70"}
    assert 'name="ram_area_in2"' in client.get(url).text
    assert "This is empty" in post(client, url, **told).text
    assert "is outside 645.16 to" in post(client, url, **told, ram_area_in2="5").text
    assert post(client, url, **told, ram_area_in2="3225.8").status_code == 303
    assert site.jacks()[0].jack.ram_area_in2 == pytest.approx(5)
    assert "is with the crew" in client.get(f"/slabs/{slab_id}").text


def test_an_area_that_shows_the_table_wrong_is_kept(site, client, slab_id):
    jack_id = jack_with(site, None)
    page = post(client, f"/slabs/{slab_id}/passes", jack=jack_id, force_kips="15", ram_area_in2="10")
    assert page.status_code == 422
    assert "correct it, use another jack, or have the engineer accept it" in page.text
    assert "area is saved as 10 in²" in page.text
    assert f'href="/setup/jacks/{jack_id}"' in page.text
    assert (site.jacks()[0].jack.ram_area_in2, site.slab(slab_id).of_kind("pass")) == (10, [])


def test_the_open_pass_asks_for_the_pause_and_counts_pulls_whatever_their_time(site, client, slab_id, clock):
    authorise_pass(site, "Inspector", slab_id, 15.2, add_jack(site))
    assert words_of(client.get(f"/slabs/{slab_id}")).count(PAUSE) == 2  # the pass, and the strand table
    prove_the_jack(site, slab_id)
    clock.now_s -= 120
    log_pull(site, "Crew", slab_id, PullReport(strand=9, end="A", force_kips=15))
    clock.now_s += 180
    words = words_of(client.get(f"/slabs/{slab_id}"))
    assert (PAUSE in words, "1 of 36 pulls made" in words) == (False, True)


def test_a_fourth_early_pass_is_warned_of_but_allowed(site, client, slab_id, clock):
    jack_id = add_jack(site)
    for when, force_kips in (("00:00", 6), ("00:30", 9), ("01:00", 12)):
        clock.now_s = at(when)
        site.store.readings.add(series3_readings(clock.now_s))
        for strand in range(1, 19):
            for end in "AB":
                log_pull(site, "Crew", slab_id, PullReport(strand=strand, end=end, force_kips=force_kips))
    url = f"/slabs/{slab_id}/passes"
    assert "3 early passes are made, which is usually enough" in client.get(url).text
    assert post(client, url, jack=jack_id, force_kips="17").status_code == 303


def test_a_later_pass_shows_what_it_must_add_with_the_totals_tolerance(site, client, slab_id):
    def row_of_strand_9():
        with client.application.test_request_context():
            return strand_rows(site.advice(slab_id), None)[0]

    for strand in range(1, 19):
        for end in "AB":
            log_pull(site, "Crew", slab_id, PullReport(strand=strand, end=end, force_kips=10))
    row = row_of_strand_9()
    added_in, (low_in, high_in) = sum(each.pull_in for each in row.elongations), row.range_in
    # 440 ft at 17.9 kips, less 10% for friction: 16.1 × 5280 / (0.217 × 28500) is 13.7 in, and 7% is 0.96.
    assert (high_in - low_in) / 2 == pytest.approx(0.96, abs=0.03)
    assert (high_in + low_in) / 2 == pytest.approx(added_in)
    assert added_in == pytest.approx(13.7 * 7.9 / 17.9, abs=0.6)  # the two anchor sets come back as well
