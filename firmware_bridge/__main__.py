"""`python -m firmware_bridge`: the bridge alone."""

from firmware_bridge.standalone.command import command

if __name__ == "__main__":
    command()
