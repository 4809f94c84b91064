"""Log entries in words."""

from dataclasses import dataclass

from fieldapp.site.entries import FLAG_WORDS
from fieldapp.site.records import SlabRecord
from fieldapp.store import Entry
from fieldapp.units import Display, counted
from fieldapp.web.figures import stretch
from fieldapp.web.views.words import ROLES, VERDICTS, Look, duration

TITLES = {
    "slab": "Slab set up",
    "exclusion": "Probe excluded",
    "waiver": "Break waived",
    "acceptance": "Slab accepted",
    "hold": "Held",
    "release": "Hold released",
    "withdrawal": "Entry withdrawn",
}


@dataclass(frozen=True)
class Line:
    entry: Entry
    title: str
    detail: str
    verdict: Look | None = None
    flags: tuple[str, ...] = ()
    stands: bool = True


def lines(record: SlabRecord, display: Display) -> list[Line]:
    """The latest entered first. Corrected entries stay, and say so."""
    corrected = {entry.corrects for entry in record.entries}
    return [_line(entry, display, entry.id not in corrected) for entry in reversed(record.entries)]


def site_lines(entries: list[Entry], display: Display) -> list[Line]:
    return [_line(entry, display, True) for entry in reversed(entries)]


def _line(entry: Entry, display: Display, stands: bool) -> Line:
    body = entry.body
    if entry.kind == "pull":
        force = display.quantity(body["force_kips"], "kips")
        detail = "Force unknown" if "outside_calibration" in body["flags"] else force
        detail += f", with {display.quantity(body['advice']['allowed_kips'], 'kips')} allowed"
        if body["elongation_in"] is not None:
            detail += f"; drew {stretch(display, body['elongation_in'])} {display.label('in')}"
        detail += f". {body['note']}".rstrip()
        flags = tuple(FLAG_WORDS.get(flag, flag) for flag in body["flags"] if flag != body["verdict"])
        title = f"Pull: strand {body['strand']}, end {body['end']}"
        return Line(entry, title, detail, VERDICTS[body["verdict"]], flags, stands)
    if entry.kind == "break":
        strengths = ", ".join(display.quantity(psi, "psi") for psi in body["cylinders_psi"])
        return Line(entry, f"Break: {body['kind']}", strengths, stands=stands)
    if entry.kind == "blankets":
        return Line(entry, "Blankets on" if body["on"] else "Blankets off", "", stands=stands)
    if entry.kind == "weather":
        given = [(name, body[f"{name}_f"]) for name in ("low", "high")]
        detail = ", ".join(f"{name} {display.quantity(f, 'f')}" for name, f in given if f is not None)
        return Line(entry, "Weather", detail[:1].upper() + detail[1:], stands=stands)
    if entry.kind == "handheld":
        detail = f"{display.quantity(body['temp_f'], 'f')}, in place of {body['probe']}"
        return Line(entry, "Handheld reading", detail, stands=stands)
    if entry.kind == "assignment":
        detail = body["probe"] + ("" if body["probe"] == body["channel"] else f", from {body['channel']}")
        detail += f": {ROLES[body['role']].lower()} from {display.clock(body['from_s'])}"
        if body["until_s"] is None:
            return Line(entry, "Probe assigned", detail, stands=stands)
        return Line(entry, "Assignment ended", f"{detail} to {display.clock(body['until_s'])}", stands=stands)
    if entry.kind == "file":
        detail = f"{body['file']}: {counted(body['count'], 'new reading')} from logger {body['logger']}"
        return Line(entry, "File loaded", detail, stands=stands)
    if entry.kind == "clock":
        jump_s = body["to_s"] - body["from_s"]
        title = f"The tablet's clock jumped {'forward' if jump_s > 0 else 'back'} {duration(abs(jump_s))}"
        detail = f"From {display.clock(body['from_s'])} to {display.clock(body['to_s'])}."
        return Line(entry, title, detail + " Skipped time earns no maturity." * (jump_s > 0), stands=stands)
    title = TITLES.get(entry.kind, entry.kind.replace("_", " ").capitalize())
    if body.get("strand"):
        title += f": strand {body['strand']}"
    detail = ": ".join(str(body[key]) for key in ("probe", "reason", "note") if body.get(key))
    return Line(entry, title, detail, stands=stands)
