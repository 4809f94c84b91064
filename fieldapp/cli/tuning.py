"""Settings of the interpreter for a threaded server on a small machine."""

import ctypes
import sys
from contextlib import suppress

_M_ARENA_MAX = -8


def tune_for_serving() -> None:
    """Call it before any thread starts."""
    # Each SQLite call gives up the interpreter, and by default would wait 5 ms to get it back.
    sys.setswitchinterval(0.001)
    if sys.platform == "linux":
        # glibc keeps a heap for each thread, which costs a busy site about 40 MB. Other C libraries do not.
        with suppress(AttributeError):
            ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)
