"""Serial transport: reads the one port that the user chose, and opens it again after an unplug."""

import re
import threading
import time
from collections.abc import Callable

import serial

from firmware_bridge.delivery import Delivery
from firmware_bridge.errors import BridgeError
from firmware_bridge.serial_protocols import PROTOCOLS
from firmware_bridge.sink import Sink, SourceStatus

_READ_TIMEOUT_S = 0.25
_REOPEN_AFTER_S = 0.5


class SerialSource:
    """Feeds a sink from `PROTOCOL:PORT`, and keeps trying for as long as the port is away."""

    def __init__(self, spec: str, sink: Sink, clock: Callable[[], float] = time.time) -> None:
        protocol, _, self._port = spec.partition(":")
        if protocol not in PROTOCOLS or not self._port.strip():
            raise BridgeError(
                f"{spec!r} does not name a known serial protocol and a port. Write PROTOCOL:PORT, such as "
                f"text:/dev/ttyUSB0 or text:COM3. The protocols are: {', '.join(PROTOCOLS)}."
            )
        self.name = spec
        self._protocol = PROTOCOLS[protocol]
        self._device = re.split(r"[/\\]", self._port)[-1]
        self._clock = clock
        self._delivery = Delivery(spec, sink)
        self._link = SourceStatus(False, "Not started.")
        self._stopping = threading.Event()
        self._thread: threading.Thread | None = None

    def start(self) -> None:
        if self._thread:
            return
        self._link = SourceStatus(False, "Opening the port.")
        self._stopping.clear()
        self._delivery.start()
        self._thread = threading.Thread(target=self._run, name=self.name, daemon=True)
        self._thread.start()

    def stop(self) -> None:
        if self._thread:
            self._stopping.set()
            self._thread.join()
            self._thread = None
            self._delivery.stop()
            self._link = SourceStatus(False, "Stopped.")

    def status(self) -> SourceStatus:
        return self._delivery.status(self._link)

    def _run(self) -> None:
        while not self._stopping.is_set():
            try:
                # Exclusive, because two readers would each get a part of every line.
                with serial.Serial(
                    self._port, self._protocol.baud, timeout=_READ_TIMEOUT_S, exclusive=True
                ) as port:
                    self._read(port)
            except Exception as error:  # an unplug also raises termios.error, which is no OSError
                self._link = SourceStatus(
                    False,
                    f"Cannot read {self._port} ({error}). Check the cable, the port's name and permissions, "
                    "and that no other program has it open. Trying again.",
                )
                self._stopping.wait(_REOPEN_AFTER_S)

    def _read(self, port: serial.Serial) -> None:
        parser = self._protocol.new_parser(self._device)
        data = port.read(1)
        if data:  # already talking, so the start of this frame may have been missed
            parser.resynchronise()
        self._link = SourceStatus(True, "The port is open.")
        while not self._stopping.is_set():
            decoded = parser.feed(data, self._clock())
            if decoded.readings or decoded.problems:
                self._delivery.put(decoded)
            data = port.read(port.in_waiting or 1)
