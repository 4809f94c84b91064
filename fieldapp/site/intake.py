"""Live readings: the broker and the sources that feed one site."""

import secrets
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

from fieldapp.site.readings import FLOOD, take_in
from fieldapp.site.site import Site
from firmware_bridge.errors import BridgeError
from firmware_bridge.mqtt import MqttSource
from firmware_bridge.reading import Reading
from firmware_bridge.serial_port import SerialSource
from firmware_bridge.sink import Source

if TYPE_CHECKING:
    from firmware_bridge.broker import EmbeddedBroker

USUAL_BROKER_PORT = 1883


class Intake:
    """Without an `mqtt_url` it runs a broker of its own, which on a network needs a password."""

    def __init__(
        self,
        site: Site,
        *,
        mqtt_url: str | None = None,
        serial_specs: Sequence[str] = (),
        lan: bool = False,
        broker_port: int | None = None,
    ) -> None:
        self._site = site
        self._lan = lan
        self._broker_port = broker_port
        self.mqtt_url = mqtt_url
        self.broker: EmbeddedBroker | None = None
        self.sources: list[Source] = [SerialSource(spec, self, site.clock) for spec in serial_specs]
        self.rejected: Counter[str] = Counter()
        self.last_rejection: dict[str, str] = {}

    @property
    def broker_password(self) -> str | None:
        return self._secret("broker_password") if self._lan else None

    def start(self) -> None:
        if self.mqtt_url is None:
            self.broker = self._start_broker()
            self.mqtt_url = self.broker.url
        # Whoever knows the client id can take over its session, so it is a secret too.
        client_id = f"fieldapp-{self._secret('mqtt_client_id')}"
        self.sources.insert(0, MqttSource(self.mqtt_url, self, client_id, self._site.clock))
        for source in self.sources:
            source.start()

    def stop(self) -> None:
        for source in self.sources:
            source.stop()
        if self.broker:
            self.broker.stop()

    def store(self, readings: Sequence[Reading]) -> None:
        if take_in(self._site, readings).refused:
            self.reject("New channels", FLOOD)

    def reject(self, source: str, reason: str) -> None:
        self.rejected[source] += 1
        self.last_rejection[source] = reason

    def _start_broker(self) -> "EmbeddedBroker":
        from firmware_bridge.broker import EmbeddedBroker

        def started(port: int) -> EmbeddedBroker:
            broker = EmbeddedBroker("0.0.0.0" if self._lan else "127.0.0.1", port, self.broker_password)
            broker.start()
            return broker

        if self._broker_port is not None:
            return started(self._broker_port)
        try:
            return started(USUAL_BROKER_PORT)
        except BridgeError:
            return started(0)

    def _secret(self, key: str) -> str:
        store = self._site.store
        with store.transaction():
            if (secret := store.meta(key)) is None:
                secret = secrets.token_hex(7)
                store.set_meta(key, secret)
        return secret
