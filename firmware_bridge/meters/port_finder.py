"""Finds the device that the user chose, under whatever name it has now. Nothing here opens a port."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path

from serial.tools.list_ports import comports
from serial.tools.list_ports_common import ListPortInfo

from firmware_bridge.errors import BridgeError

_LINKS = Path("/dev/serial")
_Identity = Callable[[ListPortInfo], tuple[object, ...]]


def list_ports() -> list[tuple[str, str]]:
    """Each serial port and its description. On Linux a USB port goes by a link that outlasts a reboot."""
    ports = sorted(comports(), key=lambda port: port.device)
    listed = []
    for port in ports:
        links = _LINKS / ("by-id" if _identity_for(port, ports) is _by_serial_number else "by-path")
        lasting = sorted(str(link) for link in links.glob("*") if str(link.resolve()) == port.device)
        description = port.device if port.description in ("n/a", port.name) else port.description
        listed.append((lasting[0] if lasting else port.device, description))
    return listed


def _by_serial_number(port: ListPortInfo) -> tuple[object, ...]:
    interface = (port.location or "").partition(":")[2]  # one adapter may have several ports
    return port.vid, port.pid, port.serial_number, interface


def _by_socket(port: ListPortInfo) -> tuple[object, ...]:
    return port.vid, port.pid, port.serial_number, port.location or port.device


def _identity_for(port: ListPortInfo, ports: Sequence[ListPortInfo]) -> _Identity:
    # Cheap adapters leave the factory with no serial number, or all with one such as 0001.
    numbered = len((port.serial_number or "").lstrip("0")) > 1
    alone = sum(_by_serial_number(other) == _by_serial_number(port) for other in ports) == 1
    return _by_serial_number if numbered and alone else _by_socket


class PortFinder:
    """Learns which device is at a port when it is first seen there, and then accepts no other."""

    def __init__(self, port: str) -> None:
        self._port = port
        self._usb: tuple[_Identity, tuple[object, ...]] | None = None
        self._terminal_made_ns: int | None = None

    def find(self) -> str:
        """The name to open now. Raises BridgeError or OSError while the device is away."""
        if self._usb is None:
            if Path(self._port).is_symlink():
                return self._port
            if self._port.startswith("/dev/pts/"):
                return self._same_terminal()
        ports = comports()
        if self._usb is None:
            name = os.path.normcase(self._port.removeprefix("\\\\.\\"))
            chosen = next((port for port in ports if os.path.normcase(port.device) == name), None)
            if chosen is None or chosen.vid is None:
                return self._port
            identity = _identity_for(chosen, ports)
            self._usb = identity, identity(chosen)
        identity, expected = self._usb
        found = [port.device for port in ports if identity(port) == expected]
        if len(found) > 1:
            raise BridgeError("two USB devices claim its serial number; unplug the other")
        if not found:
            where = "any USB socket" if identity is _by_serial_number else "the same USB socket"
            raise BridgeError(f"it is unplugged; plug it into {where}")
        return found[0]

    def _same_terminal(self) -> str:
        # A closed pseudo-terminal's number goes to the next one made, which may be somebody's shell.
        made_ns = Path(self._port).stat().st_ctime_ns
        if self._terminal_made_ns not in (None, made_ns):
            raise BridgeError("that name now belongs to another terminal")
        self._terminal_made_ns = made_ns
        return self._port
