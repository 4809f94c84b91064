"""Guessing a slip, on concrete that should have 400 psi in compression, 53 splitting and 100 flexural.

A 4 × 8 in cylinder has 12.566 in², and a 6 × 12 in one 28.274; split, they take 50.27 and 113.1 lbf a psi.
"""

import pytest

from fieldapp.site.record.bodies import BreakResult, LoadedBreak
from fieldapp.site.record.specimens import SIZES, from_loads
from fieldapp.units import Display
from fieldapp.web.entries.break_slips import Expected, is_raised, likely_slips, psi_of, surprises

US, SI = Display(), Display("si")
PSI_PER_MPA, LBF_PER_KN = 145.038, 224.809
BEAM = {"width_in": 6, "depth_in": 6, "span_in": 18}


def should(scale=1.0):
    curves = {"compressive": 400, "splitting": 53, "flexural": 100}
    return {kind: Expected(psi, 1.5 * psi, scale) for kind, psi in curves.items()}


def strengths(*psi, kind="compressive"):
    return BreakResult(kind=kind, cylinders_psi=psi)


def loads(*lbf, kind="compressive", across_in=6):
    return from_loads(kind, lbf, dict(zip(SIZES[kind], (across_in, 2 * across_in), strict=False)))


def offered(typed, display=US, scale=1.0):
    return {slip.answer: slip for slip in likely_slips(typed, should(scale), display)}


@pytest.mark.parametrize(
    ("psi", "scale", "found"),
    [
        ((300,), 1, []),
        ((600,), 1, []),
        ((299,), 1, ["low"]),
        ((601,), 1, ["too_high"]),
        ((330, 470), 1, ["scattered"]),  # a range of 35% of the mean
        ((170, 180, 1050), 1, ["low", "scattered"]),  # the mean, 467, would pass
        ((300,), 0.5, []),
        ((301,), 0.5, ["jump"]),
    ],
)
def test_what_is_a_surprise(psi, scale, found):
    assert surprises(strengths(*psi), should(scale)) == found


@pytest.mark.parametrize(
    ("typed", "display", "answer", "psi", "raises"),
    [
        (strengths(5000), US, "It is the load on 4 × 8 in cylinders", 397.9, False),
        (strengths(11300), US, "It is the load on 6 × 12 in cylinders", 399.7, False),
        (strengths(6000, kind="splitting"), US, "It is the load on 6 × 12 in cylinders", 53.1, False),
        (strengths(1200, kind="flexural"), US, "It is the load on 6 × 6 × 18 in beams", 100, False),
        # 48.7 kN on 17 671 mm² is 2.756 MPa.
        (strengths(48.7 * PSI_PER_MPA), SI, "It is the load on 150 × 300 mm cylinders", 399.7, False),
        (loads(410), US, "It is the strength in psi", 410, True),
        (loads(2.8 * LBF_PER_KN), SI, "It is the strength in MPa", 406.1, True),
        (loads(11300, across_in=4), US, "They are 6 × 12 in cylinders", 399.7, False),
        (loads(5000), US, "They are 4 × 8 in cylinders", 397.9, True),
        (
            strengths(900),
            US,
            "It was worked out for 4 × 8 in cylinders, but they are 6 × 12 in cylinders",
            400,
            False,
        ),
        (strengths(400, kind="splitting"), US, "It was a compressive test", 400, False),
        (loads(11300, kind="splitting"), US, "It was a compressive test", 399.7, False),
        (loads(6000), US, "It was a splitting test", 53.1, True),
        (from_loads("flexural", (800,), BEAM), US, "They were loaded at the centre", 100, True),
        (strengths(390, 4100, 400), US, "4100 should be 410 psi", 400, False),
        (loads(11300, 1130), US, "1130 should be 11300 lbf", 399.7, True),
        (loads(50), US, "It is in kN", 397.5, True),
        (loads(11.3), US, "It is in kips", 399.7, True),
        (loads(50000), US, "It is in newtons", 397.5, False),
        (loads(11300 * LBF_PER_KN), SI, "It is in lbf", 399.7, False),
        (strengths(2.8), US, "It is in MPa", 406.1, True),
        (strengths(400 * PSI_PER_MPA), SI, "It is in psi", 400, False),
    ],
)
def test_each_usual_slip_is_guessed(typed, display, answer, psi, raises):
    slip = offered(typed, display)[answer]
    assert psi_of(slip.result) == pytest.approx(psi, abs=0.1)
    assert is_raised(typed, slip, should()) == raises


def test_the_mould_that_gives_less_is_offered_too_and_one_that_gives_too_much_is_not():
    assert [each for each in offered(strengths(5000)) if "load" in each] == [
        "It is the load on 4 × 8 in cylinders",  # 398 psi
        "It is the load on 6 × 12 in cylinders",  # 177 psi
    ]
    assert list(offered(strengths(11300))) == ["It is the load on 6 × 12 in cylinders"]  # not 899 psi


def test_a_weak_batch_is_guessed_back_to_weak_and_never_up_to_the_curve():
    assert "They are 6 × 12 in cylinders" in offered(loads(5000, across_in=4), scale=0.44)
    assert offered(loads(5000), scale=0.44) == {}


def test_nothing_is_offered_where_no_slip_explains_it():
    assert offered(strengths(170, 180, 1050)) == offered(strengths(0)) == {}
    assert likely_slips(strengths(5000, kind="flexural"), {"compressive": Expected(400, 600)}, US) == []


def test_only_loads_and_a_size_that_were_typed_stay_loads():
    def kept(typed):
        return [answer for answer, slip in offered(typed).items() if isinstance(slip.result, LoadedBreak)]

    assert kept(loads(11300, kind="splitting")) == ["It was a compressive test"]
    for typed in (strengths(5000), loads(5000), loads(6000), loads(50), loads(11300, 1130)):
        assert offered(typed)
        assert kept(typed) == []
