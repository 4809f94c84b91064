import pytest

from tests.support.commands import answer, printed, refusal


def check(**changes):
    figures = {"length_ft": 440, "thickness_in": 6, "spacing_in": 16, "tensile_psi": 100, "drop_f": 10}
    return ["check", *(f"--{name.replace('_', '-')}={value}" for name, value in (figures | changes).items())]


def test_the_reports_worked_example():
    result = answer(*check())
    assert result["restraint_psi"] == pytest.approx(200, rel=0.01)
    assert result["cracking_kips"] == pytest.approx(29.86, abs=0.005)
    assert result["allowed_kips"] == pytest.approx(19.91, abs=0.005)
    assert result["precompression_psi"] == pytest.approx(207, abs=0.5)
    assert result["acceptable"] is True


def test_for_people():
    assert "19.9 kips, set by cracking at the anchor" in printed(*check())
    assert "88.5 kN" in printed(*check(), "--units", "si")
    assert "Not acceptable" in printed(*check(tensile_psi=40))


def test_the_floor():
    below = answer(*check(tensile_psi=34.9))
    assert (below["allowed_kips"], below["governs"], below["acceptable"]) == (0, "floor", False)
    assert answer(*check(tensile_psi=35))["allowed_kips"] == pytest.approx(11.44, abs=0.01)


@pytest.mark.parametrize("change", [{"thickness_in": 5}, {"spacing_in": 10}, {"plate_in2": 11}])
def test_below_the_tested_range_nothing_is_allowed(change):
    result = answer(*check(**change))
    assert (result["allowed_kips"], result["governs"]) == (0, "range")
    assert "an engineer must decide" in result["notes"][0]


@pytest.mark.parametrize(
    ("name", "edge"), [("thickness_in", 8), ("spacing_in", 24), ("plate_in2", 21), ("tensile_psi", 260)]
)
def test_above_the_tested_range_its_edge_is_used(name, edge):
    above = answer(*check(**{name: edge * 1.3}))
    assert above["allowed_kips"] == answer(*check(**{name: edge}))["allowed_kips"]
    assert "edge of the tested range" in above["notes"][0]


def test_the_strand_caps_the_force():
    result = answer(*check(thickness_in=8, spacing_in=24, plate_in2=21, tensile_psi=260))
    assert result["allowed_kips"] == pytest.approx(0.8 * 0.9 * 270 * 0.217, abs=0.001)
    assert result["governs"] == "strand"


@pytest.mark.parametrize("value", [440, -6, "nan", "inf", "six"])
def test_an_impossible_figure_is_named(value):
    message = refusal(*check(thickness_in=value))
    assert "--thickness-in" in message
    assert str(value) in message
