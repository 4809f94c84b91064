"""The main thread of a command whose work goes on in the background."""

import signal
import time
from collections.abc import Callable
from contextlib import suppress


def run_until_stopped(each_second: Callable[[], None] = lambda: None) -> None:
    """Return on Ctrl+C or SIGTERM."""
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with suppress(KeyboardInterrupt):
            while True:
                each_second()
                time.sleep(1)
    finally:
        signal.signal(signal.SIGTERM, before)
