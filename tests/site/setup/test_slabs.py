from dataclasses import replace

import pytest

from fieldapp.site.audit.as_of import as_of
from fieldapp.site.errors import InputError, NotFoundError
from fieldapp.site.job_import import add_job
from fieldapp.site.record.bodies import BreakResult, Decision, Exclusion, Handheld, PullReport, Settings
from fieldapp.site.sensors.channels import assign_channel, exclude_probe
from fieldapp.site.sensors.readings import log_handheld
from fieldapp.site.setup.settings import save_settings
from fieldapp.site.setup.slabs import save_slab
from fieldapp.site.site import Site
from fieldapp.site.stressing.breaks import log_break
from fieldapp.site.stressing.decisions import decide, withdraw
from fieldapp.site.stressing.pulls import log_pull
from tests.support.decisions import lift
from tests.support.jobs import from_one_truck

MIDNIGHT_KIPS = pytest.approx(17.95, abs=0.02)
WHY = Decision(reason="Seen on site")


def allowed_kips(site, slab_id, at_s=None):
    return site.advice(slab_id, at_s).state.allowed.force_kips


def changed(job, **slab):
    return replace(job, slab=replace(job.slab, **slab))


def times_s(site, slab_id):
    probes = site.evidence(site.slab(slab_id), site.now_s()).probes()
    return {probe.name: probe.times_s.tolist() for probe in probes}


def test_a_stored_job_comes_back_whole(site, slab, read_job, clock):
    reopened = Site(site.store.path.parent, clock, create=False)
    with reopened.store:
        assert reopened.slab(slab).job == from_one_truck(read_job().job)
        assert reopened.settings.time_zone == "America/Chicago"
        assert allowed_kips(reopened, slab) == MIDNIGHT_KIPS


def test_a_job_files_pulls_are_judged_by_its_waiver_and_holds(site, read_job, night):
    site.store.readings.add(night)
    pulls = '[[pour.pulls]]\nat = 2026-06-09T21:15:00\nforce_kips = 5\nstrands = [1, 2]\nend = "A"\n[weather]'
    job_file = read_job(('= "required"', '= "waived"\nheld_strands = [2]'), ("[weather]", pulls))
    record = site.slab(add_job(site, "Engineer", job_file))
    assert [entry.body["flags"] for entry in record.of_kind("pull")] == [[], ["held"]]


def test_a_job_with_a_break_still_to_come_adds_nothing(site, read_job, clock):
    clock.hours = 1
    with pytest.raises(InputError, match=r"pour.breaks\] at: that time has not come"):
        add_job(site, "Inspector", read_job())
    assert site.store.log.entries() == []


def test_a_corrected_break_keeps_its_time(site, slab, clock):
    (old,) = site.slab(slab).of_kind("break")
    result = BreakResult(kind="splitting", cylinders_psi=(52, 56))
    assert log_break(site, "Inspector", slab, result, corrects=old.id).happened_s == clock.at(9.5)
    assert [tested.mean_psi for tested in site.slab(slab).history.breaks] == [54]
    assert allowed_kips(site, slab) == MIDNIGHT_KIPS


@pytest.mark.parametrize("cylinders_psi", [(), (5300,), (-1,), (float("nan"),)])
def test_an_impossible_break_is_refused(site, slab, cylinders_psi):
    with pytest.raises(InputError, match="from 0 to 1200 psi"):
        log_break(site, "Inspector", slab, BreakResult(kind="splitting", cylinders_psi=cylinders_psi))


def test_a_withdrawn_break_confirms_nothing_and_a_waiver_allows_less(site, slab):
    (old,) = site.slab(slab).of_kind("break")
    withdraw(site, "Inspector", slab, old.id, WHY)
    assert allowed_kips(site, slab) == 0
    assert site.store.log.get(old.id) == old
    decide(site, "Engineer", slab, "waiver", WHY)
    assert allowed_kips(site, slab) == pytest.approx(11.44, abs=0.01)  # Eq. 1 at 35 psi, over 1.5


def test_a_slab_cannot_be_withdrawn(site, slab):
    with pytest.raises(InputError, match="slab entry"):
        withdraw(site, "Inspector", slab, site.slab(slab).of_kind("slab")[0].id, WHY)


def test_a_hold_lasts_until_it_is_lifted(site, slab, clock):
    def stopped():
        return [n for n, each in enumerate(site.advice(slab).state.allowances, 1) if not each.force_kips]

    decide(site, "Engineer", slab, "hold", WHY)
    decide(site, "Engineer", slab, "hold", replace(WHY, strand=3))
    assert stopped() == list(range(1, 19))
    clock.hours = 12.1
    lift(site, slab)
    assert stopped() == [3]
    lift(site, slab, 3)
    assert stopped() == []
    with pytest.raises(InputError, match="1 to 18"):
        decide(site, "Engineer", slab, "hold", replace(WHY, strand=19))


def test_an_acceptance_outlasts_a_new_name_but_not_a_new_build(site, slab):
    job = changed(site.slab(slab).job, anchor_bars=False)
    save_slab(site, "Inspector", job, slab)
    assert allowed_kips(site, slab) == 0
    decide(site, "Engineer", slab, "acceptance", WHY)
    save_slab(site, "Inspector", changed(job, name="Lane 2"), slab)
    assert allowed_kips(site, slab) == pytest.approx(14.0, abs=0.1)  # bearing, at 762 psi
    save_slab(site, "Inspector", changed(job, thickness_in=5), slab)
    assert allowed_kips(site, slab) == 0


def test_a_change_may_not_orphan_a_pull(site, slab):
    entry = log_pull(site, "Crew", slab, PullReport(strand=18, force_kips=15))
    narrow = changed(site.slab(slab).job, width_ft=12)
    with pytest.raises(InputError, match="Withdraw those pulls first"):
        save_slab(site, "Inspector", narrow, slab)
    withdraw(site, "Inspector", slab, entry.id, WHY)
    save_slab(site, "Inspector", narrow, slab)
    assert len(site.advice(slab).state.strands) == 9


def test_a_channel_that_moves_leaves_its_last_slab(site, slab, clock):
    second = save_slab(site, "Inspector", changed(site.slab(slab).job, name="Second"))
    with pytest.raises(InputError, match="is in Series III example"):
        assign_channel(site, "Inspector", second, "slab (F)")
    assign_channel(site, "Inspector", second, "slab (F)", from_s=clock.at(10))
    assert times_s(site, slab)["slab (F)"][-1] == clock.at(9.75)
    assert times_s(site, second)["slab (F)"][0] == clock.at(10)
    assert site.advice(slab).state.cure.is_stale


def test_a_new_logger_carries_on_a_probe(site, read_job, night, clock):
    site.store.readings.add([*night[:24], *(replace(r, channel="spare") for r in night[24:])])
    slab = add_job(site, "Inspector", read_job())
    assign_channel(site, "Inspector", slab, "spare", probe="slab (F)", from_s=clock.at(6))
    assert allowed_kips(site, slab) == MIDNIGHT_KIPS


def test_slabs_share_an_air_probe(site, slab, night):
    site.store.readings.add(replace(reading, channel="air") for reading in night)
    second = save_slab(site, "Inspector", changed(site.slab(slab).job, name="Second"))
    for slab_id in (slab, second):
        assign_channel(site, "Inspector", slab_id, "air", role="air")
    assert len(times_s(site, slab)["air"]) == len(times_s(site, second)["air"]) == 49


def test_a_cold_probe_governs_until_it_is_excluded_and_contradicted(site, slab, night, clock):
    site.store.readings.add(replace(r, channel="edge", temp_c=r.temp_c - 3) for r in night)
    assign_channel(site, "Inspector", slab, "edge")
    cold_kips = allowed_kips(site, slab)
    assert 0 < cold_kips < 17.5
    entry = exclude_probe(site, "Engineer", slab, Exclusion(probe="edge", reason="Pulled out"))
    assert allowed_kips(site, slab) == cold_kips
    log_handheld(site, "Inspector", slab, Handheld(probe="edge", temp_f=84))  # what the slab's probe reads
    assert allowed_kips(site, slab) == MIDNIGHT_KIPS
    assert as_of(site, slab, clock.at(11)).later.state.cure.least_mature.probe.name == "edge"
    withdraw(site, "Engineer", slab, entry.id, WHY)
    assert allowed_kips(site, slab) == pytest.approx(cold_kips)
    with pytest.raises(InputError, match="no probe 'egde'"):
        exclude_probe(site, "Engineer", slab, Exclusion(probe="egde", reason="Pulled out"))


def test_what_is_rolled_back_is_not_remembered(site, slab):
    job = site.slab(slab).job
    with pytest.raises(RuntimeError), site.store.transaction():
        decide(site, "Engineer", slab, "hold", WHY)
        second = save_slab(site, "Inspector", changed(job, name="Second"))
        assert site.slab(slab).history.holds
        assert site.slab(second).name == "Second"
        raise RuntimeError
    decide(site, "Engineer", slab, "waiver", WHY)  # takes the position that the hold had
    assert [entry.kind for entry in site.slab(slab).of_kind("hold", "waiver")] == ["waiver"]
    with pytest.raises(NotFoundError):
        site.slab(second)


def test_another_process_s_entries_are_seen(site, slab, clock):
    assert allowed_kips(site, slab) == MIDNIGHT_KIPS
    other = Site(site.store.path.parent, clock)
    with other.store:
        decide(other, "Engineer", slab, "hold", WHY)
    assert allowed_kips(site, slab) == 0


def test_settings_need_an_author_and_a_real_zone(site):
    with pytest.raises(InputError, match="needs a name"):
        save_settings(site, " ", Settings())
    with pytest.raises(InputError, match="'Texas' is no time zone"):
        save_settings(site, "Inspector", Settings(time_zone="Texas"))
    save_settings(site, "Inspector", Settings(units="si"))
    assert site.display().quantity(10, "ft") == "3.0 m"
