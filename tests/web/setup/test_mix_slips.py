"""Guessing the slip in a mix's curves."""

import pytest

from fieldapp.demo.day import MIX
from fieldapp.units import Display
from fieldapp.web.setup.mix_slips import BOTH, ORDINARY, Curves, guesses, surprise
from tests.support.jobs import COMPRESSIVE, SPLITTING

# The 1985 report's Table 5.1.
SERIES_I = Curves(
    {
        "compressive": ((437, 31), (614, 106), (930, 260), (1295, 934)),
        "splitting": ((486, 1), (640, 17), (981, 39), (1295, 131)),
        "flexural": ((693, 57), (930, 93), (1320, 175)),
    }
)
SERIES_II = Curves(
    {
        "compressive": ((493, 124), (795, 527), (1195, 1680), (1576, 2216)),
        "splitting": ((527, 18), (830, 95), (1291, 222), (1591, 303)),
        "flexural": ((560, 68), (795, 181), (1607, 504)),
    }
)
BY_AGE = Curves({"splitting": tuple((f_h / 54, psi) for f_h, psi in SPLITTING)}, "equivalent_age")
LATE_ONLY = Curves({"compressive": ((1600, 2500), (4500, 4000), (10000, 5000), (40000, 6500))})
SAY = Display().say


def with_row(row, typed):
    return Curves({**ORDINARY.breaks, "splitting": (*SPLITTING[:row], typed, *SPLITTING[row + 1 :])})


@pytest.mark.parametrize("system", ["us", "si"])
@pytest.mark.parametrize("curves", [SERIES_I, SERIES_II, ORDINARY, Curves.of(MIX), BY_AGE, LATE_ONLY])
def test_ordinary_concrete_is_no_surprise(curves, system):
    assert surprise(curves, None, system) is None


# A 6 × 12 in cylinder has 28.27 in² in compression and 113.1 in splitting; 150 × 300 mm has 17,671 mm².
@pytest.mark.parametrize(
    ("typed", "system", "finding", "answer"),
    [
        (ORDINARY.scaled(BOTH, 1 / 1.8, 1), "us", "only 56% of the maturity", "maturities are in °C·h"),
        (ORDINARY.scaled(BOTH, 1.8, 1), "si", "1.8 times the maturity", "maturities are in °F·h"),
        (ORDINARY.scaled(BOTH, 1, 0.00689476), "us", "far below", "strengths are in MPa"),
        (ORDINARY.scaled(BOTH, 1, 145.038), "si", "far above", "strengths are in psi"),
        (ORDINARY.scaled(("splitting",), 1, 113.097), "us", "far above", "in pounds on 6 × 12 in"),
        (ORDINARY.scaled(("splitting",), 1, 0.113097), "us", "times the splitting", "in kips on 6 × 12 in"),
        (ORDINARY.scaled(("compressive",), 1, 12.5664), "us", "far above", "in pounds on 4 × 8 in"),
        (ORDINARY.scaled(("compressive",), 1, 17.6715), "si", "far above", "in kN on 150 × 300 mm"),
        (Curves({"splitting": COMPRESSIVE, "compressive": SPLITTING}), "us", "far above", "swapped"),
        (with_row(0, (516, 190)), "us", "break of 190 psi is far off", "row 1 is 19 psi"),
        (with_row(2, (840, 820)), "us", "break of 820 psi is far off", "row 3 is 82 psi"),
        (with_row(2, (8400, 82)), "us", "break of 82 psi is far off", "row 3 is at 840 °F·h"),
        (with_row(4, (1612, 2880)), "us", "break of 2880 psi is far off", "row 5 is 288 psi"),
        (with_row(4, (161.2, 288)), "us", "break of 288 psi is far off", "row 5 is at 1612 °F·h"),
    ],
)
def test_each_slip_is_found_and_its_undoing_comes_first(typed, system, finding, answer):
    assert finding in SAY(surprise(typed, None, system).text)
    first = guesses(typed, None, system)[0]
    assert answer in SAY(first.answer)
    for kind in BOTH:
        assert list(first.curves.breaks[kind]) == [pytest.approx(p, rel=1e-4) for p in ORDINARY.breaks[kind]]


def test_a_slow_mix_in_the_wrong_degrees_is_caught_by_its_saved_version():
    typed = SERIES_I.scaled(tuple(SERIES_I.breaks), 1 / 1.8, 1)
    assert surprise(typed, None, "us") is None
    assert "this mix, as it was saved" in SAY(surprise(typed, SERIES_I, "us").text)
    assert SAY(guesses(typed, SERIES_I, "us")[0].answer) == "The maturities are in °C·h"


def test_mending_a_saved_slip_is_no_surprise():
    assert surprise(ORDINARY, ORDINARY.scaled(BOTH, 1 / 1.8, 1), "us") is None
