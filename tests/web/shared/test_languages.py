import re
from pathlib import Path

import pytest
from babel.messages.extract import extract_from_dir
from babel.messages.pofile import read_po

from fieldapp.web.shared import languages

PLACEHOLDER = re.compile(r"%\(\w+\)s|\{\w+\}")


def test_every_marked_string_is_translated_with_its_placeholders():
    with (languages.CATALOGS / "es.po").open("rb") as file:
        spanish = {each.id: each.string for each in read_po(file) if each.id and not each.fuzzy}
    sources = [("**.py", "python"), ("**.html", "jinja2")]
    marked = {found[2] for found in extract_from_dir(Path(languages.__file__).parents[1], sources)}
    assert {"Jacking card", "Final pass"} <= marked
    assert {english for english in marked if not spanish.get(english)} == set()
    assert set(spanish) - marked == set()
    for english, translated in spanish.items():
        assert sorted(PLACEHOLDER.findall(english)) == sorted(PLACEHOLDER.findall(translated))


@pytest.mark.parametrize(
    ("accepted", "code"),
    [("es-MX,en;q=0.8", "es"), ("en-US,es;q=0.8", "en"), ("fr,es;q=0", "en"), ("", "en")],
)
def test_the_browser_chooses_at_first(client, accepted, code):
    assert f'<html lang="{code}">' in client.get("/crew/", headers={"Accept-Language": accepted}).text


def test_the_switch_is_kept_and_outranks_the_browser(client):
    assert 'href="?lang=es"' in client.get("/crew/").text
    client.get("/crew/?lang=es")
    assert "No hay pasada autorizada" in client.get("/crew/?lang=xx", headers={"Accept-Language": "en"}).text
    assert "No se encontró" in client.get("/nowhere").text
