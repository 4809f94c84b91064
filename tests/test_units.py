import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldapp.engineering.text import Text
from fieldapp.units import FORCE_SLACK_KIPS, UNITS, Display, counted, si_name

NOON_S = 1781024400  # Tuesday 2026-06-09, in Chicago
TWINS = {
    "ft": (1000, 304.8),
    "in": (6, 152.4),
    "in2": (0.217, 140.0),
    "in4": (1, 416231),
    "kip_in": (100, 11.298),
    "kip_ft": (100, 135.58),
    "kips": (10, 44.482),
    "lbf": (10000, 44.482),
    "psi": (3000, 20.684),
    "ksi": (270, 1861.6),
    "pcf": (150, 2402.8),
    "f": (14, -10),
    "df": (9, 5),
    "f_h": (900, 500),
    "h": (7, 7),
    "per_ft": (0.001, 0.0032808),
    "per_f": (6e-6, 10.8e-6),
    "f_per_in": (9, 5 / 25.4),
}


@pytest.mark.parametrize("unit", UNITS)
def test_conversions(unit):
    us, si = TWINS[unit]
    assert UNITS[unit].to_si(us) == pytest.approx(si, rel=1e-4)
    assert UNITS[unit].to_us(si) == pytest.approx(us, rel=1e-4)


def test_an_exact_twin_is_not_a_hair_below_a_limit():
    assert (UNITS["in"].to_us(152.4), UNITS["in2"].to_us(10445.1404)) == (6, 16.19)


@pytest.mark.parametrize(
    ("us", "si"),
    [
        ("length_ft", "length_m"),
        ("wobble_per_ft", "wobble_per_m"),
        ("curling_f_per_in", "curling_c_per_mm"),
        ("set_f_h", "set_c_h"),
        ("name", "name"),
    ],
)
def test_si_names(us, si):
    assert si_name(us) == si


@pytest.mark.parametrize(
    ("system", "value", "unit", "shown"),
    [
        ("us", 17.99, "kips", "17.9 kips"),
        ("us", 32.599, "kips", "32.6 kips"),
        ("si", 10, "kips", "44.4 kN"),
        ("us", 10, "in", "10 in"),
        ("us", 0, "in", "0 in"),
        ("si", 100, "in", "2540 mm"),
        ("us", -0.2, "psi", "0 psi"),
    ],
)
def test_quantities(system, value, unit, shown):
    assert Display(system).quantity(value, unit) == shown


@given(st.floats(0, 60), st.sampled_from(["us", "si"]))
def test_a_force_is_never_shown_above_itself(kips, system):
    display = Display(system)
    shown_kips = display.to_us(float(display.number(kips, "kips")), "kips")
    assert kips - 0.1 < shown_kips <= kips + FORCE_SLACK_KIPS + 1e-9


@pytest.mark.parametrize("zone", ["America/Chicago", "-0500", "-05:00"])
def test_a_time_on_another_day_names_it(zone):
    display = Display(time_zone=zone, now_s=NOON_S)
    shown = [display.clock(NOON_S + hours * 3600) for hours in (11, 12, 7 * 24)]
    assert shown == ["23:00", "Wed 00:00", "2026-06-16 12:00"]
    assert display.iso(NOON_S) == "2026-06-09T12:00:00-05:00"


def test_a_sentence_takes_its_units_from_its_names():
    text = Text("{name}: {what} at {at_s}", name="{x}", what=Text("{drop_df}", drop_df=9), at_s=NOON_S)
    assert Display("si", "UTC", NOON_S).say(text) == "{x}: 5.0 °C at 17:00"


def test_counts():
    assert [counted(count, "pull") for count in (0, 1, 1200)] == ["0 pulls", "1 pull", "1,200 pulls"]


@pytest.mark.parametrize(
    ("system", "fci_psi", "shown"),
    [("si", 3000, "20.69 MPa"), ("si", UNITS["psi"].to_us(25), "25.00 MPa"), ("us", 3000, "3000 psi")],
)
def test_a_required_strength_is_never_understated(system, fci_psi, shown):
    assert Display(system).say(Text("{fci_psi}", fci_psi=fci_psi)) == shown
