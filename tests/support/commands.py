"""Runs the `fieldapp` command in this process."""

import json
from pathlib import Path

from click.testing import CliRunner

from fieldapp.cli import main

SERIES3 = Path(__file__).parents[1] / "data" / "series3"
JOB, READINGS = SERIES3 / "job.toml", SERIES3 / "readings.csv"


def invoke(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def printed(*arguments):
    result = invoke(*arguments)
    assert result.exit_code == 0, result.output
    return result.stdout


def answer(*arguments):
    return json.loads(printed(*arguments, "--json"))


def refusal(*arguments):
    result = invoke(*arguments)
    assert result.exit_code != 0
    assert result.stdout == ""
    return result.stderr


def job_with(folder, *changes):
    """The Series III job, with each (old, new) replacement made in its text."""
    text = JOB.read_text(encoding="utf-8")
    for old, new in changes:
        assert old in text
        text = text.replace(old, new, 1)
    path = folder / "job.toml"
    path.write_text(text, encoding="utf-8")
    return path
