from firmware_bridge.reading import Reading
from tests.web.support import at, chart, hidden_inputs, words_of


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
