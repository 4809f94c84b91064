"""Which decoder reads which MQTT topic."""

import re
from collections.abc import Callable

from firmware_bridge.errors import BridgeError
from firmware_bridge.message import Decoded, Message
from firmware_bridge.mqtt.formats import esphome, lorawan, senml, shelly, tasmota

LARGEST_PAYLOAD_BYTES = 256_000

# For a broker that refuses a subscription to everything: each format's topics as they come from the maker.
USUAL_TOPIC_FILTERS = (
    "senml/#",
    "tele/+/SENSOR",
    "+/tele/SENSOR",
    "homeassistant/sensor/+/+/config",
    "+/sensor/+/state",
    "+/status/#",
    "shellies/+/ext_temperature/+",
    "v3/+/devices/+/up",
    "application/+/device/+/event/up",
)


class Decoder:
    """Decodes the messages of one broker, in the order in which they came."""

    def __init__(self) -> None:
        nodes = esphome.Esphome()
        self._formats: list[tuple[re.Pattern[str], Callable[[Message], Decoded]]] = [
            (re.compile(r"senml(/.*)?"), senml.decode),
            (re.compile(r".+/SENSOR"), tasmota.decode),
            (lorawan.TTS_TOPIC, lorawan.decode_tts),
            (lorawan.CHIRPSTACK_TOPIC, lorawan.decode_chirpstack),
            (shelly.GEN1_TOPIC, shelly.decode_gen1),
            (shelly.GEN2_TOPIC, shelly.decode_gen2),
            (esphome.STATE_TOPIC, nodes.decode_state),
            (esphome.DISCOVERY_TOPIC, nodes.decode_discovery),
            (esphome.STATUS_TOPIC, nodes.decode_status),
        ]

    def decode(self, message: Message) -> Decoded:
        """A message that is refused gives a problem, not an exception. Other topics give nothing."""
        if not message.payload:  # how a retained message is cleared
            return Decoded()
        for topic, decode in self._formats:
            if topic.fullmatch(message.topic):
                try:
                    _check_size(message)
                    return decode(message)
                except BridgeError as error:
                    return Decoded(problems=[str(error)])
        return Decoded()


def decode(message: Message) -> Decoded:
    """Decode a message that depends on no earlier one."""
    return Decoder().decode(message)


def _check_size(message: Message) -> None:
    if len(message.payload) > LARGEST_PAYLOAD_BYTES:
        raise BridgeError(f"over {LARGEST_PAYLOAD_BYTES // 1000} kB. Send fewer readings in each message.")
