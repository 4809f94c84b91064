"""A released pass on the Series III slab, and a crew's hands."""

from dataclasses import replace

from playwright.sync_api import expect

from fieldapp.site.record.bodies import PullReport
from fieldapp.site.setup.settings import save_settings
from fieldapp.site.stressing.passes import authorise_pass
from fieldapp.site.stressing.pulls import log_pull as record_pull
from tests.support.decisions import lift, prove_the_jack
from tests.web.support import add_jack

PHONE = (390, 844)


def release(site, slab_id, force_kips=15.2, **jack):
    """The jack gives 1 kip for 200 psi, so 15.2 kips is 3040 psi, and the mark below it is 3000."""
    return authorise_pass(site, "Inspector", slab_id, force_kips, add_jack(site, **jack))


def release_checked(site, slab_id, force_kips=15.2, **jack):
    """As `release`, and a strand has agreed with the jack, so the crew has its targets."""
    entry = release(site, slab_id, force_kips, **jack)
    prove_the_jack(site, slab_id)
    return entry


def without_marks(site):
    """As on a site from before the reference mark: each pull is measured from its own start."""
    save_settings(site, "Inspector", replace(site.settings, mark_percent=0))


def finish(site, slab_id):
    """Far more force than is allowed, so the engineer has to lift the holds."""
    slab = site.slab(slab_id).job.slab
    for strand in range(1, len(slab.offsets_in) + 1):
        for end in slab.ends:
            record_pull(site, "Crew", slab_id, PullReport(strand=strand, end=end, force_kips=47))
    lift(site, slab_id)


def pulls(site, slab_id):
    return site.slab(slab_id).of_kind("pull")


def checks(site, slab_id):
    return site.slab(slab_id).of_kind("jack_check")


def shows(page, selector, text):
    expect(page.locator(selector)).to_contain_text(text, timeout=20000)


def stand(page, end="A", jack=None, together=False):
    """Answers "Where are you, and with which jack?"."""
    expect(page.locator("#station")).to_be_visible(timeout=20000)
    if end:
        page.check(f"#station [name=end][value={end}]")
    if jack:
        page.locator("#station").get_by_label(jack).check()
    if together:
        page.check("#station [name=together]")
    page.click("#start")
    page.wait_for_timeout(400)  # sooner, a tap on what comes up there would be a double tap


def go_to(page, anchor):
    page.click("#choose")
    page.click(f'[data-anchor="{anchor}"]')


def tap_pull(page, elongation):
    """Logs a pull at its target by the keys alone, and returns how many taps that took."""
    whole, _, fraction = elongation.partition(" ") if elongation[1:2] != "/" else ("", "", elongation)
    keys = ["#at-target", *(f'[data-key="{key}"]' for key in (*whole, *fraction.split())), "#log"]
    for key in keys:
        page.click(key)
    return len(keys)


def type_pull(page, gauge, elongation):
    page.fill("#gauge", gauge)
    page.fill("#elongation", elongation)


def log_pull(page, gauge, elongation):
    type_pull(page, gauge, elongation)
    page.click("#log")


def log_as_typed(page):
    page.wait_for_timeout(1100)  # sooner, it would be a double tap
    page.get_by_role("button", name="Log it as typed").click()
