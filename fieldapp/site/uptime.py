"""A clock that nobody can set, against which the tablet's clock is checked."""

import sys
import time
import uuid
from pathlib import Path


def uptime_s() -> float:
    """Seconds on a clock that nobody can set. On Linux it includes the time that the tablet slept."""
    if sys.platform == "linux":
        return time.clock_gettime(time.CLOCK_BOOTTIME)
    return time.monotonic()


def boot_id() -> str:
    """Two uptimes compare only under one id. Where the system gives none, that means one run of the app."""
    try:
        return Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    except OSError:
        return uuid.uuid4().hex
