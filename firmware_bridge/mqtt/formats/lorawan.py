"""Uplinks from The Things Stack v3 and ChirpStack v4, decoded there by the device maker's codec.

Each is dated by the network server, so one that is delivered twice gives the same readings twice.
"""

import math
import re

from firmware_bridge.errors import BridgeError
from firmware_bridge.message import Decoded, Message
from firmware_bridge.mqtt.formats.fields import (
    Fields,
    channel_name,
    json_object,
    measurement,
    part,
    zoned_time_s,
)

TTS_TOPIC = re.compile(r"v3/[^/]+/devices/[^/]+/up")
CHIRPSTACK_TOPIC = re.compile(r"application/[^/]+/device/[^/]+/event/up")
# Dragino's names, then the common one. TempC_SHT is left out: that sensor is inside the case.
_PROBE_KEY = re.compile(r"Temp_Channel\d+|TempC\d+|TempC_(DS|DS18B20|TMP117)|[Tt]emperature(_?\d+)?")
_NO_PROBE = {327.67, 327.68, 3276.7, 3276.8}  # the ends of 16 bits, with either sign


def decode_tts(message: Message) -> Decoded:
    body = json_object(message.payload, "The Things Stack")
    uplink = part(body, "uplink_message")
    if not uplink:
        raise BridgeError('it has no "uplink_message". Check what publishes on this topic.')
    time_s = zoned_time_s(body.get("received_at") or uplink.get("received_at"))
    device = message.topic.split("/")[3]
    return _uplink(message, device, time_s, part(uplink, "decoded_payload"), bool(uplink.get("frm_payload")))


def decode_chirpstack(message: Message) -> Decoded:
    body = json_object(message.payload, "ChirpStack")
    eui = message.topic.split("/")[3].lower()  # it is on the label, and unlike the name it never changes
    return _uplink(message, eui, zoned_time_s(body.get("time")), part(body, "object"), bool(body.get("data")))


def _uplink(message: Message, device: str, time_s: float | None, values: Fields, has_bytes: bool) -> Decoded:
    if time_s is None:
        raise BridgeError("the uplink has no usable time. Send the network server's message unchanged.")
    if has_bytes and not values:
        raise BridgeError("the uplink is not decoded. Give the network server the maker's payload decoder.")
    decoded, battery = Decoded(), _battery(values)
    for key in filter(_PROBE_KEY.fullmatch, values):
        try:
            channel, temp_c = channel_name(device, key), measurement(values[key])
            decoded.readings += message.readings(channel, temp_c, "C", time_s, _fault(key, temp_c), battery)
        except BridgeError as error:
            decoded.problems.append(str(error))
    return decoded


def _fault(key: str, temp_c: float) -> str | None:
    if round(abs(temp_c), 2) in _NO_PROBE:
        return "no probe"
    # Concrete that really is this cold also gives the values on either side, and those count.
    if (key.startswith("TempC") and temp_c == -0.1) or (key.startswith("Temp_Channel") and temp_c == 0):
        return "may be the decoder's value for no probe"
    return None


def _battery(values: Fields) -> str | None:
    for key in ("BatV", "Bat_V", "battery_voltage"):
        if isinstance(volts := values.get(key), float) and math.isfinite(volts) and 0 < volts < 100:
            return f"{volts:.2f} V"
    return None
