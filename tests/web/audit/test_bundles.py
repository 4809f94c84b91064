import io
from dataclasses import replace

import pytest

from fieldapp.site.audit import bundles
from fieldapp.site.audit.conflicts import conflicts
from fieldapp.site.setup.slabs import save_slab
from fieldapp.site.site import Site
from fieldapp.web import create_app
from fieldapp.web.audit import bundle_routes as page
from tests.web.support import client_of, post, words_of

URL = "/review/bundles"


@pytest.fixture
def rival(site, slab_id, client, clock, tmp_path):
    """The bundle of a second tablet, which took this one's download. Then both changed the slab."""
    with (other := Site(tmp_path / "other", clock)).store, client.get(f"{URL}/download") as download:
        with bundles.checked([("b.zip", io.BytesIO(download.data))]) as whole:
            bundles.import_into(other, whole)
        job = site.slab(slab_id).job
        for each, length_ft in ((site, 300), (other, 310)):
            save_slab(each, "<Inspector>", replace(job, slab=replace(job.slab, length_ft=length_ft)), slab_id)
        bundles.export(other, tmp_path / "other.zip")
    return (tmp_path / "other.zip").read_bytes()


def upload(client, content):
    return post(client, f"{URL}/upload", file=(io.BytesIO(content), "other.zip"))


def test_an_upload_shows_its_conflict_and_an_engineer_settles_it(site, slab_id, client, rival):
    words = words_of(client.get(upload(client, rival).location))
    for expected in ("Added 1 entry", "Slab length: 300 ft", "Slab length: 310 ft", "<Inspector>", "is held"):
        assert expected in words
    (conflict,) = conflicts(site)
    kept = next(entry.id for entry in conflict.entries if entry.body["slab"]["length_ft"] == 310)
    typed = {"key": conflict.key, "keeps": kept, "reason": "Taped"}
    assert post(client_of(create_app(site), "inspector"), f"{URL}/settle", **typed).status_code == 403
    assert post(client, f"{URL}/settle", **typed | {"reason": " "}).status_code == 422
    assert post(client, f"{URL}/settle", **typed).status_code == 303
    assert site.slab(slab_id).job.slab.length_ft == 310
    assert "No conflicts" in words_of(client.get(URL))
    assert "Taped" in words_of(client.get(f"/slabs/{slab_id}"))


def test_a_bad_upload_says_why(client, monkeypatch):
    assert "other.zip: It is damaged" in words_of(upload(client, b"x" * 2_000_000))
    monkeypatch.setattr(page, "LARGEST_BYTES", 1000)
    response = upload(client, b"x" * 2000)
    assert (response.status_code, page.TOO_LARGE in words_of(response)) == (413, True)
