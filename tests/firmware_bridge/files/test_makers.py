"""Real exports, and samples written here in the shapes of other makers and of people."""

import json
import zipfile
from datetime import datetime, time, timedelta

import openpyxl
import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

from fieldapp.cli.readings import command
from firmware_bridge.errors import AmbiguousError, BridgeError
from firmware_bridge.files import read_logger_file

NOON_S = datetime.fromisoformat("2026-06-19T12:00Z").timestamp()
# Each is 20 °C at noon and 25 °C at one, on 19 June 2026.
SHAPES = {
    "lascar": (
        "Celsius(°C)",
        "Slab 4,Time,Celsius(°C),High Alarm,Humidity(%rh),Dew Point(°C),Serial Number\n"
        "1,19/06/2026 12:00:00,20.0,60,50,9,0123\n"
        "2,19/06/2026 13:00:00,25.0,60,50,9\n",
    ),
    "govee": (
        "Temperature_Fahrenheit",
        "Timestamp for sample frequency every 60 min, Temperature_Fahrenheit,Relative_Humidity\n"
        "2026-06-19 12:00:00,68,50\n"
        "2026-06-19 13:00:00,77,50\n",
    ),
    "unit column": (
        "Value",
        "Place\tDate\tTime\tValue\tUnit\n"
        "1\t2026/06/19\t12:00:00\t00020.0\tDEGREE C\n"
        "2\t2026/06/19\t13:00:00\t00077.0\tDEGREE F\n",
    ),
    "units in cells": (
        "1",
        ",Time,1\n"
        "S/N,,612\n"
        "Property,,Temperature\n"
        "1,19 Jun 2026 12:00,20.0 °C\n"
        "2,19 Jun 2026 13:00,25.0 °C\n",
    ),
    "units row": ("core", "when;core\n;°C\n19.06.2026 12:00;20,0\n19.06.2026 13:00;25,0\n"),
    "preamble": (
        "Temp",
        "Start time,2026-06-19 11:00\n"
        "Unit,F\n"
        "Date,Time,Temp\n"
        "6/19/2026,12:00 PM,68\n"
        ",1 pm,77\n"
        "Average,,72.5\n",
    ),
    "maturity": (
        "Temperature (F)",
        "Date,Temperature (F),Maturity (°F-hrs)\n"
        '"June 19, 2026 1:00 PM",77,60\n'
        '"June 19, 2026 12:00 PM",68,0\n',
    ),
    "long": (
        "core",
        "time,sensor,value,unit\n"
        "2026-06-19 12:00,core,20,C\n"
        "2026-06-19 12:00,rh,50,%\n"
        "2026-06-19 13:00,core,25,C\n",
    ),
    "excel days": ("a (C)", "Date,a (C)\n46192.5,20\n46192.5416667,25\n"),
    "unix": ("a (C)", f"time,a (C)\n{NOON_S:.0f},20\n{NOON_S + 3600:.0f},25\n"),
    "time of day": ("a (C)", "time,a (C)\n12:00,20\ntime,a (C)\n13:00,25\n"),
    "spaces": ("a (C)", "date time a (C)\n2026-06-19 12:00 20\n2026-06-19 13:00 25\n"),
}


@pytest.fixture
def read(tmp_path):
    def write_and_read(text, **options):
        (tmp_path / "log").write_text(text, encoding="utf-8")
        return read_logger_file(tmp_path / "log", **options)

    return write_and_read


def test_real_exports_read_as_expected(shared):
    folder = shared / "data/loggers"
    for name, expected in json.loads((folder / "expected.json").read_text("utf-8")).items():
        zone = "+09:00" if expected["utc_offset"] is None else None
        start = "2026-06-19T12:00Z" if expected["time_format"] == "elapsed" else None
        logged = read_logger_file(folder / name, tz=zone, start=start)
        assert dict(logged.understood)["Headings"] == f"line {expected['header_line']}"
        assert [each.name for each in logged.channels] == [each["heading"] for each in expected["channels"]]
        flags = [*(["--tz", zone] if zone else []), *(["--start", start] if start else [])]
        printed = json.loads(CliRunner().invoke(command, [str(folder / name), "--json", *flags]).output)
        for channel, shown, want in zip(
            logged.channels, printed["channels"], expected["channels"], strict=True
        ):
            values = channel.temps_c * 1.8 + 32 if expected["unit"] == "F" else channel.temps_c
            assert shown["count"] == want["readings"]
            assert [values.min(), values.max(), values.sum()] == pytest.approx(
                [want["min"], want["max"], want["sum"]]
            )
            for end in ("first", "last"):
                point = want[end]
                time_s = (
                    NOON_S + point["elapsed_s"]
                    if start
                    else datetime.fromisoformat(point["utc"] or point["time"] + zone).timestamp()
                )
                assert datetime.fromisoformat(shown[end]["time"]).timestamp() == time_s


@pytest.mark.parametrize("shape", SHAPES)
def test_shapes(read, shape):
    name, text = SHAPES[shape]
    (channel,) = read(text, tz="UTC", start="2026-06-19").channels
    assert (channel.name, list(channel.times_s - NOON_S), list(channel.temps_c)) == (
        name,
        [0, 3600],
        [20, 25],
    )


def test_serial_numbers_and_flagged_readings(read):
    assert read(SHAPES["lascar"][1], tz="UTC").serial == "0123"
    (channel,) = read("time,a (C)\n2026-06-19T12:00Z,OPEN\n2026-06-19T13:00Z,-127\n").channels
    assert channel.flagged == [
        (NOON_S, None, "no measurement"),
        (NOON_S + 3600, -127, "DS18B20 disconnected"),
    ]


def test_a_workbook_is_told_from_its_content(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Summary"])
    sheet = book.create_sheet()
    for row in (
        ["Date", "Time", "a (F)"],
        [datetime.fromisoformat("2026-06-19"), time(12), 68],
        [],
        [None, time(13), 77],
    ):
        sheet.append(row)
    book.save(tmp_path / "upload")
    (channel,) = read_logger_file(tmp_path / "upload", tz="UTC").channels
    assert (list(channel.times_s - NOON_S), list(channel.temps_c)) == ([0, 3600], [20, 25])


def test_a_last_line_cut_short_is_skipped(read):
    rows = [f"2026-06-19T12:{minute}Z,21.5" for minute in range(10, 30)]
    logged = read("\n".join(["time,a (C)", *rows])[:-3])
    assert list(logged.channels[0].temps_c) == [21.5] * 19
    assert dict(logged.understood)["Rows skipped"] == "line 21: cut short"


@pytest.mark.parametrize("step_min", [1, 20, 60])
@pytest.mark.parametrize("direction", [1, -1])
def test_the_autumn_change_loses_and_doubles_nothing(read, step_min, direction):
    minutes = range(0, 360, step_min)
    walls = [
        datetime.fromisoformat("2026-10-31 23:00") + timedelta(minutes=at - 60 * (at >= 180))
        for at in minutes
    ]
    text = "time,a (C)\n" + "".join(f"{wall},20\n" for wall in walls[::direction])
    times_s = read(text, tz="America/Chicago").channels[0].times_s
    assert list(times_s - datetime.fromisoformat("2026-11-01T04:00Z").timestamp()) == [
        at * 60 for at in minutes
    ]


def test_a_logger_that_keeps_its_clock_is_not_shifted(read):
    def night(day):
        return "time,a (C)\n" + "".join(f"{day} 0{hour}:30,20\n" for hour in range(5))

    times_s = read(night("2026-03-08"), tz="America/Chicago").channels[0].times_s
    assert list(times_s - datetime.fromisoformat("2026-03-08T06:30Z").timestamp()) == [
        0,
        3600,
        7200,
        10800,
        14400,
    ]
    with pytest.raises(AmbiguousError) as asked:
        read(night("2026-11-01"), tz="America/Chicago")
    assert (asked.value.asks, asked.value.choices) == ("tz", ("-06:00", "-05:00"))


def test_what_is_too_big_is_refused(tmp_path, read):
    path = tmp_path / "big"
    with path.open("wb") as file:
        file.truncate(100_000_001)
    with pytest.raises(BridgeError, match="mine is over 100 MB"):
        read_logger_file(path, name="mine")
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
        book.open("a", "w") as part,
    ):
        for _ in range(201):
            part.write(bytes(1_000_000))
    with pytest.raises(BridgeError, match="unpacks to over"):
        read_logger_file(path)
    with pytest.raises(BridgeError, match="over 500 columns"):
        read("time" + ",a (C)" * 3000)


@settings(max_examples=300, deadline=None, derandomize=True)
@given(
    st.sampled_from([text for _, text in SHAPES.values()] + ["", "PK\3\4"]),
    st.integers(0, 150),
    st.integers(0, 20),
    st.binary(max_size=20) | st.text('0123456789,;:-/ \n"e', max_size=8).map(str.encode),
)
def test_damaged_and_arbitrary_bytes_give_readings_or_a_message(tmp_path_factory, text, at, cut, noise):
    path = tmp_path_factory.getbasetemp() / "noise"
    path.write_bytes(text.encode()[:at] + noise + text.encode()[at + cut :])
    try:
        channels = read_logger_file(path, tz="America/Chicago", start="2026-06-19", name="noise").channels
    except BridgeError as error:
        assert "noise" in str(error)
    else:
        assert all(list(each.times_s) == sorted(set(each.times_s)) for each in channels)
