"""An MQTT broker inside the process, for sites that run none of their own."""

import asyncio
import hmac
import logging
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, field
from urllib.parse import quote

from amqtt.broker import Broker  # type: ignore[import-untyped]
from amqtt.contexts import BrokerConfig, ListenerConfig, ListenerType  # type: ignore[import-untyped]
from amqtt.plugins.base import BaseAuthPlugin  # type: ignore[import-untyped]
from amqtt.session import Session  # type: ignore[import-untyped]

from firmware_bridge.errors import BridgeError
from firmware_bridge.mqtt.client import BrokerAddress

USER = "fieldapp"
_LISTENER = "default"
_SHUTDOWN_WITHIN_S = 3.0
_LOOPBACK_OF_WILDCARD = {"": "127.0.0.1", "0.0.0.0": "127.0.0.1", "::": "::1"}


class _PasswordPlugin(BaseAuthPlugin):  # type: ignore[misc]
    """Checks one password held in memory; amqtt's own plugin wants a file."""

    @dataclass
    class Config:
        password: str = field(default="", repr=False)

    async def authenticate(self, *, session: Session) -> bool:
        expected: str = self._get_config_option("password")
        given = session.password or ""
        return session.username == USER and hmac.compare_digest(given.encode(), expected.encode())


class EmbeddedBroker:
    """amqtt on a thread of its own. It keeps nothing across a restart. Port 0 picks a free port."""

    def __init__(self, host: str, port: int, password: str | None = None) -> None:
        if password == "":
            raise BridgeError("The broker's password is empty. Choose one.")
        self.port = port
        self._host = host
        self._password = password
        self._running: tuple[threading.Thread, Callable[[], object]] | None = None

    @property
    def url(self) -> str:
        """Where a client on this machine connects, with the password if there is one."""
        url = str(BrokerAddress("mqtt", _LOOPBACK_OF_WILDCARD.get(self._host, self._host), self.port))
        if self._password is None:
            return url
        return url.replace("://", f"://{USER}:{quote(self._password, safe='')}@", 1)

    def start(self) -> None:
        """Return once the broker is listening."""
        if self._running:
            return
        # amqtt logs a phone that walks out of range as an error, and its state machine every step.
        for library in ("amqtt", "transitions"):
            logging.getLogger(library).setLevel(logging.CRITICAL)
        started: Future[Callable[[], object]] = Future()
        thread = threading.Thread(target=self._run, args=(started,), name="MQTT broker", daemon=True)
        thread.start()
        try:
            self._running = thread, started.result()
        except (OSError, OverflowError) as error:
            raise BridgeError(
                f"The MQTT broker cannot listen on {self._host} port {self.port} ({error}). Choose another "
                f"port, or if a broker already runs there, use it with --mqtt mqtt://HOST:{self.port}."
            ) from error

    def stop(self) -> None:
        if self._running:
            thread, ask_to_stop = self._running
            self._running = None
            with suppress(RuntimeError):  # its loop is closed if the thread has died
                ask_to_stop()
            thread.join()

    def revive(self) -> bool:
        """Listen on the same port again if the thread has died, and say whether it had."""
        dead = self._running
        if dead is None or dead[0].is_alive():
            return False
        self._running = None
        try:
            self.start()
        finally:
            self._running = self._running or dead  # so that the next call tries again
        return True

    def _run(self, started: Future[Callable[[], object]]) -> None:
        try:
            asyncio.run(self._serve(started))
        except Exception as error:
            if started.done():
                raise
            started.set_exception(error)

    async def _serve(self, started: Future[Callable[[], object]]) -> None:
        loop = asyncio.get_running_loop()
        loop.set_exception_handler(lambda _, context: logging.getLogger(__name__).debug("%s", context))
        broker = Broker(self._config())
        clients: set[asyncio.StreamWriter] = set()

        async def serve_client(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
            clients.add(writer)
            try:
                await broker.stream_connected(reader, writer, _LISTENER)
            finally:
                clients.discard(writer)
                writer.close()

        await broker.start()
        # The socket is ours, since amqtt would not tell which port it was given.
        server = await asyncio.start_server(serve_client, self._host, self.port)
        self.port = server.sockets[0].getsockname()[1]
        stopping = asyncio.Event()
        started.set_result(lambda: loop.call_soon_threadsafe(stopping.set))
        try:
            await stopping.wait()
        finally:  # a dying thread must free the port too
            server.close()
            for writer in list(clients):
                writer.close()
            with suppress(TimeoutError):
                await asyncio.wait_for(broker.shutdown(), _SHUTDOWN_WITHIN_S)

    def _config(self) -> BrokerConfig:
        plugins: dict[str, dict[str, object]]
        if self._password is None:
            plugins = {"amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}}
        else:
            plugins = {f"{__name__}.{_PasswordPlugin.__name__}": {"password": self._password}}
        return BrokerConfig(
            listeners={_LISTENER: ListenerConfig(type=ListenerType.EXTERNAL)}, plugins=plugins
        )
