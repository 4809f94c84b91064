import hashlib
import struct
from dataclasses import replace
from typing import get_args

import pytest

from fieldapp.engineering import METHOD_VERSION
from fieldapp.engineering.jack import Jack
from fieldapp.site.errors import InputError
from fieldapp.site.job_import import add_job
from fieldapp.site.record.bodies import FLAG_WORDS, BreakResult, Decision, Flag, PullReport
from fieldapp.site.setup.materials import save_jack
from fieldapp.site.stressing.breaks import log_break
from fieldapp.site.stressing.decisions import decide
from fieldapp.site.stressing.pulls import log_pull
from firmware_bridge.reading import Reading

# 15 kips on 440 ft: P(1 − e^(−KL)) / (K·A·E) = 15 × 0.356 / (0.001 × 0.217 × 28500) ft.
ONE_END_IN = 10.36


@pytest.fixture
def pull(site, slab):
    def log(*, happened_s=None, corrects=None, entry_id=None, **report):
        report = PullReport(**{"strand": 9, "force_kips": 15} | report)
        return log_pull(
            site, "Crew", slab, report, happened_s=happened_s, corrects=corrects, entry_id=entry_id
        )

    return log


@pytest.fixture
def jack(clock):
    return Jack(name="J", gauge="G", calibrated_s=clock.at(-24), points_psi_kips=((1000, 5), (3400, 17)))


def test_a_pull_stores_the_advice_in_force(site, pull, night, clock):
    entry = pull(elongation_in=10.4, note="=A1 <b>")
    advice = entry.body["advice"]
    assert (entry.author, entry.happened_s, entry.body["note"]) == ("Crew", clock.at(12), "=A1 <b>")
    assert (entry.body["flags"], entry.body["verdict"]) == ([], "awaits_other_end")
    assert entry.body["expected"]["pull_in"] == pytest.approx(ONE_END_IN, abs=0.02)
    assert advice["allowed_kips"] == pytest.approx(17.95, abs=0.02)  # Eq. 1 at 82 psi, over 1.5
    assert advice["maturity"] == pytest.approx(840, abs=1)
    assert (advice["method"], advice["stage"], advice["governs"]) == (METHOD_VERSION, "early", "cracking")
    assert advice["heads"] == {site.store.tablet_id: entry.seq - 1}
    assert advice["batches"] == {site.store.tablet_id: 1}


def test_the_readings_hash_follows_the_documented_recipe(pull, night):
    known = night[:49]
    times_ms, temps_c = [round(r.time_s * 1000) for r in known], [r.temp_c for r in known]
    packed = struct.pack("<Q49q49d", 49, *times_ms, *temps_c)
    assert pull().body["advice"]["readings_sha256"] == hashlib.sha256(packed).hexdigest()


def test_later_data_does_not_rewrite_the_advice(site, slab, pull, clock):
    entry = pull()
    site.store.readings.add([Reading("slab (F)", 25.0, clock.at(12), clock.at(11.9))])
    weak = BreakResult(kind="splitting", cylinders_psi=(20,))
    log_break(site, "Inspector", slab, weak, happened_s=clock.at(11))
    assert site.advice(slab).state.allowed.force_kips == 0
    assert site.store.log.get(entry.id) == entry
    assert site.store.log.check_chain() == []


@pytest.mark.parametrize(("force_kips", "flags"), [(17.9, []), (18, ["over_force"])])
def test_too_much_force_is_flagged(pull, force_kips, flags):
    assert pull(force_kips=force_kips).body["flags"] == flags


def test_a_late_entry_is_judged_at_the_time_that_it_happened(pull, clock):
    clock.hours = 25
    assert pull(strand=1, force_kips=25).body["flags"] == []
    at_midnight, before_the_break = pull(force_kips=25, happened_s=clock.at(12)), pull(happened_s=clock.at(9))
    assert (before_the_break.happened_s, before_the_break.entered_s) == (clock.at(9), clock.at(25))
    assert before_the_break.body["flags"] == ["early"]
    assert at_midnight.body["flags"] == ["over_force"]


def test_a_pull_on_hold_is_flagged_for_that_and_for_its_force(site, slab, pull):
    decide(site, "Engineer", slab, "hold", Decision(reason="Honeycomb", strand=9))
    assert pull().body["flags"] == ["held"]
    assert pull(strand=10).body["flags"] == []
    assert pull(force_kips=20).body["flags"] == ["held", "over_force"]


@pytest.mark.parametrize(("first_in", "flags"), [(ONE_END_IN, []), (8, ["short"]), (12, ["long"])])
def test_a_missed_elongation_holds_that_strand(site, slab, pull, first_in, flags):
    pull(elongation_in=first_in)
    assert pull(end="B", elongation_in=1.1).body["flags"] == flags
    held = [strand.number for strand in site.advice(slab).state.strands if strand.hold]
    assert held == [9] * len(flags)


@pytest.mark.parametrize(
    ("gauge_psi", "force_kips", "flags"),
    [(3000, 15, []), (3500, 17, ["outside_calibration"]), (500, 0, ["outside_calibration"])],
)
def test_the_gauge_gives_the_force(site, pull, jack, gauge_psi, force_kips, flags):
    body = pull(jack=save_jack(site, "Inspector", jack), gauge_psi=gauge_psi, force_kips=None).body
    assert (body["force_kips"], body["flags"]) == (pytest.approx(force_kips), flags)
    assert site.store.log.get(body["calibration"]).kind == "jack"


def test_a_pull_takes_the_calibration_of_its_own_time(site, pull, jack, clock):
    jack_id = save_jack(site, "Inspector", replace(jack, calibrated_s=clock.at(-184 * 24)))
    new = replace(jack, calibrated_s=clock.at(11.5), points_psi_kips=((1000, 4), (4000, 16)))
    save_jack(site, "Inspector", new, jack_id)
    before = pull(jack=jack_id, gauge_psi=2000, happened_s=clock.at(11)).body
    after = pull(jack=jack_id, gauge_psi=2000, strand=10).body
    assert (before["force_kips"], before["flags"]) == (10, ["jack_expired"])
    assert (after["force_kips"], after["flags"]) == (8, [])
    assert [each.jack for each in site.jacks()] == [new]


def test_every_flag_has_words():
    assert set(FLAG_WORDS) == set(get_args(Flag))


def test_an_id_sent_again_adds_nothing(site, slab, pull, clock):
    first = pull(entry_id="phone-1")
    clock.hours = 13
    assert pull(entry_id="phone-1", force_kips=16) == first
    assert len(site.slab(slab).history.pulls) == 1


def test_a_correction_keeps_the_time_and_lifts_the_hold_of_a_typing_slip(site, slab, pull, clock):
    pull(elongation_in=ONE_END_IN)
    clock.hours = 12.1
    slip = pull(end="B", elongation_in=11)
    clock.hours = 14
    fixed = pull(end="B", elongation_in=1.1, corrects=slip.id, entry_id="fix")
    assert (fixed.happened_s, fixed.body["flags"], fixed.body["verdict"]) == (slip.happened_s, [], "within")
    assert site.advice(slab).state.strands[8].hold is None
    assert site.store.log.get(slip.id).body["flags"] == ["long"]
    assert pull(end="B", elongation_in=1.1, corrects=slip.id, entry_id="fix") == fixed
    with pytest.raises(InputError, match="already corrected"):
        pull(corrects=slip.id)


def test_a_pull_cannot_correct_a_break(site, slab, pull):
    with pytest.raises(InputError, match="another of its kind"):
        pull(corrects=site.slab(slab).of_kind("break")[0].id)


@pytest.mark.parametrize(
    ("report", "key"),
    [
        ({"strand": 0}, "strand"),
        ({"strand": 19}, "strand"),
        ({"force_kips": None}, "force_kips"),
        ({"jack": "nobody's"}, "jack"),
        ({"happened_s": 1e9}, "at"),
        ({"happened_s": 4e9}, "at"),
    ],
)
def test_what_cannot_have_happened_is_refused(site, pull, report, key):
    position = site.store.log.last_position()
    with pytest.raises(InputError) as caught:
        pull(**report)
    assert list(caught.value.fields) == [key]
    assert site.store.log.last_position() == position


def test_a_phone_whose_clock_is_a_minute_fast_is_taken_as_now(pull, clock):
    assert pull(happened_s=clock() + 60).happened_s == clock()


def test_a_slab_with_no_readings_still_takes_a_pull(site, read_job):
    slab_id = add_job(site, "Inspector", read_job(('"both_ends"', '"one_end"')))
    assert log_pull(site, "Crew", slab_id, PullReport(strand=1, force_kips=9)).body["flags"] == ["early"]
    with pytest.raises(InputError, match="choose end A"):
        log_pull(site, "Crew", slab_id, PullReport(strand=1, end="B", force_kips=9))
