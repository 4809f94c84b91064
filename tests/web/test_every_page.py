"""One page of every kind that links lead to, on the demo site: usable in gloves, at night and offline."""

import html
import re
from pathlib import Path
from urllib.parse import urljoin, urlsplit

import pytest

from fieldapp.demo import day, player
from fieldapp.demo.clock import FastClock
from fieldapp.site.stressing.passes import authorise_pass
from fieldapp.web import create_app
from tests.support.board import board_of
from tests.web.support import client_of

AXE = Path(__file__).parents[1] / "vendor" / "axe-core" / "axe.min.js"
ROLES = (None, "crew", "inspector", "engineer")
TABLET, PHONE = (1280, 800), (390, 844)

# After the first view of a page, only what a size or a theme can change is looked at again.
AXE_FINDINGS = """async (rules) => {
    const options = { resultTypes: ["violations"], ...(rules && { runOnly: rules }) };
    const { violations } = await axe.run(document, options);
    return violations.filter((each) => ["serious", "critical"].includes(each.impact))
        .map((each) => `${each.id}: ${each.nodes.slice(0, 3).map((node) => node.target).join(", ")}`);
}"""
BY_THEME = ["color-contrast", "link-in-text-block"]
BY_SIZE = [*BY_THEME, "button-name", "link-name", "label", "scrollable-region-focusable"]

# A control's label is part of its target. The crew's own controls are those in the page's body.
LAYOUT_FINDINGS = """(mainPx) => {
    const side = (each) => Math.min(each.getBoundingClientRect().width, each.getBoundingClientRect().height);
    const controls = "a[href]:not(.skip), button, summary, input, select, textarea";
    const small = [...document.querySelectorAll(controls)]
        .filter((each) => each.checkVisibility())
        .map((each) => [each, Math.round(Math.max(...[each, ...(each.labels ?? [])].map(side)))])
        .filter(([each, px]) => px < (each.closest("main") ? mainPx : 48))
        .map(([each, px]) => `target of ${px} px: ${each.outerHTML.slice(0, 90)}`);
    const { scrollWidth, clientWidth } = document.documentElement;
    return small.slice(0, 3).concat(scrollWidth > clientWidth ? `scrolls sideways: ${scrollWidth} px` : []);
}"""
SETTLED = "() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"


@pytest.fixture
def demo_app(tmp_path):
    site = player.open_demo(tmp_path / "demo")
    with site.store:
        site.clock = clock = FastClock(player.play_until(site, day.VISIT_S), day.END_S, 0)
        for record, advice in board_of(site).slabs:
            if advice.action == "stress" and not record.history.passes:
                force_kips = advice.instruction.force_kips
                authorise_pass(site, "Demo inspector", record.id, force_kips, site.jacks()[0].id)
                break
        yield create_app(site, demo_clock=clock)


def pages_of(app, role):
    """By endpoint, the first address of each page that links lead that role to."""
    client, routes = client_of(app, role), app.url_map.bind("localhost")
    waiting, tried, found = [routes.build("crew.index") if role == "crew" else "/"], set(), {}
    while waiting:
        url = waiting.pop(0)
        endpoint = routes.match(urlsplit(url).path)[0]
        if {endpoint, url} & tried or endpoint == "static":
            continue
        with client.get(url) as response:
            assert response.status_code < 400, f"{role} is led to {url}: {response.status}"
            tried.add(url if response.location else endpoint)  # another slab's link may not redirect
            if response.location:
                waiting.append(response.location)
            elif response.mimetype == "text/html":
                found[endpoint] = url
                links = map(html.unescape, re.findall(r'<a\s[^>]*?href="([^"#]+)', response.text))
                waiting += [urljoin(url, link) for link in links if not urlsplit(link).scheme]
    return found


def findings_on(page, least_px):
    page.evaluate("document.querySelectorAll('details').forEach((each) => (each.open = true))")
    page.evaluate(AXE.read_text("utf-8"))
    found = {}
    views = (
        (TABLET, "light", None),
        (TABLET, "dark", BY_THEME),
        (PHONE, "dark", BY_SIZE),
        (PHONE, "light", BY_THEME),
    )
    for (width, height), scheme, rules in views:
        page.set_viewport_size({"width": width, "height": height})
        page.emulate_media(color_scheme=scheme)
        page.evaluate(SETTLED)
        for finding in page.evaluate(AXE_FINDINGS, rules) + page.evaluate(LAYOUT_FINDINGS, least_px):
            found.setdefault(finding, f"{width} {scheme}")
    return [f"({view}) {finding}" for finding, view in found.items()]


def test_every_page(demo_app, serve, open_page):
    """Each page is seen as the highest role that reaches it, which is shown the most."""
    origin, seen, findings = serve(demo_app), set(), []
    for role in reversed(ROLES):
        pages = {endpoint: url for endpoint, url in pages_of(demo_app, role).items() if endpoint not in seen}
        seen |= pages.keys()
        page = open_page(f"{origin}/healthz", role=role)
        for endpoint, url in pages.items():
            page.goto(origin + url)
            if page.locator("#alarms").count():
                page.locator("#alarm-list li").first.wait_for(state="attached")
            if endpoint == "board.index":
                page.locator("[data-unfold]").click()
            least_px = 64 if endpoint.startswith("crew.") else 48
            findings += [f"{endpoint} {each}" for each in findings_on(page, least_px)]
        page.close()
    assert seen >= {"board.index", "slab.page", "devices.index", "plan.index", "sign_in.page"}
    assert not findings, "\n".join(findings)


def test_the_checks_find_what_is_wrong(browser):
    page = browser.new_page()
    page.set_content('<button style="width: 47px; height: 60px"></button><p style="width: 500px">Wide</p>')
    findings = "\n".join(findings_on(page, 48))
    page.close()
    for expected in ("button-name", "target of 47 px", "(390 dark) scrolls sideways"):
        assert expected in findings
