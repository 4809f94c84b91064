"""A jack's stroke, the site's reference mark, and a pour's transverse strands."""

import pytest

from fieldapp.engineering.job import Transverse
from fieldapp.site.record.bodies import SITE_SUBJECT
from fieldapp.web import create_app
from tests.web.setup.test_setup import NEW_POUR, filled, refused, submit
from tests.web.support import add_jack, client_of, post, use_si, words_of

TYPED = {
    "transverse_strand_spacing_in": "120",
    "transverse_strand": "0.5",
    "transverse_plate_area_in2": "16.19",
    "transverse_anchor_bars": "on",
}
STORED = Transverse(strand_spacing_in=120, strand="0.5", plate_area_in2=16.19, anchor_bars=True)


def test_a_stroke_is_optional_and_outlasts_a_new_calibration(site, client):
    use_si(site)
    url = f"/setup/jacks/{add_jack(site)}"
    assert (submit(client, url, {}).status_code, site.jacks()[0].jack.stroke_in) == (303, None)
    assert refused(submit(client, url, {"stroke_in": "10"})) == ["stroke_in"]
    submit(client, url, {"stroke_in": "254"})
    assert site.jacks()[0].jack.stroke_in == pytest.approx(10)
    assert filled(client, f"{url}?calibration=new", {})["stroke_in"] == ["254"]


def test_a_new_site_marks_at_a_fifth_without_being_asked(site):
    client = client_of(create_app(site), None)
    assert "mark_percent" not in client.get("/start").text
    told = {"site_name": "Loop", "time_zone": "UTC", "units": "us", "name": "Ana"}
    assert post(client, "/start", **told, pin="2468", pin_again="2468").status_code == 303
    assert site.settings.mark_percent == 20


def test_an_older_site_has_no_marks_until_it_asks(site, client):
    older = {"name": "Loop", "time_zone": "UTC", "units": "us", "crews": 1}
    site.store.log.append("settings", SITE_SUBJECT, "Engineer", older, happened_s=0, entered_s=0)
    submit(client, "/setup/site", {"name": "Spur"})
    post(client, "/crews", crews="2")
    assert (site.settings.name, site.settings.crews, site.settings.mark_percent) == ("Spur", 2, 0)
    assert refused(submit(client, "/setup/site", {"mark_percent": "80"})) == ["mark_percent"]
    submit(client, "/setup/site", {"mark_percent": "25"})
    assert site.settings.mark_percent == 25


def test_transverse_strands_are_copied_kept_and_removed(site, client, slab_id):
    submit(client, NEW_POUR, TYPED)
    use_si(site)
    submit(client, NEW_POUR, {})
    url = f"/setup/pours/{site.slab_ids()[-1]}"
    assert submit(client, url, {"name": "East"}).status_code == 303
    assert [each.job.transverse for each in site.slabs()] == [None, STORED, STORED]
    wider = {"transverse_strand_spacing_in": "4000"}
    assert refused(submit(client, url, wider)) == [*wider]  # a larger size is queried
    submit(client, url, dict.fromkeys(TYPED, ""))
    assert site.slabs()[-1].job.transverse is None


@pytest.mark.parametrize(
    ("typed", "names"),
    [
        (TYPED | {"transverse_strand_spacing_in": ""}, ["strand_spacing_in"]),
        ({"transverse_strand_spacing_in": "120"}, ["strand", "plate_area_in2"]),
        ({"transverse_anchor_bars": "on"}, ["strand_spacing_in", "strand", "plate_area_in2"]),
        ({"transverse_depth_in": "0"}, ["strand_spacing_in", "strand", "plate_area_in2"]),
        (TYPED | {"transverse_strand_spacing_in": "241"}, ["strand_spacing_in"]),
        (TYPED | {"transverse_depth_in": "5"}, ["depth_in"]),  # 1 in from the bottom
        (
            TYPED | {"transverse_strand_spacing_in": "4", "transverse_plate_area_in2": "25"},
            ["plate_area_in2"],
        ),
    ],
)
def test_a_wrong_or_part_filled_section_is_refused_and_opened(site, client, slab_id, typed, names):
    page = submit(client, NEW_POUR, typed)
    assert refused(page) == [f"transverse_{name}" for name in names]
    assert ('id="transverse" open' in page.text, len(site.slabs())) == (True, 1)


@pytest.mark.parametrize(("depth_in", "needs"), [("", False), ("2", True)])  # 2 in deep counts as 4 in thick
def test_the_range_check_covers_the_transverse_anchors(client, slab_id, depth_in, needs):
    data = filled(client, NEW_POUR, TYPED | {"transverse_depth_in": depth_in})
    words = words_of(client.post("/setup/pours/range", data=data))
    assert ("transverse anchors need an engineer's acceptance" in words, "twice their cover" in words) == (
        needs,
        needs,
    )
