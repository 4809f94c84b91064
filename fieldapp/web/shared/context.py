"""What a request works with: the site and its units."""

from dataclasses import dataclass

from flask import current_app, g

from fieldapp.demo.clock import FastClock
from fieldapp.site.alarms.notifier import Notifier
from fieldapp.site.sensors.sources import Intake
from fieldapp.site.sharing.link import Link
from fieldapp.site.site import Site
from fieldapp.units import Display


@dataclass(frozen=True)
class Services:
    site: Site
    intake: Intake | None
    demo_clock: FastClock | None
    lan: bool
    notifier: Notifier
    link: Link | None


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
