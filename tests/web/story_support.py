"""A browser in someone's hands: it finds things by the words that they would read."""

import os
import re
from pathlib import Path

from playwright.sync_api import expect

PATIENCE_MS = 20_000


def picture(page, name):
    """Saves a picture for the docs, if GUIDE_PICTURES names a folder."""
    if folder := os.environ.get("GUIDE_PICTURES"):
        page.wait_for_timeout(1500)  # for the alarm bar and the charts
        page.screenshot(path=Path(folder, f"{name}.png"), animations="disabled")


class Screen:
    def __init__(self, page):
        self.page = page

    def tap(self, name, role="button"):
        """Something that leads to another page."""
        self.fits()
        with self.page.expect_navigation():
            self.page.get_by_role(role, name=name, exact=True).first.click()

    def follow(self, name):
        self.tap(name, "link")

    def fill(self, told):
        for label, text in told.items():
            self.page.get_by_label(label, exact=True).fill(str(text))

    def choose(self, told):
        for label, value in told.items():
            self.page.get_by_label(label, exact=True).select_option(value)

    def fill_rows(self, name, rows):
        for index, row in enumerate(rows):
            for side, figure in zip(("first", "second"), row, strict=True):
                self.page.locator(f'[name="{name}.{side}"]').nth(index).fill(f"{figure:.6g}")

    def shows(self, selector, text):
        expect(self.page.locator(selector)).to_contain_text(text, timeout=PATIENCE_MS, use_inner_text=True)

    def figure(self, selector):
        return float(self.page.inner_text(selector).split()[0])

    def fits(self):
        assert self.page.evaluate("document.documentElement.scrollWidth <= innerWidth"), self.page.url

    def sign_in(self, name, pin):
        self.follow(re.compile(name))
        self.fill({"Your PIN": pin})
        self.tap("Sign in")

    def open_menu(self):
        self.page.click(".menu summary")

    def acknowledge(self, title, by):
        alarm = self.page.locator(".alarm", has_text=title)
        alarm.get_by_role("button", name="Acknowledge").click()
        expect(alarm).to_contain_text(f"Acknowledged by {by}", timeout=PATIENCE_MS)

    def check_the_jack(self, anchor, gauge, elongation):
        self.shows("#anchor", anchor)
        self.shows("#target-note", f"Jack check: pull to {gauge} ")
        self.fill({"Elongation at the pause": elongation})
        self.fits()
        self.page.get_by_role("button", name="Check the jack").click()
        self.shows("#target-note", "The check agrees")

    def pull(self, anchor, gauge, elongation):
        """Reads the target as a crew would, and logs what the jack and the rule gave."""
        self.shows("#anchor", anchor)
        self.shows("#target-state", re.compile("pull", re.IGNORECASE))
        assert self.figure("#target-gauge") == gauge
        self.page.fill("#gauge", str(gauge))
        self.page.fill("#elongation", elongation)
        self.fits()
        self.page.click("#log")
