"""Small nights, each with one field mistake, whose right answers are known."""

import json

import pytest

from fieldapp.site.site import Site
from tests.support.commands import JOB, READINGS, answer, job_with, printed, refusal
from tests.support.jobs import DATA

CASES = json.loads((DATA / "advice" / "expected.json").read_text(encoding="utf-8"))
MIDNIGHT = ("--at", "2026-06-10T00:00")
BREAK = "splitting_psi = 53"


def advice_for(name, *flags):
    folder = DATA / "advice" / name
    return answer("advise", folder / "job.toml", folder / "readings.csv", "--at", CASES[name]["at"], *flags)


@pytest.mark.parametrize("name", CASES)
def test_the_case(name):
    case, advice = CASES[name], advice_for(name)
    assert case.get("at_least", 0) <= advice[case["key"]] <= case.get("at_most", 99), case["why"]
    assert advice["outlook"] != case.get("outlook_not")


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if case.get("at_most") == 0])
def test_every_block_but_plain_youth_names_its_way_out(name):
    advice = advice_for(name, "--no-plan")
    is_only_young = name == "anchor_end_2h_later_unprobed"
    assert bool(advice["ways_out"]) != is_only_young


def test_no_plan_gives_the_same_permission_and_no_forecast():
    whole, alone = (answer("advise", JOB, READINGS, *MIDNIGHT, *flags) for flags in ((), ("--no-plan",)))
    assert alone["allowed_kips"] == whole["allowed_kips"] == pytest.approx(17.95, abs=0.02)
    assert (alone["strands"], alone.keys(), alone["method"]) == (whole["strands"], whole.keys(), 2)
    assert (alone["outlook"], alone["passes"], alone["forecast"]) == ("unknown", [], [])
    assert "17.9 kips is allowed now" in printed("advise", JOB, READINGS, *MIDNIGHT, "--no-plan")


@pytest.mark.parametrize("last", ["2026-06-09T11:00:00-05:00", "2026-06-10T14:00:00-05:00"])
def test_a_last_truck_before_the_first_or_a_day_late_is_refused(tmp_path, last):
    job = job_with(tmp_path, ("time_zone =", f"last_batched = {last}\ntime_zone ="))
    assert "[pour] last_batched: the last truck must be batched within 12 h" in refusal(
        "advise", job, READINGS
    )


def test_in_a_job_file_only_loads_that_agree_back_a_break(tmp_path):
    def job(more):
        return job_with(tmp_path, (BREAK, f"splitting_psi = 90\n{more}"))

    # 4524 lbf splits a 4 × 8 in cylinder at 90 psi.
    loads = "loads_lbf = [4524]\ndiameter_in = 4\nlength_in = 8\n"
    assert answer("advise", job(loads), READINGS, *MIDNIGHT)["allowed_kips"] == 0
    assert answer("advise", job(loads + 'checked_by = "Lab"'), READINGS, *MIDNIGHT)["allowed_kips"] > 17.9
    assert "backed only by its loads" in refusal("advise", job('checked_by = "Lab"'), READINGS)
    assert "give 60 psi, not its strength" in refusal("advise", job(loads.replace("8", "12")), READINGS)


def test_a_job_file_can_say_who_cleared_a_pull_and_a_site_agrees(tmp_path):
    pull = "[[pour.pulls]]\nat = 2026-06-10T00:00:00-05:00\nforce_kips = 22\nstrands = [9]\n"
    for cleared, lifts in (("", False), ('cleared_by = "Engineer"', True)):
        job = job_with(tmp_path, ("[weather]", f"{pull}{cleared}\n[weather]"))
        assert (answer("advise", job, READINGS, *MIDNIGHT)["governs"] != "hold") == lifts
        printed("add", "--by", "Inspector", "--data", data := tmp_path / str(lifts), job)
        with (site := Site(data)).store:
            assert (site.assessment(site.slabs()[0]).holds == ()) == lifts


def test_a_job_file_clears_no_frost_that_is_yet_to_come(tmp_path):
    job = job_with(tmp_path, ("time_zone", 'frost_cleared_by = "Engineer"\ntime_zone'))
    printed("add", "--by", "Inspector", "--data", tmp_path / "site", job)
    with (site := Site(tmp_path / "site")).store:
        assert site.slabs()[0].history.lifts == ()
