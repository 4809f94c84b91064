"""One slab's advice with its forecast and plan, and one rehearsal, on each simulated night."""

import time
from functools import partial
from statistics import median

from measure import Figure, median_seconds, report, run_fieldapp
from nights import night_files, simulated_nights

from fieldapp.engineering.advice.advise import advise
from fieldapp.engineering.arrays import HOUR_S
from fieldapp.engineering.history import History

# Between marks, where the slab is assessed twice. Each call has a new mark, so no plan is reused.
ASKED_AT_H = [hours + 0.13 for hours in range(2, 24, 2)]


def advice_ms() -> list[float]:
    """Each night's median over its hours."""
    medians_ms = []
    for job, probes in simulated_nights():
        times_s = [job.pour.batched_s + hours * HOUR_S for hours in ASKED_AT_H]
        asks = (partial(advise, job, probes, History(), at_s) for at_s in times_s)
        (taken_s,) = median_seconds(lambda asks=asks: next(asks)(), rounds=len(times_s) - 1)
        medians_ms.append(1000 * taken_s)
    return medians_ms


def rehearsal_s() -> list[float]:
    """From the start of the command's process to its exit."""
    taken_s = []
    for files in night_files():
        start_s = time.perf_counter()
        run_fieldapp("rehearse", *map(str, files), "--json")
        taken_s.append(time.perf_counter() - start_s)
    return taken_s


if __name__ == "__main__":
    advices_ms, rehearsals_s = advice_ms(), rehearsal_s()
    report(
        Figure("Advice, median night", median(advices_ms), 30, "ms"),
        Figure("Advice, worst night", max(advices_ms), 30, "ms"),
        Figure("Rehearsal, median night", median(rehearsals_s), 3, "s"),
        Figure("Rehearsal, worst night", max(rehearsals_s), 3, "s"),
    )
