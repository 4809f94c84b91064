import json
import tomllib
from pathlib import Path

import pytest
from click.testing import CliRunner

from fieldapp.cli import main
from fieldapp.site.setup.calibration_files import read_breaks, read_jack_points
from firmware_bridge.errors import AmbiguousError, BridgeError

TABLE = str(Path(__file__).parents[2] / "data/report/table_5_1_strengths.csv")


@pytest.fixture
def table(tmp_path):
    def write(text):
        (tmp_path / "lab.csv").write_text(text, encoding="utf-8")
        return tmp_path / "lab.csv"

    return write


def test_a_column_in_scientific_notation_is_read(table):
    breaks = read_breaks(table("Maturity (°F·h),Splitting (psi),Compressive (psi)\n516,1.95E+01,157\n"))
    assert breaks.curves["splitting"] == ((516, 19.5),)


def test_the_reports_table_gives_lines_for_a_job_file():
    arguments = ["calibration", TABLE, "--of", "mix"]
    assert "--series" in CliRunner().invoke(main, arguments).stderr
    mix = tomllib.loads(CliRunner().invoke(main, [*arguments, "--series", "III"]).output)["mix"]
    assert mix["splitting_psi"][:2] == [[516, 19], [661, 53]]
    printed = json.loads(CliRunner().invoke(main, [*arguments, "--series", "III", "--json"]).output)
    assert printed["compressive_psi"][0] == [445, 157]


@pytest.mark.parametrize(
    ("text", "function", "point"),
    [
        ("Lab 7\nMaturity;Compressive strength\n°C-hrs;MPa\n500;6,894757\n", "nurse_saul", (900, 1000)),
        (
            'Maturity (°F·h),Cyl 1 (psi),Cyl 2 (psi),Average (psi)\n900,990,"1,010",5\n',
            "nurse_saul",
            (900, 1000),
        ),
        (
            "Specimen,Equivalent age (days),Test,Strength (ksi)\n1,0.5,Compression,1\n2,1,Split,0.2\n",
            "equivalent_age",
            (12, 1000),
        ),
    ],
)
def test_shapes_of_breaks(table, text, function, point):
    breaks = read_breaks(table(text), kind="compressive")
    assert breaks.function == function
    assert breaks.curves["compressive"] == (pytest.approx(point),)


@pytest.mark.parametrize(
    ("text", "point"),
    [
        ("Gauge (psi),Run 1 (lbf),Run 2 (lbf)\n0,0,0\n1000,7900,8100\n", (1000, 8)),
        ("Load (tons),Gauge 1 (psi),Gauge 2 (psi)\n0,0,0\n4,990,1010\n", (1000, 8)),
        ("Run,Pressure (bar),Force (kN)\n1,0,0\n1,100,44\n2,0,0\n2,100,44.9644\n", (1450.377, 10)),
    ],
)
def test_runs_of_a_jack_are_averaged(table, text, point):
    assert read_jack_points(table(text)).points_psi_kips == ((0, 0), pytest.approx(point, rel=1e-5))


@pytest.mark.parametrize(
    ("read", "text", "asks"),
    [
        (read_breaks, "maturity,splitting_psi\n500,20\n", "maturity_unit"),
        (read_breaks, "maturity_f_h,splitting\n500,20\n", "strength_unit"),
        (read_breaks, "maturity_f_h,strength_psi\n500,20\n", "kind"),
        (read_jack_points, "gauge,force_kips\n0,0\n1000,8\n", "gauge_unit"),
        (read_jack_points, "gauge_psi,force\n0,0\n1000,8\n", "force_unit"),
        (read_jack_points, "gauge_bar,force_tons\n0,0\n100,8\n", "force_unit"),
    ],
)
def test_what_is_missing_is_asked_for(table, read, text, asks):
    with pytest.raises(AmbiguousError) as asked:
        read(table(text))
    assert asked.value.asks == asks


@pytest.mark.parametrize(("row", "message"), [("2000,7", "force rising"), ("2000,1o5", "line 4: '1o5'")])
def test_bad_rows_are_refused(table, row, message):
    with pytest.raises(BridgeError, match=message):
        read_jack_points(table(f"gauge_psi,force_kips\n0,0\n1000,8\n{row}\n"))
