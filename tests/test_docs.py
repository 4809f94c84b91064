"""The reference pages name every key, command and flag that the product has."""

import re
import tomllib
from dataclasses import MISSING, fields
from pathlib import Path
from typing import get_args

import click
import pytest

from fieldapp.cli import COMMANDS, main
from fieldapp.desk.catalogue import CHECKS
from fieldapp.desk.pavement_losses import LossSettings
from fieldapp.engineering.advice.ways_out import Remedy, Who
from fieldapp.engineering.jack import Jack
from fieldapp.engineering.job import Limits, Mix, Slab, Weather
from fieldapp.engineering.method.allowed_force import LIMIT_NAMES
from fieldapp.engineering.method.probe_faults import FAULT_WORDS
from fieldapp.site import job_file
from fieldapp.site.job_import import add_job
from fieldapp.site.record import bodies as entries
from fieldapp.site.site import Site
from fieldapp.site.stressing.pulls import log_pull
from fieldapp.site.validation import si_twin
from firmware_bridge.reading import Reading
from tests.support import desk
from tests.support.commands import JOB, READINGS, answer

DOCS = Path(__file__).parents[1] / "docs"
JOB_TABLES = {
    "[slab]": Slab,
    "[pour]": job_file._PourTable,
    "[[pour.breaks]]": job_file._BreakTable,
    "[[pour.pulls]]": job_file._PullTable,
    "[mix]": Mix,
    "[weather]": Weather,
    "[limits]": Limits,
    "[transverse]": job_file._TransverseTable,
}
TWO_DAYS_ON_S = 1781200000.0


def page(name):
    return (DOCS / name).read_text(encoding="utf-8")


def section(name, heading):
    _, found, rest = page(name).partition(f"\n## {heading}\n")
    assert found, f"docs/{name} has no section {heading}"
    return rest.partition("\n## ")[0]


def quoted(text):
    return set(re.findall(r"`([^`\n]+)`", text))


def keys_in(value):
    if isinstance(value, dict):
        return set(value) | keys_in(list(value.values()))
    return set().union(*map(keys_in, value)) if isinstance(value, list) else set()


def flags_of(command):
    return {flag for each in command.params if isinstance(each, click.Option) for flag in each.opts}


@pytest.fixture
def site(tmp_path):
    site = Site(tmp_path, lambda: TWO_DAYS_ON_S)
    with site.store:
        site.store.readings.add([Reading("slab (F)", 20, TWO_DAYS_ON_S)])
        slab_id = add_job(site, "Inspector", job_file.read_job_file(JOB))
        log_pull(site, "Crew", slab_id, entries.PullReport(strand=1, force_kips=10))
        yield site


def test_every_table_of_a_job_is_checked_here():
    assert {f"[{name}]" for name in job_file.TABLES} <= set(JOB_TABLES)


@pytest.mark.parametrize("table", JOB_TABLES)
def test_every_job_key_has_its_twin_default_and_range(table):
    text = section("job-file.md", f"`{table}`").partition("| Key |")[2].partition("\n\n")[0]
    cells = [[cell.strip(" `") for cell in line.split("|")[1:5]] for line in text.splitlines()[2:]]
    rows = {key: rest for key, *rest in cells}
    assert set(rows) == {field.name for field in fields(JOB_TABLES[table])}
    for field in fields(JOB_TABLES[table]):
        twin, default, limits = rows[field.name]
        assert (twin or field.name) == si_twin(field.name)
        assert (default == "required") == (field.default is MISSING), field.name
        if isinstance(field.default, int | float | str) and field.default != "":
            assert tomllib.loads(f"value = {default}")["value"] == field.default, field.name
        if "ge" in field.metadata:
            assert limits == f"{field.metadata['ge']:g} to {field.metadata['le']:g}", field.name


def test_the_example_job_works(tmp_path):
    job = tmp_path / "job.toml"
    job.write_text(re.search(r"```toml\n(.*?)```", page("job-file.md"), re.DOTALL)[1], encoding="utf-8")
    assert answer("advise", job, READINGS)["allowed_kips"] == pytest.approx(32.6, abs=0.01)


def test_the_example_of_a_checked_break_counts_only_with_its_check(tmp_path):
    """90 psi is 1.7 times the curve's 53."""
    slab, checked = re.findall(r"```toml\n(.*?)```", page("job-file.md"), re.DOTALL)
    job, bases = tmp_path / "job.toml", []
    for table in (checked, checked.replace("checked_by", "# checked_by")):
        job.write_text(re.sub(r"\[\[pour.breaks]].*?\n\n", table, slab, flags=re.DOTALL), encoding="utf-8")
        bases.append(answer("advise", job, READINGS, "--no-plan")["strength_basis"])
    assert bases == ["confirmed", "unconfirmed"]


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_its_flags(name):
    command = main.get_command(click.Context(main), name)
    flags = flags_of(command)
    if name == "desk":  # those that every check has; the rest have a page of their own
        flags = set.intersection(*map(flags_of, command.commands.values()))
    first_cells = re.findall(r"^\| (`--.*?) \|", section("commands.md", f"`fieldapp {name}`"), re.MULTILINE)
    assert quoted(" ".join(first_cells)) == flags


def test_every_json_key_is_documented(site):
    arguments = {
        "check": re.search(r"^fieldapp check (.*)", page("commands.md"), re.MULTILINE)[1].split(),
        "readings": [READINGS],
        "advise": [JOB, READINGS, "--at", "2026-06-10T00:00"],
        "rehearse": [JOB, READINGS],
        "status": ["--data", site.store.path.parent],
    }
    planned = [JOB, READINGS, "--at", "2026-06-09T12:30"]
    assert all(answer("advise", *planned)[key] for key in ("passes", "milestones"))
    for name, given in (*arguments.items(), ("advise", planned)):
        documented = quoted(section("commands.md", f"`fieldapp {name}`"))
        assert keys_in(answer(name, *given)) - documented == set(), name


@pytest.mark.parametrize("check", CHECKS.values(), ids=CHECKS)
def test_every_flag_and_result_of_a_desk_check_is_documented(check):
    """SI twins follow one rule, which the page gives once."""
    names = {"--" + field.name.replace("_", "-") for field in fields(check.inputs)}
    sheets = [check.work(inputs) for inputs in desk.variations_of(check)]
    results = {each.key for sheet in sheets for each in sheet.results}
    assert (names | results) - quoted(page("desk-checks.md")) == set()
    shared = keys_in(answer("desk", check.name, *desk.flags_of(check.example))) - results
    assert shared - quoted(section("commands.md", "`fieldapp desk`")) == set()


def test_every_limit_that_can_govern_is_documented():
    assert set(LIMIT_NAMES) - quoted(section("commands.md", "`fieldapp advise`")) == set()


def test_every_way_out_and_reason_code_is_documented():
    sources = (DOCS.parent / "fieldapp" / "engineering").rglob("*.py")
    code = "".join(path.read_text(encoding="utf-8") for path in sources)
    reasons = set(re.findall(r'Reason\(\s*"(\w+)"', code)) - {"break_after_gap"}  # version 1 alone gives it
    assert "stale" in reasons
    names = {*get_args(Remedy), *get_args(Who), *reasons, *(f"probe_{fault}" for fault in FAULT_WORDS)}
    assert names - quoted(section("commands.md", "`fieldapp advise`")) == set()


def test_every_key_and_flag_of_a_log_entry_is_documented(site):
    bodies = (entries.Settings, entries.Assignment, entries.Exclusion, entries.BreakResult, entries.Decision)
    (pull,) = site.store.log.entries(kinds=["pull"])
    names = {field.name for body in (*bodies, Jack, LossSettings) for field in fields(body)} | set(
        get_args(entries.Flag)
    )
    names |= keys_in(pull.body) - {site.store.tablet_id}
    assert names - quoted(section("record.md", "The log")) == set()


def test_every_benchmark_is_listed():
    scripts = {path.name for path in (DOCS.parent / "benchmarks").glob("*.py")}
    assert scripts == set(re.findall(r"benchmarks/(\w+\.py)", page("performance.md")))
