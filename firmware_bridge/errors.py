"""The error that the bridge raises for bad input."""


class BridgeError(ValueError):
    """A bad address, message or file. The text gives the cause and the remedy."""
