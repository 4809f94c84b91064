"""Finds and starts the Chromium that the browser tests drive."""

import os
import shutil

NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
# Left alone, Chromium calls home as it starts; tests talk to loopback only.
FLAGS = (
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
)


def find_chromium(playwright):
    """FIELDAPP_CHROMIUM, else the one on PATH, else Playwright's own, else None."""
    if chosen := os.environ.get("FIELDAPP_CHROMIUM"):
        return chosen
    candidates = (*NAMES, playwright.chromium.executable_path)
    return next(filter(None, map(shutil.which, candidates)), None)


def launch(playwright, executable):
    return playwright.chromium.launch(executable_path=executable, args=list(FLAGS))
