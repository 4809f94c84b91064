"""The reference mark and transverse strands, from a job file to a verified record."""

import math

import pytest
from pytest import approx

from fieldapp.site.record.bodies import PullReport
from fieldapp.site.site import Site
from fieldapp.site.stressing.pulls import log_pull
from firmware_bridge.reading import Reading
from tests.support.commands import READINGS, answer, job_with, printed, refusal
from tests.web.support import series3_readings

TABLE = """[transverse]
strand_spacing_in = 100
strand = "0.5"
plate_area_in2 = 16.19
anchor_bars = true
[weather]"""
ACROSS = ("[weather]", TABLE)
# The readings end with 2587 psi on the curve, and this break agrees.
FINAL = (
    ("[weather]", "[limits]\nfci_psi = 2500\n[weather]"),
    (
        "splitting_psi = 53",
        "splitting_psi = 53\n[[pour.breaks]]\nat = 2026-06-10T13:00:00\ncompressive_psi = 2587",
    ),
)


def given(*lines):
    return "strand_spacing_in = 100", "\n".join(["strand_spacing_in = 100", *lines])


@pytest.fixture
def advised(tmp_path):
    return lambda *changes: answer("advise", job_with(tmp_path, *changes), READINGS, "--no-plan")


def forces(advice):
    (only,) = {(each["allowed_kips"], each["governs"]) for each in advice["transverse_strands"]}
    return only


def test_the_mark_is_at_a_fifth_of_the_force_and_a_taut_end_expects_its_whole_share(advised):
    short = ("length_ft = 440", "length_ft = 150\ndesign_force_kips = 46.6")
    loose = ("fci_psi = 2500", "fci_psi = 2500\nseated_fpu_ratio = 0.75")
    strand = advised(short, *FINAL, loose)["strands"][0]
    first, second = strand["ends"]
    # 46.6 × (1 - exp(-0.15)) / 0.001 × 12 / 6184.5 = 12.59, of which 80% is 10.07 (10.076 unrounded).
    assert (strand["allowed_kips"], first["elongation_in"]) == (46.6, 12.59)
    assert first["from_mark_in"] == approx(10.07, abs=0.011)
    # Both ends draw 46.6 × (1 - exp(-0.075)) / 0.001 × 24 / 6184.5 = 13.07.
    assert second["from_mark_in"] == second["elongation_in"] == approx(13.07 - 12.59, abs=0.011)


def test_they_are_centred_and_get_nothing_before_final_stressing(advised):
    plain, advice = advised(), advised(ACROSS)
    # 5280 in holds 52 whole spacings, and (5280 - 51 × 100) / 2 = 90 in is left at each end.
    assert [each["offset_in"] for each in advice["transverse_strands"]] == list(range(90, 5191, 100))
    assert forces(advice) == (0, "not_final")
    assert advice | {"transverse_strands": []} == plain


def test_they_have_their_own_force_and_length(advised):
    advice = advised(ACROSS, *FINAL)
    # It seats at 0.7 f_pu from 0.7 × 270 × 0.153 + 0.25 × 4360.5 / 288 = 32.7 kips,
    # which draws 32.7 × (1 - exp(-0.024)) / 0.001 × 12 / 4360.5 = 2.13 in.
    assert forces(advice) == (32.7, "seated")
    (end,) = advice["transverse_strands"][0]["ends"]
    assert (end["end"], end["elongation_in"], end["from_mark_in"]) == ("A", 2.13, 1.71)
    assert advice["strands"] == advised(*FINAL)["strands"]


def test_little_cover_needs_an_acceptance_of_their_own(advised):
    low = (ACROSS, *FINAL, given("depth_in = 3.5"))
    advice = advised(*low, ("confirmation =", 'accepted_by = "R. Ortiz"\nconfirmation ='))
    assert forces(advice) == (0, "range") and advice["allowed_kips"] > 0
    assert "transverse_below_range" in advice["reason_codes"]
    assert "transverse_acceptance" in [way["remedy"] for way in advice["ways_out"]]
    # 2.5 in of cover gives a prism of 5 in: 0.8 × 2587 × √(25 / 16.19 - 0.2) × 16.19 = 38.8 kips in bearing.
    assert forces(advised(*low, given('accepted_by = "R. Ortiz"'))) == (32.7, "seated")


def test_si_twins_give_the_same(advised):
    si = TABLE.replace("strand_spacing_in = 100", "strand_spacing_mm = 2540\ndepth_mm = 76.2")
    si = si.replace("plate_area_in2 = 16.19", "plate_area_mm2 = 10445.14")
    assert advised(("[weather]", si), *FINAL) == advised(ACROSS, *FINAL)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ([given("depth_in = 5")], "check its depth"),
        ([given("depth_mm = 3")], "check its depth"),
        ([given("depth_in = 76")], "depth_in"),
        ([("spacing_in = 100", "spacing_in = 241")], "240"),
        ([("spacing_in = 100", "spacing_in = 4")], "does not fit between its strands"),
        ([("strand_spacing_in = 100\n", "")], "strand_spacing_in"),
    ],
)
def test_a_bad_depth_or_spacing_is_named(tmp_path, changes, words):
    job = job_with(tmp_path, ACROSS, *changes)
    message = refusal("advise", job, READINGS)
    assert str(job) in message and "[transverse]" in message and words in message


def test_an_added_slab_keeps_its_acceptance_and_its_transverse_pull_verifies(tmp_path):
    data, a_year_s = tmp_path / "site", 365 * 86400
    job = job_with(tmp_path, ACROSS, *FINAL, given("depth_in = 3.5", 'accepted_by = "R. Ortiz"'))
    job.write_text(job.read_text(encoding="utf-8").replace("2026-", "2025-"), encoding="utf-8")
    printed("add", job, "--data", data, "--by", "Inspector")
    site = Site(data)
    with site.store:
        site.store.readings.add(
            [Reading(e.channel, e.temp_c, e.time_s - a_year_s) for e in series3_readings(math.inf)]
        )
        (record,) = site.slabs()
        (accepted,) = record.of_kind("transverse_acceptance")
        pull = log_pull(site, "Crew", record.id, PullReport(strand=52, force_kips=32), transverse=True)
    assert accepted.body["reason"] == "By R. Ortiz, in the job file"
    assert (pull.body["advice"]["allowed_kips"], pull.body["flags"]) == (approx(32.7, abs=0.01), [])
    found = answer("verify", "--data", data)
    assert (found["whole"], found["pulls"]) == (True, 1)
