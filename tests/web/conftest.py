"""A site with the Series III slab on a clock that tests set, a Flask client, and a live server."""

import threading
from contextlib import ExitStack

import pytest
from waitress import create_server, wasyncore

from fieldapp.site.site import Site
from fieldapp.web import create_app
from tests.web.support import Clock, add_slab, at, client_of, session_cookie


@pytest.fixture
def clock():
    return Clock(at("00:00"))


@pytest.fixture
def site(tmp_path, clock):
    site = Site(tmp_path / "site", clock)
    yield site
    site.close()


@pytest.fixture
def slab_id(site):
    """At midnight it has its readings and its confirming break, and may be jacked to 17.9 kips."""
    return add_slab(site)


@pytest.fixture
def client(site):
    """Signed in as an engineer. For another role, or none, use `client_of`."""
    return client_of(create_app(site))


@pytest.fixture
def served():
    """Each app that `serve` started, by its URL."""
    return {}


@pytest.fixture
def serve(served):
    """Call it with an app: waitress serves that on a free loopback port, and it returns the URL."""
    with ExitStack() as servers:

        def start(app):
            sockets = {}
            server = create_server(app, map=sockets, host="127.0.0.1", port=0)
            stopping = threading.Event()

            def run():
                while not stopping.is_set():
                    wasyncore.loop(timeout=0.05, map=sockets, count=1)

            thread = threading.Thread(target=run, daemon=True)
            thread.start()
            servers.callback(wasyncore.close_all, sockets)
            servers.callback(server.task_dispatcher.shutdown)
            servers.callback(thread.join)
            servers.callback(stopping.set)
            served[url := f"http://127.0.0.1:{server.effective_port}"] = app
            return url

        yield start


@pytest.fixture
def open_page(site, browser, serve, served):
    """Call it with a URL. A script error, a breach of the content policy or another host fails the test."""
    problems, contexts = [], []

    def open_(url, size=(1280, 800), role="engineer", **options):
        context = browser.new_context(viewport={"width": size[0], "height": size[1]}, **options)
        contexts.append(context)
        page, origin = context.new_page(), "/".join(url.split("/")[:3]) + "/"
        if role:
            name, value = session_cookie(served[origin[:-1]], role)
            context.add_cookies([{"name": name, "value": value, "url": origin}])
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("console", lambda line: "Content Security Policy" in line.text and problems.append(line.text))
        page.on("request", lambda sent: sent.url.startswith((origin, "data:")) or problems.append(sent.url))
        page.goto(url)
        return page

    yield open_
    for context in contexts:
        context.close()
    assert problems == []
