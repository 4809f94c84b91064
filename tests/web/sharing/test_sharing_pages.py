"""What the office and a second tablet see and do."""

import pytest
from playwright.sync_api import expect

from fieldapp.demo import day
from fieldapp.engineering.job import Limits
from fieldapp.site.record.bodies import Project, Settings
from fieldapp.site.setup.materials import save_mix, save_reel
from fieldapp.site.setup.settings import save_settings
from fieldapp.site.sharing.address import parse_share_url
from fieldapp.site.sharing.link import Link
from fieldapp.site.site import Site
from fieldapp.site.stressing.passes import authorise_pass
from fieldapp.web import create_app
from tests.web.support import add_jack, client_of, hidden_inputs, person_in, post, words_of


@pytest.fixture
def office(site, slab_id, network, tmp_path, clock):
    with (office := Site(tmp_path / "office", clock)).store:
        network.join(north=site, office=office).settle()
        yield office


@pytest.fixture
def desk(office):
    return client_of(create_app(office))


def test_every_page_of_another_tablets_slab_gives_its_age(office, desk, slab_id, clock):
    clock.now_s += 25 * 60
    app, pages = desk.application, 0
    for rule in app.url_map.iter_rules():
        if "GET" in rule.methods and rule.arguments == {"slab_id"}:
            page = desk.get(rule.rule.replace("<slab_id>", slab_id))
            if page.mimetype == "text/html" and "<main" in page.text:
                pages += 1
                assert "This slab is on tablet north. Its data is 25 min old" in words_of(page), rule
    assert pages > 20
    for path in ("/", "/crew/", "/review", "/plan"):
        page = desk.get(path)
        assert page.status_code == 200, path
        assert "Tablet north: Its data is 25 min old" in words_of(page), path
    assert "On tablet north" in words_of(desk.get("/"))
    assert "Sus datos son de hace 25 min" in words_of(desk.get(f"/crew/slabs/{slab_id}?lang=es"))


def test_a_tablets_own_slabs_say_nothing_of_the_office(client, office, slab_id):
    for path in ("/", f"/slabs/{slab_id}"):
        assert "Its data is" not in words_of(client.get(path))


def test_the_office_offers_no_pass_and_no_target(site, client, office, desk, slab_id, network):
    jack = add_jack(site)
    network.settle()
    for path in ("", "/passes", "/pulls"):
        words = words_of(desk.get(f"/slabs/{slab_id}{path}"))
        assert "Only tablet north authorises" in words
        assert "Authorise the pass" not in words and "Authorise and send" not in words
    for path in ("/", f"/slabs/{slab_id}"):
        assert "withdrawn-offline tone-go" in client.get(path).text
        assert "withdrawn-offline tone-go" not in desk.get(path).text
    assert "3500 psi" in words_of(client.get(f"/slabs/{slab_id}")).replace(",", "")  # 17.9 kips, on its marks
    assert "3500 psi" not in words_of(desk.get(f"/slabs/{slab_id}")).replace(",", "")
    assert post(desk, f"/slabs/{slab_id}/passes", force_kips="10", jack=jack).status_code == 422
    authorise_pass(site, "Inspector", slab_id, 10, jack)
    network.settle()
    assert "Tablet north has authorised a pass" in words_of(desk.get(f"/slabs/{slab_id}"))
    assert "the crew still has an authorised pass" in words_of(desk.get(f"/review/slabs/{slab_id}")).lower()
    state = desk.get(f"/crew/slabs/{slab_id}/state").json
    assert (state["pass"], state["why"]["title"]) == (None, "Another tablet has this slab")


def test_a_hold_says_to_phone_until_it_has_arrived(office, slab_id, network, serve, open_page):
    page = open_page(f"{serve(create_app(office))}/slabs/{slab_id}/holds")
    page.get_by_label("Reason").fill("Spalling")
    page.get_by_role("button", name="Place the hold").click()
    expect(page.locator("#tablets")).to_contain_text("This hold has not reached tablet north")
    expect(page.locator("#tablets")).to_contain_text("Engineer: phone its inspector now")
    network.settle()
    expect(page.locator("#tablets")).not_to_contain_text("has not reached")


def test_an_inspector_hands_a_slab_over_once(site, office, slab_id):
    inspector, url = client_of(create_app(site), "inspector"), f"/slabs/{slab_id}/tablet"
    assert "Hand the slab over" in words_of(inspector.get(f"/slabs/{slab_id}/decisions"))
    typed = hidden_inputs(inspector, url) | {"to": office.store.tablet_id, "reason": "<b>Shift</b> change"}
    for _ in range(2):
        words = words_of(inspector.post(url, data=typed, follow_redirects=True))
        assert "Saved. Handed to tablet office <b>Shift</b> change" in words
    assert "The hand-over has not reached tablet office" in words
    assert len(site.slab(slab_id).of_kind("slab_handover")) == 1


def test_only_an_engineer_who_has_stopped_the_crew_takes_a_slab_over(office, desk, slab_id):
    url, typed = f"/slabs/{slab_id}/tablet", {"to": office.store.tablet_id, "reason": "Dropped"}
    inspector = client_of(desk.application, "inspector")
    assert "Only an engineer can take a slab over" in words_of(inspector.get(url))
    assert post(inspector, url, **typed, has_stopped="on").status_code == 403
    assert "Phone the crew first" in words_of(post(desk, url, **typed))
    assert post(desk, url, **typed, has_stopped="on").status_code == 303
    assert office.slab(slab_id).tablet == office.store.tablet_id


def test_the_sharing_page_shows_the_link_and_what_was_refused(office, slab_id):
    assert "This tablet is not sharing" in words_of(client_of(create_app(office)).get("/sharing"))
    link = Link(office, parse_share_url("mqtt://office:hunter2@127.0.0.1:1/i35"))
    link.exchange.receive("<south>", b"rubbish")
    desk = client_of(create_app(office, link=link))
    page = desk.get("/sharing")
    for words in ("Not connected", "not encrypted", "north Out of touch", "From <south>", "It is damaged"):
        assert words in words_of(page)
    assert "hunter2" not in page.text + desk.get("/health").text
    assert "Sharing needs attention" in words_of(desk.get("/"))


def test_a_copys_first_start_leaves_the_jobs_settings_alone(site, office, network):
    save_settings(site, "Inspector", Settings(name="I-35", time_zone="America/Chicago"))
    person_in(site, "engineer")
    network.settle()
    newcomer = client_of(create_app(office), None)
    assert "This copy has joined I-35" in words_of(newcomer.get("/start"))
    typed = {"site_name": "Mine", "time_zone": "UTC", "units": "si", "name": "Engineer"}
    assert post(newcomer, "/start", **typed, pin="2468", pin_again="2468").status_code == 303
    network.settle()
    assert (site.settings.units, office.settings.name) == ("us", "I-35")


@pytest.mark.parametrize(
    ("path", "kind"),
    [
        ("/setup/jacks/{}", "jack"),
        ("/setup/mixes/{}", "mix"),
        ("/setup/reels/{}", "reel"),
        ("/setup/pours/{}", "slab"),
        ("/setup/limits/{}", "slab"),
        ("/setup/limits", "limits"),
        ("/setup/site", "settings"),
        ("/setup/project", "project"),
    ],
)
def test_a_stale_form_does_not_undo_another_copys_change(site, office, network, serve, open_page, path, kind):
    add_jack(site), save_mix(site, "Inspector", day.MIX), save_reel(site, "Inspector", day.REEL)
    for name, body in (("limits", Limits()), ("project", Project()), ("settings", site.settings)):
        site.log(name, "site", "Inspector", body)
    network.settle()
    was = office.store.log.entries(kinds=[kind])[-1]
    page = open_page(serve(create_app(site)) + path.format(was.subject))
    office.log(kind, was.subject, "Engineer in town", was.body, corrects=was.id)
    network.settle()
    before = site.store.log.last_position()
    for _ in range(2):
        with page.expect_navigation():
            page.locator("form:has([name=opened_on])").get_by_role("button", name="Save").last.click()
        expect(page.locator("main")).to_contain_text("Engineer in town has changed this since you opened")
    assert site.store.log.last_position() == before


def test_a_copy_that_has_not_joined_says_why_on_its_first_page(site):
    link = Link(site, parse_share_url("mqtt://north:hunter2@127.0.0.1:1/i35"))
    words = words_of(client_of(create_app(site, link=link), None).get("/start"))
    assert "This copy has not joined the job i35 yet Connecting to the broker." in words
