import io
import shutil
import sqlite3
import zipfile
from contextlib import closing
from dataclasses import replace
from itertools import permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldapp.engineering import METHOD_VERSION
from fieldapp.site.audit.conflicts import conflicts, settle
from fieldapp.site.audit.verify import verify
from fieldapp.site.errors import InputError
from fieldapp.site.record.bodies import BreakResult, Decision, PullReport, Reel, Settings
from fieldapp.site.setup.materials import save_reel, site_reels
from fieldapp.site.setup.settings import save_settings
from fieldapp.site.setup.slabs import save_slab
from fieldapp.site.site import Site
from fieldapp.site.stressing.breaks import log_break
from fieldapp.site.stressing.decisions import withdraw
from fieldapp.site.stressing.pulls import log_pull
from fieldapp.site.weather.fetching import Choice, choice_of, choose_service
from fieldapp.site.weather.forecasts import log_forecast
from fieldapp.store.bundle import write
from firmware_bridge.reading import Reading
from tests.support.bundles import bundle, held, repacked, swap, take, taking
from tests.support.commands import SERIES3, printed, refusal
from tests.support.decisions import lift
from tests.support.forecasts import forecast


@pytest.fixture
def other(site, slab, new_site):
    """A second tablet that holds the slab. Its clock is a minute behind."""
    return taking(new_site(60), bundle(site))


def change_slab(site, slab, **changes):
    job = site.slab(slab).job
    save_slab(site, "Inspector", replace(job, slab=replace(job.slab, **changes)), slab)


def test_a_copy_holds_everything_and_no_secret(site, slab, night, new_site):
    site.store.readings.add([replace(night[5], temp_c=9.0), replace(night[5], temp_c=8.0)])
    site.store.readings.add([Reading("broken", None, night[0].time_s, fault="open")])
    log_pull(site, "Crew", slab, PullReport(strand=1, force_kips=15))
    site.store.readings.add([replace(night[6], temp_c=7.0)])
    photo = site.store.attachments.add(b"pixels", "image/jpeg")
    site.log(
        "crack", slab, "Peña", {"place_ft": 1, "width_in": None, "note": "\u2028", "photo_sha256": photo}
    )
    site.store.set_meta("secret_key", "hush-hush")
    copy = taking(new_site(), content := bundle(site))
    assert held(copy) == held(site)
    assert (verify(copy).problems, verify(copy).pulls) == ((), 1)
    assert copy.settings.time_zone == "America/Chicago"
    assert take(copy, content, content) == (0, 0, 0)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        assert not any(b"hush" in archive.read(name) for name in archive.namelist())


def test_a_bundle_is_of_one_moment(site, slab, night, new_site, monkeypatch):
    before, lines = held(site), write.reading_lines

    def write_meanwhile(*given):
        with (app := Site(site.store.path.parent)).store:
            app.store.readings.add([replace(night[0], channel="late")])
            app.log("note", slab, "Inspector", {"note": "late"})
        return lines(*given)

    monkeypatch.setattr(write, "reading_lines", write_meanwhile)
    assert held(taking(new_site(), bundle(site))) == before != held(site)


def test_any_order_gives_the_same_record(site, slab, other, night, new_site):
    old = bundle(site)
    change_slab(other, slab, name="Renamed")  # by its clock, before the slab was set up
    log_pull(other, "Crew", slab, PullReport(strand=2, force_kips=15))
    site.store.readings.add([replace(night[3], temp_c=5.0)])
    log_pull(site, "Crew", slab, PullReport(strand=1, force_kips=15))
    offices = [taking(new_site(), *order) for order in permutations([old, bundle(site), bundle(other)])]
    take(site, bundle(offices[0]))
    for office in offices:
        assert held(office) == held(site)
        assert [e.id for e in office.slab(slab).entries] == [e.id for e in site.slab(slab).entries]
        assert (verify(office).problems, verify(office).pulls, conflicts(office)) == ((), 2, [])
    assert [e.tablet for e in site.slab(slab).entries if e.kind == "slab"][-1] == other.store.tablet_id


def test_a_running_site_sees_imported_readings(site, slab, other, night):
    before = other.evidence(other.slab(slab), other.now_s()).sha256(METHOD_VERSION)
    site.store.readings.add([replace(night[3], temp_c=5.0)])
    take(other, bundle(site))
    after = [each.evidence(each.slab(slab), other.now_s()).sha256(METHOD_VERSION) for each in (site, other)]
    assert before != after[0] == after[1]


def test_rival_set_ups_hold_the_slab_until_settled(site, slab, other, clock):
    change_slab(site, slab, length_ft=300)
    change_slab(other, slab, length_ft=310)
    swap(site, other)
    (conflict,) = conflicts(site, slab)
    assert [each.key for each in conflicts(other)] == [conflict.key]
    clock.hours += 0.05
    with pytest.raises(InputError, match="only when the conflict is settled"):
        lift(site, slab)
    assert site.advice(slab).state.allowed.force_kips == 0
    assert "held" in log_pull(site, "Crew", slab, PullReport(strand=1, force_kips=15)).body["flags"]
    settle(site, "Engineer", conflict.key, conflict.entries[0].id, "Taped")
    swap(site, other)
    for each in (site, other):
        assert (conflicts(each), verify(each).problems) == ([], ())
        assert each.slab(slab).job.slab.length_ft == conflict.entries[0].body["slab"]["length_ft"]
        assert each.advice(slab).state.allowed.force_kips > 0


def test_opposite_settlements_reopen_the_conflict(site, slab, other):
    (tested,) = site.slab(slab).of_kind("break")
    withdraw(site, "Engineer", slab, tested.id, Decision(reason="Bad cylinder"))
    log_break(
        other, "Inspector", slab, BreakResult(kind="splitting", cylinders_psi=(250,)), corrects=tested.id
    )
    swap(site, other)
    (conflict,) = conflicts(site)
    by_kind = {entry.kind: entry.id for entry in conflict.entries}
    settle(site, "Engineer", conflict.key, by_kind["withdrawal"], "Mine")
    settle(other, "Engineer", conflict.key, by_kind["break"], "No, mine")
    assert [len(each.slab(slab).history.breaks) for each in (site, other)] == [0, 1]
    swap(site, other)
    settle(site, "Engineer", conflict.key, by_kind["break"], "Agreed")
    assert conflicts(site) == []
    assert [each.cylinders_psi for each in site.slab(slab).history.breaks] == [(250,)]


def test_a_version_is_a_rival_only_if_it_did_not_know_the_other(site, other):
    reel = Reel(name="R", strand="0.6", heat="1", area_in2=0.217, modulus_ksi=28500)
    reel_id = save_reel(site, "Inspector", reel)
    swap(site, other)
    save_reel(other, "Inspector", replace(reel, heat="2"), reel_id)
    swap(site, other)
    assert (conflicts(site), site_reels(site)[reel_id].heat) == ([], "2")
    save_reel(site, "Inspector", replace(reel, heat="3"), reel_id)
    save_reel(other, "Inspector", replace(reel, heat="4"), reel_id)
    swap(site, other)
    for each, heat in ((site, "5"), (other, "6")):
        save_reel(each, "Inspector", replace(reel, heat=heat), reel_id)
        assert len(conflicts(each)) == 1
    (conflict,) = conflicts(site)
    settle(site, "Engineer", conflict.key, conflict.entries[0].id, "Certificate")
    assert (conflicts(site), site_reels(site)[reel_id].heat) == ([], conflict.entries[0].body["heat"])


def test_equal_settings_agree_and_a_tablet_keeps_its_own_in_a_conflict(new_site):
    one, two, three = new_site(), new_site(), new_site()
    for each in (one, two):
        save_settings(each, "Engineer", Settings(name="Same"))
    swap(one, two)
    save_settings(one, "Engineer", Settings(name="Changed"))
    swap(one, two)
    assert (conflicts(two), two.settings.name) == ([], "Changed")
    save_settings(three, "Engineer", Settings(units="si"))
    swap(one, three)
    assert (len(conflicts(one)), one.settings.units, three.settings.units) == (1, "us", "si")


def test_two_slabs_with_one_name(site, slab, new_site):
    twin = save_slab(two := new_site(), "Inspector", site.slab(slab).job)
    swap(site, two)
    (conflict,) = conflicts(site, twin)
    assert {entry.subject for entry in conflict.entries} == {slab, twin}
    settle(site, "Engineer", conflict.key, None, "Two lanes")
    assert conflicts(site) == []


@pytest.mark.parametrize("what", ["log", "readings"])
def test_a_folder_used_twice_is_refused(site, slab, night, clock, tmp_path, what):
    shutil.copytree(site.store.path.parent, tmp_path / "copy")
    with (copy := Site(tmp_path / "copy", clock)).store:
        for number, each in enumerate((site, copy, copy)):
            if what == "log":
                each.log("note", slab, "Inspector", {"note": str(number)})
            else:
                each.store.readings.add([replace(night[0], channel=f"new {number}")])
        before = held(site)
        with pytest.raises(InputError, match=f"The {what} of .*{site.store.tablet_id}.*used twice"):
            take(site, bundle(copy))
    assert held(site) == before


def test_simulated_and_real_never_mix(site, slab, new_site):
    demo = new_site()
    demo.store.set_meta("demo", "1")
    assert taking(new_site(), bundle(demo)).is_demo
    for target, sources in ((site, [demo]), (demo, [site]), (new_site(), [site, demo])):
        with pytest.raises(InputError, match="Simulated and real"):
            take(target, *map(bundle, sources))


def test_damage_at_any_byte_changes_nothing(site, slab, tmp_path):
    whole, path, office = bundle(site), tmp_path / "b.zip", tmp_path / "office"

    @given(st.integers(0, len(whole) - 1), st.integers(1, 255), st.booleans())
    def check(place, bits, is_cut):
        rest = b"" if is_cut else bytes([whole[place] ^ bits]) + whole[place + 1 :]
        path.write_bytes(whole[:place] + rest)
        assert "damaged or cut short" in refusal("import", "--data", office, path)
        assert not office.exists()

    check()


@pytest.mark.parametrize(
    ("name", "change", "why"),
    [
        ("manifest.json", lambda data: data.replace(b'"version": 1', b'"version": 2'), "newer fieldapp"),
        ("manifest.json", lambda data: data.replace(b'"bytes": ', b'"bytes": 1'), "checksum"),
        ("log.jsonl", lambda data: data.replace(b"Inspector", b"Somebody"), "was altered"),
        ("log.jsonl", lambda data: b"".join(data.splitlines(True)[:-1]), "is missing"),
        ("log.jsonl", lambda data: data.replace(b'"seq":1,', b'"seq":"1",'), "seq"),
        ("readings.jsonl", lambda data: data.replace(b'"temp_c":[', b'"temp_c":[1,'), "differ in length"),
        ("readings.jsonl", lambda data: data.replace(b'"batch":[1', b'"batch":[9'), "never stored"),
        ("readings.jsonl", lambda data: data * 2, "damaged"),
        ("readings.jsonl", lambda _: b" " * 40_000_000, "would expand"),
    ],
)
def test_a_sealed_bundle_is_still_checked(site, slab, tmp_path, name, change, why):
    good, bad = tmp_path / "good.zip", tmp_path / "bad.zip"
    printed("export", "--data", site.store.path.parent, "--out", good)
    bad.write_bytes(repacked(good.read_bytes(), name, change))
    message = refusal("import", "--data", tmp_path / "office", good, bad)
    assert why in message
    assert "bad.zip" in message
    assert not (tmp_path / "office").exists()


def test_a_failed_export_leaves_the_last_bundle(site, slab, tmp_path):
    data, out = site.store.path.parent, tmp_path / "b.zip"
    out.write_text("last week's")
    assert "own database" in refusal("export", "--data", data, "--out", site.store.path)
    assert "cannot be written" in refusal("export", "--data", data, "--out", tmp_path / "absent" / "b.zip")
    with closing(sqlite3.connect(site.store.path)) as db:
        db.executescript("DROP TRIGGER log_no_delete; DELETE FROM log WHERE seq = 2")
    assert "Entry 2" in refusal("export", "--data", data, "--out", out)
    assert out.read_text() == "last week's"
    assert not list(tmp_path.glob(".*"))


@pytest.mark.parametrize("suffix", [".csv", ".pdf"])
def test_export_then_import_gives_the_same_report(site, slab, tmp_path, suffix):
    log_pull(site, "Crew", slab, PullReport(strand=1, force_kips=15, elongation_in=9))
    printed("export", "--data", site.store.path.parent, "--out", tmp_path / "b.zip")
    printed("import", "--data", tmp_path / "office", tmp_path / "b.zip")
    reports = []
    for name in ("site", "office"):
        printed("report", "--data", tmp_path / name, "--out", out := tmp_path / f"{name}{suffix}")
        reports.append(out.read_bytes())
    assert reports[0] == reports[1]


def test_a_bundle_of_version_1_still_opens(tmp_path):
    """The Series III slab with one made-up pull, as first exported. Never write this file again."""
    printed("import", "--data", tmp_path, SERIES3.parent / "bundle-1.zip")
    assert "1 pull recomputed" in printed("verify", "--data", tmp_path, "--head", "2397fdaff6094369")


def test_two_tablets_give_one_report_in_either_order(site, slab, other, new_site, tmp_path):
    for strand, each in enumerate((site, other), start=1):
        log_pull(each, "Crew", slab, PullReport(strand=strand, force_kips=15, elongation_in=9))
        change_slab(each, slab, length_ft=300 + strand)
    reports = []
    for order in permutations([bundle(site), bundle(other)]):
        data = taking(new_site(), *order).store.path.parent
        printed("report", "--data", data, "--out", data / "record.pdf")
        reports.append((data / "record.pdf").read_bytes())
    assert reports[0] == reports[1]


def test_a_bundle_carries_the_forecast_and_the_position_but_not_the_fetching(site, clock, slab, new_site):
    save_settings(site, "Inspector", replace(site.settings, latitude=35.22, longitude=-101.83))
    choose_service(site, Choice(service="met", contact="site@example.com"))
    log_forecast(site, "Inspector", forecast("met", clock.at(12), [4] * 60), "tonight.json")
    office = taking(new_site(), bundle(site))
    assert (office.weather.position, office.weather.hourly.air_c[0]) == ((35.22, -101.83), 4)
    assert office.advice(slab).passes == site.advice(slab).passes
    assert choice_of(office).service == "off"
