"""The DS18B20 probes of a Shelly add-on."""

import re

from firmware_bridge.errors import BridgeError
from firmware_bridge.message import Decoded, Message
from firmware_bridge.mqtt.formats.fields import channel_name, json_object, measurement

# Add-on components count from 100. A lower number may be the relay's own temperature.
GEN2_TOPIC = re.compile(r"(.+)/status/temperature:([1-9]\d\d)")
GEN1_TOPIC = re.compile(r"shellies/(.+)/ext_temperature/(\d+)")
_HOTTEST_DS18B20_C = 125.0


def decode_gen2(message: Message) -> Decoded:
    device, _, number = message.topic.rpartition("/status/temperature:")
    body = json_object(message.payload, "a Shelly")
    fault = "the probe cannot be read" if body.get("errors") else None
    if "tC" not in body and not fault:
        raise BridgeError('it has no "tC". Check what publishes on this topic.')
    channel = channel_name(device, f"temperature{number}")
    return Decoded(message.readings(channel, measurement(body.get("tC")), "C", fault=fault))


def decode_gen1(message: Message) -> Decoded:
    device, _, number = message.topic.removeprefix("shellies/").rpartition("/ext_temperature/")
    temp_c = measurement(message.payload)
    fault = "probe lost" if temp_c > _HOTTEST_DS18B20_C else None  # it reads about 1000
    return Decoded(message.readings(channel_name(device, f"temperature{number}"), temp_c, "C", fault=fault))
