"""The messages that were refused since the app started, for the Sharing page."""

import logging
from collections.abc import Callable
from typing import NamedTuple

_MOST_KEPT, _LONGEST_CHARS = 20, 400


class Refusal(NamedTuple):
    account: str
    why: str
    last_s: float
    times: int


class Refusals:
    def __init__(self, clock: Callable[[], float]) -> None:
        self._clock = clock
        self.latest_first: tuple[Refusal, ...] = ()

    def add(self, account: str, why: str) -> None:
        key = account[:_LONGEST_CHARS], why[:_LONGEST_CHARS]
        before = sum(each.times for each in self.latest_first if each[:2] == key)
        if not before:
            logging.getLogger(__name__).warning("Refused a shared message from %r: %s", *key)
        others = (each for each in self.latest_first if each[:2] != key)
        self.latest_first = (Refusal(*key, self._clock(), before + 1), *others)[:_MOST_KEPT]
