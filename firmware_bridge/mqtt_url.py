"""Broker addresses: `mqtt://user:password@host:port` and `mqtts://`."""

from dataclasses import dataclass, field
from urllib.parse import unquote, urlsplit

from firmware_bridge.errors import BridgeError

_DEFAULT_PORTS = {"mqtt": 1883, "mqtts": 8883}


@dataclass(frozen=True, slots=True)
class BrokerAddress:
    scheme: str
    host: str
    port: int
    user: str | None = None
    password: str | None = field(default=None, repr=False)

    def __str__(self) -> str:
        """The address without its credentials, fit to show and to store."""
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{self.scheme}://{host}:{self.port}"


def parse_url(url: str) -> BrokerAddress:
    try:
        parts = urlsplit(url.strip())
        port = parts.port
        (parts.hostname or "").encode("idna")  # as the socket will, on a thread where nobody could be told
    except ValueError:
        raise _bad_url("has a bad host or port") from None
    if parts.scheme not in _DEFAULT_PORTS:
        raise _bad_url("does not start with mqtt:// or mqtts://")
    if not parts.hostname or port == 0:
        raise _bad_url("lacks a host or a usable port")
    if parts.path.strip("/") or parts.query or parts.fragment:
        raise _bad_url("has something after the host and port")
    return BrokerAddress(
        parts.scheme,
        parts.hostname,
        port or _DEFAULT_PORTS[parts.scheme],
        unquote(parts.username) if parts.username else None,
        unquote(parts.password) if parts.password else None,
    )


def _bad_url(cause: str) -> BridgeError:
    # The URL is not repeated: in a malformed one there is no telling where the password is.
    return BridgeError(
        f"The MQTT address {cause}. Write mqtt://HOST:PORT or mqtt://USER:PASSWORD@HOST:PORT "
        "(mqtts:// for TLS). In a password, write / as %2F, ? as %3F and # as %23."
    )
