"""`kill -9` of three real apps and their broker, at random, while each takes readings and logs entries."""

import http.client
import random
import re
import threading
import time
from collections import Counter
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass

from fieldapp.site.admin.accounts import start_site
from fieldapp.site.site import Site
from fieldapp.store.bundle.part import reach_of
from tests.support.app import eventually, run, running
from tests.support.bundles import bundle, held, take
from tests.survival.kills import publishing
from tests.survival.night import PIN, Night, Phone, cookie_of


@dataclass
class Outcome:
    kills: Counter
    confirmed: int
    readings: int
    lost: int
    doubled: int
    records: int  # how many different ones there are at the end
    verified: int  # of the three


class Copy:
    """One app with its probes, and a phone that sends an entry again until it is confirmed."""

    def __init__(self, night, url, logs_pulls):
        self.night, self.folder, self._url, self._logs_pulls = night, night.folder, url, logs_pulls
        self.confirmed, self._unconfirmed, self._running = [], None, ExitStack()

    def start(self):
        self.app = self._running.enter_context(running(*self.night.serve(), "--share", self._url))
        self._phone = Phone(self.night, self.app.address)

    def probes(self):
        return publishing(int(re.search(r"broker on port (\d+)", self.app.printed)[1]))

    def stop(self):
        self._running.close()

    def log(self, strand):
        entry = self._unconfirmed = self._unconfirmed or self._phone.new_pull(strand)
        if self._logs_pulls:
            status, text = self._phone.log(entry)
        else:
            note = {"entry_id": entry["id"], "note": "Seen"}
            status, text = self._phone.send(f"/slabs/{self.night.slab}/notes", form=note)
        assert status in (200, 303), text
        self.confirmed.append(entry["id"])
        self._unconfirmed = None

    def finish(self):
        if self._unconfirmed:
            self.log(1)


class _Joined(Night):
    """A further copy of that night's job, with an engineer of its own."""

    def __init__(self, folder, first):
        self.folder, self.slab, self.jack = folder, first.slab, first.jack
        with (site := Site(folder)).store, (source := Site(first.folder)).store:
            take(site, bundle(source))
            self.cookie = cookie_of(site, start_site(site, site.settings, folder.name, PIN).id)


def shared_kill_rounds(folder, broker, rounds, seed=0):
    """A victim stays dead through the next round half of the time, so the others get ahead of it."""
    north, chance, kills = Night(folder / "north"), random.Random(seed), Counter()
    nights = {"north": north} | {name: _Joined(folder / name, north) for name in ("south", "office")}
    copies = {name: Copy(night, broker.address(name), name != "office") for name, night in nights.items()}
    parts, dead = {**copies, "broker": broker}, list(copies)
    try:
        for _ in range(rounds):
            for name in [each for each in dead if chance.random() < 0.5 or len(dead) > 2]:
                parts[name].start()
                dead.remove(name)
            alive = [name for name in parts if name not in dead]
            victims = chance.sample(alive, min(chance.choice((1, 1, 2)), len(alive)))
            killers = [broker.kill if name == "broker" else copies[name].app.kill for name in victims]
            _work([copies[name] for name in alive if name != "broker"], killers, chance)
            for name in victims:
                parts[name].stop()
            dead += victims
            kills.update(victims)
        for name in dead:
            parts[name].start()
        for copy in copies.values():
            copy.finish()
        return _outcome(list(copies.values()), kills)
    finally:
        for copy in copies.values():
            copy.stop()


def _work(copies, killers, chance):
    timers = [threading.Timer(chance.uniform(0.05, 1.5), kill) for kill in killers]
    with ExitStack() as stack:
        for copy in copies:
            stack.enter_context(copy.probes())
        for timer in timers:
            timer.start()
        while any(timer.is_alive() for timer in timers):
            with suppress(OSError, http.client.HTTPException):
                chance.choice(copies).log(chance.randint(1, 4))
            time.sleep(chance.uniform(0, 0.2))


def _outcome(copies, kills):
    with ExitStack() as stack:
        sites = [Site(copy.folder) for copy in copies]
        for site in sites:
            stack.enter_context(closing(site))
        with suppress(AssertionError):  # the last readings wait for their minute
            eventually(lambda: all(reach_of(each.store) == reach_of(sites[0].store) for each in sites), 150)
        records = [held(site) for site in sites]
    confirmed = [each for copy in copies for each in copy.confirmed]
    stored = [Counter(entry.id for entry in entries) for entries, *_ in records]
    return Outcome(
        kills,
        len(confirmed),
        sum(channel.count for channel, _ in records[0][1]),
        lost=sum(any(each not in ids for ids in stored) for each in confirmed),
        doubled=sum(any(ids[each] > 1 for ids in stored) for each in confirmed),
        records=sum(record not in records[:place] for place, record in enumerate(records)),
        verified=sum(run("verify", "--data", copy.folder).returncode == 0 for copy in copies),
    )
