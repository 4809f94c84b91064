import html
import re
from dataclasses import fields
from urllib.parse import urlencode

import pytest

from fieldapp.desk.catalogue import CHECKS
from fieldapp.web import create_app
from tests.support.commands import printed
from tests.support.desk import flags_of, fullest, in_units
from tests.web.support import use_si, words_of

every_check = pytest.mark.parametrize("check", CHECKS.values(), ids=CHECKS)


def results_of(page):
    found = re.findall(r'data-result="\w+"><dt>(.*?)</dt><dd>(.*?)</dd>', page.text)
    return [(html.unescape(title), value) for title, value in found]


def value_of(page, name):
    return re.search(f' name="{name}"[^>]* value="(.*?)"', page.text)[1]


def ask(client, check, typed="us", **values):
    return client.get("/desk", query_string={"check": check, "typed": typed} | values)


def test_it_offers_every_check_and_says_what_they_are_not_for(client):
    words = words_of(client.get("/desk"))
    assert all(check.title in words for check in CHECKS.values())
    assert "never set a jacking force" in words
    assert client.get("/desk?check=torsion").status_code == 404


@every_check
@pytest.mark.parametrize("system", ["us", "si"])
def test_the_example_loaded_typed_and_given_to_the_command_agree(client, site, check, system):
    heads = site.store.log.heads()
    loaded = client.get("/desk", query_string={"check": check.name, "units": system, "example": 1})
    defaults = {each.name: True for each in fields(check.inputs) if each.default is True}
    values = {k: v for k, v in in_units(defaults | check.example, system).items() if v is not False}
    text = printed("desk", check.name, *flags_of(check.example, system), "--units", system)
    lines = text.split("\n\n")[1].splitlines()[1 : len(results_of(loaded)) + 1]
    assert results_of(loaded) == results_of(ask(client, check.name, system, **values)) != []
    assert results_of(loaded) == [tuple(re.split(r"  +", line.strip())) for line in lines]
    assert check.source in words_of(loaded)
    assert site.store.log.heads() == heads


def test_the_units_start_as_the_sites(client, site):
    use_si(site)
    page = client.get("/desk?check=end-steel")
    assert value_of(page, "typed") == "si"
    assert not results_of(page)


def test_the_switch_converts_figures_and_keeps_the_rest(client):
    page = ask(client, "spalling", units="si", depth_in="18 1/2", area_in2="<b>big", force_kips="")
    assert [value_of(page, name) for name in ("depth_in", "area_in2")] == ["469.9", "&lt;b&gt;big"]
    assert "is not a number" in words_of(page)
    assert "fill it in" not in words_of(page)


def test_bad_input_is_marked_and_gives_no_result(client):
    for typed, why in (("", "fill it in"), ("nan", "not a number"), ("-5", "-5.0 kN is outside")):
        page = ask(client, "end-steel", "si", force_kips=typed, **{"exact.force_kips": "inf"})
        assert (page.status_code, results_of(page)) == (422, [])
        assert why in words_of(page)


def test_input_outside_a_methods_range_is_marked(client):
    for leg_in, is_marked in ((24, False), (30, True)):  # tested to 25 in
        words = words_of(ask(client, "bent-strand", leg_in=leg_in, strand_diameter_in=0.5))
        assert ("Results Print" in words, "Outside the method's range" in words) == (True, is_marked)


def test_typing_and_switching_in_a_browser_loses_nothing(site, serve, open_page):
    page = open_page(serve(create_app(site)) + "/desk?check=end-steel")
    force, steel = page.locator("[name=force_kips]"), page.locator("[data-result=spalling_steel_in2] dd")
    force.fill("1466")
    force.press("Enter")
    assert steel.inner_text() == "2.932 in²"
    with page.expect_navigation():
        page.get_by_role("button", name="SI", exact=True).click()
    assert (force.input_value(), steel.inner_text()) == ("6521.09", "1892 mm²")
    with page.expect_navigation():
        page.get_by_role("button", name="US", exact=True).click()
    assert float(page.locator("[name='exact.force_kips']").input_value()) == 1466
    force.fill("1500")
    assert page.get_by_text("The inputs have changed").is_visible()


def test_the_fullest_result_of_every_check_prints_on_one_sheet(site, serve, open_page):
    origin = serve(create_app(site))
    page = open_page(f"{origin}/desk")
    for name, check in CHECKS.items():
        typed = {key: value for key, value in in_units(fullest(check), "si").items() if value is not False}
        page.goto(f"{origin}/desk?{urlencode({'check': name, 'typed': 'si'} | typed)}")
        assert page.locator("[data-result]").count(), name
        for paper in ("Letter", "A4"):
            assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper))) == 1, (name, paper)
