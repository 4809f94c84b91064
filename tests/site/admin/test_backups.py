import shutil

import pytest

from fieldapp.site.admin import backups
from fieldapp.site.record.bodies import PullReport
from fieldapp.site.site import Site
from fieldapp.site.stressing.pulls import log_pull
from firmware_bridge.reading import Reading
from tests.support.app import eventually
from tests.support.commands import answer, invoke, printed
from tests.web.support import Clock, add_slab, at, series3_readings


@pytest.fixture
def site(tmp_path):
    site = Site(tmp_path / "site", Clock(at("00:00")))
    with site.store:
        add_slab(site)
        yield site


def copies(site):
    return sorted(path.name[-19:-3] for path in (site.store.path.parent / "backups").iterdir())


def test_the_running_app_backs_up_by_itself_and_again_only_after_a_change(site, monkeypatch):
    monkeypatch.setattr(backups, "LOOK_EVERY_S", 0.01)
    with backups.backing_up(site):
        eventually(lambda: site.store.meta("backup_s"))
        site.clock.now_s += 3600
        assert not backups.is_due(site)
        site.store.readings.add([Reading("slab (F)", 30.0, site.now_s())])
        eventually(lambda: float(site.store.meta("backup_s")) == site.now_s())
    assert copies(site) == ["20260610T050000Z", "20260610T060000Z"]


def test_rotation_keeps_the_last_four_and_the_last_of_seven_days(site):
    for _ in range(40):  # from 10 June 05:00 UTC to 19 June 23:00
        backups.back_up(site)
        site.clock.now_s += 6 * 3600
    daily = [f"202606{day}T230000Z" for day in range(13, 19)]
    assert copies(site) == daily + [f"20260619T{hour:02}0000Z" for hour in (5, 11, 17, 23)]


def test_a_backup_that_is_stopped_leaves_nothing(site):
    def stop():
        raise SystemExit

    with pytest.raises(SystemExit):
        backups.back_up(site, stop)
    assert copies(site) == []


def test_a_restored_site_takes_readings_again_and_a_later_bundle_brings_back_what_was_lost(site, tmp_path):
    (record,), folder = site.slabs(), tmp_path / "restored"
    backup = shutil.copy(backups.back_up(site), tmp_path)
    log_pull(site, "Crew", record.id, PullReport(strand=9, force_kips=17))
    printed("export", "--data", site.store.path.parent, "--out", tmp_path / "later.zip")
    assert invoke("restore", "--data", folder, backup).exit_code == 0
    printed("import", "--data", folder, tmp_path / "later.zip")
    found = answer("verify", "--data", folder, "--head", site.store.log.head_hash())
    assert (found["whole"], found["pulls"]) == (True, 1)
    restored = Site(folder, Clock(at("01:00")))
    with restored.store:
        restored.store.readings.add(series3_readings(at("01:00")))
        assert not restored.advice(record.id).state.cure.is_stale
