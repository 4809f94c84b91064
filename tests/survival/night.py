"""A simulated slab that is 9 h old now, and a crew's phone that talks to the real app."""

import http.client
import json
import time
import uuid
from contextlib import closing
from dataclasses import replace
from urllib.parse import urlencode

from fieldapp.demo import day
from fieldapp.engineering.job import Job, Pour
from fieldapp.site.admin.accounts import sign_in_key, start_site
from fieldapp.site.sensors.channels import assign_channel
from fieldapp.site.setup.materials import save_jack, save_mix
from fieldapp.site.setup.slabs import save_slab
from fieldapp.site.site import Site
from fieldapp.web import create_app
from firmware_bridge.reading import Reading

PIN, CHANNEL = "2468", "logger:1"


class Night:
    def __init__(self, folder):
        self.folder, self.database = folder, folder / "fieldapp.db"
        batched_s = time.time() - 9 * 3600
        site = Site(folder, lambda: batched_s)
        with site.store:
            self.person = start_site(site, day.SETTINGS, "Engineer", PIN).id
            save_mix(site, "Engineer", day.MIX)
            self.jack = save_jack(site, "Engineer", replace(day.JACK, calibrated_s=batched_s - 86400))
            pour = Pour(batched_s=batched_s, last_batched_s=batched_s, time_zone=day.ZONE)
            job = Job(slab=day.SLABS[2].job.slab, mix=day.MIX, pour=pour, weather=day.WEATHER)
            self.slab = save_slab(site, "Engineer", job)
            assign_channel(site, "Engineer", self.slab, CHANNEL, probe="Probe")
            times_s = [batched_s + 300 * step for step in range(1, 109)]
            site.store.readings.add(Reading(CHANNEL, 24 + n / 9, t, t) for n, t in enumerate(times_s))
            self.cookie = cookie_of(site, self.person)

    def serve(self):
        return "serve", "--data", self.folder, "--mqtt-port", 0

    def pull_ids(self):
        site = Site(self.folder, create=False)
        with site.store:
            return [entry.id for entry in site.store.log.entries(kinds=["pull"])]


def cookie_of(site, person):
    app, session = create_app(site), {"person": person, "key": sign_in_key(site, person)}
    signed = app.session_interface.get_signing_serializer(app).dumps(session)
    return f"{app.config['SESSION_COOKIE_NAME']}={signed}"


class Phone:
    def __init__(self, night, address):
        self.night, self.address, self.cookie, self.token = night, address, night.cookie, ""
        self.token = json.loads(self.send("/crew/token")[1])["csrf_token"]
        self.maker = json.loads(self.send(f"/crew/slabs/{night.slab}/state")[1])["maker"]

    def send(self, path, body=None, form=None):
        kind = "application/x-www-form-urlencoded" if form else "application/json"
        text = urlencode(form) if form else body and json.dumps(body)
        headers = {"Cookie": self.cookie, "Content-Type": kind, "X-CSRFToken": self.token}
        with closing(http.client.HTTPConnection(self.address.removeprefix("http://"), timeout=60)) as link:
            link.request("POST" if text else "GET", path, text, headers)
            answer = link.getresponse()
            self.cookie = (answer.getheader("Set-Cookie") or self.cookie).partition(";")[0]
            return answer.status, answer.read().decode()

    def new_pull(self, strand=1):
        pull = {"id": uuid.uuid4().hex, "maker": self.maker, "what": "pull", "strand": strand, "end": "A"}
        gauge = {"units": "us", "jack": self.night.jack, "gauge": "3000", "gauge_unit": "psi"}
        return pull | gauge | {"happened_s": time.time()}

    def log(self, pull):
        return self.send(f"/crew/slabs/{self.night.slab}/entries", pull)
