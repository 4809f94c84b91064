"""An authorised pass as the crew works it: each anchor's gauge target and expected elongation."""

from dataclasses import dataclass, replace

from flask_babel import gettext as _

from fieldapp.engineering.advice.advise import Advice
from fieldapp.engineering.history import Pull
from fieldapp.engineering.jack import Jack
from fieldapp.engineering.job import End
from fieldapp.engineering.method.assessment import Assessment
from fieldapp.engineering.method.elongation import JudgedPull
from fieldapp.engineering.method.marks import AT_ZERO, Mark, mark_for
from fieldapp.engineering.planning.progress import Anchor
from fieldapp.site.record.bodies import PASS_LASTS_S
from fieldapp.site.record.sign_off import is_closed, is_cut, is_signed
from fieldapp.site.record.slab_record import JackRecord
from fieldapp.site.site import Site
from fieldapp.site.stressing.jack_checks import Pause, checks_in_last_pass, pause_for
from fieldapp.site.stressing.passes import OpenPass, gauge_target, open_pass_or_withdraw
from fieldapp.store import Entry
from fieldapp.units import Display
from fieldapp.web.crew.draws import Draw, after, draw_of
from fieldapp.web.shared import figures


@dataclass(frozen=True)
class Station:
    """Where a crew stands, and what it holds. By default, the jack that the inspector chose."""

    end: End | None = None
    jack: str | None = None
    together: bool = False  # a second crew pulls the other end at the same time


@dataclass(frozen=True)
class Target:
    strand: int
    end: End
    alone: Draw  # if this end is pulled next
    both: Draw | None  # the two ends added up, if the other is still to pull and goes first
    was_paused: bool  # a jack was checked here, so this pull is half made
    waits: bool  # one was checked at the other end, whose pull must be finished first


@dataclass(frozen=True)
class Work:
    """A pass for one jack. Nothing here may be shown to a crew that holds another."""

    open_pass: OpenPass
    jack: JackRecord
    gauge_psi: float
    force_kips: float  # at that mark of the gauge
    until_s: float
    targets: tuple[Target, ...]
    pause: Pause | None  # while there is one, no screen may show the targets

    @property
    def entry(self) -> Entry:
        return self.open_pass.entry


@dataclass(frozen=True)
class NoWork:
    title: str
    detail: str
    is_stop: bool = False
    is_done: bool = False
    open_pass: OpenPass | None = None  # if only the jack is at fault


def work_on(site: Site, slab_id: str, advice: Advice, station: Station | None = None) -> Work | NoWork:
    station, open_pass = station or Station(), open_pass_or_withdraw(site, slab_id, advice)
    if open_pass is None:
        return _why_not(site, slab_id, advice)
    state, entry, record = advice.state, open_pass.entry, site.slab(slab_id)
    jack = next((each for each in site.jacks() if each.id == (station.jack or entry.body["jack"])), None)
    target = gauge_target(site, state, open_pass, jack) if jack else None
    if jack is None or target is None:
        detail = _("Its calibration is out of date, in doubt or too short for this pass. Use another jack.")
        return NoWork(_("No target for this jack"), detail, open_pass=open_pass)
    pause = pause_for(site, record, state, open_pass, jack, station.end)
    paused = {(e.body["strand"], e.body["end"]): _mark_of(e) for e in checks_in_last_pass(record)}
    paused |= {(pause.strand, pause.end): pause.mark} if pause else {}
    anchors = _Anchors(
        state.of(open_pass.is_transverse), open_pass, jack.jack, target[1], site.settings.mark_percent, paused
    )
    targets = tuple(anchors.target(*anchor, station.together) for anchor in open_pass.left)
    lasts_s = state.job.limits.calibration_days * 86400
    until_s = min(entry.happened_s + PASS_LASTS_S, jack.jack.calibrated_s + lasts_s)
    return Work(open_pass, jack, *target, until_s, targets, pause)


@dataclass(frozen=True)
class _Anchors:
    state: Assessment
    open_pass: OpenPass
    jack: Jack
    force_kips: float
    mark_percent: float
    paused: dict[Anchor, Mark]  # where a jack is checked, with the mark made for that

    def target(self, number: int, end: End, together: bool) -> Target:
        job, earlier = self.state.job, self.state.strands[number - 1].pulls
        other: End = "B" if end == "A" else "A"
        is_open = (number, other) in self.open_pass.left
        if is_open:  # a jack's check is a lone pull
            together = together and self.paused.keys().isdisjoint([(number, end), (number, other)])
        else:
            last = earlier[-1] if earlier else None
            together = together and bool(last and last.pull.together and last.verdict == "awaits_other_end")
        pull = Pull(
            0.0, number, end, self.force_kips, authorisation=self.open_pass.entry.id, together=together
        )
        both = None
        if is_open:
            first = replace(pull, end=other)
            then = after(job, earlier, first, self._mark(earlier, first))
            both = draw_of(job, then, pull, self._mark(then, pull), self.jack)
        alone = draw_of(job, earlier, pull, self._mark(earlier, pull), self.jack)
        waits = is_open and (number, other) in self.paused and (number, end) not in self.paused
        return Target(number, end, alone, both, self._is_half_made(number, end), waits)

    def _is_half_made(self, number: int, end: End) -> bool:
        pulls = (each.pull for each in self.state.strands[number - 1].pulls)
        is_logged = any((p.end, p.authorisation) == (end, self.open_pass.entry.id) for p in pulls)
        return (number, end) in self.paused and not is_logged

    def _mark(self, earlier: tuple[JudgedPull, ...], pull: Pull) -> Mark:
        mark = mark_for(earlier, pull, self.jack, self.mark_percent)
        return mark if mark.how == "same" else self.paused.get((pull.strand, pull.end), mark)


def _mark_of(check: Entry) -> Mark:
    gauge_psi, force_kips = check.body.get("mark_gauge_psi"), check.body.get("mark_kips")
    return (
        Mark("none")
        if force_kips is None
        else Mark("at_gauge", gauge_psi, force_kips)
        if force_kips
        else AT_ZERO
    )


def pass_title(stage: str, number: int, is_transverse: bool = False) -> str:
    if is_transverse:
        return str(_("Transverse strands"))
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
    if is_cut(record):
        title = _("Pockets grouted") if record.of_kind("grouted") else _("Tails cut")
        return NoWork(title, _("No strand can be stressed again."), is_done=True)
    if is_signed(record):
        return NoWork(_("Stressing is finished"), _("The engineer has signed this slab off."), is_done=True)
    if {hold.id for hold in advice.state.holds} & {each.id for each in record.of_kind("jack_check")}:
        detail = _("Stop. Let the jack down. Call the inspector.")
        return NoWork(_("The strand does not agree with the gauge"), detail, True)
    if advice.state.hold:
        detail = _("Do not stress until the hold is lifted. Call the inspector.")
        return NoWork(_("This slab is on hold"), detail, True)
    if is_closed(record):
        return NoWork(_("Stressing is finished"), _("Do not stress. Wait for the inspector."))
    if advice.action == "done":
        return NoWork(_("Stressing is finished"), _("Every strand has its final force."), is_done=True)
    if record.tablet != site.store.tablet_id:
        return NoWork(_("Another tablet has this slab"), _("Do not stress. Wait for the inspector."))
    last = next((each for each in reversed(record.entries) if each.kind == "pass"), None)
    if last and last not in record.of_kind("pass"):
        return NoWork(_("The pass was withdrawn"), _("Do not stress. Wait for the inspector."), True)
    if advice.state.holds:
        return NoWork(_("A strand is on hold"), _("Do not stress. Wait for the inspector."))
    if last:
        return NoWork(_("The pass is finished"), _("Wait for the inspector to authorise the next."))
    return NoWork(_("No pass is authorised"), _("Do not stress. Wait for the inspector."))
