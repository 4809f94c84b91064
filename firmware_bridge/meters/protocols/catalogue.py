"""Which parser and line speed each serial protocol uses."""

from collections.abc import Callable
from dataclasses import dataclass

from firmware_bridge.meters import spec
from firmware_bridge.meters.protocols.center309 import Center309Parser
from firmware_bridge.meters.protocols.lutron import LutronParser
from firmware_bridge.meters.protocols.modbus import ModbusParser
from firmware_bridge.meters.protocols.parser import Parser
from firmware_bridge.meters.protocols.tc4 import Tc4Parser
from firmware_bridge.meters.protocols.text_lines import TextParser
from firmware_bridge.meters.spec import SerialSpec


@dataclass(frozen=True, slots=True)
class SerialProtocol:
    title: str
    baud: int
    new_parser: Callable[[SerialSpec], Parser]  # called each time the port opens


PROTOCOLS = {
    "text": SerialProtocol("Arduino text lines", 9600, lambda spec: TextParser(spec.name)),
    "tc4": SerialProtocol("TC4 shield (aArtisan)", 115200, Tc4Parser),
    "center309": SerialProtocol("Center 309, Omega HH309A, Voltcraft K204", 9600, Center309Parser),
    "lutron": SerialProtocol("Lutron TM-947SD, BTM-4208SD, Omega RDXL4SD", 9600, LutronParser),
    "modbus": SerialProtocol("Modbus RTU module", 9600, ModbusParser),
}


def parse_spec(text: str) -> SerialSpec:
    """Read `PROTOCOL:PORT?setting=value&…`, or raise BridgeError with the remedy."""
    return spec.parse_spec(text, {key: protocol.baud for key, protocol in PROTOCOLS.items()})
