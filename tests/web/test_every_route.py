"""Every route and method, with every role and with none, against a table that the app does not read."""

import pytest

from fieldapp.demo.clock import FastClock
from fieldapp.web import create_app
from tests.web.support import at, client_of, person_in, post

RANKS = (None, "crew", "inspector", "engineer", "token")  # no sign-in reaches the last
# The least role, by blueprint. One that is missing fails the test.
LEAST = {
    "static": None,
    "sign_in": None,
    "first_start": None,
    "crew": "crew",
    "demo": "crew",
    "alarms": "inspector",
    "api": "token",
    "board": "inspector",
    "bundles": "inspector",
    "channels": "inspector",
    "checks": "inspector",
    "desk": "inspector",
    "devices": "inspector",
    "files": "inspector",
    "finishing": "crew",
    "handover": "inspector",
    "history": "inspector",
    "jacks": "inspector",
    "limits": "engineer",
    "lots": "inspector",
    "messages": "inspector",
    "mixes": "inspector",
    "story": None,
    "weather": "inspector",
    "people": "inspector",
    "picks": "inspector",
    "plan": "inspector",
    "pours": "inspector",
    "probes": "inspector",
    "project": "inspector",
    "reels": "inspector",
    "reports": "inspector",
    "review": "inspector",
    "setup": "inspector",
    "sharing": "inspector",
    "slab": "inspector",
    "slab_breaks": "inspector",
    "slab_decisions": "inspector",
    "slab_log": "inspector",
    "slab_observations": "inspector",
    "slab_passes": "inspector",
    "slab_tablet": "inspector",
    "tokens": "engineer",
}
EXCEPTIONS = {
    "bundles.settle": "engineer",
    "bundles.upload": "engineer",
    "checks.backup": "engineer",
    "checks.is_up": None,
    "jacks.accept": "engineer",
    "people.change": "engineer",
    "sharing.bar": "crew",
    "people.own_pin": "crew",
    "review.loss_settings": "engineer",
    "review.rule": "engineer",
    "review.sign_off": "engineer",
    "slab_breaks.check": "crew",
    "slab_decisions.anchorage": "engineer",
    "slab_decisions.strength": "engineer",
    "slab_decisions.transverse": "engineer",
}
STRANGERS_PATHS = {"/healthz", "/sign-in", "/sign-in/demo", "/sign-out", "/start", "/static/<path:filename>"}
STRANGERS_PATHS |= {"/demo/story/<int:number>", "/demo/story/reading"}  # a real site has neither


@pytest.fixture
def app(site):
    return create_app(site, demo_clock=FastClock(at("00:00"), at("06:00"), 0))


def least_role(rule):
    return EXCEPTIONS.get(rule.endpoint, LEAST[rule.endpoint.partition(".")[0]])


def url_of(rule, known):
    def example(name):
        converter = rule._converters[name]
        return known.get(name) or min(getattr(converter, "items", None) or [1])

    return rule.build({name: example(name) for name in rule.arguments})[1]


def test_the_table_names_only_what_exists_and_opens_little_to_strangers(app):
    assert set(EXCEPTIONS) <= set(app.view_functions)
    assert {rule.rule for rule in app.url_map.iter_rules() if least_role(rule) is None} == STRANGERS_PATHS


@pytest.mark.parametrize("role", RANKS[:-1])
def test_every_route(app, site, slab_id, role):
    known = {"slab_id": slab_id, "person_id": person_in(site, "crew").id, "filename": "logo.svg"}
    wrong = []
    for rule in app.url_map.iter_rules():
        url, is_allowed = url_of(rule, known), RANKS.index(role) >= RANKS.index(least_role(rule))
        assert rule.methods <= {"GET", "HEAD", "OPTIONS", "POST"}, "send the new method a CSRF token too"
        for method in sorted(rule.methods):
            client = client_of(app, role)  # afresh, because one of the routes signs out
            heads = site.store.log.heads()
            answer = post(client, url) if method == "POST" else client.open(url, method=method)
            answer.close()
            status = answer.status_code
            if is_allowed:
                is_right = (
                    status not in (401, 403) and status < 500 and "next=" not in (answer.location or "")
                )
            elif least_role(rule) == "token":
                is_right = status == 401
            elif role is None:
                is_right = status == 401 or (status == 302 and answer.location.startswith("/sign-in?next="))
            else:
                is_right = status == 403 or (
                    url == "/" and status == 302 and answer.location.startswith("/crew")
                )
            if not is_right or (not is_allowed and site.store.log.heads() != heads):
                wrong.append(f"{method} {rule.rule} ({rule.endpoint}): {status}")
    assert wrong == []


def test_no_post_is_taken_without_a_csrf_token(app, site, slab_id):
    client = client_of(app)
    for rule in app.url_map.iter_rules():
        if "POST" in rule.methods:
            assert client.post(url_of(rule, {"slab_id": slab_id})).status_code == 400, rule


def test_a_script_is_told_401_and_not_sent_to_the_sign_in_page(app):
    for headers in ({"HX-Request": "true"}, {"Accept": "*/*"}, {"Accept": "application/json"}):
        assert client_of(app, None).get("/live", headers=headers).status_code == 401
