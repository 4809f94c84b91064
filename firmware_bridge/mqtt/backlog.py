"""Tells live messages from those that have waited in the broker's queue.

A broker holds messages back only while its window of unacknowledged ones is full, and it answers
requests in turn. So if the window cannot have been full when it answered a request, its queue was
empty, and whatever comes later is newer than that request. Unlike a marker message, this needs no
right to publish.
"""

import time
from collections.abc import Callable

LIVE_FOR_S = 30.0
_ASK_EVERY_S = 2.0
_ASK_AGAIN_AFTER_S = 0.05
_CLEAR_ANSWERS_NEEDED = 2  # a broker may answer first and refill the window next
_LARGEST_WINDOW_TRUSTED = 10  # a broker may overrun its window when a session resumes


class BacklogWatch:
    """For one connection. The clock is the wall's, since it runs on while a tablet sleeps."""

    def __init__(self, clock: Callable[[], float] = time.time) -> None:
        self._clock = clock
        self._empty_s: float | None = None
        self._asked_s: float | None = None
        self._awaiting_answer = False
        self._clear_answers = 0
        self._unacknowledged = 0
        self._window = 1  # the broker's is at least this
        self._in_flight_at_most = 0

    @property
    def behind(self) -> bool:
        """Whether a message that comes now may be older than `LIVE_FOR_S`."""
        return not self._within(self._empty_s, LIVE_FOR_S)

    @property
    def drained(self) -> bool:
        return not (self._unacknowledged or self.behind)

    def session_is_new(self) -> None:
        self._empty_s = self._clock()

    def received(self, qos: int) -> None:
        self._in_flight_at_most += 1
        if qos:
            self._unacknowledged += 1
            self._window = min(max(self._window, self._unacknowledged), _LARGEST_WINDOW_TRUSTED)

    def acknowledged(self) -> None:
        self._unacknowledged -= 1

    def should_ask(self) -> bool:
        if self._awaiting_answer or self._unacknowledged >= self._window:
            return False
        if self._clear_answers:
            return True
        return not (
            self._within(self._empty_s, _ASK_EVERY_S) or self._within(self._asked_s, _ASK_AGAIN_AFTER_S)
        )

    def asked(self) -> None:
        self._asked_s, self._awaiting_answer = self._clock(), True
        if not self._clear_answers:  # what comes between two answers counts too
            self._in_flight_at_most = self._unacknowledged

    def answered(self) -> None:
        self._awaiting_answer = False
        self._clear_answers = self._clear_answers + 1 if self._in_flight_at_most < self._window else 0
        if self._clear_answers == _CLEAR_ANSWERS_NEEDED:
            self._empty_s, self._clear_answers = self._asked_s, 0

    def _within(self, since_s: float | None, span_s: float) -> bool:
        return since_s is not None and abs(self._clock() - since_s) < span_s
