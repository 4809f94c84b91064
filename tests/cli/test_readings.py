import json

import pytest
from click.testing import CliRunner

from fieldapp.cli.readings import command


@pytest.fixture
def log(tmp_path):
    path = tmp_path / "log.csv"
    path.write_text("time,slab,spare\n2026-06-09 12:15,77,\n2026-06-09 12:00,68,-9999\n")
    return str(path)


def test_json(log):
    result = CliRunner().invoke(command, [log, "--tz", "America/Chicago", "--unit", "f", "--json"])
    assert json.loads(result.output)["channels"] == [
        {
            "name": "slab",
            "count": 2,
            "faults": 0,
            "first": {"time": "2026-06-09T12:00:00-05:00", "temp_c": 20},
            "last": {"time": "2026-06-09T12:15:00-05:00", "temp_c": 25},
        },
        {"name": "spare", "count": 0, "faults": 1, "first": None, "last": None},
    ]


def test_for_people(log):
    output = CliRunner().invoke(command, [log, "--tz", "-05:00", "--unit", "F"]).output
    assert "slab: 2 readings\n  first  2026-06-09T12:00:00-05:00   20.0 °C   68.0 °F" in output
    assert "spare: 0 readings, and 1 fault code left out" in output


@pytest.mark.parametrize(("flags", "line", "remedy"), [([], 1, "--unit"), (["--unit", "F"], 2, "--tz")])
def test_what_is_missing_is_asked_for(log, flags, line, remedy):
    result = CliRunner().invoke(command, [log, *flags])
    assert result.exit_code == 1
    assert f"{log}, line {line}" in result.stderr
    assert remedy in result.stderr


def test_an_absent_file_is_named(tmp_path):
    result = CliRunner().invoke(command, [str(tmp_path / "absent.csv")])
    assert result.exit_code == 1
    assert "absent.csv cannot be read" in result.stderr
