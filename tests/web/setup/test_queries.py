"""A jack's table or a mix's curve that surprises, through its form."""

import re

import pytest

from fieldapp.site.setup.materials import site_mixes
from fieldapp.web import create_app
from tests.support.jobs import SPLITTING
from tests.web.setup.test_setup import Inputs, refused, submit
from tests.web.support import client_of, post, use_si, words_of

JACK, MIX = "/setup/jacks/new", "/setup/mixes/new"
TOLD = {"name": "J1", "gauge": "G1", "gauge_unit": "psi", "mark": "100", "calibrated": "2026-06-01"}
IN_C_H = [(round(f_h / 1.8), psi) for f_h, psi in SPLITTING]


def rows(name, pairs):
    return {f"{name}.first": [str(a) for a, _ in pairs], f"{name}.second": [str(b) for _, b in pairs]}


def type_jack(client, *pairs, **told):
    return submit(client, JACK, TOLD | {"ram_area_in2": "5"} | rows("points", pairs) | told)


def answers(page):
    return {label: key for key, label in re.findall(r'name="answer" value="(\w+)">(.*?)<', page.text)}


def tap(client, page, label, changes=None):
    data = Inputs(page).values | {"answer": answers(page)[label]} | (changes or {})
    return client.post(page.request.path, data=data, follow_redirects=True)


def test_a_jack_needs_its_area_and_one_that_fits_saves_in_one_step(site, client):
    assert refused(type_jack(client, (1000, 5), (9000, 45), ram_area_in2="")) == ["ram_area_in2"]
    assert type_jack(client, (1000, 5), (9000, 45)).status_code == 303
    assert "J1 Gauge G1 · psi Fits its ram" in words_of(client.get("/setup"))


def test_kilonewtons_are_corrected_in_one_tap(site, client):
    page = type_jack(client, (1000, 22.24), (9000, 200.2))
    assert "These forces are 4.4 times what this ram gives. Are they in kN?" in page.text
    assert site.jacks() == []
    assert "Jack saved" in tap(client, page, "The forces are in kN").text
    assert "Jack saved" in tap(client, page, "The forces are in kN").text  # a double tap
    assert "already saved other figures" in tap(client, page, "Save it as typed").text  # after Back
    (record,) = site.jacks()
    assert record.jack.points_psi_kips[1] == pytest.approx((9000, 45), abs=0.01)


def test_a_table_that_is_refused_outright_gets_the_same_help(site, client):
    use_si(site)
    page = type_jack(client, (100, 30), (600, 180), ram_area_in2="3000", gauge_unit="MPa", mark="10")
    assert list(answers(page)) == ["The gauge reads in bar"]
    tap(client, page, "The gauge reads in bar")
    assert (site.jacks()[0].jack.gauge_unit, site.jacks()[0].why_unfit) == ("bar", None)


@pytest.mark.parametrize("label", ["Save it as typed", "The forces are in kN"])
@pytest.mark.parametrize("change", [rows("points", [(1000, 2.5), (9000, 22.5)]), {"ram_area_in2": "6"}])
def test_changed_figures_are_queried_again(site, client, label, change):
    page = tap(client, type_jack(client, (1000, 22.24), (9000, 200.2)), label, change)
    assert "Save it as typed" in answers(page)
    assert site.jacks() == []


def test_only_an_engineer_accepts_a_table_saved_as_typed(site, client):
    inspector = client_of(create_app(site), "inspector")
    page = tap(inspector, type_jack(inspector, (1000, 4), (9000, 36)), "Save it as typed")
    assert "gives no gauge target These forces are only 80% of" in words_of(page)
    assert "Accept this table" not in page.text
    assert "Does not fit its ram" in inspector.get("/setup").text
    (record,) = site.jacks()
    url, told = (
        f"/setup/jacks/{record.id}/acceptance",
        {"calibration": record.entry.id, "reason": "<b>Spring"},
    )
    assert post(inspector, url, **told).status_code == 403
    assert refused(post(client, url, **told | {"reason": " "})) == ["reason"]
    assert "has been replaced" in post(client, url, **told | {"calibration": "older"}).text
    assert site.jacks()[0].why_unfit
    page = client.get(post(client, url, **told).location)
    assert "The reason given: <b>Spring" in words_of(page)
    assert site.jacks()[0].why_unfit is None
    assert "Accepted by the engineer" in inspector.get("/setup").text


@pytest.mark.parametrize(
    "pairs",
    [[(0, 0), (0, 5)], [(-1, 5), (9000, 45)], [(1000, 0), (9000, 0)], [("1e99", 5), (1, "1e-99")], []],
)
def test_nonsense_in_either_table_is_refused(client, pairs):
    assert refused(type_jack(client, *pairs)) == ["points"]
    page = submit(client, MIX, {"name": "A"} | rows("splitting_psi", pairs))
    assert refused(page) == ["splitting_psi"]


def test_a_curve_in_the_wrong_degrees_is_corrected_in_one_tap(site, client):
    page = submit(client, MIX, {"name": "A"} | rows("splitting_psi", IN_C_H))
    assert "Are the maturities in °C·h?" in page.text
    assert site_mixes(site) == {}
    tap(client, page, "The maturities are in °C·h")
    (mix,) = site_mixes(site).values()
    assert list(mix.splitting_psi) == [pytest.approx(each, abs=1) for each in SPLITTING]


def test_a_curve_saved_as_typed_is_queried_again_only_if_it_changes(site, client):
    page = submit(client, MIX, {"name": "A"} | rows("splitting_psi", IN_C_H))
    tap(client, page, "Save it as typed")
    ((key, mix),) = site_mixes(site).items()
    assert list(mix.splitting_psi) == IN_C_H
    assert submit(client, f"/setup/mixes/{key}", {"name": "B"}).status_code == 303
    assert answers(submit(client, f"/setup/mixes/{key}", rows("splitting_psi", IN_C_H[1:])))


def test_loads_on_an_si_site_are_corrected(site, client):
    use_si(site)
    page = submit(client, MIX, {"name": "A"} | rows("compressive_psi", [(450, 88.36), (900, 318.09)]))
    assert "Save it as typed" not in answers(page)
    tap(client, page, "The compressive figures are loads in kN on 150 × 300 mm cylinders")
    (mix,) = site_mixes(site).values()
    assert mix.compressive_psi[1] == pytest.approx((1620, 2610.7), abs=0.1)  # 18 MPa
