"""What any release stored opens whole in this one."""

import gzip
import json
import shutil
from collections import Counter

import pytest

from fieldapp.demo.day import END_S
from fieldapp.site.audit.verify import verify
from fieldapp.site.record.bodies import PullReport
from fieldapp.site.record.sign_off import is_signed
from fieldapp.site.sensors.channels import end_assignment
from fieldapp.site.site import Site
from fieldapp.site.stressing.pulls import log_pull
from fieldapp.web import create_app
from tests.support.commands import answer, printed
from tests.support.method_fixture import differences
from tests.support.release_fixture import RELEASES, judgements_of
from tests.web.support import client_of


@pytest.mark.parametrize("stored", ["fieldapp.db", "site.zip"])
@pytest.mark.parametrize("release", sorted(path.name for path in RELEASES.iterdir()))
def test_it_holds_all_that_it_held_and_still_verifies(release, stored, tmp_path):
    held, data = json.loads((RELEASES / release / "holds.json").read_text()), tmp_path / "site"
    if stored == "site.zip":
        printed("import", "--data", data, RELEASES / release / stored)
    else:
        data.mkdir()
        shutil.copyfile(RELEASES / release / stored, data / stored)
    found, status = answer("verify", "--data", data), answer("status", "--data", data)
    pulls = held["kinds"]["pull"] + held["kinds"].get("transverse_pull", 0) - held.get("sent_twice", 0)
    assert (found["whole"], found["heads"], found["pulls"]) == (True, held["heads"], pulls)
    assert status["readings"] == held["readings"]
    assert [(each["name"], each["pulls"]) for each in status["slabs"]] == [
        (each["name"], each["pulls"]) for each in held["slabs"]
    ]
    printed("report", "--data", data, "--out", tmp_path / "record.pdf")
    site = Site(data, lambda: END_S + 120)
    with site.store:
        assert Counter(entry.kind for entry in site.store.log.entries()) == held["kinds"]
        assert [record.name for record in site.slabs() if is_signed(record)] == held["signed_off"]
        if (judged := RELEASES / release / "judgements.json.gz").exists():
            assert differences(judgements_of(site), json.loads(gzip.decompress(judged.read_bytes()))) == []
        client = client_of(create_app(site))
        for slab_id in site.slab_ids():
            for path in (f"/slabs/{slab_id}", f"/review/slabs/{slab_id}"):
                assert client.get(path).status_code == 200, path


def test_an_unfinished_slab_gets_todays_advice_and_a_finished_one_stays_as_it_was(tmp_path):
    shutil.copy(RELEASES / "d4a643d" / "fieldapp.db", tmp_path)
    site = Site(tmp_path, lambda: END_S + 120)
    with site.store:
        _, weak, signed, *_ = site.slabs()
        assert (is_signed(signed), site.advice(signed.id).action) == (True, "done")
        # Moving its logger on writes the new keys of an assignment, which must not reopen the sign-off.
        end_assignment(site, "Inspector", signed.assignments[0][0].id)
        assert is_signed(site.slab(signed.id))
        advice = site.advice(weak.id)
        assert (advice.state.method, advice.state.hold.reason) == (2, "Simulated")
        pull = log_pull(site, "Crew", weak.id, PullReport(strand=1, force_kips=10))
        assert (pull.body["advice"]["method"], verify(site).problems) == (2, ())
    assert len(list((tmp_path / "backups").glob("fieldapp-schema1-*.db"))) == 1
