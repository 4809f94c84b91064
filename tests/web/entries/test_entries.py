"""Passes, cracks, decisions and corrections, as the slab's pages take them."""

import re
from io import BytesIO

import pytest
from PIL import Image

from fieldapp.web import create_app
from tests.support.decisions import hold_keys
from tests.web.slab.test_slab import PULL, post
from tests.web.support import add_jack, at, client_of, words_of

ONCE = {"entry_id": "b" * 32}


@pytest.fixture
def inspector(site):
    return client_of(create_app(site), "inspector")


def last(site, slab_id, kind):
    return site.slab(slab_id).of_kind(kind)[-1]


def marked(page):
    return re.findall(r'name="(\w+)"[^>]*aria-invalid', page.text)


def test_a_pass_is_released_once_and_withdrawn_by_a_hold(site, inspector, slab_id):
    typed = ONCE | {"jack": add_jack(site), "force_kips": "17.9"}
    assert "Gauge target 3500 psi" in words_of(inspector.get(f"/slabs/{slab_id}/passes"))
    assert marked(post(inspector, slab_id, "passes", **typed | {"force_kips": "18.5"})) == ["force_kips"]
    for _ in range(2):
        assert "Pass 1 is with the crew" in post(inspector, slab_id, "passes", **typed).text
    assert len(site.slab(slab_id).of_kind("pass")) == 1
    post(inspector, slab_id, "pulls", **PULL)
    assert "1 of 36 pulls made" in inspector.get(f"/slabs/{slab_id}/live").text
    words = words_of(post(inspector, slab_id, "holds", reason="Spalling"))
    assert "The app withdrew the last pass at 00:00 The slab was put on hold." in words
    assert "does not call for a pass" in inspector.get(f"/slabs/{slab_id}/passes/target").text


def test_a_cracks_photo_survives_a_refusal_and_is_small_and_upright(site, client, slab_id):
    file, exif = BytesIO(), Image.Exif()
    exif[0x0112] = 6  # the camera was turned a quarter
    Image.effect_noise((3200, 1600), 80).save(file, "JPEG", exif=exif)
    assert file.tell() > 1024 * 1024
    file.seek(0)
    refused = post(client, slab_id, "cracks", place_ft="1400", photo=(file, "a.jpg"))
    assert marked(refused) == ["place_ft"]
    sha256 = re.search(r'name="photo_sha256" value="(\w+)"', refused.text)[1]
    page = post(client, slab_id, "cracks", place_ft="30", width_in="0.004", photo_sha256=sha256)
    assert "Crack 1 is logged 30 ft from end A, 0.004 in wide" in words_of(page)
    url = f"/slabs/{slab_id}/photos/{sha256}"
    stored = Image.open(BytesIO(client.get(url).data))
    assert (stored.format, stored.size, dict(stored.getexif())) == ("JPEG", (800, 1600), {})
    assert client_of(client.application, None).get(url).status_code == 302


@pytest.mark.parametrize(("size", "status"), [(100, 422), (26 * 1024 * 1024, 413)])
def test_what_is_no_photo_is_refused(site, client, slab_id, size, status):
    page = post(client, slab_id, "cracks", place_ft="30", photo=(BytesIO(b"x" * size), "a.jpg"))
    page.request.input_stream.close()
    assert (page.status_code, marked(page)) == (status, ["photo"])
    assert site.store.attachments.hashes() == site.slab(slab_id).of_kind("crack") == []


def test_only_an_engineer_waives_accepts_or_lifts(site, clock, client, inspector, slab_id):
    post(inspector, slab_id, "holds", strand="3", reason="Kinked")
    clock.now_s += 1
    assert "does not protect against a bad batch" in client.get(f"/slabs/{slab_id}/waivers").text
    assert post(client, slab_id, "releases", holds="no such/4", reason="Sound").status_code == 422
    holds = hold_keys(site, slab_id, 3)
    for what in ("waivers", "acceptances", "releases"):
        assert "engineer" in marked(post(inspector, slab_id, what, holds=holds, reason="Sound"))
        assert marked(post(client, slab_id, what, holds=holds)) == ["reason"]
        assert "Saved." in post(client, slab_id, what, holds=holds, reason="Sound").text
    assert site.advice(slab_id).state.strands[2].hold is None


@pytest.mark.parametrize(
    ("kind", "sent", "status"),
    [
        ("hold", [{"reason": "Spalling"}], 403),
        ("finding", [{"strand": "2", "what": "broken_wire"}], 403),
        ("pull", [PULL | {"elongation_in": "3"}, PULL | {"end": "B", "elongation_in": "1"}], 403),
        ("break", [{"kind": "splitting", "cylinders_psi": "30", "answer": "as_typed"}], 403),
        ("pull", [PULL], 200),
        ("note", [{"note": "Windy"}], 200),
    ],
)
def test_who_may_take_an_entry_back(site, client, inspector, slab_id, kind, sent, status):
    for typed in sent:
        post(inspector, slab_id, f"{kind}s", **typed)
    entry = last(site, slab_id, kind)
    if kind != "hold":
        assert inspector.get(f"/slabs/{slab_id}/{kind}s?corrects={entry.id}").status_code == status
    assert post(inspector, slab_id, f"log/{entry.id}", reason="Mistake", **ONCE).status_code == status
    assert (entry in site.slab(slab_id).of_kind(kind)) == (status == 403)
    assert "Saved. Withdrawn:" in post(client, slab_id, f"log/{entry.id}", reason="Mistake", **ONCE).text
    assert entry not in site.slab(slab_id).of_kind(kind)


def test_a_correction_starts_from_the_old_entry_and_keeps_its_time(site, inspector, slab_id):
    typed = PULL | {"jack": add_jack(site, "bar"), "gauge_psi": "240"}
    post(inspector, slab_id, "pulls", **typed, at="2026-06-09T23:55")
    route = f"pulls?corrects={last(site, slab_id, 'pull').id}"
    assert 'value="240"' in inspector.get(f"/slabs/{slab_id}/{route}").text
    post(inspector, slab_id, route, **typed | {"elongation_in": "11"})
    (pull,) = site.slab(slab_id).of_kind("pull")
    assert (pull.happened_s, pull.body["elongation_in"]) == (at("23:55"), 11)


def test_a_corrected_finding_lifts_its_hold(site, client, slab_id):
    post(client, slab_id, "findings", strand="2", what="broken_wire")
    route = f"findings?corrects={last(site, slab_id, 'finding').id}"
    for _ in range(2):
        assert (
            "Saved. Slipped" in post(client, slab_id, route, strand="2", what="slipped_wedges", **ONCE).text
        )
    state = site.advice(slab_id).state
    assert (state.hold, len(state.free_strands)) == (None, 17)


def test_a_long_log_is_paged_and_stays_text(site, client, slab_id):
    for number in range(30):
        site.log("note", slab_id, "Inspector", {"note": f"<i>{number}"})
    pages = [client.get(f"/slabs/{slab_id}/log?page={page}").text for page in (1, 2)]
    assert [page.count("&lt;i&gt;") for page in pages] == [25, 5]
