"""A paho client, set up for a broker's address."""

from paho.mqtt.client import Client, MQTTv311
from paho.mqtt.enums import CallbackAPIVersion

from firmware_bridge.mqtt_url import BrokerAddress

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
