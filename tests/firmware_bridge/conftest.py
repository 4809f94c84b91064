import time

import pytest

from tests.support.mosquitto import mosquitto  # noqa: F401


class RecordingSink:
    def __init__(self):
        self.readings = []
        self.rejected = []
        self.offers = []
        self.failing = False

    def store(self, readings):
        self.offers.append(list(readings))
        if self.failing:
            raise OSError("disk full")
        self.readings.extend(readings)

    def reject(self, source, reason):
        self.rejected.append((source, reason))

    @property
    def temps_c(self):
        return [reading.temp_c for reading in self.readings]


@pytest.fixture
def sink():
    return RecordingSink()


@pytest.fixture
def until():
    def wait(condition):
        deadline = time.monotonic() + 20
        while not condition():
            assert time.monotonic() < deadline, "the condition never held"
            time.sleep(0.01)

    return wait


@pytest.fixture
def running():
    """Start a source or broker, and stop it when the test ends."""
    started = []

    def start(part):
        part.start()
        started.append(part)
        return part

    yield start
    for part in reversed(started):
        part.stop()
