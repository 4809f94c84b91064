"""Choosing when passes start, by dynamic programming on a grid of times."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fieldapp.engineering.arrays import Floats
from fieldapp.engineering.planning.progress import LEAST_GAIN_KIPS

# A window opens once its force leaves this much to spare, where waiting can give that.
# Otherwise the next forecast's slightest change would call the crew out again.
SPARE = 0.05


@dataclass(frozen=True, eq=False)
class Options:
    """For each time of the grid: whether a pass may start, its force, and the index at which it counts."""

    can_start: NDArray[np.bool_]
    force_kips: Floats
    counts_at: NDArray[np.intp]


class Search:
    """Loads are tension over strength: `unaided` by time, and `after` by a pass's start, then by time."""

    def __init__(self, options: Options, unaided: Floats, after: Floats, most_passes: int) -> None:
        counts_at, force_kips = options.counts_at, options.force_kips
        index = np.arange(len(counts_at))
        worst_since = np.maximum.accumulate(np.where(index >= counts_at[:, None], after, 0), axis=1)
        may_follow = (index >= counts_at[:, None]) & (force_kips >= force_kips[:, None] + LEAST_GAIN_KIPS)
        self._between = np.where(may_follow & options.can_start, worst_since[:, counts_at], np.inf)
        self._before = np.where(options.can_start, np.maximum.accumulate(unaided)[counts_at], np.inf)
        # The lowest peak from a pass on, if exactly n more follow it.
        self._onward = [worst_since[:, -1]]
        for _ in range(most_passes - 1):
            self._onward.append(np.maximum(self._between, self._onward[-1]).min(axis=1))
        self.peaks = [float(unaided.max())]
        self.peaks += [float(np.maximum(self._before, each).min()) for each in self._onward[:most_passes]]

    def fewest(self, goal: float) -> list[tuple[int, int]] | None:
        """Each pass's (first, last) start index, for the fewest passes that meet `goal`; None if none do."""
        count = next((count for count, peak in enumerate(self.peaks) if peak <= goal), None)
        if count is None:
            return None
        windows, until = [], self._before
        for onward in self._onward[:count][::-1]:
            peaks = np.maximum(until, onward)
            best = int(peaks.argmin())
            misses = np.concatenate([[-1], np.flatnonzero(peaks > goal), [len(peaks)]])
            first, last = int(misses[misses < best].max()) + 1, int(misses[misses > best].min()) - 1
            ample = np.flatnonzero(onward[first : best + 1] <= max(goal * (1 - SPARE), onward[best]))
            windows.append((first + int(ample[0]), last))
            until = self._between[windows[-1][0]]
        return windows
