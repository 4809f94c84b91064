"""What every benchmark shares: timing, and the verdict on each figure."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    name: str
    measured: float
    target: float
    unit: str
    at_least: bool = False

    @property
    def met(self) -> bool:
        return self.measured >= self.target if self.at_least else self.measured <= self.target


def median_seconds(*tasks: Callable[[], object], rounds: int) -> list[float]:
    """Each task's median time after one warm-up. They take turns, so a busy machine slows them alike."""
    times_s: list[list[float]] = [[] for _ in tasks]
    for _ in range(rounds + 1):
        for task, taken_s in zip(tasks, times_s, strict=True):
            start_s = time.perf_counter()
            task()
            taken_s.append(time.perf_counter() - start_s)
    return [statistics.median(taken_s[1:]) for taken_s in times_s]


def run_fieldapp(*arguments: str) -> str:
    """Runs the command in a new process, and returns what it printed."""
    command = [sys.executable, "-m", "fieldapp", *arguments]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def report(*figures: Figure) -> None:
    """Prints each figure against its target, and exits non-zero if any is missed."""
    for figure in figures:
        target = f"{'at least' if figure.at_least else 'at most'} {figure.target:g} {figure.unit}"
        verdict = "met" if figure.met else "MISSED"
        print(f"{figure.name}: {figure.measured:.3g} {figure.unit}, target {target}, {verdict}")
    if not all(figure.met for figure in figures):
        sys.exit(1)
