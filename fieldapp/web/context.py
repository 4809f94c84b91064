"""What a request works with: the site, its units, and who is asking."""

from dataclasses import dataclass

from flask import current_app, g, request, session

from fieldapp.demo.clock import FastClock
from fieldapp.site.errors import InputError
from fieldapp.site.intake import Intake
from fieldapp.site.site import Site
from fieldapp.units import Display

LONGEST_NAME = 80


@dataclass(frozen=True)
class Services:
    site: Site
    intake: Intake | None
    demo_clock: FastClock | None
    lan: bool


def services() -> Services:
    found: Services = current_app.extensions["fieldapp"]
    return found


def current_site() -> Site:
    return services().site


def current_display() -> Display:
    if "display" not in g:
        g.display = current_site().display()
    display: Display = g.display
    return display


def current_author() -> str:
    """Who answers for the entry being made: the name in the form, which this browser then remembers."""
    name = request.form.get("author", "").strip()
    if not 0 < len(name) <= LONGEST_NAME:
        raise InputError.at("author", f"give your name, in at most {LONGEST_NAME} characters")
    session["author"] = name
    return name
