"""Writes this release's database and bundle under tests/data/releases, for every later release to open."""

import gzip
import json
import shutil
import sqlite3
import sys
import tempfile
from collections import Counter
from contextlib import closing
from dataclasses import replace
from io import BytesIO
from pathlib import Path

from PIL import Image

from fieldapp.demo import day
from fieldapp.desk.pavement_losses import LossSettings
from fieldapp.engineering.job import Transverse, Weather
from fieldapp.reports.snapshot import Snapshot
from fieldapp.reports.tables import Tables
from fieldapp.site.audit import review
from fieldapp.site.audit.as_of import as_of
from fieldapp.site.record.bodies import (
    Call,
    Crack,
    Decision,
    Exclusion,
    Finding,
    Finishing,
    Handheld,
    Note,
    PullReport,
    Ruling,
)
from fieldapp.site.record.sign_off import is_signed
from fieldapp.site.record.specimens import from_loads
from fieldapp.site.sensors.channels import exclude_probe
from fieldapp.site.sensors.readings import log_handheld
from fieldapp.site.setup.lots import start_lot
from fieldapp.site.setup.materials import accept_jack
from fieldapp.site.setup.settings import save_loss_settings
from fieldapp.site.setup.slab_withdrawal import withdraw_slab
from fieldapp.site.setup.slabs import save_slab
from fieldapp.site.site import Site
from fieldapp.site.stressing.breaks import check_break, log_break
from fieldapp.site.stressing.decisions import Phoned, decide, withdraw
from fieldapp.site.stressing.findings import log_call, log_finding
from fieldapp.site.stressing.finishing import log_finishing
from fieldapp.site.stressing.observations import keep_photo, log_observation, log_weather
from fieldapp.site.stressing.pulls import log_pull
from fieldapp.site.stressing.slab_handover import hand_over
from fieldapp.site.tablets import name_this_tablet
from fieldapp.site.weather.forecasts import log_forecast
from tests.support.bundles import bundle, take
from tests.support.commands import answer, printed
from tests.support.forecasts import forecast
from tests.support.method_fixture import answers_of

RELEASES = Path(__file__).parents[1] / "data" / "releases"


def add_what_the_demo_leaves_out(site):
    """The demo itself has lots, the site's weather, and a slab pulled on borrowed probes and breaks."""
    ids = {record.name: record.id for record in site.slabs()}
    failed, weak, signed = ids["Slab 1"], ids["Slab 2"], ids["Slab 3"]
    assert any(entry.body["advice"]["borrowed"] for entry in site.slab(ids["Slab 4"]).pulls)
    mistaken = replace(day.SLABS[0], name="Slab 7", batched_h=48, station_ft=3880).job
    mistaken_id = start_lot(site, day.INSPECTOR, mistaken, 2).slab_ids[0]
    withdraw_slab(site, day.INSPECTOR, mistaken_id, Decision(reason="Simulated"), by_engineer=False)
    photo = BytesIO()
    Image.new("RGB", (64, 48), "grey").save(photo, "PNG")
    photo.seek(0)
    crack = Crack(place_ft=60, width_in=0.01, note="Simulated", photo_sha256=keep_photo(site, photo))
    log_observation(site, day.INSPECTOR, weak, crack)
    note = log_observation(site, day.INSPECTOR, weak, Note(note="=Señal, not a formula"))
    withdraw(site, day.INSPECTOR, weak, note.id, Decision(reason="Wrong slab"))
    log_finding(site, day.CREW, weak, Finding(strand=2, what="slipped_wedges"))
    log_weather(site, day.INSPECTOR, Weather(low_f=55))
    log_forecast(site, day.INSPECTOR, forecast("met", site.now_s(), [15, 14, 13] * 8), "simulated.json")
    log_handheld(site, day.INSPECTOR, weak, Handheld(probe="Middle", temp_f=84))
    loaded = from_loads("splitting", (30_000, 31_000), {"diameter_in": 6, "length_in": 12})
    check_break(site, day.CREW, weak, log_break(site, day.INSPECTOR, weak, loaded).id, loaded)
    for kind in ("waiver", "anchorage_acceptance", "friction", "hold"):
        decide(site, day.ENGINEER, weak, kind, Decision(reason="Simulated"))
    phoned = Phoned(day.ENGINEER, site.now_s())
    decide(site, day.INSPECTOR, weak, "acceptance", Decision(reason="Simulated"), phoned=phoned)
    accept_jack(site, day.ENGINEER, site.jacks()[0].id, site.jacks()[0].entry.id, "Simulated")
    exclude_probe(site, day.INSPECTOR, failed, Exclusion(probe="End", reason="Open circuit"))
    across = Transverse(strand_spacing_in=240, strand="0.5", plate_area_in2=16.19, depth_in=2.5)
    save_slab(site, day.ENGINEER, replace(site.slab(failed).job, transverse=across), failed)
    decide(site, day.ENGINEER, failed, "transverse_acceptance", Decision(reason="Simulated"))
    tails = {"mark_kips": 6, "tail_at_mark_in": 12, "tail_in": 13.75, "tail_seated_in": 13.25}
    log_pull(site, day.CREW, failed, PullReport(strand=1, force_kips=33, **tails), transverse=True)
    log_call(site, day.CREW, failed, Call(strand=1, is_transverse=True))
    overdrawn = PullReport(strand=1, end="A", jack=site.jacks()[0].id, gauge_psi=3000, elongation_in=20)
    log_pull(site, day.CREW, weak, overdrawn)
    save_loss_settings(site, day.ENGINEER, signed, LossSettings(required_psi=100))
    for nonconformance in review.review_of(site, signed).open:
        review.rule(
            site,
            day.ENGINEER,
            signed,
            nonconformance.key,
            Ruling(outcome="accepted", reason="Lift-off"),
        )
    review.sign_off(site, day.ENGINEER, signed, len(site.slab(signed).entries))
    for step in ("tails_cut", "grouted"):
        log_finishing(site, day.CREW, signed, step, Finishing(done_by=day.CREW))


def add_a_second_tablet(site, folder):
    """It was sent one pull as well, and is handed a slab."""
    with (spare := Site(folder, lambda: site.now_s() + 1)).store:
        take(spare, bundle(site))
        weak = next(record.id for record in site.slabs() if record.name == "Slab 2")
        for each, name in ((site, "north"), (spare, "south")):
            name_this_tablet(each, name)
            log_pull(each, day.CREW, weak, PullReport(strand=3, force_kips=5), entry_id="a" * 32)
        take(site, bundle(spare))
        hand_over(site, day.INSPECTOR, weak, spare.store.tablet_id, "Simulated")


def judgements_of(site):
    """What the review, Look back and the reports work out afresh from the stored record."""
    snapshot = Snapshot(site)
    tables, reviews = Tables(snapshot), [snapshot.review(record) for record in snapshot.slabs]
    looks_back = []
    for record in site.slabs():
        for entry in [*record.of_kind("break"), *record.pulls[::12]]:
            seen = as_of(site, record.id, entry.happened_s)
            looks_back.append([answers_of(advice.state) for advice in (seen.then, seen.later)])
    found = {
        "pulls": list(tables.pulls()),
        "breaks": list(tables.breaks(reviews)),
        "reviews": [answers_of(each.state) for each in reviews],
        "nonconformances": [[each.key for each, _ in one.nonconformances] for one in reviews],
        "looks_back": looks_back,
    }
    return json.loads(json.dumps(found, default=str))


def write(folder):
    folder.mkdir(parents=True)
    with tempfile.TemporaryDirectory() as data:
        printed("demo", "--data", data, "--build-only")
        site = Site(data, lambda: day.END_S + 60)
        with site.store:
            add_what_the_demo_leaves_out(site)
            add_a_second_tablet(site, Path(data, "spare"))
            kinds = Counter(entry.kind for entry in site.store.log.entries())
            signed = [record.name for record in site.slabs() if is_signed(record)]
            judged = json.dumps(judgements_of(site), separators=(",", ":"))
        (folder / "judgements.json.gz").write_bytes(gzip.compress(judged.encode(), mtime=0))
        status = answer("status", "--data", data)
        held = {"heads": answer("verify", "--data", data)["heads"], "kinds": kinds, "signed_off": signed}
        held["sent_twice"] = 1
        held |= {key: status[key] for key in ("readings", "slabs")}
        printed("export", "--data", data, "--out", folder / "site.zip")
        with closing(sqlite3.connect(Path(data, "fieldapp.db"))) as db:
            db.execute("VACUUM")
        shutil.copy(Path(data, "fieldapp.db"), folder)
    (folder / "holds.json").write_text(json.dumps(held, indent=2) + "\n")


if __name__ == "__main__":
    write(RELEASES / sys.argv[1])
