from dataclasses import asdict

import pytest
from flask import render_template_string

from fieldapp.engineering.job import Mix, Slab
from fieldapp.site.errors import InputError
from fieldapp.site.job_file import read_job_file
from fieldapp.units import Display
from fieldapp.web.shared.figures import read_number, stretch_range
from fieldapp.web.shared.forms import Form
from tests.web.support import SERIES3

JOB = read_job_file(SERIES3 / "job.toml").job


@pytest.mark.parametrize(
    ("typed", "number"),
    [
        ("7 5/8", 7.625),
        ("7-5/8", 7.625),
        ("7⅝", 7.625),
        ("3/4", 0.75),
        (" .5 ", 0.5),
        ("7,5", 7.5),
        ("-3", -3),
    ],
)
def test_figures_as_people_write_them(typed, number):
    assert read_number(typed, fractions=True) == number


@pytest.mark.parametrize("typed", ["75/8", "1/0", "3,400", "inf", "1e999", "7 5", "7 in", "1_0"])
def test_doubtful_figures_are_refused(typed):
    with pytest.raises(ValueError, match=r"space|comma|not a number"):
        read_number(typed, fractions=True)


def test_a_range_is_rounded_inward():
    assert stretch_range(Display("us"), 7.01, 7.99).split() == ["7", "1/16", "to", "7", "15/16", "in"]
    assert stretch_range(Display("si"), 1, 2) == "26 to 50 mm"
    assert stretch_range(Display("si"), 3, 2) == "≤ 50 mm"


@pytest.mark.parametrize("system", ["us", "si"])
@pytest.mark.parametrize(
    "part", [JOB.slab, JOB.mix, JOB.limits, JOB.weather], ids=lambda part: type(part).__name__
)
def test_a_form_draws_every_field_and_reads_back_what_it_showed(client, system, part):
    shown = Form(type(part), Display(system), initial=asdict(part))
    with client.application.test_request_context():
        drawn = render_template_string(
            '{% import "shared/macros/forms.html" as f %}{{ f.fields(form) }}', form=shown
        )
    assert all(f'name="{name}"' in drawn for name in asdict(part))
    assert Form(type(part), Display(system), shown.values, initial=asdict(part)).parse() == part


def test_si_pairs_are_converted():
    mix = Form(Mix, Display("si"), {"splitting_psi": "300 0.2\r\n500, 1\r\n"}).parse()
    assert [figure for pair in mix.splitting_psi for figure in pair] == pytest.approx(
        [540, 29.008, 900, 145.04], rel=1e-4
    )


def test_every_bad_field_is_named_in_the_sites_units():
    typed = Form(Slab, Display("si"), initial=asdict(JOB.slab)).values
    assert typed["thickness_in"] == "152.4"
    with pytest.raises(InputError) as refusal:
        Form(Slab, Display("si"), typed | {"thickness_in": "6", "length_ft": "", "width_ft": "wide"}).parse()
    assert set(refusal.value.fields) == {"thickness_in", "length_ft", "width_ft"}
    assert "76.2 to 609.6 mm" in refusal.value.fields["thickness_in"]
