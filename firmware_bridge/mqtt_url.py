"""Broker addresses: `mqtt://user:password@host:port` and `mqtts://host?ca=FILE`."""

import ssl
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
    ca_file: str | None = None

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
    option, _, ca_file = parts.query.partition("=")
    if parts.path.strip("/") or parts.fragment or (parts.query and (option != "ca" or not ca_file)):
        raise _bad_url("has something other than ?ca=FILE after the host and port")
    if ca_file and parts.scheme != "mqtts":
        raise _bad_url("names a CA file but does not start with mqtts://")
    return BrokerAddress(
        parts.scheme,
        parts.hostname,
        port or _DEFAULT_PORTS[parts.scheme],
        unquote(parts.username) if parts.username else None,
        unquote(parts.password) if parts.password else None,
        _checked_ca_file(unquote(ca_file)) if ca_file else None,
    )


def _checked_ca_file(path: str) -> str:
    try:
        ssl.create_default_context(cafile=path)
    except (OSError, ValueError) as error:
        raise BridgeError(
            f"The CA file {path} cannot be used ({error}). Give the path of a certificate in PEM form."
        ) from error
    return path


def _bad_url(cause: str) -> BridgeError:
    # The URL is not repeated: in a malformed one there is no telling where the password is.
    return BridgeError(
        f"The MQTT address {cause}. Write mqtt://HOST:PORT or mqtt://USER:PASSWORD@HOST:PORT "
        "(mqtts:// for TLS). In a password, write / as %2F, ? as %3F and # as %23."
    )
