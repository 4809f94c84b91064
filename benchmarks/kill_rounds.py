"""100 rounds of `kill -9` while the app takes in simulated readings and logs pulls."""

import sys
import tempfile
from pathlib import Path

from measure import Figure, report

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from tests.survival.kills import kill_rounds

ROUNDS = 100

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        outcome = kill_rounds(Path(folder), ROUNDS)
    print(f"{ROUNDS} kills: {outcome}")
    report(
        Figure("Confirmed pulls lost", outcome.lost, 0, "pulls"),
        Figure("Pulls stored twice", outcome.doubled, 0, "pulls"),
        Figure("Failures of verify", int(not outcome.verified), 0, "runs"),
        Figure("Readings stored meanwhile", outcome.reading_batches, 1, "batches", at_least=True),
    )
