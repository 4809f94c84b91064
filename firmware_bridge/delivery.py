"""Hands readings to a sink on a worker thread, so that a slow disk never stalls a link."""

import logging
import queue
import threading
from collections import deque
from collections.abc import Callable

from firmware_bridge.message import Decoded
from firmware_bridge.reading import Reading, Sink, SourceStatus

_log = logging.getLogger(__name__)
_LARGEST_BATCH = 2000
MOST_WAITING = 100_000  # readings and problems: some tens of megabytes
_FIRST_RETRY_S = 0.05
_LONGEST_RETRY_S = 2.0

_Acknowledge = Callable[[], None]


def _size(decoded: Decoded) -> int:
    return max(len(decoded.readings) + len(decoded.problems), 1)


class Delivery:
    """Stores whatever has queued up in one call, retries until that works, then acknowledges in order."""

    def __init__(self, source: str, sink: Sink) -> None:
        self._source = source
        self._sink = sink
        self._queue: queue.SimpleQueue[tuple[Decoded, _Acknowledge | None] | None] = queue.SimpleQueue()
        self._stopping = threading.Event()
        self._thread: threading.Thread | None = None
        self._failure: str | None = None
        self._counting = threading.Lock()
        self._waiting = 0
        self._dropped = 0
        # Off the queue but not yet acknowledged. Kept here, so that it outlives the worker.
        self._batch: deque[tuple[Decoded, _Acknowledge | None]] = deque()

    @property
    def full(self) -> bool:
        return self._waiting >= MOST_WAITING

    def start(self) -> None:
        self._queue = queue.SimpleQueue()
        self._waiting = 0
        self._batch.clear()
        self._stopping.clear()
        self._spawn()

    def revive(self) -> bool:
        """Replace a worker that has died, and say whether it had. The new one takes over its batch."""
        if self._thread is None or self._thread.is_alive() or self._stopping.is_set():
            return False
        self._spawn()
        return True

    def _spawn(self) -> None:
        self._thread = threading.Thread(target=self._run, name=f"store {self._source}", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        """Store what is waiting, unless the sink is still failing."""
        if self._thread:
            self.revive()
            self._stopping.set()
            self._queue.put(None)
            self._thread.join()
            self._thread = None

    def put(self, decoded: Decoded, acknowledge: _Acknowledge | None = None) -> None:
        """While `full`, a link that acknowledges must pause. What any other link brings is dropped."""
        with self._counting:
            if self.full and acknowledge is None:
                self._dropped += len(decoded.readings)
                return
            self._waiting += _size(decoded)
        self._queue.put((decoded, acknowledge))

    def status(self, link: SourceStatus) -> SourceStatus:
        """Add any trouble with storing to the link's own status."""
        if failure := self._failure:
            detail = f"{link.detail} Readings are waiting to be saved: {failure}"
            lost = f" ({self._dropped} more found no room, and are lost)" if self._dropped else ""
            return SourceStatus(link.connected, detail + lost)
        return link

    def _run(self) -> None:
        running = True
        while running:
            running = self._fill_batch()
            readings = [reading for decoded, _ in self._batch for reading in decoded.readings]
            if readings and not self._store(readings):
                return
            with self._counting:
                dropped, self._dropped = self._dropped, 0
            if dropped:
                self._reject(f"{dropped} readings were lost while saving was held up. Check the disk.")
            while self._batch:
                decoded, acknowledge = self._batch.popleft()
                with self._counting:
                    self._waiting -= _size(decoded)
                for problem in decoded.problems:
                    self._reject(problem)
                if acknowledge:
                    acknowledge()

    def _fill_batch(self) -> bool:
        """Wait until there is something to store. False once told to stop."""
        size = sum(_size(decoded) for decoded, _ in self._batch)
        while not self._batch or (size < _LARGEST_BATCH and not self._queue.empty()):
            if (item := self._queue.get()) is None:
                return False
            self._batch.append(item)
            size += _size(item[0])
        return True

    def _store(self, readings: list[Reading]) -> bool:
        delay_s = _FIRST_RETRY_S
        while True:
            last_try = self._stopping.is_set()
            try:
                self._sink.store(readings)
            except Exception as error:
                if self._failure is None or last_try:
                    _log.error("Cannot save %d readings from %s: %s", len(readings), self._source, error)
                self._failure = str(error) or type(error).__name__
            else:
                self._failure = None
                return True
            if last_try:
                return False
            self._stopping.wait(delay_s)
            delay_s = min(2 * delay_s, _LONGEST_RETRY_S)

    def _reject(self, problem: str) -> None:
        try:
            self._sink.reject(self._source, problem)
        except Exception as error:
            _log.error("Cannot count a bad message from %s (%s): %s", self._source, problem, error)
