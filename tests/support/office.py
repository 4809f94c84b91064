"""The office's broker, run from the very files in deploy/office, on loopback."""

import getpass
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.support.mosquitto import Mosquitto, installed_mosquitto

DEPLOYED = Path(__file__).parents[2] / "deploy" / "office"
ACCOUNTS = ("office", "north", "south", "probes")  # the last has a password, but no access rule
CERTIFICATE = "openssl req -x509 -newkey rsa:2048 -nodes -days 3650 -keyout broker.key -out broker.crt"


class OfficeBroker(Mosquitto):
    def __init__(self, folder):
        if not (shutil.which("openssl") and shutil.which("mosquitto_passwd")):
            pytest.skip("openssl or mosquitto_passwd is not installed.")
        super().__init__(installed_mosquitto(), folder)
        shutil.copy(DEPLOYED / "access.acl", folder)
        (folder / "passwords").touch(0o600)
        for command in (
            f"{CERTIFICATE} -subj /CN=broker -addext subjectAltName=IP:127.0.0.1",
            *(f"mosquitto_passwd -b passwords {each} secret-of-{each}" for each in ACCOUNTS),
        ):
            subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)

    def start(self):
        text = (DEPLOYED / "mosquitto.conf").read_text()
        text = text.replace("/etc/mosquitto/fieldapp", str(self._folder))
        self.start_with(f"user {getpass.getuser()}\n" + text.replace("8883", f"{self.port} 127.0.0.1"))

    def close(self):
        self.stop()

    def address(self, account, job="i35", port=None):
        place = f"127.0.0.1:{port or self.port}/{job}?ca={self._folder / 'broker.crt'}"
        return f"mqtts://{account}:secret-of-{account}@{place}"


@pytest.fixture
def office_broker(tmp_path_factory):
    broker = OfficeBroker(tmp_path_factory.mktemp("office"))
    broker.start()
    yield broker
    broker.stop()
