"""A serial device as the user writes it: `PROTOCOL:PORT?setting=value&…`."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any
from urllib.parse import unquote

from firmware_bridge.errors import BridgeError

_MODBUS_REGISTERS = 65536


@dataclass(frozen=True, slots=True)
class SerialSpec:
    protocol: str
    port: str
    name: str
    baud: int
    every: float = 10.0  # seconds between the stored readings of a channel
    parity: str = "N"
    stopbits: int = 1
    channels: str = "1234"
    address: int = 1
    function: int = 4
    start: int = 0
    count: int = 8
    scale: float = 0.1
    unit: str = "C"
    faults: tuple[range, ...] = (range(32767, 32768), range(-32768, -32767))


def _integer(text: str) -> int:
    return int(text, 16 if text.lower().startswith("0x") else 10)


def _between(read: Callable[[str], float], low: float, high: float) -> Callable[[str], float]:
    def checked(text: str) -> float:
        if not low <= (value := read(text)) <= high:
            raise ValueError(text)
        return value

    return checked


def _matching(pattern: str, tidy: Callable[[str], str] = str.upper) -> Callable[[str], str]:
    def checked(text: str) -> str:
        if not re.fullmatch(pattern, tidy(text)):
            raise ValueError(text)
        return tidy(text)

    return checked


def _register_ranges(text: str) -> tuple[range, ...]:
    ranges = []
    for part in text.split(","):
        first, dots, last = part.partition("..")
        low, high = _integer(first), _integer(last if dots else first)
        if not -32768 <= low <= high < _MODBUS_REGISTERS:
            raise ValueError(part)
        ranges.append(range(low, high + 1))
    return tuple(ranges)


# How each setting is read, and what to write instead of a bad one.
_SETTINGS: dict[str, tuple[Callable[[str], Any], str]] = {
    "name": (_matching(r"\w[\w .-]{0,59}", str.strip), "up to 60 letters, digits, spaces, dots or dashes"),
    "baud": (_between(_integer, 300, 4_000_000), "a line speed of 300 or more, such as 9600"),
    "every": (_between(float, 0, 3600), "seconds, from 0 to 3600"),
    "parity": (_matching("[NEO]"), "N, E or O"),
    "stopbits": (_between(_integer, 1, 2), "1 or 2"),
    "channels": (_matching(r"(?!0000)(?!.*([1-4]).*\1)[0-4]{4}"), "four port numbers, such as 1234 or 1200"),
    "address": (_between(_integer, 1, 247), "a number from 1 to 247"),
    "function": (_between(_integer, 3, 4), "3 (holding registers) or 4 (input registers)"),
    "start": (_between(_integer, 0, 65535), "the first register's wire address, such as 0 or 0x20"),
    "count": (_between(_integer, 1, 125), "a number from 1 to 125"),
    "scale": (_between(float, 0.0001, 10), "degrees per count, such as 0.1 or 0.01"),
    "unit": (_matching("[CF]"), "C or F"),
    "faults": (_register_ranges, "register values or ranges, such as 0x7FFF,10000..32767"),
}
_COMMON = ("name", "baud", "every", "parity", "stopbits")
_OWN = {"tc4": ("channels",), "modbus": ("address", "function", "start", "count", "scale", "unit", "faults")}


def parse_spec(text: str, usual_bauds: Mapping[str, int]) -> SerialSpec:
    """Read a spec for one of the protocols in `usual_bauds`."""
    protocol, _, rest = text.strip().partition(":")
    port, _, query = (part.strip() for part in rest.partition("?"))
    if protocol not in usual_bauds or not port or not port.isprintable():
        raise BridgeError(
            f"{text!r} does not name a known serial protocol and a port. Write PROTOCOL:PORT, such as "
            f"text:/dev/ttyUSB0 or text:COM3. The protocols are: {', '.join(usual_bauds)}."
        )
    if "&" in port or "://" in port:
        raise BridgeError(f"{port!r} is not a port. Write PROTOCOL:PORT, or PROTOCOL:PORT?name=…&baud=….")
    name = re.split(r"[/\\]", port.rstrip("/\\"))[-1][-100:]
    usual: dict[str, Any] = {"name": name, "baud": usual_bauds[protocol]}
    spec = SerialSpec(protocol, port, **(usual | _read_settings(protocol, query)))
    if spec.start + spec.count > _MODBUS_REGISTERS:
        raise BridgeError(f"{text!r} reads past the last Modbus register. Lower start or count.")
    return spec


def _read_settings(protocol: str, query: str) -> dict[str, Any]:
    known = _COMMON + _OWN.get(protocol, ())
    settings = {}
    for pair in filter(None, query.split("&")):
        key, _, value = map(unquote, pair.partition("="))
        if key not in known:
            raise BridgeError(f"{protocol} has no setting {key!r}. Its settings are: {', '.join(known)}.")
        if key in settings:
            raise BridgeError(f"The serial setting {key} is given twice. Give it once.")
        read, remedy = _SETTINGS[key]
        try:
            settings[key] = read(value)
        except ValueError:
            raise BridgeError(f"The serial setting {key} cannot be {value!r}. Give {remedy}.") from None
    return settings
