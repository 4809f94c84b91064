import subprocess
import sys
from datetime import datetime

import pytest

from firmware_bridge.errors import BridgeError
from firmware_bridge.files import read_logger_file

NOON_S = datetime.fromisoformat("2026-06-09T12:00Z").timestamp()


@pytest.fixture
def read(tmp_path):
    def write_and_read(text, encoding="utf-8", **options):
        path = tmp_path / "log.csv"
        path.write_bytes(text.encode(encoding))
        return read_logger_file(path, **options).channels

    return write_and_read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(("separator", "point"), [(",", "."), (";", ","), ("\t", ".")])
def test_encodings_and_separators(read, encoding, separator, point):
    text = "time|slab °F\r\n\r\n2026-06-09T07:00-05:00|54.5\r\n".replace("|", separator).replace(".", point)
    (slab,) = read(text, encoding)
    assert (slab.name, list(slab.times_s), list(slab.temps_c)) == ("slab °F", [NOON_S], [12.5])


def test_order_repeats_blanks_and_faults(read):
    rows = ["12:02Z,22,-127", "12:00Z,20,", "12:01Z,25,NAN", "12:01Z,21", "12:02Z,22,-127"]
    for ordered in (rows, rows[::-1]):
        a, b = read("time,a_C,b (C)\n" + "\n".join(f"2026-06-09T{row}" for row in ordered))
        assert (list(a.times_s - NOON_S), list(a.temps_c), a.faults) == ([0, 60, 120], [20, 21, 22], 0)
        assert (b.times_s.size, b.faults) == (0, 2)


@pytest.mark.parametrize(
    ("heading", "time", "options"),
    [
        ("time", "2026-06-09T12:00Z", {"tz": "Asia/Seoul"}),
        ("time", "2026-06-09 07:00", {"tz": "America/Chicago", "default_tz": "Asia/Seoul"}),
        ("time", "2026-06-09 21:00", {"default_tz": "Asia/Seoul"}),
        ("time", "2026-06-09 06:30", {"tz": "-05:30"}),
        ("time", "09.06.2026 12:00", {"tz": "UTC", "date_order": "dmy"}),
        ("time", "6/9/26 1:00:00 PM", {"tz": "+1", "date_order": "mdy"}),
        ("elapsed_h", "1.5", {"start": "2026-06-09T10:30Z"}),
        ("Time (s)", "60", {"start": "2026-06-09 06:59", "tz": "America/Chicago"}),
    ],
)
def test_ways_to_give_a_time(read, heading, time, options):
    assert list(read(f"{heading},slab (C)\n{time},20", **options)[0].times_s) == [NOON_S]


def test_the_unit_option_serves_only_bare_temperature_headings(read):
    channels = read("time,a,b (C),RH %\n2026-06-09T12:00Z,50,50,50", unit="F")
    assert [(channel.name, channel.temps_c[0]) for channel in channels] == [("a", 10), ("b (C)", 50)]


def test_the_repeated_autumn_hour_is_read_by_row_order_or_refused(read):
    rows = [f"2026-11-01 {time},20" for time in ("00:30", "01:00", "01:30", "01:00", "01:30", "02:00")]
    (slab,) = read("\n".join(["time,slab (C)", *rows]), tz="America/Chicago")
    assert list(slab.times_s - slab.times_s[0]) == [0, 1800, 3600, 5400, 7200, 9000]
    with pytest.raises(BridgeError, match="came twice"):
        read("\n".join(["time,slab (C)", *rows[:3], rows[-1]]), tz="America/Chicago")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("time,slab\n2026-06-09T12:00Z,20", {}, "log.csv, line 1: .*--unit"),
        ("time,p_A,p_B,p_C\n2026-06-09T12:00Z,70,70,70", {}, "line 1: .*--unit"),
        ("time,a_C\n\n2026-06-09 12:00,20", {}, "log.csv, line 3: .*--tz"),
        ("time,a_C\n03/04/2026 12:00,20", {"tz": "UTC"}, "line 2: .*--date-order"),
        ("elapsed_h,a_C\n0,20", {}, "line 1: .*--start"),
        ("time,a_C\n2026-06-09,20", {"tz": "UTC"}, "line 2: .*not a usable date and time"),
        ("time,a_C\n2026-03-08 02:30,20", {"tz": "America/Chicago"}, "line 2: .*skipped"),
        ("time,a_C\n2026-06-09T12:00Z,2o", {}, "line 2: '2o' under 'a_C'"),
        ("time,a_C\n2026-06-09T12:00Z,20,5", {}, "line 2: .*more cells"),
        ("time,a_C\n2026-06-09T12:00Z,20\ntime,a_F\n2026-06-09T13:00Z,70", {}, "line 3: the headings change"),
        ("time,a_C\n2026-06-09 12:00,20", {"tz": "Texas"}, "'Texas' is not a time zone"),
        ("time,a_C\n2026-06-09T1x:00Z,20\n2026-06-09T13:00Z,21", {}, "line 2: .*not a usable"),
        ("", {}, "holds no readings"),
        ("PK\x03\x04\0\0", {}, "no XLSX workbook"),
    ],
)
def test_refusals_name_the_place_and_the_remedy(read, text, options, message):
    with pytest.raises(BridgeError, match=message):
        read(text, **options)


def test_the_real_cube_log_gives_its_temperature_columns_only(shared):
    path = shared / "data/concrete_log/SI_Table_S7_core_temperature.csv"
    channels = read_logger_file(path, tz="Asia/Seoul").channels
    probes = [f"TC-{row}-{number}_C" for row in "ABC" for number in "1234"]
    assert [channel.name for channel in channels] == [*probes, "ambient_indoor_C", "ambient_outdoor_C"]
    probe = channels[3]
    assert (probe.temps_c[0], probe.temps_c[-1]) == (29.975, 24.498)
    assert (probe.times_s[-1] - probe.times_s[0]) / 3600 == pytest.approx(336.5667, abs=1e-4)


def test_every_row_of_series_three_and_the_nights_is_read(shared):
    paths = [shared / "data/series3/readings.csv", *shared.glob("data/nights/*/readings.csv")]
    assert len(paths) > 1
    for path in paths:
        rows = [line.split(",") for line in path.read_text().splitlines()[1:]]
        slab = read_logger_file(path).channels[0]
        assert slab.name == "slab (F)"
        assert slab.temps_c * 1.8 + 32 == pytest.approx([float(row[1]) for row in rows])


def test_reading_files_loads_no_transport():
    code = "import sys, firmware_bridge.files; print({'paho', 'amqtt', 'serial'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
