"""Broker addresses (`mqtt://user:password@host:port`, `mqtts://host?ca=FILE`), and clients for them."""

import ssl
from dataclasses import dataclass, field
from urllib.parse import unquote, urlsplit

from paho.mqtt.client import Client, MQTTv311
from paho.mqtt.enums import CallbackAPIVersion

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


KEEPALIVE_S = 30


def make_client(address: BrokerAddress, client_id: str = "") -> Client:
    """Its session persists if it has an id. Raises OSError if the CA file is unusable."""
    client = Client(CallbackAPIVersion.VERSION2, client_id, clean_session=not client_id, protocol=MQTTv311)
    client.reconnect_delay_set(1, 4)
    if address.user:
        client.username_pw_set(address.user, address.password)
    if address.scheme == "mqtts":
        client.tls_set(address.ca_file)
    return client


def unreachable(error: Exception) -> str:
    """The cause of a failure to connect, in brackets, and its remedy."""
    cause = str(error) or "no answer"
    if "certificate" in cause.lower():
        return f"({cause}). Use the name in the broker's certificate, and give a site's own CA as ?ca=FILE."
    return f"({cause}). Check that the broker runs at this address."
