"""The form that authorises a pass, and what the slab's page shows of an open one."""

from dataclasses import dataclass, field, replace
from typing import Any

from fieldapp.engineering.advice.advise import Advice
from fieldapp.engineering.advice.instruction import Instruction
from fieldapp.engineering.jack import Jack
from fieldapp.engineering.job import field_range
from fieldapp.engineering.method.strands import LEAST_GAIN_KIPS
from fieldapp.engineering.planning.progress import MOST_EARLY_PASSES
from fieldapp.engineering.text import Text
from fieldapp.site.errors import InputError
from fieldapp.site.record.bodies import APP_AUTHOR
from fieldapp.site.record.slab_record import JackRecord, SlabRecord
from fieldapp.site.stressing.jack_checks import is_proven
from fieldapp.site.stressing.passes import OpenPass, pass_elsewhere, why_not_here
from fieldapp.store import Entry
from fieldapp.units import FORCE_SLACK_KIPS, Display
from fieldapp.web.entries.forms import Typed, jack_choices
from fieldapp.web.shared.context import current_site
from fieldapp.web.shared.forms import Form
from fieldapp.web.slab.strands import jack_in_use

RAM_AREA = Jack.__dataclass_fields__["ram_area_in2"].metadata
RAM_AREA_HINTS = {
    "us": "Read it on the jack; never work it out from the table. 6.45 cm² is 1 in².",
    "si": "Read it on the jack; never work it out from the table. 1 cm² is 100 mm².",
}


@dataclass(frozen=True, kw_only=True)
class PassAsTyped:
    force_kips: float = field(metadata=field_range("Force", 0, 100))
    jack: str = field(metadata=field_range("Jack"))
    ram_area_in2: float | None = field(default=None, metadata=RAM_AREA)


def pass_form(
    record: SlabRecord,
    advice: Advice,
    jacks: list[JackRecord],
    display: Display,
    typed: Typed,
    transverse: bool,
) -> Form[PassAsTyped]:
    record.check_strand(1, transverse)
    state, jack = advice.state.of(transverse), jack_in_use(jacks, record, advice.state.at_s, None)
    form = Form(PassAsTyped, display, typed, initial={"jack": jack and jack.id})
    form.fields["jack"].kind, form.fields["jack"].choices = "choice", jack_choices(jacks)
    form.fields["jack"].hint = "Any other calibrated jack gets its own gauge target on the crew's screen."
    form.fields["force_kips"].hint = f"At most {display.quantity(state.allowed.force_kips, 'kips')}."
    form.fields["ram_area_in2"].required = True
    form.fields["ram_area_in2"].hint = RAM_AREA_HINTS[display.system]
    if typed is None:
        form.values["force_kips"] = display.number(_advised_kips(advice, transverse), "kips")
    return form


def read_area(form: Form[PassAsTyped], jack: Jack) -> Jack:
    """The jack with the area that was typed, whatever is wrong with the force."""
    return replace(jack, ram_area_in2=form.parse(force_kips=0).ram_area_in2)


def read_order(form: Form[PassAsTyped], advice: Advice, transverse: bool) -> PassAsTyped:
    """The advised force is shown rounded down. Left as shown, it keeps its exact value."""
    if form.values.get("force_kips") == form.display.number(_advised_kips(advice, transverse), "kips"):
        return form.parse(force_kips=_advised_kips(advice, transverse), ram_area_in2=None)
    return form.parse(ram_area_in2=None)


def preview(
    form: Form[PassAsTyped], record: SlabRecord, advice: Advice, jacks: list[JackRecord], transverse: bool
) -> dict[str, Any]:
    """The gauge target for what is typed so far, and what speaks against it."""
    state, instruction, warnings = advice.state.of(transverse), advice.instruction, []
    if transverse and advice.state.unfinished:
        warnings.append("The strands along the slab are not finished. The plan does those first.")
    elif instruction.action != ("stress_transverse" if transverse else "stress"):
        warnings.append("The plan does not call for a pass now.")
    if (
        not transverse
        and state.allowed.stage != "final"
        and advice.progress.passes >= MOST_EARLY_PASSES
        and not advice.progress.left
    ):
        warnings.append(
            f"{advice.progress.passes} early passes are made, which is usually enough. "
            "Another is allowed, but each one bites the strand again."
        )
    try:
        order = read_order(form, advice, transverse)
    except InputError:
        return {"warnings": warnings, "target": None}
    if (
        not transverse
        and instruction.action == "stress"
        and abs(order.force_kips - instruction.force_kips) >= LEAST_GAIN_KIPS / 2
    ):
        warnings.append(f"The plan calls for {form.display.quantity(instruction.force_kips, 'kips')}.")
    jack = next((each for each in jacks if each.id == order.jack), None)
    why, target = jack and jack.why_no_target(state.job, state.at_s), None
    if order.force_kips > state.allowed.force_kips + FORCE_SLACK_KIPS:
        warnings.append("That is more than is allowed.")
    elif jack and not why and state.job.pour.last_batched_s is not None:
        target = jack.jack.target(min(order.force_kips, state.allowed.force_kips))
    return {
        "warnings": warnings,
        "target": target,
        "jack": jack,
        "why_no_target": why,
        "must_pause": jack and target and not is_proven(current_site(), jack, record),
    }


def beside_pass(advice: Advice, released: OpenPass | None) -> Advice:
    """While the crew is on the transverse strands, no headline may tell it the force of the others."""
    if not (released and released.is_transverse and advice.action in ("stress", "stress_transverse")):
        return advice
    words = Text("Transverse strands: jack each to {force_kips}.", force_kips=released.force_kips)
    return replace(advice, instruction=Instruction("stress_transverse", words))


def pass_facts(record: SlabRecord, released: OpenPass | None, jacks: list[JackRecord]) -> dict[str, Any]:
    site = current_site()
    facts = {
        "released": released,
        "why_not_here": why_not_here(site, record),
        "why_no_targets": {each.id: each.why_no_target(record.job, site.now_s()) for each in jacks},
        "unproven": {each.id for each in jacks if not is_proven(site, each, record)},
    }
    if released is None:
        return facts | {
            "self_withdrawn": _self_withdrawn(record),
            "pass_elsewhere": pass_elsewhere(site, record),
        }
    jack = next((each.jack for each in jacks if each.id == released.entry.body["jack"]), None)
    return facts | {
        "released_jack": jack,
        "released_target": jack and jack.target(released.force_kips),
    }


def _self_withdrawn(record: SlabRecord) -> Entry | None:
    last = next((each for each in reversed(record.entries) if each.kind == "pass"), None)
    return next(
        (e for e in record.entries if last and e.corrects == last.id and e.author == APP_AUTHOR), None
    )


def _advised_kips(advice: Advice, transverse: bool) -> float:
    if transverse:
        return advice.state.of(True).allowed.force_kips
    return advice.instruction.force_kips or advice.state.allowed.force_kips
