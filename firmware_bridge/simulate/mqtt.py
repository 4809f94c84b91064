"""What each kind of MQTT device would publish.

A format takes a device's name, each probe's °C (None for a failed probe) and the time, and gives
topics with their payloads.
"""

import hashlib
import json
import uuid
from collections.abc import Callable, Sequence
from datetime import UTC, datetime

from firmware_bridge.mqtt.formats import senml
from firmware_bridge.reading import Reading

_Temps = Sequence[float | None]
_Messages = list[tuple[str, bytes]]
_DRAGINO_NO_PROBE = -327.67


def _senml(device: str, temps_c: _Temps, time_s: float) -> _Messages:
    readings = [Reading(f"{device}:probe{n}", temp_c, time_s) for n, temp_c in enumerate(temps_c, 1)]
    return [(f"senml/{device}", senml.encode(readings))]


def _tasmota(device: str, temps_c: _Temps, time_s: float) -> _Messages:
    body: dict[str, object] = {"Time": _utc(time_s).strftime("%Y-%m-%dT%H:%M:%S")}
    for n, temp_c in enumerate(temps_c):
        chip = {"Temperature": temp_c, "ReferenceTemperature": 23.5, "Error": int(temp_c is None)}
        body[f"MAX31855-{n}" if len(temps_c) > 1 else "MAX31855"] = chip
    return [(f"tele/{device}/SENSOR", _json(body | {"ESP32": {"Temperature": 53.3}, "TempUnit": "C"}))]


def _esphome(device: str, temps_c: _Temps, _time_s: float) -> _Messages:
    messages = []
    for n, temp_c in enumerate(temps_c, 1):
        topic = f"{device}/sensor/probe{n}/state"
        discovery = {"dev_cla": "temperature", "unit_of_meas": "°C", "name": f"probe{n}", "stat_t": topic}
        messages.append((f"homeassistant/sensor/{device}/probe{n}/config", _json(discovery)))
        messages.append((topic, b"nan" if temp_c is None else b"%.2f" % temp_c))
    return messages


def _shelly(device: str, temps_c: _Temps, _time_s: float) -> _Messages:
    def status(number: int, temp_c: float | None) -> bytes:
        if temp_c is None:
            return _json({"id": number, "tC": None, "tF": None, "errors": ["read"]})
        return _json({"id": number, "tC": temp_c, "tF": round(temp_c * 1.8 + 32, 1)})

    return [(f"{device}/status/temperature:{n}", status(n, temp_c)) for n, temp_c in enumerate(temps_c, 100)]


def _shelly1(device: str, temps_c: _Temps, _time_s: float) -> _Messages:
    return [
        (f"shellies/{device}/ext_temperature/{n}", b"%.2f" % (999 if temp_c is None else temp_c))
        for n, temp_c in enumerate(temps_c)
    ]


def _ttn(device: str, temps_c: _Temps, time_s: float) -> _Messages:
    body = {
        "end_device_ids": {"device_id": device, "dev_eui": _eui(device).upper()},
        "received_at": _nanoseconds(time_s),
        "uplink_message": {"f_port": 2, "decoded_payload": _dragino(temps_c)},
    }
    return [(f"v3/simulated/devices/{device}/up", _json(body))]


def _chirpstack(device: str, temps_c: _Temps, time_s: float) -> _Messages:
    body = {
        "deduplicationId": str(uuid.uuid5(uuid.NAMESPACE_OID, f"{device} {time_s}")),
        "time": _nanoseconds(time_s),
        "deviceInfo": {"deviceName": device, "devEui": _eui(device)},
        "object": _dragino(temps_c),
    }
    return [(f"application/simulated/device/{_eui(device)}/event/up", _json(body))]


def _dragino(temps_c: _Temps) -> dict[str, float]:
    channels = enumerate((_DRAGINO_NO_PROBE if temp_c is None else temp_c for temp_c in temps_c), 1)
    return {"BatV": 3.61} | {f"Temp_Channel{n}": temp_c for n, temp_c in channels}


def _eui(device: str) -> str:
    return hashlib.sha256(device.encode()).hexdigest()[:16]


def _utc(time_s: float) -> datetime:
    return datetime.fromtimestamp(time_s, UTC)


def _nanoseconds(time_s: float) -> str:
    return _utc(time_s).strftime("%Y-%m-%dT%H:%M:%S.%f000Z")


def _json(body: object) -> bytes:
    return json.dumps(body, separators=(",", ":"), ensure_ascii=False).encode()


FORMATS: dict[str, Callable[[str, Sequence[float | None], float], list[tuple[str, bytes]]]] = {
    "senml": _senml,
    "tasmota": _tasmota,
    "esphome": _esphome,
    "shelly": _shelly,
    "shelly1": _shelly1,
    "ttn": _ttn,
    "chirpstack": _chirpstack,
}
