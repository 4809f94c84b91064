import re
import subprocess
from contextlib import contextmanager

import pytest

from tests.support.app import FIELDAPP, eventually, running, status
from tests.support.commands import refusal
from tests.support.mosquitto import free_port, mosquitto  # noqa: F401


@contextmanager
def started(*words):
    with subprocess.Popen([*FIELDAPP, *map(str, words)], stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.terminate()
    assert process.returncode == 0


def test_a_simulated_meter_reaches_the_app_through_the_bridge(tmp_path, mosquitto):  # noqa: F811
    site = tmp_path / "site"
    with running("serve", "--data", site, "--mqtt", mosquitto.url), started("simulate", "modbus") as meter:
        spec = re.search(r'--serial "(.*)"', meter.stdout.readline())[1]
        with started("bridge", "--serial", f"{spec}&every=1", "--mqtt", mosquitto.url, "--spool", tmp_path):
            channels = {each["name"]: each["last_c"] for each in eventually(lambda: status(site)["channels"])}
    assert channels["simulated-modbus:T1"] == pytest.approx(24, abs=0.3)


@pytest.mark.parametrize(
    ("specs", "remedy"),
    [
        (["morse:absent"], "PROTOCOL:PORT"),
        (["text:absent", "tc4:absent"], "same port"),
        (["text:one/absent", "text:two/absent"], "same name"),
    ],
)
def test_a_bridge_with_bad_devices_makes_no_spool(tmp_path, specs, remedy):
    flags = [f"--serial={spec}" for spec in specs]
    url = f"mqtt://127.0.0.1:{free_port()}"
    assert remedy in refusal("bridge", *flags, "--mqtt", url, "--spool", tmp_path / "spool")
    assert not (tmp_path / "spool").exists()


def test_a_simulator_names_what_is_wrong(mosquitto):  # noqa: F811
    mosquitto.stop()
    assert "broker" in refusal("simulate", "senml", "--mqtt", mosquitto.url)
    assert "Leave out --mqtt" in refusal("simulate", "tc4", "--mqtt", mosquitto.url)
    assert "Leave out --port" in refusal("simulate", "senml", "--mqtt", mosquitto.url, "--port", "absent")
