"""Is the tablet fit? The checks of `fieldapp doctor`, and the lock that keeps one app to a data folder."""

import json
import os
import shutil
import socket
import subprocess
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Literal, NamedTuple

from filelock import FileLock, Timeout
lazy from serial.tools.list_ports import comports

from fieldapp.engineering.history import CLOCK_SLACK_S
from fieldapp.site.alarms.causes import DAY_S, LOW_DISK_MB
from fieldapp.site.errors import InputError
from fieldapp.store import StoreError
from fieldapp.store.copies import FILE_NAME, inspect
from fieldapp.store.errors import explain
from firmware_bridge.errors import BridgeError
from firmware_bridge.meters.protocols.catalogue import parse_spec
from firmware_bridge.mqtt.client import parse_url

LOCK, ADDRESS = "fieldapp.lock", "fieldapp.address"
EARLIEST_PLAUSIBLE_S = 1_767_225_600  # 2026


def running_at(data: Path) -> str | None:
    """The address of the app that holds this folder, if one does."""
    if not (data / LOCK).exists():
        return None
    try:
        with FileLock(data / LOCK, timeout=0):
            return None
    except Timeout:
        with suppress(OSError):
            return (data / ADDRESS).read_text() or "an unknown address"
        return "an unknown address"
    except OSError:
        return None


@contextmanager
def holding(data: Path, address: str = "") -> Iterator[None]:
    with ExitStack() as stack:
        try:
            data.mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(data / LOCK, timeout=0.3))
        except Timeout:
            raise InputError(
                f"fieldapp already runs on {data}, at {running_at(data)} . Use that one, or stop it first."
            ) from None
        except OSError as error:
            raise explain(data, error) from error
        with suppress(OSError):  # a full disk must not stop the app
            (data / ADDRESS).write_text(address)
        yield


State = Literal["ok", "warning", "failure"]


class DoctorCheck(NamedTuple):
    name: str
    state: State
    detail: str
    remedy: str = ""


def run_checks(data: Path, port: int | None, mqtt: str | None, serial: Sequence[str]) -> list[DoctorCheck]:
    meta: dict[str, str] = {}
    jumps: list[str] = []
    last_s, database = 0.0, DoctorCheck("Database", "ok", "It is sound.")
    try:
        if (data / FILE_NAME).exists():
            meta, last_s, jumps = inspect(data / FILE_NAME)
        else:
            database = DoctorCheck(
                "Database", "warning", "There is none yet.", "Run fieldapp serve, or check --data."
            )
    except (StoreError, OSError) as error:
        database = DoctorCheck("Database", "failure", "It cannot be used.", str(error))
    kept = json.loads(meta.get("sources", "{}")).values()
    brokers = dict.fromkeys([*([mqtt] if mqtt else []), *(at for kind, at in kept if kind == "mqtt")])
    specs = dict.fromkeys([*serial, *(at for kind, at in kept if kind == "serial")])
    nearest = next(each for each in (data, *data.absolute().parents) if os.access(each, os.F_OK))
    return [
        _clock(last_s, jumps),
        _disk(nearest),
        _folder(data, nearest),
        database,
        *([_port(data, port)] if port else []),
        *([*map(_broker, brokers)] or [DoctorCheck("Broker", "ok", "No outside broker is set.")]),
        *([*map(_serial, specs)] or [DoctorCheck("Serial", "ok", "No port is chosen.")]),
        _backup(meta, nearest),
    ]


def _clock(last_s: float, jumps: list[str]) -> DoctorCheck:
    now_s, remedy = time.time(), "Set the tablet's date and time by a phone."
    if now_s < max(EARLIEST_PLAUSIBLE_S, last_s - CLOCK_SLACK_S):
        return DoctorCheck(
            "Clock", "failure", "It is earlier than the last entry, or than this release.", remedy
        )
    if any(now_s - json.loads(body)["to_s"] < DAY_S for body in jumps):
        return DoctorCheck("Clock", "warning", "It jumped in the last day.", remedy)
    shown = time.strftime("%Y-%m-%d %H:%M %Z")
    if _is_unsynchronised():
        return DoctorCheck("Clock", "warning", f"{shown}, not synchronised.", "Compare it with a phone.")
    return DoctorCheck("Clock", "ok", f"{shown}.")


def _is_unsynchronised() -> bool:
    """Only if the system says so."""
    question = ["timedatectl", "show", "--property=NTPSynchronized", "--value"]
    try:
        return subprocess.run(question, capture_output=True, timeout=2, check=False).stdout.strip() == b"no"
    except OSError, subprocess.TimeoutExpired:
        return False


def _disk(folder: Path) -> DoctorCheck:
    free_mb = shutil.disk_usage(folder).free // 10**6
    detail = f"{free_mb:,} MB is free."
    if free_mb >= max(LOW_DISK_MB):
        return DoctorCheck("Disk", "ok", detail)
    return DoctorCheck(
        "Disk", "failure" if free_mb < min(LOW_DISK_MB) else "warning", detail, "Free some space."
    )


def _folder(data: Path, nearest: Path) -> DoctorCheck:
    if all(os.access(path, os.W_OK) for path in (nearest, data / FILE_NAME) if os.access(path, os.F_OK)):
        return DoctorCheck("Data folder", "ok", f"{data} can be written.")
    return DoctorCheck(
        "Data folder", "failure", f"{data} is read-only.", "Let this user write to it and its files."
    )


def _port(data: Path, port: int) -> DoctorCheck:
    if (running_at(data) or "").endswith(f":{port}/"):
        return DoctorCheck("Port", "ok", f"This site's app holds {port}.")
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except OSError:
        return DoctorCheck(
            "Port", "failure", f"{port} is taken.", "Stop what holds it, or choose another with --port."
        )
    return DoctorCheck("Port", "ok", f"{port} is free.")


def _broker(url: str) -> DoctorCheck:
    try:
        broker = parse_url(url)
        socket.create_connection((broker.host, broker.port), 2).close()
    except BridgeError as error:
        return DoctorCheck("Broker", "failure", "Its address cannot be read.", str(error))
    except OSError:
        return DoctorCheck(
            "Broker",
            "failure",
            f"{broker.host}:{broker.port} does not answer.",
            "Start it, or check the address.",
        )
    return DoctorCheck("Broker", "ok", f"{broker.host}:{broker.port} takes connections.")


def _serial(spec: str) -> DoctorCheck:
    try:
        port = parse_spec(spec).port
    except BridgeError as error:
        return DoctorCheck("Serial", "failure", "Its setting cannot be read.", str(error))
    if not (
        port.upper() in [each.device for each in comports()] if os.name == "nt" else os.access(port, os.F_OK)
    ):
        return DoctorCheck(
            "Serial", "failure", f"{port} is not there.", "Plug the device in, or check its name."
        )
    if os.name != "nt" and not os.access(port, os.R_OK | os.W_OK):
        return DoctorCheck(
            "Serial",
            "failure",
            f"{port} is closed to this user.",
            "Join the dialout group, and log in again.",
        )
    return DoctorCheck("Serial", "ok", f"{port} is there.")


def _backup(meta: dict[str, str], data: Path) -> DoctorCheck:
    if failure := meta.get("backup_failure"):
        return DoctorCheck("Backup", "failure", "The last one failed.", failure)
    if "backup_s" not in meta:
        return DoctorCheck("Backup", "warning", "None is on record.", "Run fieldapp backup --to a stick.")
    age_s, folder = time.time() - float(meta["backup_s"]), Path(meta.get("backup_folder", data))
    detail = f"The last was {age_s / 3600:.1f} h ago."
    if not os.access(folder, os.F_OK):
        return DoctorCheck("Backup", "failure", f"{detail} {folder} is missing.", "Plug the stick in.")
    if folder.stat().st_dev == data.stat().st_dev:
        return DoctorCheck(
            "Backup", "warning", f"{detail} Its folder is on the same disk.", "Choose a stick."
        )
    return (
        DoctorCheck("Backup", "warning", detail, "Make one now.")
        if age_s > DAY_S
        else DoctorCheck("Backup", "ok", detail)
    )
