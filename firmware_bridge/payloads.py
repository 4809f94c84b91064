"""Which decoder reads which MQTT topic."""

from collections.abc import Callable

from paho.mqtt.client import topic_matches_sub

from firmware_bridge import senml
from firmware_bridge.errors import BridgeError
from firmware_bridge.message import Decoded, Message

LARGEST_PAYLOAD_BYTES = 256_000

# A source subscribes to every filter here, and the first that matches decodes the message.
DECODERS: dict[str, Callable[[Message], Decoded]] = {
    "senml/+/#": senml.decode,
}


def decode(message: Message) -> Decoded:
    """Decode a message by its topic. One that is refused gives a problem, not an exception."""
    try:
        return _decoder_for(message)(message)
    except BridgeError as error:
        return Decoded(problems=[str(error)])


def _decoder_for(message: Message) -> Callable[[Message], Decoded]:
    if len(message.payload) > LARGEST_PAYLOAD_BYTES:
        raise BridgeError(f"over {LARGEST_PAYLOAD_BYTES // 1000} kB. Send fewer readings in each message.")
    if not message.payload:
        return lambda _: Decoded()  # how a retained message is cleared
    for topic_filter, decoder in DECODERS.items():
        if topic_matches_sub(topic_filter, message.topic):
            return decoder
    raise BridgeError(f"no format is known for this topic. Publish on {' or '.join(DECODERS)}.")
