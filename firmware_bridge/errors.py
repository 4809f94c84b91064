"""The error that the bridge raises for bad input."""


class BridgeError(ValueError):
    """A bad address, message or file. The text gives the cause and the remedy."""


class AmbiguousError(BridgeError):
    """A file could mean several things. `asks` names the keyword that settles it, such as `tz`."""

    def __init__(self, message: str, asks: str, choices: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.asks = asks
        self.choices = choices
