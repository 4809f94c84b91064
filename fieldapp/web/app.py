"""The app factory."""

import mimetypes
from importlib import import_module
from pathlib import Path

from flask import Flask
from jinja2 import FileSystemLoader, PrefixLoader

import fieldapp
from fieldapp.demo.clock import FastClock
from fieldapp.site.alarms.notifier import Notifier
from fieldapp.site.sensors.sources import Intake
from fieldapp.site.sharing.link import Link
from fieldapp.site.site import Site
from fieldapp.web import errors, layout, security
from fieldapp.web.shared import access, languages
from fieldapp.web.shared.context import Services


def create_app(
    site: Site,
    *,
    intake: Intake | None = None,
    demo_clock: FastClock | None = None,
    lan: bool = False,
    notifier: Notifier | None = None,
    link: Link | None = None,
) -> Flask:
    # Windows takes these from its registry, where they are often wrong; browsers then refuse the files.
    mimetypes.add_type("text/javascript", ".js")
    mimetypes.add_type("text/css", ".css")
    app = Flask(__name__, static_folder=_static_folder())
    app.extensions["fieldapp"] = Services(
        site, intake, demo_clock, lan, notifier or Notifier(site, intake), link
    )
    with app.app_context():
        languages.install(app)
    security.install(app, site, lan)
    errors.install(app)
    layout.install(app)
    # Each feature is a folder. "slab/page.html" is slab/templates/page.html, and *routes.py has a blueprint.
    web = Path(__file__).parent
    app.jinja_loader = PrefixLoader({f.parent.name: FileSystemLoader(f) for f in web.glob("*/templates")})
    for file in sorted(web.glob("*/*routes.py")):
        app.register_blueprint(import_module(f"{__package__}.{file.parent.name}.{file.stem}").blueprint)
    access.check_every_view(app)
    return app


def _static_folder() -> Path:
    """Inside the package in a wheel, and beside it in a checkout."""
    package = Path(fieldapp.__file__).resolve().parent
    return package / "static" if (package / "static").is_dir() else package.parent / "static"
