"""A full disk, a read-only folder, and a locked and a damaged database, met by the real app."""

import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from fieldapp.site.admin.accounts import FREE_MISSES, check_pin
from fieldapp.site.errors import InputError
from fieldapp.site.record.bodies import BreakResult
from fieldapp.site.site import Site
from fieldapp.site.stressing import passes
from fieldapp.site.stressing.breaks import log_break
from fieldapp.store import connections
from tests.support import app as real
from tests.survival.night import PIN, Night, Phone

resource = pytest.importorskip("resource")
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="Only Linux can limit a running process.")

IMPATIENT = "import fieldapp.store.connections as c; c.LOCK_WAIT_S = 0.2"
NO_SPACE = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))"
# Root ignores permissions. The imports come first, as another user may not be able to read them.
UNPRIVILEGED = "import getpass, os, fieldapp.cli.serve, fieldapp.cli.pin; os.getuid() or os.setuid(65534)"


def fieldapp_after(code):
    return sys.executable, "-u", "-c", f"{code}; from fieldapp.cli import main; main()"


def refusal(code, *words):
    command = [*fieldapp_after(code), *map(str, words)]
    done = subprocess.run(
        command, input="1357\n1357\n", capture_output=True, text=True, timeout=30, start_new_session=True
    )
    assert done.returncode == 1 and "Traceback" not in done.stderr, done.stderr
    return done.stderr


@pytest.fixture
def night():
    with tempfile.TemporaryDirectory() as folder:  # unlike tmp_path, another user can be let in
        yield Night(Path(folder))


@contextmanager
def full(night, app):
    before = resource.prlimit(app.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(app.pid, resource.RLIMIT_FSIZE, (0, before[1]))
    yield
    resource.prlimit(app.pid, resource.RLIMIT_FSIZE, before)


@contextmanager
def locked(night, app=None):
    with closing(sqlite3.connect(night.database, isolation_level=None)) as other:
        other.execute("BEGIN IMMEDIATE")
        yield


def overwrite_pages(night):
    with night.database.open("r+b") as file:
        file.seek(4096)
        file.write(b"\xa5" * (night.database.stat().st_size - 4096))


@pytest.mark.parametrize(
    ("fault", "remedy"), [pytest.param(full, "not full", marks=linux_only), (locked, "Close any other")]
)
def test_while_writing_fails_nothing_is_confirmed_and_pages_still_work(night, monkeypatch, fault, remedy):
    monkeypatch.setattr(real, "FIELDAPP", fieldapp_after(IMPATIENT))
    with real.running(*night.serve()) as app:
        phone = Phone(night, app.address)
        pull, notes = phone.new_pull(), f"/slabs/{night.slab}/notes"
        with fault(night, app):
            for status, text in (phone.log(pull), phone.send(notes, form={"note": "Wind rising"})):
                assert status == 503 and remedy in text
            assert phone.send("/sign-in", form={"person": night.person, "pin": PIN})[0] == 303
            for page in ("/", "/live", "/alarms", f"/slabs/{night.slab}", f"/crew/slabs/{night.slab}/state"):
                assert phone.send(page)[0] == 200, page
        assert night.pull_ids() == []
        assert Phone(night, app.address).log(pull)[0] == 200
    assert night.pull_ids() == [pull["id"]]


def test_damage_while_running_confirms_nothing(night):
    with real.running(*night.serve()) as app:
        phone = Phone(night, app.address)
        with closing(sqlite3.connect(night.database)) as other:  # its write empties the app's page cache
            other.execute("VACUUM")
            other.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        overwrite_pages(night)
        for status, text in (phone.log(phone.new_pull()), phone.send(f"/crew/slabs/{night.slab}/state")):
            assert status == 503 and "restore the latest backup" in text


@pytest.mark.parametrize("words", [("serve", "--port", 0, "--mqtt-port", 0), ("pin", "Engineer")])
def test_a_command_that_cannot_start_names_the_remedy(night, words):
    words = *words, "--data", night.folder
    assert any(remedy in refusal(NO_SPACE, *words) for remedy in ("not full", "free space"))
    for path in night.folder.iterdir():
        path.chmod(0o555)
    night.folder.chmod(0o555)
    assert "may write" in refusal(UNPRIVILEGED, *words)
    for path in (night.folder, *night.folder.iterdir()):
        path.chmod(0o700)
    with locked(night):
        assert "Close any other program" in refusal(IMPATIENT, *words)
    overwrite_pages(night)
    assert "restore the latest backup" in refusal("pass", *words)


@pytest.fixture
def site(night, monkeypatch):
    monkeypatch.setattr(connections, "LOCK_WAIT_S", 0.01)
    site = Site(night.folder)
    with site.store:
        yield site


def test_misses_that_cannot_be_written_still_lock_a_person_out(night, site):
    with locked(night):
        for _ in range(FREE_MISSES):
            with pytest.raises(InputError, match="not the PIN"):
                check_pin(site, night.person, "0000")
    with pytest.raises(InputError, match="too many misses"):
        check_pin(site, night.person, PIN)


def test_a_withdrawal_that_cannot_be_written_holds_and_is_logged_later(night, site, monkeypatch):
    monkeypatch.setattr(passes, "RETRY_WITHDRAWAL_S", 0)
    psi = round(site.advice(night.slab).state.tensile_psi)
    log_break(site, "Engineer", night.slab, BreakResult(kind="splitting", cylinders_psi=(psi, psi + 4)))
    now_s, force_kips = site.now_s(), site.advice(night.slab).state.allowed.force_kips
    release = passes.authorise_pass(site, "Engineer", night.slab, force_kips, night.jack)
    assert passes.open_pass_or_withdraw(site, night.slab)
    with locked(night):
        site.clock = lambda: now_s + passes.PASS_LASTS_S + 600
        assert passes.open_pass_or_withdraw(site, night.slab) is None
        site.clock = lambda: now_s + 60
        assert passes.open_pass_or_withdraw(site, night.slab) is None
    assert release in site.slab(night.slab).of_kind("pass")
    assert passes.open_pass_or_withdraw(site, night.slab) is None
    assert release not in site.slab(night.slab).of_kind("pass")
