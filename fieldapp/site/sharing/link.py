"""The connection to the office's broker. It has a thread of its own, so nothing else waits for it."""

import logging
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.reasoncodes import ReasonCode

from fieldapp.site.errors import InputError
from fieldapp.site.sharing.address import EVERYONE, ShareAddress, account_of
from fieldapp.site.sharing.exchange import Exchange
from fieldapp.site.site import Site
from fieldapp.site.tablets import logged_names, name_this_tablet
from fieldapp.store import StoreError
from fieldapp.store.bundle.part import index_batches
from firmware_bridge.mqtt.client import KEEPALIVE_S, make_client, unreachable

TICK_S = 0.2
FIRST_RETRY_S, LONGEST_RETRY_S = 0.5, 15.0
ECHO_WITHIN_S = 10.0
_JOB_KEY = "shared_job"


class Link:
    """`problem` says why it is down, and is empty while it is up. A link that is down is normal."""

    def __init__(self, site: Site, address: ShareAddress) -> None:
        if (job := site.store.meta(_JOB_KEY)) not in (None, address.job):
            raise InputError(
                f"This folder belongs to the job {job}, and sharing it as {address.job} would mix two jobs "
                f"for good. Share it as {job}, or start a new folder with --data."
            )
        if (name := logged_names(site).get(site.store.tablet_id)) not in (None, address.account):
            raise InputError(
                f"This folder is tablet {name}'s, so it must use that account, not {address.account}. "
                "To add a copy, start a new folder with --data: a copied folder would cut its original off."
            )
        self._site, self.address, self._has_joined = site, address, None not in (job, name)
        self.exchange = Exchange(site, address.account, self._send)
        self.problem = "Connecting to the broker."
        self.needs_mending = False  # the problem will not pass by itself
        self._client: Client | None = None
        self._working = threading.Lock()  # held while the thread uses the store
        self._stopping = threading.Event()

    @contextmanager
    def running(self) -> Iterator[None]:
        index_batches(self._site.store)
        thread = threading.Thread(target=self._run, name="sharing", daemon=True)
        thread.start()
        try:
            yield
        finally:
            self._stopping.set()
            thread.join(2 * TICK_S)  # no longer, as it may be waiting for a host that never answers
            with self._working:
                self.exchange.close()

    def _run(self) -> None:
        retry_s = FIRST_RETRY_S
        while not self._stopping.is_set():
            started_s = time.monotonic()
            try:
                self._stay_connected()
            except OSError as error:
                self._report(
                    f"The broker cannot be reached {unreachable(error)}", "certificate" in str(error)
                )
            except StoreError as error:
                self._report(str(error), True)
            except Exception:
                logging.getLogger(__name__).exception("Sharing failed, and starts again")
                self._report("Sharing failed, and starts again. The app's output says why.", True)
            has_lasted = time.monotonic() - started_s > LONGEST_RETRY_S
            retry_s = FIRST_RETRY_S if has_lasted else min(2 * retry_s, LONGEST_RETRY_S)
            self._stopping.wait(retry_s)

    def _stay_connected(self) -> None:
        """A new client each time, or paho would send again what was said before the link dropped."""
        address, inbox, answers = self.address, list[MQTTMessage](), list[ReasonCode]()
        client = self._client = make_client(address.broker)
        client.will_set(address.topic(EVERYONE), self.exchange.new_link(), qos=1)
        client.on_connect = lambda _client, _data, _flags, reason, _properties: answers.append(reason)
        client.on_message = lambda _client, _data, message: inbox.append(message)
        client.connect(address.broker.host, address.broker.port, KEEPALIVE_S)
        link = client.socket()
        try:
            if isinstance(link, socket.socket):
                link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while not (answers or self._stopping.is_set() or client.loop(TICK_S)):
                pass
            if not answers:
                self._report("The broker hung up. If it uses TLS, start the address with mqtts://.")
            elif answers[0].is_failure:
                self._report(f"The broker refused ({answers[0]}). Check the account and its password.", True)
            else:
                client.subscribe(
                    [(address.topic(to, "+"), 1) for to in (EVERYONE, self._site.store.tablet_id)]
                )
                self._exchange_until_lost(client, inbox)
                self._report("The link to the broker dropped. It is tried again by itself.")
        finally:
            with suppress(OSError, AttributeError):
                link.close()  # type: ignore[union-attr]  # with no goodbye, so the broker tells the others

    def _exchange_until_lost(self, client: Client, inbox: list[MQTTMessage]) -> None:
        exchange, address, joined_s = self.exchange, self.address, time.monotonic()
        while True:
            with self._working:
                if self._stopping.is_set():
                    return
                while inbox:
                    message = inbox.pop(0)
                    exchange.receive(account_of(message.topic), bytes(message.payload))
                exchange.tick()
                if not self._has_joined and exchange.has_met_the_job():
                    self._join()
            if exchange.is_echoed:
                self._report("")
            elif time.monotonic() - joined_s > ECHO_WITHIN_S:  # MQTT 3.1.1 drops a barred message in silence
                why = f"The broker does not let {address.account} share the job {address.job}."
                self._report(f"{why} Check the job's name, and the broker's access rules.", True)
            if client.loop(TICK_S):
                return

    def _join(self) -> None:
        """Only once they have proved right, or a mistyped job or account would stick to the folder."""
        with self._site.store.transaction():
            self._site.store.set_meta(_JOB_KEY, self.address.job)
            name_this_tablet(self._site, self.address.account)
        self._has_joined = True

    def _send(self, to: str, payload: bytes) -> None:
        if self._client:
            self._client.publish(self.address.topic(to), payload, qos=1)

    def _report(self, problem: str, needs_mending: bool = False) -> None:
        if needs_mending and problem != self.problem:
            logging.getLogger(__name__).warning("Not sharing: %s", problem)
        self.problem, self.needs_mending = problem, needs_mending
