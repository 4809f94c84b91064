import re
from dataclasses import replace

import pytest

from fieldapp.site.sensors.channels import assign_channel
from firmware_bridge.reading import Reading
from tests.web.support import at, chart, hidden_inputs, series3_readings, use_si, words_of


def post(client, slab_id, form, **typed):
    data = hidden_inputs(client, f"/slabs/{slab_id}") | typed
    return client.post(f"/slabs/{slab_id}/{form}", data=data, follow_redirects=True)


def test_a_spike_and_a_fault_code_are_listed_and_marked_on_the_chart(site, client, slab_id):
    site.store.readings.add(
        [Reading("slab (F)", 70.0, at("20:07")), Reading("slab (F)", None, at("21:07"), fault="open circuit")]
    )
    page = client.get(f"/slabs/{slab_id}/live")
    assert "20:07: a spike. 1 reading left out." in words_of(page)
    assert "21:07: open circuit. 1 reading left out." in words_of(page)
    assert chart(page, "temperature")["flags"] == [[at("20:07"), 158], [at("21:07"), None]]


def test_a_handheld_reading_ends_a_silence(site, client, slab_id, clock):
    clock.now_s = at("00:45")
    assert "Silent" in words_of(client.get(f"/slabs/{slab_id}"))
    assert post(client, slab_id, "handheld", probe="slab (F)", temp_f="warm").status_code == 422
    page = words_of(post(client, slab_id, "handheld", probe="slab (F)", temp_f="90"))
    assert "Saved. Handheld reading 90.0 °F, in place of slab (F)" in page
    assert not site.advice(slab_id).state.cure.is_stale


def test_a_probe_is_excluded_with_a_reason_and_that_is_undone(site, client, slab_id):
    assert post(client, slab_id, "exclusions", probe="slab (F)").status_code == 422
    assert "Engineer: Cut" in words_of(post(client, slab_id, "exclusions", probe="slab (F)", reason="Cut"))
    assert site.advice(slab_id).state.allowed.force_kips == 0
    assert "counts again" in post(client, slab_id, "restorations", probe="slab (F)", reason="Sound").text
    assert site.advice(slab_id).state.allowed.force_kips > 17


def test_a_jump_of_the_clock_is_told(site, client, slab_id):
    site.log("clock", "site", "fieldapp", {"from_s": at("22:00"), "to_s": at("00:00")})
    for url in (f"/slabs/{slab_id}", "/devices"):
        assert "clock jumped forward 2 h" in words_of(client.get(url))


def add_probe(site, slab_id, name, temp_c):
    """`temp_c` gives what it reads from what the slab's own probe does."""
    readings = series3_readings(site.now_s())
    site.store.readings.add([replace(each, channel=name, temp_c=temp_c(each.temp_c)) for each in readings])
    assign_channel(site, "Inspector", slab_id, name)


def test_an_excluded_cold_probe_counts_until_a_handheld_reading_at_its_place(site, client, slab_id):
    before = site.advice(slab_id).state.cure
    add_probe(site, slab_id, "edge", lambda c: c - 6)
    page = post(client, slab_id, "exclusions", probe="edge", reason="Loose")
    assert "Excluded, but its cold counts Least mature" in words_of(page)
    assert '<option value="edge">edge (excluded)' in page.text
    page = post(client, slab_id, "handheld", probe="edge", temp_f=f"{before.probes[0].temps_f[-1]:.1f}")
    assert "its cold counts" not in words_of(page)
    assert site.advice(slab_id).state.cure.maturity == pytest.approx(before.maturity)


@pytest.mark.parametrize(
    ("off_c", "health", "note"),
    [(40, "Too hot: left out", "readings left out."), (-35, "Too cold, but it counts", "still count.")],
)
def test_an_implausible_probe_says_whether_it_counts(site, client, slab_id, clock, off_c, health, note):
    add_probe(site, slab_id, "odd", lambda c: c + off_c)
    clock.now_s += 60
    words = words_of(post(client, slab_id, "handheld", probe="odd", temp_f="95"))  # which does not agree
    assert "Saved. Handheld" in words
    assert (health in words, note in words) == (True, True)


def test_a_far_handheld_reading_is_queried_once_for_each_figure(site, client, slab_id):
    page = post(client, slab_id, "handheld", probe="slab (F)", temp_f="185")
    assert "185.0 °F is hotter than any slab" in words_of(page)
    typed = {"probe": "slab (F)", "confirmed": re.search('name="confirmed" value="(.*?)"', page.text)[1]}
    words = words_of(post(client, slab_id, "handheld", **typed, temp_f="35"))
    assert "35.0 °F is far from the" in words
    assert "Is the meter in °C? Then type 95.0." in words
    assert site.slab(slab_id).of_kind("handheld") == []
    assert "Saved. Handheld" in post(client, slab_id, "handheld", **typed, temp_f="185").text


def test_fahrenheit_on_a_celsius_site_is_queried(site, client, slab_id):
    use_si(site)
    page = post(client, slab_id, "handheld", probe="slab (F)", temp_f="86")
    assert "Is the meter in °F? Then type 30.0." in words_of(page)
    assert "Saved. Handheld" in post(client, slab_id, "handheld", probe="slab (F)", temp_f="30").text
