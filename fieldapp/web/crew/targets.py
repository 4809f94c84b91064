"""An authorised pass as the crew works it: each anchor's gauge target and expected elongation."""

from dataclasses import dataclass
from functools import lru_cache

from flask_babel import gettext as _

from fieldapp.engineering.advice.advise import Advice
from fieldapp.engineering.history import Pull
from fieldapp.engineering.job import End, Job
from fieldapp.engineering.method.elongation import JudgedPull, judge_pull, tolerance_in
from fieldapp.site.record.slab_record import JackRecord
from fieldapp.site.site import Site
from fieldapp.site.stressing.passes import PASS_LASTS_S, open_pass_or_withdraw
from fieldapp.store import Entry
from fieldapp.units import Display
from fieldapp.web.shared import figures


@dataclass(frozen=True)
class Draw:
    centre_in: float
    tolerance_in: float
    is_judged: bool  # otherwise only a guide: the verdict waits for the other end

    @property
    def range_in(self) -> tuple[float, float]:
        return max(self.centre_in - self.tolerance_in, 0), max(self.centre_in + self.tolerance_in, 0)


@dataclass(frozen=True)
class Target:
    strand: int
    end: End
    alone: Draw  # if this end is pulled next
    both: Draw | None  # the two ends added up, if the other is still to pull and goes first


@dataclass(frozen=True)
class Work:
    entry: Entry
    jack: JackRecord
    gauge_psi: float
    force_kips: float  # at that mark of the gauge
    until_s: float
    targets: tuple[Target, ...]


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
    targets = []
    for number, end in released.left:
        other = next((e for n, e in released.left if n == number and e != end), None)
        draws = _draws(state.job, state.strands[number - 1].pulls, number, mark[1], end, other)
        targets.append(Target(number, end, *draws))
    until_s = min(entry.happened_s + PASS_LASTS_S, jack.jack.calibrated_s + lasts_days * 86400)
    return Work(entry, jack, *mark, until_s, tuple(targets))


def pass_title(stage: str, number: int) -> str:
    return str(_("Final pass") if stage == "final" else _("Pass %(number)s", number=number))


def span(display: Display, low_in: float, high_in: float) -> str:
    return figures.stretch_range(display, low_in, high_in).replace(" to ", " – ")


def when(display: Display, time_s: float) -> str:
    """A time in digits, with the date unless it is today. A day's name would not be translated."""
    moment = display.moment(time_s)
    is_today = display.now_s is not None and moment.date() == display.moment(display.now_s).date()
    return f"{moment:%H:%M}" if is_today else f"{moment:%Y-%m-%d %H:%M}"


def _why_not(site: Site, slab_id: str, advice: Advice) -> NoWork:
    if advice.state.hold:
        return NoWork(_("This slab is on hold"), _("Do not stress. The engineer must release it."), True)
    if advice.action == "done":
        return NoWork(_("Stressing is finished"), _("Every strand has its final force."), is_done=True)
    record = site.slab(slab_id)
    last = next((each for each in reversed(record.entries) if each.kind == "pass"), None)
    if last and last not in record.of_kind("pass"):
        return NoWork(_("The pass was withdrawn"), _("Do not stress. Wait for the inspector."), True)
    if len(advice.state.free_strands) < len(advice.state.strands):
        return NoWork(_("A strand is on hold"), _("Do not stress. Wait for the inspector."))
    if last:
        return NoWork(_("The pass is finished"), _("Wait for the inspector to release the next."))
    return NoWork(_("No pass is released"), _("Do not stress. Wait for the inspector."))


@lru_cache(maxsize=2048)  # every phone asks every two seconds
def _draws(
    job: Job, pulls: tuple[JudgedPull, ...], strand: int, force_kips: float, end: End, other: End | None
) -> tuple[Draw, Draw | None]:
    def after(earlier: tuple[JudgedPull, ...], drawn_in: float) -> Draw:
        judged = judge_pull(job, earlier, Pull(0.0, strand, end, force_kips))
        expected = judged.expected
        if judged.verdict == "awaits_other_end":
            return Draw(drawn_in + expected.pull_in, tolerance_in(expected.pull_in, job.limits), False)
        return Draw(drawn_in + expected.sum_in - expected.measured_before_in, expected.tolerance_in, True)

    if other is None:
        return after(pulls, 0), None
    first = judge_pull(job, pulls, Pull(0.0, strand, other, force_kips))
    return after(pulls, 0), after((*pulls, first), first.expected.pull_in)
