"""The device's end of a serial line: a pseudo-terminal, or one port of a pair."""

import os
import select
import shutil
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import serial

from firmware_bridge.errors import BridgeError

_WAIT_S = 0.05


class PseudoTerminal:
    """Known by a link, since its own number may later be given to somebody's shell."""

    def __init__(self) -> None:
        if sys.platform == "win32":
            raise BridgeError(
                "Windows has no pseudo-terminals, so a serial simulator needs a pair of linked ports "
                "(com0com, or a null-modem cable). Give one of them to `fieldapp simulate --port`."
            )
        import tty

        self._ours, self._theirs = os.openpty()
        tty.setraw(self._theirs)
        os.set_blocking(self._ours, False)
        self._link = Path(tempfile.mkdtemp(prefix="fieldapp-")) / "simulated"
        # Through /proc the link dies with this process, even if that is killed.
        own = Path(f"/proc/{os.getpid()}/fd/{self._theirs}")
        self._link.symlink_to(own if own.exists() else os.ttyname(self._theirs))
        self.far_end = str(self._link)

    def read(self) -> bytes:
        return os.read(self._ours, 4096) if select.select([self._ours], [], [], _WAIT_S)[0] else b""

    def write(self, data: bytes) -> None:
        with suppress(BlockingIOError):  # nobody is listening
            os.write(self._ours, data)

    def close(self) -> None:
        shutil.rmtree(self._link.parent, ignore_errors=True)
        os.close(self._ours)
        os.close(self._theirs)


class PairedPort:
    far_end = "OTHER_PORT"

    def __init__(self, port: str, baud: int) -> None:
        try:
            self._port = serial.Serial(port, baud, timeout=_WAIT_S, write_timeout=1, exclusive=True)
        except (OSError, ValueError) as error:
            raise BridgeError(f"Cannot open {port} ({error}). Give a free port of a linked pair.") from error

    def read(self) -> bytes:
        return self._port.read(self._port.in_waiting or 1)

    def write(self, data: bytes) -> None:
        with suppress(serial.SerialTimeoutException):  # nobody is listening
            self._port.write(data)

    def close(self) -> None:
        self._port.close()
