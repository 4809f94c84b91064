import pytest
from click.testing import CliRunner

from fieldapp.cli import main
from fieldapp.site.site import Site


@pytest.fixture
def load(tmp_path):
    """Runs the command, and gives its result and how many readings the site then holds."""
    file = tmp_path / "north.csv"
    file.write_text("Time,Core (C)\n2020-06-09 13:00,30\n2020-06-09 13:10,31\n")
    site = Site(tmp_path / "site")

    def run(*flags, typed=None):
        words = ["load", str(file), "--data", str(tmp_path / "site"), "--by", "Inspector", *flags]
        result = CliRunner().invoke(main, words, input=typed)
        return result, sum(each.count for each in site.store.readings.channels())

    yield run
    site.close()


@pytest.mark.parametrize(
    ("flags", "typed", "said"),
    [
        (["--yes", "--logger", "A"], None, "--tz"),
        (["--yes", "--tz", "UTC"], None, "--logger"),
        (["--tz", "UTC"], "A\nn\n", "first  2020-06-09T13:00:00+00:00  86.0 °F"),
    ],
)
def test_nothing_is_stored_without_every_answer_and_a_yes(load, flags, typed, said):
    result, stored = load(*flags, typed=typed)
    assert (result.exit_code, stored) == (1, 0)
    assert said in result.output


def test_loading_twice_adds_nothing_but_another_logger_is_kept_apart(load):
    assert load("--tz", "UTC", typed="A\ny\n")[1] == 2
    result, stored = load("--tz", "UTC", "--yes")
    assert (result.exit_code, stored) == (0, 2)
    assert "Nothing was added" in result.output
    assert load("--tz", "UTC", "--yes", "--logger", "B")[1] == 4
