"""What a phone sends. A pull or a finding may come long after it was made, with someone else signed in."""

from typing import Any, Literal

from flask import current_app
from flask_babel import gettext as _
from itsdangerous import BadData, URLSafeTimedSerializer
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from fieldapp.engineering.jack import PSI_PER_GAUGE_UNIT
from fieldapp.engineering.job import End
from fieldapp.site.errors import InputError
from fieldapp.site.record.bodies import Call, Finding, FindingKind, PullReport
from fieldapp.site.record.entry_kinds import PULL_KINDS
from fieldapp.site.site import Filing, Site
from fieldapp.site.stressing.findings import log_call, log_finding
from fieldapp.site.stressing.jack_checks import log_jack_check
from fieldapp.site.stressing.pulls import log_pull
from fieldapp.site.validation import build, instant_s
from fieldapp.store import Entry
from fieldapp.units import Display, System
from fieldapp.web.shared.figures import read_number

MAKER_LASTS_S = 7 * 86400
# To a phone, a transverse strand's one anchor is just a third end.
TRANSVERSE_END = "T"


class Sent(BaseModel):
    """Figures are as typed, in the units that the page showed then. Without a jack, `gauge` is a force."""

    model_config = ConfigDict(allow_inf_nan=False)

    id: str = Field(pattern="^[0-9a-f]{32}$")
    maker: str
    what: Literal["pull", "call"] | FindingKind
    strand: int
    end: End | Literal["T"]
    units: System
    happened_s: float
    card_time: str = ""
    corrects: str | None = None
    jack: str = ""
    gauge: str = ""
    gauge_unit: Literal["psi", "bar", "MPa", ""] = ""
    elongation: str = ""
    seating: str = ""
    note: str = ""
    gauge_confirmed: bool = False
    together: bool = False
    is_from_mark: bool = False  # so `elongation` and `tail_start` are from the end's mark
    mark_gauge: str = ""  # if the mark was made in this pull
    tail_start: str = ""
    tail: str = ""
    tail_seated: str = ""


class SentCheck(BaseModel):
    """The elongation at a jack check's pause. It asks for a permission, so it is never sent late."""

    id: str = Field(pattern="^[0-9a-f]{32}$")
    pass_id: str
    strand: int
    end: End | Literal["T"]
    units: System
    elongation: str
    jack: str = ""


def maker_token(author: str, slab_id: str) -> str:
    """Each entry carries this proof of who was signed in when it was made."""
    return _signer(slab_id).dumps(author)


def log_sent(site: Site, slab_id: str, payload: object) -> Entry:
    try:
        sent = Sent.model_validate(payload)
        if stored := site.store.log.get(sent.id):
            if stored.subject == slab_id and stored.kind in (*PULL_KINDS, "finding", "call"):
                return stored
            raise InputError.at("id", "another entry has this id; enter it again")
        author = _signer(slab_id).loads(sent.maker, max_age=MAKER_LASTS_S)
    except (ValidationError, BadData) as error:
        raise InputError(_("The tablet cannot use this entry. Enter it again.")) from error
    # The phone's reckoning of the tablet's time runs a little ahead, and far ahead if the demo was paused.
    happened_s = None if sent.corrects else min(sent.happened_s, site.now_s())
    if sent.card_time:
        happened_s = instant_s(sent.card_time, site.settings.time_zone, "at")
    filing, transverse = Filing(happened_s=happened_s, entry_id=sent.id), sent.end == TRANSVERSE_END
    values: dict[str, Any] = {"strand": sent.strand, "end": _end(sent.end)}
    if sent.what == "call":
        return log_call(site, author, slab_id, Call(**values, is_transverse=transverse), **filing)
    values |= {"note": sent.note} | _reading(sent, sent.gauge, "gauge_psi", "force_kips")
    if sent.what != "pull":
        values.pop("force_kips", None)
        finding = build(Finding, values | {"what": sent.what, "is_transverse": transverse})
        return log_finding(site, author, slab_id, finding, **filing)
    values |= {"gauge_confirmed": sent.gauge_confirmed, "together": sent.together} | _lengths(sent)
    report = build(PullReport, values | _reading(sent, sent.mark_gauge, "mark_gauge_psi", "mark_kips"))
    filing["corrects"] = sent.corrects
    return log_pull(site, author, slab_id, report, transverse=transverse, **filing)


def _reading(sent: Sent, typed: str, gauge_key: str, force_key: str) -> dict[str, Any]:
    if (reading := _number(gauge_key, typed)) is None:
        return {}
    if sent.jack and sent.gauge_unit:
        return {"jack": sent.jack, gauge_key: reading * PSI_PER_GAUGE_UNIT[sent.gauge_unit]}
    return {force_key: Display(sent.units).to_us(reading, "kips")}


def _lengths(sent: Sent) -> dict[str, float]:
    typed = {
        "from_mark_in" if sent.is_from_mark else "elongation_in": sent.elongation,
        "tail_at_mark_in" if sent.is_from_mark else "tail_before_in": sent.tail_start,
        "tail_in": sent.tail,
        "tail_seated_in": sent.tail_seated,
        "seating_in": sent.seating,
    }
    read = {name: _number(name, text, fractions=sent.units == "us") for name, text in typed.items()}
    return {name: Display(sent.units).to_us(each, "in") for name, each in read.items() if each is not None}


def log_sent_check(site: Site, author: str, slab_id: str, payload: object) -> Entry:
    try:
        sent = SentCheck.model_validate(payload)
    except ValidationError as error:
        raise InputError(_("The tablet cannot use this entry. Enter it again.")) from error
    length = _number("elongation_in", sent.elongation, fractions=sent.units == "us")
    if length is None:
        raise InputError(_("Give the elongation at the pause."))
    drawn_in = Display(sent.units).to_us(length, "in")
    anchor = sent.strand, _end(sent.end)
    entry = log_jack_check(
        site, author, slab_id, sent.pass_id, *anchor, drawn_in, jack_id=sent.jack, entry_id=sent.id
    )
    if (entry.subject, entry.kind) != (slab_id, "jack_check"):  # another entry has this id
        raise InputError(_("The tablet cannot use this entry. Enter it again."))
    return entry


def refusal(error: InputError) -> str:
    """In the reader's language, which the site's own messages are not."""
    reading = _("The gauge reading cannot be right. Check the figure and its unit.")
    by_field = {
        "at": _("That time is before batching, has not come yet, or fell in a clock change. Check it."),
        "strand": _("This slab has no such strand or end. Choose another."),
        "end": _("This slab has no such strand or end. Choose another."),
        "jack": _("This site has no such jack. Choose another."),
        "pass": _("That pass is over, or that anchor is already pulled. Let the jack down."),
        "gauge_psi": reading,
        "force_kips": reading,
        "elongation_in": _("The elongation cannot be right. Check the figure and its unit."),
        "seating_in": _("The seating loss cannot be right. Check the figure and its unit."),
        "tail_in": _("The tail got shorter, or a length is missing. Are two of them swapped?"),
        "tail_seated_in": _("Seating draws the tail in, but this one got longer. Are the two swapped?"),
    }
    mark = _("The mark is made on the way up. Is its gauge reading right?")
    by_field |= {"mark_gauge_psi": mark, "mark_kips": mark}
    by_field |= dict.fromkeys(
        ("from_mark_in", "tail_at_mark_in", "tail_before_in"), by_field["elongation_in"]
    )
    return " ".join(dict.fromkeys(by_field[key] for key in error.fields if key in by_field)) or str(error)


def _end(end: str) -> End:
    return "B" if end == "B" else "A"


def _number(name: str, typed: str, *, fractions: bool = False) -> float | None:
    try:
        return read_number(typed, fractions=fractions) if typed.strip() else None
    except ValueError as error:
        raise InputError.at(name, str(error)) from error


def _signer(slab_id: str) -> URLSafeTimedSerializer:
    return URLSafeTimedSerializer(current_app.config["SECRET_KEY"], salt=f"crew entry {slab_id}")
