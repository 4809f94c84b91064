"""The app factory."""

import importlib
import mimetypes
import pkgutil
from pathlib import Path

from flask import Flask

import fieldapp
from fieldapp.demo.clock import FastClock
from fieldapp.site.intake import Intake
from fieldapp.site.site import Site
from fieldapp.web import access, errors, languages, layout, pages, security
from fieldapp.web.context import Services


def create_app(
    site: Site, *, intake: Intake | None = None, demo_clock: FastClock | None = None, lan: bool = False
) -> Flask:
    # Windows takes these from its registry, where they are often wrong; browsers then refuse the files.
    mimetypes.add_type("text/javascript", ".js")
    mimetypes.add_type("text/css", ".css")
    app = Flask(__name__, static_folder=_static_folder())
    app.extensions["fieldapp"] = Services(site, intake, demo_clock, lan)
    with app.app_context():
        languages.install(app)
    security.install(app, site, lan)
    errors.install(app)
    layout.install(app)
    for module in pkgutil.iter_modules(pages.__path__):
        app.register_blueprint(importlib.import_module(f"{pages.__name__}.{module.name}").blueprint)
    access.check_every_view(app)
    return app


def _static_folder() -> Path:
    """Inside the package in a wheel, and beside it in a checkout."""
    package = Path(fieldapp.__file__).resolve().parent
    return package / "static" if (package / "static").is_dir() else package.parent / "static"
