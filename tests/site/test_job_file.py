import tomllib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fieldapp.engineering import METHOD_VERSION
from fieldapp.engineering.history import Break, Probe, Pull
from fieldapp.engineering.method.assessment import assess
from fieldapp.site.errors import InputError
from fieldapp.site.job_file import parse_job, read_job_file
from firmware_bridge.files import read_logger_file

BATCHED = "batched = 2026-06-09T12:00:00-05:00"
PROBES = 'probes = ["slab (F)"]'
BROKEN = "at = 2026-06-09T21:30:00-05:00"
BREAK = "splitting_psi = 53"


def in_pour(line):
    return "[pour]", f"[pour]\n{line}"


def a_pull(*lines):
    return "[weather]", "\n".join(["[[pour.pulls]]", "at = 2026-06-10T00:00:00", *lines, "[weather]"])


def test_the_sample(read_job, clock):
    job_file = read_job()
    assert job_file.job.pour.batched_s == job_file.placed_s == clock.at(0)
    assert job_file.job.slab.offsets_in == tuple(range(8, 288, 16))
    assert job_file.history.breaks == (
        Break(clock.at(9.5), "splitting", (53,), id="[pour.breaks 1] splitting"),
    )
    assert job_file.history.approvals == ()
    assert job_file.roles == {"slab (F)": "slab"}


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (("thickness_in = 6", "thickness_in = 440"), "[slab] thickness_in: 440 in is outside 3 to 24 in"),
        (("thickness_in = 6", "thickness_mm = 6"), "thickness_mm: 6 mm is outside 76.2 to 609.6 mm"),
        (("thickness_in = 6", 'thickness_in = "6 in"'), "thickness_in: '6 in' is not a number"),
        (("thickness_in = 6", "thickness_in = nan"), "thickness_in: nan"),
        (("thickness_in = 6", "thickness_in = true"), "thickness_in: true or false"),
        (("thickness_in = 6", "thickness_in = [6]"), "thickness_in: [6] is not a number"),
        (("thickness_in = 6", ""), "thickness_in: missing; give it (or thickness_mm)"),
        (("thickness_in = 6", "thickness_in = 6\nthickness_mm = 152"), "thickness_in says the same"),
        (("thickness_in = 6", "thickness_in = 6,5"), "(at line 8, column 17); correct 'thickness_in = 6,5'"),
        (("length_ft", "lenght_ft"), "[slab] lenght_ft: unknown key; did you mean length_ft?"),
        (("[weather]", "[wether]"), "wether: unknown key; did you mean weather?"),
        (("width_ft = 24", "width_ft = 1"), "[slab]: the slab is narrower than one strand spacing"),
        (('"both_ends"', '"both"'), "stressing: 'both' will not do; it should be 'one_end', 'both_ends'"),
        (("low_f = 62", "low_c = 62"), "[weather] low_c: 62 °C is outside"),
        (("[516, 19]", "[516]"), "[mix] splitting_psi: item 1 is wrong"),
        (("[1642, 2587]]", "[1642, 2587]"), "close the last quote or bracket"),
        (("[mix]", "[limits]\nsafety_factor = 1.2\n[mix]"), "safety_factor: 1.2 is outside 1.5 to 5"),
        (("America/Chicago", "Central"), "time_zone: 'Central' is no time zone"),
        ((BATCHED, "batched = 2026-06-09"), "batched: 2026-06-09 has no time of day"),
        ((BATCHED, "batched = 2026-11-01T01:30:00"), "batched: the clocks changed"),
        ((BROKEN, 'at = "2026-06-10"'), "[pour.breaks 1] at: 2026-06-10 has no time of day"),
        ((BROKEN, "at = 21:30:00"), "at: 21:30:00 is not a date with a time"),
        ((BROKEN, "at = 2026-06-09T09:30:00"), "is before batching"),
        ((BREAK, 'splitting_psi = "53 psi"'), "splitting_psi: '53 psi' is not a number"),
        ((BREAK, 'splitting_psi = [53, "x"]'), "splitting_psi: an item is wrong"),
        ((BREAK, "splitting_mpa = 53"), "a splitting strength is outside 0 to 1200 psi (8.27 MPa)"),
        ((BREAK, ""), "[pour.breaks 1]: it has no strength"),
        (("[[pour.breaks]]", "[pour.breaks]"), "double brackets"),
        ((PROBES, 'probes = "slab (F)"'), "probes: this takes a list; put it in square brackets"),
        ((PROBES, "probes = [1]"), "probes: item 1 is wrong; put each name in quotes"),
        ((PROBES, "probes = []"), "probes: it is empty"),
        (in_pour('air_probe = "slab (F)"'), "air_probe: 'slab (F)' is already named"),
        (in_pour('top_probe = "T"\nbottom_probe = "T"'), "bottom_probe: 'T' is already named"),
        (in_pour("held_strands = [19]"), "held_strands: this slab's strands are 1 to 18"),
        (in_pour("held_strands = [true]"), "held_strands: true or false"),
        (in_pour("ticket_f = 24"), "ticket_f: 24 °F is outside 35 to 110 °F"),
        (a_pull("force_kips = 17000"), "[pour.pulls 1] force_kips: 17000 kips is outside"),
        (a_pull("force_kips = 17", "elongation_in = 12"), "an elongation belongs to one end"),
    ],
)
def test_a_mistake_is_named_with_its_file(read_job, change, named):
    with pytest.raises(InputError) as caught:
        read_job(change)
    assert named in str(caught.value)
    assert all("job.toml: " in line for line in str(caught.value).splitlines())


def test_every_bad_key_is_named_at_once(read_job):
    with pytest.raises(InputError, match=r"(?s)length_ft.*width_ft.*low_f"):
        read_job(("= 440", "= 1"), ("= 24", "= 288"), ("= 62", "= 620"))


@pytest.mark.parametrize(
    ("content", "named"),
    [(b"", r"add a \[slab\] table"), (b"\n\n# 14 \xb0F", "line 3 is not UTF-8"), (None, "cannot be read")],
)
def test_a_file_that_is_no_job(tmp_path, content, named):
    path = tmp_path / "job.toml"
    if content is not None:
        path.write_bytes(content)
    with pytest.raises(InputError, match=named):
        read_job_file(path)


@pytest.mark.parametrize(
    ("encoding", "old", "new"),
    [
        ("utf-8-sig", "\n", "\r\n"),
        ("utf-16", "\n", "\r\n"),
        ("utf-8", "\n", "\r"),
        ("utf-8", " ", "\u00a0"),
        ("utf-8", '"0.6"', "0.6"),
        ("utf-8", "-05:00", ""),
    ],
)
def test_other_ways_to_save_the_same_job(tmp_path, job_text, read_job, encoding, old, new):
    path = tmp_path / "saved.toml"
    path.write_bytes(job_text.replace(old, new).encode(encoding))
    assert read_job_file(path) == read_job()


def test_a_time_needs_an_offset_or_a_zone(read_job):
    no_zone = ('time_zone = "America/Chicago"', "")
    assert read_job(no_zone).job.pour.time_zone == "-0500"
    with pytest.raises(InputError, match="batched: its zone is unknown"):
        read_job(no_zone, ("-05:00", ""))


def test_a_pull_is_of_every_strand_and_end_unless_it_says_otherwise(read_job, clock):
    assert len(read_job(a_pull("force_kips = 17")).history.pulls) == 36
    one = a_pull("force_kips = 17", "strands = [9]", 'end = "B"', "elongation_mm = 254")
    assert read_job(one).history.pulls == (Pull(clock.at(12), 9, "B", 17, 10, id="[pour.pulls 1] 9B"),)


def test_only_the_air_probe_counts_before_placing(tmp_path, read_job):
    path = tmp_path / "log.csv"
    path.write_text("time,slab (F),air (F)\n2026-06-09T12:00-05:00,120,80\n2026-06-09T12:30-05:00,77,81\n")
    job_file = read_job(in_pour('placed = 2026-06-09T12:30:00\nair_probe = "air (F)"'))
    slab, air = job_file.probes(read_logger_file(path), "log.csv")
    assert slab.temps_f == pytest.approx([77])
    assert air.temps_f == pytest.approx([80, 81])


def test_equivalent_age_is_in_hours_in_either_system(job_text):
    mix = {"function": "equivalent_age", "splitting_mpa": [[10, 0.6894757293168], [20, 1.3789514586336]]}
    job = parse_job(tomllib.loads(job_text) | {"mix": mix}).job
    assert job.mix.splitting_psi == ((10, 100), (20, 200))


@given(
    length_ft=st.integers(60, 800),
    thickness_in=st.sampled_from([5.5, 6, 7, 8, 10]),
    spacing_in=st.integers(10, 30),
    plate_in2=st.sampled_from([12, 16.19, 21, 25]),
    datum_f=st.integers(10, 32),
    break_psi=st.integers(30, 90),
    hours=st.integers(9, 40),
    accepted=st.booleans(),
)
def test_us_and_si_jobs_agree(
    length_ft, thickness_in, spacing_in, plate_in2, datum_f, break_psi, hours, accepted
):
    mpa, kn = 4.4482216152605 / 645.16, 4.4482216152605
    splitting, compressive = [[516, 19], [661, 53], [1612, 288]], [[445, 157], [1642, 2587], [2200, 3400]]
    contract = [[300, 20], [2000, 44]]
    slab = {"strand": "0.6", "stressing": "one_end", "anchor_bars": True}
    pour = {"batched": "2026-06-09T12:00Z", "probes": ["slab"], "accepted_by": "Engineer" * accepted}
    broken = {"at": "2026-06-09T22:00Z"}
    us = {
        "slab": slab
        | {"length_ft": length_ft, "width_ft": 24, "thickness_in": thickness_in}
        | {"strand_spacing_in": spacing_in, "plate_area_in2": plate_in2, "expansion_per_f": 5e-6},
        "mix": {"datum_f": datum_f, "splitting_psi": splitting, "compressive_psi": compressive},
        "pour": pour | {"ticket_f": 68, "breaks": [broken | {"splitting_psi": [break_psi, 60]}]},
        "limits": {"contract_psi_kips": contract},
    }
    si = {
        "slab": slab
        | {"length_m": length_ft * 0.3048, "width_m": 7.3152, "thickness_mm": thickness_in * 25.4}
        | {"strand_spacing_mm": spacing_in * 25.4, "plate_area_mm2": plate_in2 * 645.16}
        | {"expansion_per_c": 9e-6},
        "mix": {
            "datum_c": (datum_f - 32) / 1.8,
            "splitting_mpa": [[f_h / 1.8, psi * mpa] for f_h, psi in splitting],
            "compressive_mpa": [[f_h / 1.8, psi * mpa] for f_h, psi in compressive],
        },
        "pour": pour | {"ticket_c": 20, "breaks": [broken | {"splitting_mpa": [break_psi * mpa, 60 * mpa]}]},
        "limits": {"contract_mpa_kn": [[psi * mpa, kips * kn] for psi, kips in contract]},
    }

    def figures(document):
        job_file = parse_job(document)
        ages_h = np.arange(0.5, hours, 0.5)
        times_s = job_file.placed_s + ages_h * 3600
        probe = Probe("slab", times_s, 85 + 8 * np.sin(ages_h / 6))
        state = assess(METHOD_VERSION, job_file.job, [probe], job_file.history, times_s[-1])
        forces_kips = [each.force_kips for each in state.allowances]
        return [state.cure.maturity, state.tensile_psi, state.stresses().upper_psi[0], *forces_kips]

    assert figures(si) == pytest.approx(figures(us), rel=1e-8)
