"""100 rounds of `kill -9` among three apps that share a simulated job, and their Mosquitto."""

import sys
import tempfile
from contextlib import closing
from pathlib import Path

from measure import Figure, report

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from tests.support.office import OfficeBroker
from tests.survival.shared_kills import shared_kill_rounds

ROUNDS = 100

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, closing(OfficeBroker(Path(folder))) as broker:
        broker.start()
        outcome = shared_kill_rounds(Path(folder), broker, ROUNDS)
    print(f"{ROUNDS} rounds: {outcome}")
    report(
        Figure("Confirmed entries that any copy lacks", outcome.lost, 0, "entries"),
        Figure("Entries stored twice", outcome.doubled, 0, "entries"),
        Figure("Different records", outcome.records, 1, ""),
        Figure("Copies that verify", outcome.verified, 3, "", at_least=True),
    )
