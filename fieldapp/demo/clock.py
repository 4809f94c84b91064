"""The demo's clock."""

import threading
import time

# Simulated seconds for each real one.
SPEEDS = (0, 1, 60, 600)
# Even when it is paused, a release must come after its hold.
CREEP = 0.002


class FastClock:
    """Call it for the simulated time. It stops at `end_s`."""

    def __init__(self, start_s: float, end_s: float, speed: int = 60) -> None:
        self.end_s = end_s
        self.speed = speed
        self._base_s, self._real_s = start_s, time.monotonic()
        self._lock = threading.RLock()

    def __call__(self) -> float:
        with self._lock:
            real_s = time.monotonic() - self._real_s
            return min(self._base_s + self.speed * real_s, max(self.end_s, self._base_s)) + CREEP * real_s

    def set_speed(self, speed: int) -> None:
        with self._lock:
            self._base_s, self._real_s, self.speed = self(), time.monotonic(), speed
