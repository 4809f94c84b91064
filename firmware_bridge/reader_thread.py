"""What the MQTT and serial sources share: one thread that reads, and a `Delivery` that stores."""

import threading
from abc import ABC, abstractmethod

from firmware_bridge.delivery import Delivery
from firmware_bridge.reading import Sink, SourceStatus


class ReaderThread(ABC):
    def __init__(self, name: str, sink: Sink, starting: str) -> None:
        self.name = name
        self._starting = starting  # the status until the link has something to say
        self._delivery = Delivery(name, sink)
        self._link = SourceStatus(False, "Not started.")
        self._stopping = threading.Event()
        self._thread: threading.Thread | None = None

    def start(self) -> None:
        if self._thread:
            return
        self._link = SourceStatus(False, self._starting)
        self._stopping.clear()
        self._delivery.start()
        self._spawn()

    def revive(self) -> bool:
        """Restart whichever of its threads has died, and say whether one had."""
        reader_died = self._thread is not None and not self._thread.is_alive()
        if reader_died:
            self._spawn()
        return self._delivery.revive() or reader_died

    def stop(self) -> None:
        if self._thread:
            self._finish(self._thread)
            self._thread, self._link = None, SourceStatus(False, "Stopped.")

    def status(self) -> SourceStatus:
        return self._delivery.status(self._link)

    def _finish(self, reader: threading.Thread) -> None:
        """The reader ends first, so that all it has read is stored."""
        self._stopping.set()
        reader.join()
        self._delivery.stop()

    def _spawn(self) -> None:
        self._thread = threading.Thread(target=self._run, name=f"read {self.name}", daemon=True)
        self._thread.start()

    @abstractmethod
    def _run(self) -> None:
        """Reads, and reconnects, until `_stopping` is set."""
