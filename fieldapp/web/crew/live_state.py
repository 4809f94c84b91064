"""What an open crew page is told every few seconds: enough to go on for a short time without the tablet."""

from dataclasses import asdict
from typing import Any

import numpy as np
from flask_babel import gettext as _

from fieldapp.engineering.jack import PSI_PER_GAUGE_UNIT
from fieldapp.engineering.method.assessment import Assessment
from fieldapp.site.audit.review import tails_may_be_cut
from fieldapp.site.record.slab_record import SlabRecord
from fieldapp.site.site import Site
from fieldapp.site.stressing.jack_checks import Pause
from fieldapp.site.stressing.passes import USABLE_OFFLINE_S
from fieldapp.units import FORCE_SLACK_KIPS, Display
from fieldapp.web.crew.stops import missed_last, too_much_kips
from fieldapp.web.crew.targets import NoWork, Work, pass_title, pause_span, work_on
from fieldapp.web.shared import figures
from fieldapp.web.slab.strands import jack_in_use


def state_of(site: Site, slab_id: str, author: str) -> dict[str, Any]:
    advice, display = site.advice(slab_id), site.display()
    state, work = advice.state, work_on(site, slab_id, advice)
    record, jacks = site.slab(slab_id), site.jacks()
    usual = work.jack if isinstance(work, Work) else jack_in_use(jacks, record, state.at_s, None)
    return {
        "now_s": state.at_s,
        "units": display.system,
        "pass": None,
        "pause": None,
        "why": None,
        **_instruction(work, state, record, display),
        "tails_may_be_cut": tails_may_be_cut(record),
        "anchors": [
            {"strand": strand.number, "end": end, "held": bool(strand.hold or state.hold)}
            for strand in sorted(state.strands, key=lambda each: each.order)
            for end in state.job.slab.ends
        ],
        "jack": usual.id if usual else "",
        "jacks": [
            {
                "id": each.id,
                "name": f"{each.jack.name} · {each.jack.gauge}",
                "unit": each.jack.gauge_unit,
                "psi_per_unit": PSI_PER_GAUGE_UNIT[each.jack.gauge_unit],
            }
            for each in jacks
        ],
        "last": _last_pull(record, display, author, {each.id: each.jack.gauge_unit for each in jacks}),
    }


def _instruction(
    work: Work | NoWork, state: Assessment, record: SlabRecord, display: Display
) -> dict[str, Any]:
    if isinstance(work, NoWork):
        return {"why": asdict(work)}
    either = {
        "id": work.entry.id,
        "title": pass_title(work.entry.body["stage"], work.entry.body["number"]),
        "usable_s": min(USABLE_OFFLINE_S, work.until_s - (display.now_s or 0)),
    }
    if work.pause is None:
        return {"pass": either | _pass(work, state, record, display)}
    # Only a page left open since before an upgrade shows this: it knows of no pause.
    why = NoWork(_("New calibration"), _("Reload this page to check the jack."))
    return {"pause": either | _pause(work, work.pause, display), "why": asdict(why)}


def _pass(work: Work, state: Assessment, record: SlabRecord, display: Display) -> dict[str, Any]:
    jack = work.jack.jack
    pressures, forces = zip(*sorted(jack.points_psi_kips), strict=True)
    too_much = too_much_kips(state, work.entry.body["force_kips"])
    return {
        "gauge": figures.gauge(jack, work.gauge_psi).split()[0],
        "gauge_psi": work.gauge_psi,
        "force": display.quantity(work.force_kips, "kips"),
        "force_kips": work.force_kips,
        "most_psi": float(np.interp(state.allowed.force_kips + FORCE_SLACK_KIPS, forces, pressures)),
        "too_much_psi": np.interp(too_much, forces, pressures).tolist(),
        "missed_last": missed_last(state, record),
        "targets": [asdict(target) for target in work.targets],
    }


def _pause(work: Work, pause: Pause, display: Display) -> dict[str, Any]:
    return {
        "strand": pause.strand,
        "end": pause.end,
        "gauge": figures.gauge(work.jack.jack, pause.gauge_psi).split()[0],
        "force": display.quantity(pause.force_kips, "kips"),
        "range": pause_span(display, pause),
    }


def _last_pull(
    record: SlabRecord, display: Display, author: str, gauge_units: dict[str, str]
) -> dict[str, Any] | None:
    """As it would be typed, so that it can be corrected. None after a jack check, which cannot be."""
    entries = reversed(record.of_kind("pull", "jack_check"))
    entry = next((each for each in entries if each.author == author), None)
    if entry is None or entry.kind != "pull":
        return None
    body, unit = entry.body, gauge_units.get(entry.body["jack"])

    def length(name: str) -> str:
        return "" if body[name] is None else f"{display.value(body[name], 'in'):g}"

    reading = (
        body["gauge_psi"] / PSI_PER_GAUGE_UNIT[unit] if unit else display.value(body["force_kips"], "kips")
    )
    return {
        "id": entry.id,
        "strand": body["strand"],
        "end": body["end"],
        "jack": body["jack"] if unit else "",
        "gauge": f"{reading:g}",
        "elongation": length("elongation_in"),
        "seating": length("seating_in"),
    }
