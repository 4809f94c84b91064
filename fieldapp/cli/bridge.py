"""`fieldapp bridge`: the same command as `python -m firmware_bridge`."""

from firmware_bridge.standalone.command import command

__all__ = ["command"]
