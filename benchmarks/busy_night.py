"""The app on a simulated busy site: 60 live slabs, a million readings, live intake and five browsers.

It then does the same with 600 finished slabs and ten million more readings. Linux only, as it reads /proc.
"""

import http.client
import json
import os
import re
import subprocess
import sys
import tempfile
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import cycle
from pathlib import Path

import numpy as np
from busy_site import HOURS, PROBES, STRANDS, add_history, channel_name, live_site, temps_c
from measure import Figure, report

from fieldapp.site.admin.accounts import people, sign_in_key
from fieldapp.site.site import Site
from fieldapp.web import create_app
from firmware_bridge.mqtt.formats import senml
from firmware_bridge.mqtt.source import Publisher
from firmware_bridge.reading import Reading

SLABS, SAMPLES, IDLE_S = 60, 100, 15


class Browser:
    def __init__(self, port: int, cookie: str) -> None:
        self.port, self.cookie = port, cookie

    def send(self, path: str, body: dict | None = None, token: str = "") -> str:
        headers = {"Cookie": self.cookie, "Content-Type": "application/json", "X-CSRFToken": token}
        with closing(http.client.HTTPConnection("127.0.0.1", self.port)) as connection:
            connection.request("POST" if body else "GET", path, body and json.dumps(body), headers)
            answer = connection.getresponse()
            text = answer.read().decode()
        assert answer.status == 200, (path, answer.status, text[:300])
        self.cookie = (answer.getheader("Set-Cookie") or self.cookie).partition(";")[0]
        return text

    def milliseconds(self, *arguments: object) -> float:
        time.sleep(0.1)
        start_s = time.perf_counter()
        self.send(*arguments)
        return 1000 * (time.perf_counter() - start_s)


@contextmanager
def repeating(*tasks: tuple[float, object]) -> Iterator[None]:
    """Runs each task every so many seconds, on a thread of its own."""
    stopping = threading.Event()

    def repeat(every_s: float, task: object, delay_s: float) -> None:
        while not stopping.wait(delay_s):
            task()
            delay_s = every_s

    threads = [threading.Thread(target=repeat, args=(*task, 0.37 * n)) for n, task in enumerate(tasks)]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        stopping.set()
        for thread in threads:
            thread.join()


def what_a_browser_needs(folder: Path) -> tuple[str, list[str], str]:
    site = Site(folder)
    with site.store:
        app, (person,) = create_app(site), people(site)
        session = {"person": person.id, "key": sign_in_key(site, person.id)}
        signed = app.session_interface.get_signing_serializer(app).dumps(session)
        live = [each.id for each in site.outlines() if each.name.startswith("Slab")]
        return f"{app.config['SESSION_COOKIE_NAME']}={signed}", live, site.jacks()[0].id


def processor_s(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def pull_times_ms(browser: Browser, slab_ids: list[str], jack_id: str) -> Iterator[float]:
    token = json.loads(browser.send("/crew/token"))["csrf_token"]
    for slab_id in slab_ids:
        maker = json.loads(browser.send(f"/crew/slabs/{slab_id}/state"))["maker"]
        for strand in range(1, STRANDS + 1):
            pull = {"id": uuid.uuid4().hex, "maker": maker, "what": "pull", "strand": strand, "end": "A"}
            pull |= {
                "units": "us",
                "happened_s": time.time(),
                "jack": jack_id,
                "gauge": "6000",
                "gauge_unit": "psi",
            }
            yield browser.milliseconds(f"/crew/slabs/{slab_id}/entries", pull, token)


def reading_delay_s(browser: Browser, publisher: Publisher, slab_id: str, turn: int) -> float:
    """From publishing an odd temperature until the slab's advice shows it."""
    temp_c, start_s = float(temps_c(1, 0)[-1]) - 1.3 + 0.4 * turn, time.perf_counter()
    publisher.publish("senml/bench", senml.encode([Reading(channel_name(1, 0), temp_c, time.time())]))
    while f">{temp_c * 1.8 + 32:.1f}" not in browser.send(f"/slabs/{slab_id}/live"):
        assert time.perf_counter() - start_s < 20, "The reading never reached the page."
    return time.perf_counter() - start_s


def measure(folder: Path, turn: int) -> dict[str, float]:
    cookie, slab_ids, jack_id = what_a_browser_needs(folder)
    command = [
        sys.executable,
        "-u",
        "-m",
        "fieldapp",
        "serve",
        "--data",
        folder,
        "--port",
        "0",
        "--mqtt-port",
        "0",
    ]
    start_s, found, printed = time.perf_counter(), {}, ""
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as app:
        try:
            while not (port := re.search(r"Open http://127.0.0.1:(\d+)", printed)):
                printed += app.stdout.readline() or sys.exit(f"The app stopped: {printed}")
            browser, others = Browser(int(port[1]), cookie), Browser(int(port[1]), cookie)
            browser.send("/")
            found["first"] = time.perf_counter() - start_s
            browser.send("/live")
            found["full"] = time.perf_counter() - start_s
            broker = f"mqtt://127.0.0.1:{re.search(r'broker on port ([0-9]+)', printed)[1]}"
            probes = cycle(
                (slab, probe, temps_c(slab, probe)[-1])
                for probe in range(PROBES)
                for slab in range(2, SLABS + 2)
            )

            def publish() -> None:
                slab, probe, temp_c = next(probes)
                reading = Reading(channel_name((slab - 1) % SLABS + 1, probe), float(temp_c), time.time())
                publisher.publish("senml/bench", senml.encode([reading]))

            # Two boards and a slab page, each with its alarms, and two crews' phones.
            polls = [(5, "/live")] * 2 + [(3, f"/slabs/{slab_ids[1]}/live")] + [(4, "/alarms")] * 3
            polls += [(2, f"/crew/slabs/{slab_id}/state") for slab_id in slab_ids[2:4]]
            with closing(Publisher(broker)) as publisher, repeating((60 / SLABS / PROBES, publish)):
                with repeating(*((every_s, lambda path=path: others.send(path)) for every_s, path in polls)):
                    found["reading"] = reading_delay_s(browser, publisher, slab_ids[0], turn)
                    pages = [
                        (browser.milliseconds("/"), browser.milliseconds(f"/slabs/{slab_ids[n % SLABS]}"))
                        for n in range(SAMPLES)
                    ]
                    found["board"], found["slab"] = np.percentile(pages, 95, axis=0)
                    found["pull"] = np.percentile(
                        list(pull_times_ms(browser, slab_ids[-3 * turn - 3 :][:3], jack_id)), 95
                    )
                before_s = processor_s(app.pid)
                time.sleep(IDLE_S)
                found["idle"] = 100 * (processor_s(app.pid) - before_s) / IDLE_S
            found["memory"] = (
                int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{app.pid}/status").read_text())[1]) / 1000
            )
        finally:
            app.terminate()
    return found


TARGETS = {
    "board": ("Site board, 95th percentile", 100, "ms"),
    "slab": ("Slab page, 95th percentile", 100, "ms"),
    "pull": ("Logging a pull, 95th percentile", 50, "ms"),
    "reading": ("A new reading in the advice", 2, "s"),
    "first": ("Start to first page", 2, "s"),
    "full": ("Start to every slab's advice on the board", 5, "s"),
    "memory": ("Peak memory", 150, "MB"),
    "idle": ("One core, with no browser open", 3, "%"),
}

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        busy, season = Path(temporary, "busy"), Path(temporary, "season")
        add_history(season, 10 * SLABS)
        live_site(busy, SLABS)
        reading_bytes = (busy / "fieldapp.db").stat().st_size / (SLABS * PROBES * HOURS * 60)
        live_site(season, SLABS)
        os.sync()  # or the first pulls would wait for all that to reach the disk
        # The two take turns, so that a machine whose speed wanders slows them alike.
        runs = [measure(folder, turn) for turn in range(2) for folder in (busy, season)]
    young, old = ({key: (runs[n][key] + runs[n + 2][key]) / 2 for key in TARGETS} for n in (0, 1))
    report(
        *(Figure(name, young[key], target, unit) for key, (name, target, unit) in TARGETS.items()),
        *(
            Figure(
                f"With ten times the history: {TARGETS[key][0]} ({old[key]:.3g} {TARGETS[key][2]})",
                old[key] / young[key],
                1.2,
                "×",
            )
            for key in ("board", "slab", "pull", "first")
        ),
        Figure("With ten times the history: a new reading in the advice", old["reading"], 2, "s"),
        Figure("With ten times the history: peak memory", old["memory"], 150, "MB"),
        Figure("A reading on disk, with the log's share", reading_bytes, 64, "bytes"),
    )
