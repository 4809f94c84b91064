"""run.py, the pins that it installs, and the pages that a contributor starts from."""

import io
import re
import subprocess
import sys
import tomllib
from pathlib import Path
from types import SimpleNamespace

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import run
from tests import test_doc_links
from tests.conftest import QUICK

ROOT = Path(__file__).resolve().parents[1]
PACKAGES = ("fieldapp", "firmware_bridge")


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def machine(monkeypatch, tmp_path):
    """An ordinary user's Debian with no broker, browser or terminal. Commands are noted, and never run."""
    machine = SimpleNamespace(commands=[], refused=set(), uid=1000, environ={})

    def call(command, **_):
        machine.commands.append(" ".join(command))
        return int(machine.commands[-1] in machine.refused)

    machine.sys = SimpleNamespace(**vars(sys) | {"platform": "linux"})
    machine.sys.stdin, machine.sys.stderr = io.StringIO("y\n"), io.StringIO()
    machine.os = {"geteuid": lambda: machine.uid, "environ": machine.environ}
    for name in ("pyproject.toml", "constraints.txt", "python"):
        (tmp_path / name).touch()
    stand_ins = {
        "sys": machine.sys,
        "os": SimpleNamespace(**vars(run.os) | machine.os),
        "subprocess": SimpleNamespace(call=call, DEVNULL=None),
        "shutil": SimpleNamespace(which=lambda name: name),
        "platform": SimpleNamespace(freedesktop_os_release=lambda: {"ID": "debian"}),
        "missing_tools": lambda: ["mosquitto", "chromium"],
        "ROOT": tmp_path,
        "VENV": tmp_path,
        "PYTHON": tmp_path / "python",
        "CONSTRAINTS": tmp_path / "constraints.txt",
    }
    for name, stand_in in stand_ins.items():
        monkeypatch.setattr(run, name, stand_in)
    return machine


def at_a_terminal(machine, typed):
    machine.sys.stdin, machine.sys.stderr = Terminal(typed), Terminal()


def system_installs(machine):
    return [each for each in machine.commands if re.search("apt-get .*install|--with-deps", each)]


@pytest.mark.parametrize("typed", ["y\n", " Yes \n"])
def test_system_packages_are_installed_after_a_yes(machine, typed):
    at_a_terminal(machine, typed)
    run.main(["test"])
    assert re.search(r"mosquitto chromium.*\[y/N\]", machine.sys.stderr.getvalue())
    assert [each.split()[-1] for each in system_installs(machine)] == ["mosquitto", "chromium", "--with-deps"]


@pytest.mark.parametrize("typed", ["n\n", "\n", "", "yesterday\n"])
def test_any_other_answer_installs_none_and_the_tests_still_run(machine, typed):
    at_a_terminal(machine, typed)
    run.main(["test"])
    assert system_installs(machine) == []
    assert not any(each.startswith("sudo") for each in machine.commands)
    assert "-m pytest" in machine.commands[-1]


@pytest.mark.parametrize("terminal", [None, "stdin", "stderr"])
def test_with_no_terminal_and_no_root_it_installs_none_and_says_what_to_do(machine, terminal):
    if terminal:  # half a terminal: the question would go unseen, or be answered by a pipe
        setattr(machine.sys, terminal, Terminal("y\n"))
    run.main(["test"])
    assert system_installs(machine) == []
    assert "apt-get install mosquitto chromium" in machine.sys.stderr.getvalue()
    assert "[y/N]" not in machine.sys.stderr.getvalue()


@pytest.mark.parametrize(("uid", "ci", "first_words"), [(0, "", "env "), (1000, "true", "sudo -n ")])
def test_root_and_ci_are_not_asked(machine, uid, ci, first_words):
    at_a_terminal(machine, "n\n")
    machine.uid, machine.environ["CI"] = uid, ci
    run.main(["test"])
    assert "[y/N]" not in machine.sys.stderr.getvalue()
    assert len(system_installs(machine)) == 3
    assert system_installs(machine)[0].startswith(first_words)


@pytest.mark.parametrize("ci", ["", "true"])
def test_none_is_tried_when_sudo_refuses(machine, ci):
    at_a_terminal(machine, "y\n")
    machine.refused, machine.environ["CI"] = {"sudo true", "sudo -n true"}, ci
    run.main(["test"])
    assert system_installs(machine) == []
    assert "apt-get install mosquitto chromium" in machine.sys.stderr.getvalue()


def test_the_quick_tests_install_no_program_even_as_root(machine):
    machine.uid = 0
    run.main(["test", "--quick"])
    assert not any("apt-get" in each or "playwright" in each for each in machine.commands)
    assert re.search("-m pytest .*--quick", machine.commands[-1])


def test_the_quick_tests_leave_out_other_folders_and_those_that_need_a_broker():
    folder = ROOT / "tests"
    assert [name for name in QUICK if not (folder / name).exists()] == []
    # A file that is named is always collected, so only its fixtures can leave a test out.
    named = [folder / "deploy", folder / "firmware_bridge/mqtt/test_durability.py", folder / "test_units.py"]
    command = [sys.executable, "-m", "pytest", "--quick", "--collect-only", "-q", *named]
    listing = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    assert set(re.findall(r"(\w+\.py)::", listing)) == {"test_units.py"}


def test_it_installs_by_the_pins_and_again_only_when_they_change(machine):
    def installs():
        run.install(dev=False)
        return sum(f"install --constraint {run.CONSTRAINTS} " in each for each in machine.commands)

    assert (installs(), installs()) == (1, 1)
    run.CONSTRAINTS.write_text("flask==3.1.3\n")
    assert (installs(), installs()) == (2, 2)


def test_every_dependency_has_a_plain_pin_within_its_range():
    lines = [line for line in (ROOT / "constraints.txt").read_text().splitlines() if not line.startswith("#")]
    assert [line for line in lines if not re.fullmatch(r"[\w.-]+==[\w.]+", line)] == []
    pins = {canonicalize_name(name): version for name, version in (line.split("==") for line in lines)}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    for wanted in map(Requirement, project["dependencies"] + project["optional-dependencies"]["dev"]):
        assert pins[canonicalize_name(wanted.name)] in wanted.specifier, wanted.name


def test_the_architecture_page_names_every_package_and_no_other():
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    sources = (file for package in PACKAGES for file in (ROOT / package).rglob("*.py"))
    folders = {f"{file.parent.relative_to(ROOT).as_posix()}/" for file in sources}
    assert set(re.findall(r"^\| `([\w/]+/)` \|", page, re.MULTILINE)) == folders


@pytest.mark.parametrize("name", ["CONTRIBUTING.md", "docs/architecture.md"])
def test_every_file_that_a_contributors_page_names_exists(name):
    test_doc_links.test_no_link_is_dead(ROOT / name)
    tops = "|".join([*PACKAGES, "tests", "static"])
    paths = re.findall(rf"`((?:{tops})/[\w./]*)`", (ROOT / name).read_text(encoding="utf-8"))
    assert paths
    assert [path for path in paths if not (ROOT / path).exists()] == []
