"""What sharing costs a tablet's cellular link: TLS bytes both ways, without the headers of TCP and IP.

A tablet with one slab and a tablet with 21 each share with an office for some minutes, in real time.
"""

import select
import socket
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from busy_site import FINAL_H, HOURS, PROBES, add_slab, channel_name, set_up, temps_c

from fieldapp.site.sharing.address import parse_share_url
from fieldapp.site.sharing.link import Link
from fieldapp.site.site import Site
from firmware_bridge.reading import Reading

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from tests.support.app import eventually
from tests.support.office import OfficeBroker

MINUTES, MORE_SLABS = 5, 20


class Meter:
    """Passes one connection on to the broker, and counts its bytes."""

    def __init__(self, broker_port: int) -> None:
        self._server, self.bytes = socket.create_server(("127.0.0.1", 0)), 0
        self.port = self._server.getsockname()[1]
        threading.Thread(target=self._relay, args=(broker_port,), daemon=True).start()

    def _relay(self, broker_port: int) -> None:
        with (
            suppress(OSError),
            self._server,
            self._server.accept()[0] as near,
            socket.create_connection(("127.0.0.1", broker_port)) as far,
        ):
            while block := (ready := select.select([near, far], [], [])[0][0]).recv(1 << 16):
                self.bytes += len(block)
                (far if ready is near else near).sendall(block)


@contextmanager
def metered() -> Iterator[tuple[Site, Site, Meter]]:
    with tempfile.TemporaryDirectory() as folder, closing(OfficeBroker(Path(folder))) as broker:
        broker.start()
        meter = Meter(broker.port)
        with (
            closing(Site(Path(folder, "north"))) as tablet,
            closing(Site(Path(folder, "office"))) as office,
            Link(tablet, parse_share_url(broker.address("north", port=meter.port))).running(),
            Link(office, parse_share_url(broker.address("office"))).running(),
        ):
            eventually(lambda: len(tablet.store.log.heads()) == len(office.store.log.heads()) == 2)
            yield tablet, office, meter


def bytes_a_day(slabs: int) -> float:
    """Each probe sends a reading a minute, in a message of its own."""
    probes = [(slab, probe) for slab in range(slabs) for probe in range(PROBES)]
    with metered() as (tablet, office, meter):
        start_s, marks = time.monotonic(), []
        for minute in range(MINUTES + 2):
            marks.append(meter.bytes)
            for place, (slab, probe) in enumerate(probes, 1):
                reading = Reading(
                    channel_name(slab, probe), float(temps_c(slab, probe)[300 + minute]), time.time()
                )
                tablet.store.readings.add([reading])
                time.sleep(max(start_s + 60 * (minute + place / len(probes)) - time.monotonic(), 0))
        assert sum(each.count for each in office.store.readings.channels()) >= MINUTES * len(probes)
        return (meter.bytes - marks[2]) * 1440 / MINUTES


def bytes_of_entries() -> tuple[int, int]:
    """One slab's entries, from its set-up to its last pull, each sent by itself."""
    with tempfile.TemporaryDirectory() as folder, closing(Site(folder)) as site:
        slab_id = add_slab(site, 1, time.time() - HOURS * 3600, set_up(site), (9, FINAL_H))
        entries = site.slab(slab_id).entries
    with metered() as (tablet, office, meter):
        before = meter.bytes
        for entry in entries:
            tablet.log(entry.kind, entry.subject, entry.author, entry.body)
            eventually(lambda: office.store.log.heads() == tablet.store.log.heads())
            time.sleep(0.3)  # for the office's answer
        return len(entries), meter.bytes - before


if __name__ == "__main__":
    with ThreadPoolExecutor() as pool:
        one, many = pool.map(bytes_a_day, (1, 1 + MORE_SLABS))
    print(f"A tablet with one slab: {one / 1e6:.2f} MB a day")
    print(f"Each further slab's {PROBES} probes: {(many - one) / MORE_SLABS / 1e3:.0f} kB a day")
    count, size = bytes_of_entries()
    print(f"One slab's {count} entries, once: {size / 1e3:.0f} kB")
