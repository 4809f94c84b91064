import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.support.browser import find_chromium, launch

# As in the app. Otherwise numpy's idle threads spin, and slow the other test worker.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")

TESTS = Path(__file__).resolve().parent
# --quick runs these folders and files, less any test in them that uses one of these fixtures.
QUICK = ("engineering", "store", "site/record", "site/stressing", "test_releases.py", "test_units.py")
NOT_QUICK_FIXTURES = {"browser", "mosquitto", "office_broker"}


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="only the core tests, which need no system package")


def pytest_ignore_collect(collection_path, config):
    if not config.getoption("quick"):
        return None
    path, chosen = collection_path.resolve(), [TESTS / name for name in QUICK]
    return None if any(path.is_relative_to(each) or each.is_relative_to(path) for each in chosen) else True


def pytest_collection_modifyitems(config, items):
    if config.getoption("quick"):
        left_out = [item for item in items if NOT_QUICK_FIXTURES.intersection(item.fixturenames)]
        config.hook.pytest_deselected(items=left_out)
        items[:] = [item for item in items if item not in left_out]


def fail_skip_in_ci(report):
    if os.environ.get("CI") and report.skipped and not hasattr(report, "wasxfail"):
        report.outcome = "failed"
        report.longrepr = f"Nothing may be skipped when CI is set. {report.longrepr[-1]}"
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return fail_skip_in_ci((yield))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report():
    return fail_skip_in_ci((yield))


@pytest.fixture(scope="session")
def shared():
    """The folder of reference data, some of it other people's, that lies beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip(f"the reference data is not part of the repository, and {folder} is absent")
    return folder


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        executable = find_chromium(playwright)
        if executable is None:
            pytest.skip("no Chromium: install it, or set FIELDAPP_CHROMIUM to its path")
        chromium = launch(playwright, executable)
        yield chromium
        chromium.close()
