"""Copies of one job on a network that the test controls, so that it can lose, repeat or alter a message."""

from collections import deque
from functools import partial

import pytest

from fieldapp.site.sharing.address import EVERYONE
from fieldapp.site.sharing.exchange import Exchange
from fieldapp.site.tablets import name_this_tablet
from fieldapp.store.bundle.part import index_batches


class Network:
    def __init__(self):
        self.sites, self.exchanges, self.wills = {}, {}, {}  # by account; one with a will is connected
        self.waiting, self.sent, self.now_s = deque(), [], 0.0
        self.tamper = lambda payload: [payload]

    def join(self, **sites):
        """With a site that it has had before, that app starts afresh."""
        for account, site in sites.items():
            if account in self.exchanges:
                self.exchanges[account].close()
                self.waiting = deque(each for each in self.waiting if each[0] != account)
            index_batches(site.store)
            name_this_tablet(site, account)
            self.sites[account] = site
            self.exchanges[account] = Exchange(
                site, account, partial(self._send, account), lambda: self.now_s
            )
            self.connect(account)
        return self

    def connect(self, account):
        self.wills[account] = self.exchanges[account].new_link()

    def drop(self, account):
        self._send(account, EVERYONE, self.wills.pop(account))

    def step(self):
        """Delivers one message. False if there was none."""
        for account in self.wills:
            self.exchanges[account].tick()
        if not self.waiting:
            return False
        sender, to, payload = self.waiting.popleft()
        for account in self.wills:
            if to in (EVERYONE, self.sites[account].store.tablet_id):
                self.exchanges[account].receive(sender, payload)
        return True

    def settle(self, after_s=0):
        self.now_s += after_s
        for _ in range(5000):
            if not self.step():
                return self
        raise AssertionError("The copies never stop talking.")

    def refused(self, account):
        return " ".join(each.why for each in self.exchanges[account].refusals.latest_first)

    def close(self):
        for exchange in self.exchanges.values():
            exchange.close()

    def _send(self, account, to, payload):
        self.sent.append((account, payload))
        self.waiting.extend((account, to, each) for each in self.tamper(payload))


@pytest.fixture
def network():
    network = Network()
    yield network
    network.close()
