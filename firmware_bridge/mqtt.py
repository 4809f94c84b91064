"""MQTT transport: a subscriber that acknowledges only what is stored, and a small publisher."""

import logging
import queue
import sys
import threading
import time
from collections.abc import Callable
from functools import partial

from paho.mqtt.client import Client, MQTTMessage, MQTTv311
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode

from firmware_bridge import payloads
from firmware_bridge.delivery import Delivery
from firmware_bridge.errors import BridgeError
from firmware_bridge.message import Decoded, Message
from firmware_bridge.mqtt_url import BrokerAddress, parse_url
from firmware_bridge.sink import Sink, SourceStatus

_log = logging.getLogger(__name__)
_KEEPALIVE_S = 30
_ANSWER_WITHIN_S = 10.0


def _client(address: BrokerAddress, client_id: str = "") -> Client:
    """Make a client whose session persists if it has an id."""
    client = Client(CallbackAPIVersion.VERSION2, client_id, clean_session=not client_id, protocol=MQTTv311)
    client.reconnect_delay_set(1, 4)
    if address.user:
        client.username_pw_set(address.user, address.password)
    if address.scheme == "mqtts":
        client.tls_set()
    return client


class MqttSource:
    """Feeds a sink from a broker, and keeps trying for as long as the broker is away."""

    def __init__(self, url: str, sink: Sink, client_id: str, clock: Callable[[], float] = time.time) -> None:
        if not client_id:
            raise BridgeError("The MQTT client id is empty. Give one that stays the same from run to run.")
        self._address = parse_url(url)
        self.name = str(self._address)
        self._client_id = client_id
        self._clock = clock
        self._delivery = Delivery(self.name, sink)
        self._link = SourceStatus(False, "Not started.")
        self._client: Client | None = None
        self._refused = False
        self._connection = 0
        self._connection_lock = threading.Lock()

    def start(self) -> None:
        if self._client:
            return
        self._link = SourceStatus(False, "Connecting.")
        self._client = client = _client(self._address, self._client_id)
        client.manual_ack_set(True)
        client.on_connect = self._on_connect
        client.on_connect_fail = self._on_connect_fail
        client.on_subscribe = self._on_subscribe
        client.on_disconnect = self._on_disconnect
        client.on_message = self._on_message
        self._delivery.start()
        client.connect_async(self._address.host, self._address.port, _KEEPALIVE_S)
        client.loop_start()

    def stop(self) -> None:
        if self._client:
            self._delivery.stop()  # first, so that its last acknowledgements still go out
            self._client.disconnect()
            self._client.loop_stop()
            self._client = None
            self._link = SourceStatus(False, "Stopped.")

    def status(self) -> SourceStatus:
        return self._delivery.status(self._link)

    def _on_connect(
        self, client: Client, _data: object, _flags: object, reason: ReasonCode, _: object
    ) -> None:
        self._refused = reason.is_failure
        if reason.is_failure:
            self._link = SourceStatus(False, f"The broker refused ({reason}). Check the user and password.")
        else:
            client.subscribe([(topic_filter, 1) for topic_filter in payloads.DECODERS])

    def _on_connect_fail(self, *_: object) -> None:
        cause = sys.exception()  # paho calls this while it handles the error, but does not pass it
        self._link = SourceStatus(
            False, f"Cannot reach the broker ({cause}). Check that it runs at this address. Trying again."
        )

    def _on_subscribe(
        self, _client: Client, _data: object, _mid: int, reasons: list[ReasonCode], _: object
    ) -> None:
        if any(reason.is_failure for reason in reasons):
            self._link = SourceStatus(False, "The broker refused the subscription. Check its access list.")
        else:
            self._link = SourceStatus(True, "Subscribed.")

    def _on_disconnect(self, *_: object) -> None:
        with self._connection_lock:
            self._connection += 1
        if not self._refused:
            self._link = SourceStatus(False, "The connection to the broker was lost. Trying again.")

    def _on_message(self, client: Client, _data: object, message: MQTTMessage) -> None:
        try:
            decoded = payloads.decode(
                Message(message.topic, bytes(message.payload), self._clock(), message.retain)
            )
            if decoded.problems:  # one bad message counts once
                decoded.problems = [f"{message.topic[:100]}: {decoded.problems[0]}"]
        except Exception as error:  # it would end paho's thread, and every later message with it
            _log.exception("Cannot decode a message from %s", self.name)
            decoded = Decoded(problems=[f"A message could not be decoded ({type(error).__name__})."])
        self._delivery.put(
            decoded, partial(self._acknowledge, client, self._connection, message.mid, message.qos)
        )

    def _acknowledge(self, client: Client, connection: int, message_id: int, qos: int) -> None:
        # On a later connection the same id may belong to a message that is not stored yet.
        with self._connection_lock:
            if connection == self._connection:
                client.ack(message_id, qos)


class Publisher:
    """Publishes at QoS 1. Raises BridgeError if the broker is absent, refuses or stops answering."""

    def __init__(self, url: str) -> None:
        self._address = address = parse_url(url)
        self._client = _client(address)
        answers: queue.SimpleQueue[ReasonCode] = queue.SimpleQueue()
        self._client.on_connect = lambda _client, _data, _flags, reason, _: answers.put(reason)
        try:
            self._client.connect(address.host, address.port, _KEEPALIVE_S)
            self._client.loop_start()
            answer = answers.get(timeout=_ANSWER_WITHIN_S)
        except (OSError, queue.Empty) as error:
            self.close()
            cause = str(error) or "no answer"
            raise BridgeError(f"Cannot reach {address} ({cause}). Check that the broker runs.") from error
        if answer.is_failure:
            self.close()
            raise BridgeError(f"{address} refused ({answer}). Check the user and password.")

    def publish(self, topic: str, payload: bytes | str) -> None:
        """Return once the broker has the message."""
        receipt = self._client.publish(topic, payload, qos=1)
        if not receipt.rc:
            receipt.wait_for_publish(_ANSWER_WITHIN_S)
        if receipt.rc or not receipt.is_published():
            raise BridgeError(f"{self._address} has not confirmed a message. Check that the broker runs.")

    def close(self) -> None:
        self._client.disconnect()
        self._client.loop_stop()
