"""The forms for accounts and PINs."""

from dataclasses import dataclass, field
from typing import Any

from flask_babel import gettext as _

from fieldapp.engineering.job import field_range
from fieldapp.site.admin.accounts import is_pin
from fieldapp.site.errors import InputError
from fieldapp.site.record.bodies import text_field
from fieldapp.units import System
from fieldapp.web.shared.forms import Field, Form


@dataclass(frozen=True, kw_only=True)
class FirstStart:
    site_name: str = field(metadata=text_field("Site name", 80))
    time_zone: str = field(metadata=text_field("Time zone", 80))
    units: System = field(metadata=field_range("Units"))
    name: str = field(metadata=text_field("Your name", 80))


@dataclass(frozen=True)
class PinChange:
    """A form with nothing but what `ask_for_pin` adds."""


def ask_for_pin(form: Form[Any]) -> None:
    form.add(Field("pin", _("New PIN"), "password", hint=_("4 to 12 digits."), required=True))
    form.add(Field("pin_again", _("The PIN again"), "password", required=True))


def new_pin(form: Form[Any]) -> str:
    pin = form.values.get("pin", "").strip()
    if not is_pin(pin):
        raise InputError.at("pin", _("A PIN is 4 to 12 digits."))
    if pin != form.values.get("pin_again", "").strip():
        raise InputError.at("pin_again", _("The two PINs differ. Type both again."))
    return pin
