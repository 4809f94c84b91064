"""A simulated busy tablet and the office, each a real app, over TLS on loopback. Linux only."""

import os
import re
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import cycle, islice
from pathlib import Path
from unittest.mock import patch

import numpy as np
from busy_night import SAMPLES, SLABS, App, pull_times_ms, serving
from busy_site import live_site
from measure import Figure, report

from fieldapp.store import Store
from fieldapp.store.bundle.part import reach_of

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from tests.support.app import eventually, running
from tests.support.office import OfficeBroker

TURNS = 2


@contextmanager
def office(folder: Path, broker: OfficeBroker) -> Iterator[tuple[int, Store]]:
    """Its process id and its store. It stands for another machine, so it yields the processor."""
    with running("serve", "--data", folder, "--mqtt-port", 0, "--share", broker.address("office")) as app:
        for thread in Path(f"/proc/{app.pid}/task").iterdir():
            os.setpriority(os.PRIO_PROCESS, int(thread.name), 19)
        with Store(folder) as store:
            yield app.pid, store


def page_times_ms(app: App) -> Iterator[tuple[float, float]]:
    for slab_id in cycle(app.slab_ids):
        yield app.browser.milliseconds("/"), app.browser.milliseconds(f"/slabs/{slab_id}")


def steady(app: App, turn: int) -> tuple[list[tuple[float, float]], list[float]]:
    pages = list(islice(page_times_ms(app), SAMPLES))
    return pages, list(pull_times_ms(app.browser, app.slab_ids[2 * turn :][:2], app.jack_id))


def peak_mb(pid: int) -> float:
    return int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) / 1000


def measure(folder: Path, broker: OfficeBroker) -> list[Figure]:
    live_site(tablet := folder / "tablet", SLABS)
    alone, shared, catching_up, catch_ups_s, peaks_mb, delays_s = [], [], [], [], [], []
    for turn in range(TURNS):
        with serving(tablet) as app:
            alone.append(steady(app, 3 * turn))
        with (
            patch.dict(os.environ, FIELDAPP_SHARE=broker.address("north")),
            serving(tablet) as app,
            Store(tablet) as source,
        ):
            wanted, start_s = source.readings.last_batch(), time.perf_counter()
            with office(folder / f"office{turn}", broker) as (pid, copy):
                for times_ms in page_times_ms(app):
                    catching_up.append(times_ms)
                    held, made = (reach_of(each).get(source.tablet_id) for each in (copy, source))
                    if held and held.batch >= wanted and held.seq == made.seq:
                        break
                catch_ups_s.append(time.perf_counter() - start_s)
                peaks_mb.append(peak_mb(pid))
                shared.append(steady(app, 3 * turn + 1))
                for _ in pull_times_ms(app.browser, [app.slab_ids[6 * turn + 4]], app.jack_id):
                    start_s, seq = time.perf_counter(), source.log.heads()[source.tablet_id]
                    eventually(lambda: copy.log.heads()[source.tablet_id] >= seq)  # noqa: B023
                    delays_s.append(time.perf_counter() - start_s)
                readings = sum(each.count for each in copy.readings.channels())

    def medians_ms(runs: list) -> list[float]:
        pages, pulls = ([each for run in runs for each in run[part]] for part in (0, 1))
        return [*np.median(pages, axis=0), np.median(pulls)]

    names, before_ms = ("The board", "A slab's page", "Logging a pull"), medians_ms(alone)
    return [
        Figure(f"An entry reaches the office, the slowest of {len(delays_s)}", max(delays_s), 2, "s"),
        Figure(f"A new copy catches up on {readings:,} readings", max(catch_ups_s), 120, "s"),
        Figure("Its peak memory by then", max(peaks_mb), 200, "MB"),
        *(
            Figure(f"{name} {when}, over its {was_ms:.0f} ms alone", now_ms / was_ms, 1.2, "×")
            for when, found_ms in (
                ("while sharing", medians_ms(shared)),
                ("while a copy catches up", np.median(catching_up, axis=0)),
            )
            for name, was_ms, now_ms in zip(names, before_ms, found_ms, strict=False)
        ),
    ]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary, closing(OfficeBroker(Path(temporary))) as broker:
        broker.start()
        figures = measure(Path(temporary), broker)
    report(*figures)
