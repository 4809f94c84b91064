"""The Linux installer, only ever with --root."""

import getpass
import os
import runpy
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
from packaging.utils import canonicalize_name, parse_wheel_filename
from paho.mqtt import MQTTException, publish

from tests.support.mosquitto import find_mosquitto, free_port

DEPLOY = Path(__file__).parents[2] / "deploy"


def run(*command):
    return subprocess.run(command, capture_output=True, text=True, timeout=600)


def succeed(*command):
    done = run(*command)
    assert done.returncode == 0, done.stderr
    return done.stdout + done.stderr


@contextmanager
def running(*command, **environment):
    with subprocess.Popen(command, env=os.environ | environment) as process:
        try:
            yield process
        finally:
            process.terminate()


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.2)


def listens(port):
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


def assert_a_reading_reaches_the_app(root):
    port = free_port()
    shipped = (root / "etc/mosquitto/conf.d/fieldapp.conf").read_text()
    moved = shipped.replace("listener 1883", f"listener {port} 127.0.0.1").replace("/etc/", f"{root}/etc/")
    assert f"listener {port} 127.0.0.1" in moved
    config = root / "moved.conf"
    config.write_text(f"user {getpass.getuser()}\npersistence_location {root}/\n{moved}")
    name, _, url = (root / "etc/fieldapp/environment").read_text().strip().partition("=")
    fieldapp, data = root / "opt/fieldapp/current/bin/fieldapp", root / "var/lib/fieldapp"
    probe = {"username": "probe", "password": (root / "etc/fieldapp/probe-password").read_text().strip()}

    def send(auth):
        pack = '[{"bn":"slab1:","n":"core","u":"Cel","v":31.5}]'
        publish.single("senml/box", pack, qos=1, hostname="127.0.0.1", port=port, auth=auth)

    def arrives():
        send(probe)
        return "slab1:core" in run(fieldapp, "status", "--data", data, "--json").stdout

    with running(find_mosquitto(), "-c", config):
        wait_until(lambda: listens(port))
        for refused in (None, probe | {"password": "wrong"}):
            with pytest.raises(MQTTException, match="authori"):
                send(refused)
        web_port = free_port()
        serve = (fieldapp, "serve", "--data", data, "--port", str(web_port))
        with running(*serve, **{name: url.replace(":1883", f":{port}")}):
            wait_until(lambda: data.exists() and listens(web_port) and arrives())


def test_the_units_pass_systemd_analyze(tmp_path):
    if not shutil.which("systemd-analyze"):
        pytest.skip("systemd-analyze is not installed")
    for unit in (DEPLOY / "linux").glob("*.service"):
        text = unit.read_text().replace("/opt/fieldapp/current/bin/fieldapp", sys.executable)
        (tmp_path / unit.name).write_text(text)
    # A mistyped setting is only a warning, and the machine's own units may have warnings too.
    assert "fieldapp" not in succeed("systemd-analyze", "verify", *tmp_path.iterdir())


def test_an_install_from_a_checkout_keeps_to_the_pins(tmp_path, monkeypatch):
    commands = []
    monkeypatch.setattr(subprocess, "call", lambda command, **_: commands.append(command) or 0)
    runpy.run_path(str(DEPLOY / "release.py"))["main"](tmp_path)
    (install,) = (command for command in commands if "install" in command)
    assert install[install.index("--constraint") + 1].samefile(DEPLOY.parent / "constraints.txt")


@pytest.mark.skipif(sys.platform != "linux" or not find_mosquitto(), reason="needs Linux and Mosquitto")
def test_a_kit_installs_takes_a_reading_and_upgrades(tmp_path):
    kit, root = tmp_path / "usb stick", tmp_path / "root"
    succeed(sys.executable, DEPLOY / "kit.py", kit)
    pins = (DEPLOY.parent / "constraints.txt").read_text().splitlines()
    pinned = {canonicalize_name(name): version for name, _, version in (pin.partition("==") for pin in pins)}
    wheels = [wheel.name for wheel in kit.glob("wheels/*")]
    packed = {name: str(version) for name, version, *_ in map(parse_wheel_filename, wheels)}
    assert {name for name, version in packed.items() if pinned.get(name) != version} == {"fieldapp", "pip"}
    install = ("sh", kit / "install.sh", "--root", root)
    current = root / "opt/fieldapp/current"

    printed = succeed(*install)
    first = current.resolve()
    files = [*(root / "etc/fieldapp").iterdir(), root / "etc/mosquitto/fieldapp.passwd"]
    secrets = {file: file.read_text() for file in files}
    assert {file.stat().st_mode & 0o777 for file in files} == {0o600}
    for name in ("app-password", "probe-password"):
        assert secrets[root / "etc/fieldapp" / name].strip() not in printed + secrets[files[-1]]
    assert_a_reading_reaches_the_app(root)

    succeed(*install)
    second = current.resolve()
    assert second != first
    assert {file: file.read_text() for file in files} == secrets
    assert "slab1:core" in succeed(current / "bin/fieldapp", "status", "--data", root / "var/lib/fieldapp")

    (wheel,) = kit.glob("wheels/fieldapp-*.whl")
    wheel.write_bytes(b"damaged")
    damaged = run(*install)
    assert damaged.returncode == 1
    assert f"{wheel.name} is missing or damaged" in damaged.stderr

    (kit / "SHA256SUMS").write_text("")
    failed = run(*install)
    assert failed.returncode == 1
    assert "earlier version is untouched" in failed.stderr
    assert current.resolve() == second
    assert set(second.parent.iterdir()) == {first, second}
