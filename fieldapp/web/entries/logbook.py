"""Log entries in words."""

from dataclasses import dataclass, replace

from fieldapp.engineering.method.assessment import Assessment
from fieldapp.site.record.bodies import FLAG_WORDS
from fieldapp.site.record.entry_kinds import PULL_KINDS, anchor_name, is_transverse, kind_of, strand_name
from fieldapp.site.record.log_reader import backs
from fieldapp.site.record.slab_record import SlabRecord
from fieldapp.store import Entry
from fieldapp.units import Display, counted
from fieldapp.web.entries.break_words import BACKS, figures, judgement
from fieldapp.web.entries.forms import FINDINGS
from fieldapp.web.shared.figures import stretch
from fieldapp.web.shared.labels import ROLES, VERDICTS, Look, duration, sentence

PULL_FACTS = {
    "gauge_confirmed": "gauge confirmed at target",
    "together": "both ends together",
    "is_part": "a part stroke, short of the target",
    "sum_with": "judged with the other end's later pull",
}


@dataclass(frozen=True)
class Line:
    entry: Entry
    title: str
    detail: str
    verdict: Look | None = None
    flags: tuple[str, ...] = ()
    stands: bool = True

    @property
    def can_change(self) -> bool:
        return self.stands and bool(kind_of(self.entry.kind).withdrawn_by)


def lines(
    record: SlabRecord, display: Display, state: Assessment | None = None, part: slice = slice(None)
) -> list[Line]:
    """The latest entered first. Corrected entries stay, and say so. `state` adds how breaks are judged."""
    return [_in_context(record, entry, display, state) for entry in record.entries[::-1][part]]


def line_of(
    record: SlabRecord, entry_id: str | None, display: Display, state: Assessment | None = None
) -> Line | None:
    return next((_in_context(record, e, display, state) for e in record.entries if e.id == entry_id), None)


def crack_words(entry: Entry, display: Display) -> str:
    words = f"{display.quantity(entry.body['place_ft'], 'ft')} from end A"
    if (width_in := entry.body["width_in"]) is not None:  # finer than other lengths are shown
        words += f", {display.value(width_in, 'in'):.3g} {display.label('in')} wide"
    return words


def _in_context(record: SlabRecord, entry: Entry, display: Display, state: Assessment | None) -> Line:
    line = _line(entry, display, all(other.corrects != entry.id for other in record.entries))
    if entry.kind == "break_check":
        for first in (other for other in record.entries if other.id == entry.body["checks"]):
            detail = f"{line.detail}. For the break of {display.clock(first.happened_s)}, by {first.author}."
            line = replace(line, detail=detail, verdict=BACKS[backs(entry, first)] if line.stands else None)
    if state and (judged := next((e for e in state.strength.breaks if e.tested.id == entry.id), None)):
        verdict, words = judgement(judged, state.method, display)
        line = replace(line, verdict=verdict, detail=f"{line.detail}. {words}".rstrip())
    old = next((other for other in record.entries if other.id == entry.corrects), None)
    if old is None or entry.kind == "assignment":
        return line
    if old.kind == "exclusion":
        return replace(line, title="The probe counts again", detail=f"{old.body['probe']}: {line.detail}")
    if old.kind == "slab_withdrawal":
        return replace(line, title="Slab brought back")
    if entry.kind == "withdrawal":
        return replace(line, title=f"Withdrawn: {_line(old, display, False).title}")
    if old.kind != "slab":
        return replace(line, title=f"{line.title} (corrected)")
    last_s = entry.body["pour"].get("last_batched_s")
    is_new = last_s and last_s != old.body["pour"].get("last_batched_s")
    return replace(
        line,
        title="Set-up changed",
        detail=f"Last truck batched at {display.clock(last_s)}" if is_new else "",
    )


def site_lines(entries: list[Entry], display: Display) -> list[Line]:
    return [_line(entry, display, True) for entry in reversed(entries)]


def _pull_words(entry: Entry, display: Display) -> str:
    def length(length_in: float) -> str:
        return f"{stretch(display, length_in)} {display.label('in')}"

    body = entry.body
    force = display.quantity(body["force_kips"], "kips")
    force = "Force unknown" if "outside_calibration" in body["flags"] else force
    parts = [f"{force}, with {display.quantity(body['advice']['allowed_kips'], 'kips')} allowed"]
    if body.get("from_mark_in") is not None:
        parts.append(f"{length(body['from_mark_in'])} from {_mark_words(body['mark_kips'], display)}")
    elif body["elongation_in"] is not None:
        parts.append(f"drew {length(body['elongation_in'])}")
    if body["seating_in"] is not None:
        parts.append(f"anchor set {length(body['seating_in'])}")
    parts += [words for key, words in PULL_FACTS.items() if body.get(key)]
    return f"{'; '.join(parts)}. {body['note']}".rstrip()


def _mark_words(mark_kips: float | None, display: Display) -> str:
    if mark_kips is None:
        return "the earlier mark"
    return f"a mark made {'at ' + display.quantity(mark_kips, 'kips') if mark_kips else 'before the pull'}"


def _line(entry: Entry, display: Display, stands: bool) -> Line:
    body, title = entry.body, kind_of(entry.kind).title
    if entry.kind in PULL_KINDS:
        flags = tuple(FLAG_WORDS.get(flag, flag) for flag in body["flags"] if flag != body["verdict"])
        title, detail = f"Pull: {anchor_name(entry)}", _pull_words(entry, display)
        return Line(entry, title, detail, VERDICTS[body["verdict"]], flags, stands)
    if entry.kind == "slab_handover":
        title = f"{'Taken over for' if body['is_takeover'] else 'Handed to'} tablet {body['name']}"
        title = "Passed to a restored tablet" if body["is_restore"] else title
        return Line(entry, title, body["reason"], stands=stands)
    if entry.kind == "call":
        return Line(entry, title, f"The crew stopped at {anchor_name(entry)}.", stands=stands)
    if entry.kind in ("break", "break_check"):
        return Line(entry, f"{title}: {body['kind']}", figures(body, display), stands=stands)
    if entry.kind == "pass":
        name = "Final stressing" if body["stage"] == "final" else f"Pass {body['number']}"
        name = "Transverse stressing" if is_transverse(entry) else name
        force, allowed = (display.quantity(body[key], "kips") for key in ("force_kips", "allowed_kips"))
        return Line(entry, f"{name} authorised", f"{force}, with {allowed} allowed", stands=stands)
    if entry.kind == "finding":
        force = "" if body["force_kips"] is None else f"At {display.quantity(body['force_kips'], 'kips')}. "
        title = f"{FINDINGS[body['what']]}: {anchor_name(entry)}"
        held = "Holds the strand" if body["what"] == "slipped_wedges" else "Holds the slab"
        verdict = None if body["what"] == "lift_off" else Look(held, "alarm", "stop")
        return Line(entry, title, (force + body["note"]).rstrip(), verdict, stands=stands)
    if entry.kind == "crack":
        return Line(entry, title, f"{crack_words(entry, display)}. {body['note']}".rstrip(), stands=stands)
    if entry.kind == "ruling":
        detail = f"{body['about'].strip()} Reason: {body['reason']}"
        return Line(entry, f"Nonconformance {body['outcome']}", detail, stands=stands)
    if entry.kind == "loss_settings":
        required_psi = body["required_psi"]
        required = display.quantity(required_psi, "psi") if required_psi else "not given"
        return Line(entry, title, f"Required effective prestress: {required}", stands=stands)
    if entry.kind in ("tails_cut", "grouted"):
        return Line(entry, title, f"Done by {body['done_by']}", stands=stands)
    if entry.kind == "blankets":
        return Line(entry, "Blankets on" if body["on"] else "Blankets off", "", stands=stands)
    if entry.kind == "weather":
        given = [(name, body[f"{name}_f"]) for name in ("low", "high")]
        detail = ", ".join(f"{name} {display.quantity(f, 'f')}" for name, f in given if f is not None)
        return Line(entry, title, detail[:1].upper() + detail[1:], stands=stands)
    if entry.kind == "handheld":
        detail = f"{display.quantity(body['temp_f'], 'f')}, in place of {body['probe']}"
        return Line(entry, title, detail, stands=stands)
    if entry.kind == "assignment":
        detail = body["probe"] + ("" if body["probe"] == body["channel"] else f", from {body['channel']}")
        truck = ", in the last truck's concrete," if body.get("in_last_truck") else ""
        detail += f": {ROLES[body['role']].lower()}{truck} from {display.clock(body['from_s'])}"
        if body["until_s"] is None:
            return Line(entry, title, detail, stands=stands)
        return Line(entry, "Probe taken off", f"{detail} to {display.clock(body['until_s'])}", stands=stands)
    if entry.kind == "file":
        detail = f"{body['file']}: {counted(body['count'], 'new reading')} from logger {body['logger']}"
        return Line(entry, title, detail, stands=stands)
    if entry.kind == "clock":
        jump_s = body["to_s"] - body["from_s"]
        title = f"The tablet's clock jumped {'forward' if jump_s > 0 else 'back'} {duration(abs(jump_s))}"
        detail = f"From {display.clock(body['from_s'])} to {display.clock(body['to_s'])}."
        return Line(entry, title, detail + " Skipped time earns no maturity." * (jump_s > 0), stands=stands)
    if entry.kind == "jack_check":
        drawn, expected = (stretch(display, body[key]) for key in ("elongation_in", "expected_in"))
        detail = f"{strand_name(entry).capitalize()} drew {drawn} {display.label('in')}"
        detail += " from the mark" * bool(body.get("mark_kips")) + f" halfway, against {expected}"
        return Line(entry, title, detail, VERDICTS[body["verdict"]], stands=stands)
    if body.get("strand"):
        title += f": {strand_name(entry)}"
    detail = ": ".join(str(body[key]) for key in ("probe", "reason", "note") if body.get(key))
    if entry.kind == "friction":
        detail = f"Wobble {display.quantity(body['wobble_per_ft'], 'per_ft')}: {detail}"
    if body.get("anchor_is_sound"):
        detail = f"The anchor is sound: {detail}"
    if body.get("engineer"):
        detail = f"{sentence(detail)} By phone from {body['engineer']}, at {display.clock(body['phoned_s'])}."
    return Line(entry, title, detail, stands=stands)
