"""The real `fieldapp` command, run as a process of its own."""

import json
import re
import subprocess
import sys
import time
from contextlib import contextmanager

FIELDAPP = (sys.executable, "-u", "-m", "fieldapp")


def run(*words):
    return subprocess.run([*FIELDAPP, *map(str, words)], capture_output=True, text=True, timeout=120)


def status(data):
    return json.loads(run("status", "--data", data, "--json").stdout)


@contextmanager
def running(*words):
    """Gives the process once it serves, with its `address` and what it has `printed`."""
    command = [*FIELDAPP, *map(str, words), "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as app:
        try:
            app.printed = ""
            while not (address := re.search(r"Open (http://\S+)/", app.printed)):
                line = app.stdout.readline()
                assert line, f"It stopped before it served, after printing: {app.printed}"
                app.printed += line
            app.address = address[1]
            yield app
        finally:
            app.kill()


def eventually(condition, within_s=30):
    deadline = time.monotonic() + within_s
    while not (result := condition()):
        assert time.monotonic() < deadline, "It never came true."
        time.sleep(0.05)
    return result
