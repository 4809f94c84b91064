import pytest
from hypothesis import given
from hypothesis import strategies as st

from firmware_bridge.meters.protocols.text_lines import TextParser


def parse(*chunks):
    parser = TextParser("COM3")
    results = [parser.feed(chunk, 0.0) for chunk in chunks]
    readings = [(r.channel, r.temp_c, r.fault) for result in results for r in result.readings]
    return readings, [problem for result in results for problem in result.problems]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("MAX31855 test\r\nInternal Temp = 24.06\r\nC = 23.25", [("probe", 23.25, None)]),
        ("C = 25.00\r\nF = 77.00", [("probe", 25, None)]),
        ("F = 77.00", [("probe", 25, None)]),
        ("C = nan", [("probe", None, "no measurement")]),
        ("FAULT: open circuit", [("probe", None, "FAULT: open circuit")]),
        ("core=21.5,top: -3 C; air: 50 °F", [("core", 21.5, None), ("top", -3, None), ("air", 10, None)]),
        ("core:\t-196.6F", [("core", pytest.approx(-127), "DS18B20 disconnected")]),
        ("core_F=77", [("core_F", 25, None)]),
        ("# rate=5", []),
    ],
)
def test_lines(text, expected):
    assert parse(text.encode() + b"\r\n") == ([(f"COM3:{name}", *rest) for name, *rest in expected], [])


@pytest.mark.parametrize("noise", [b"C = 2\xff3", b"C = 2\x003", b"C = 2.3.1", b"core=21,5", b"x" * 5000])
def test_noise_is_counted_and_the_next_line_is_read(noise):
    readings, problems = parse(noise, b"\nC = 20\n")
    assert readings == [("COM3:probe", 20, None)]
    assert len(problems) == 1


def test_a_line_joined_in_the_middle_is_dropped():
    parser = TextParser("COM3")
    parser.resynchronise()
    assert [r.temp_c for r in parser.feed(b"nal Temp = 24.06\r\nC = 20\r\n", 0.0).readings] == [20]


@given(st.binary(max_size=200), st.integers(0, 220))
def test_any_bytes_cut_anywhere_read_the_same(noise, cut):
    data = noise + b"\nC = 23.25\r\n"
    assert parse(data[:cut], data[cut:]) == parse(data)
    assert parse(data)[0][-1] == ("COM3:probe", 23.25, None)
