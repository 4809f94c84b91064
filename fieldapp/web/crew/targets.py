"""An authorised pass as the crew works it: each anchor's gauge target and expected elongation."""

from dataclasses import dataclass

from flask_babel import gettext as _

from fieldapp.engineering.advice.advise import Advice
from fieldapp.engineering.job import End
from fieldapp.site.record.slab_record import JackRecord
from fieldapp.site.site import Site
from fieldapp.site.stressing.jack_checks import Pause, pause_for
from fieldapp.site.stressing.passes import PASS_LASTS_S, open_pass_or_withdraw
from fieldapp.store import Entry
from fieldapp.units import Display
from fieldapp.web.crew.draws import Draw, draws
from fieldapp.web.shared import figures


@dataclass(frozen=True)
class Target:
    strand: int
    end: End
    alone: Draw  # if this end is pulled next
    both: Draw | None  # the two ends added up, if the other is still to pull and goes first
    was_paused: bool  # the jack was checked here, so this pull is half made


@dataclass(frozen=True)
class Work:
    entry: Entry
    jack: JackRecord
    gauge_psi: float
    force_kips: float  # at that mark of the gauge
    until_s: float
    targets: tuple[Target, ...]
    pause: Pause | None  # while there is one, no screen may show the targets


@dataclass(frozen=True)
class NoWork:
    title: str
    detail: str
    is_stop: bool = False
    is_done: bool = False


def work_on(site: Site, slab_id: str, advice: Advice) -> Work | NoWork:
    state, released = advice.state, open_pass_or_withdraw(site, slab_id, advice)
    if released is None:
        return _why_not(site, slab_id, advice)
    entry, lasts_days = released.entry, state.job.limits.calibration_days
    jack = next(each for each in site.jacks() if each.id == entry.body["jack"])
    mark = jack.jack.target(released.force_kips)
    if mark is None:  # calibrated afresh just now; the next poll finds the pass withdrawn
        return _why_not(site, slab_id, advice)
    record = site.slab(slab_id)
    checks = (each for each in record.of_kind("jack_check") if each.position > entry.position)
    paused = {(each.body["strand"], each.body["end"]) for each in checks}
    targets = []
    for number, end in released.left:
        other = next((e for n, e in released.left if n == number and e != end), None)
        alone, both = draws(state.job, state.strands[number - 1].pulls, number, mark[1], end, other)
        targets.append(Target(number, end, alone, both, (number, end) in paused))
    until_s = min(entry.happened_s + PASS_LASTS_S, jack.jack.calibrated_s + lasts_days * 86400)
    return Work(entry, jack, *mark, until_s, tuple(targets), pause_for(site, record, state, released))


def pass_title(stage: str, number: int) -> str:
    return str(_("Final pass") if stage == "final" else _("Pass %(number)s", number=number))


def span(display: Display, low_in: float, high_in: float) -> str:
    return figures.stretch_range(display, low_in, high_in).replace(" to ", " – ")


def pause_span(display: Display, pause: Pause) -> str:
    low_in, high_in = pause.expected_in - pause.tolerance_in, pause.expected_in + pause.tolerance_in
    return span(display, max(low_in, 0), high_in)


def when(display: Display, time_s: float) -> str:
    """A time in digits, with the date unless it is today. A day's name would not be translated."""
    moment = display.moment(time_s)
    is_today = display.now_s is not None and moment.date() == display.moment(display.now_s).date()
    return f"{moment:%H:%M}" if is_today else f"{moment:%Y-%m-%d %H:%M}"


def _why_not(site: Site, slab_id: str, advice: Advice) -> NoWork:
    record = site.slab(slab_id)
    if {hold.id for hold in advice.state.holds} & {each.id for each in record.of_kind("jack_check")}:
        detail = _("Stop. Let the jack down. Call the inspector.")
        return NoWork(_("The strand does not agree with the gauge"), detail, True)
    if advice.state.hold:
        detail = _("Do not stress until the hold is lifted. Call the inspector.")
        return NoWork(_("This slab is on hold"), detail, True)
    if advice.action == "done":
        return NoWork(_("Stressing is finished"), _("Every strand has its final force."), is_done=True)
    last = next((each for each in reversed(record.entries) if each.kind == "pass"), None)
    if last and last not in record.of_kind("pass"):
        return NoWork(_("The pass was withdrawn"), _("Do not stress. Wait for the inspector."), True)
    if len(advice.state.free_strands) < len(advice.state.strands):
        return NoWork(_("A strand is on hold"), _("Do not stress. Wait for the inspector."))
    if last:
        return NoWork(_("The pass is finished"), _("Wait for the inspector to release the next."))
    return NoWork(_("No pass is released"), _("Do not stress. Wait for the inspector."))
