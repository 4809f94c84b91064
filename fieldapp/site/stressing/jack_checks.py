"""The strand checks the jack: a new or doubted calibration pauses halfway, and goes on only if it agrees."""

from dataclasses import dataclass

from fieldapp.engineering.history import Pull
from fieldapp.engineering.job import End
from fieldapp.engineering.method.assessment import Assessment
from fieldapp.engineering.method.elongation import OVERDRAWN_IN, OVERDRAWN_SHARE, judge_pull
from fieldapp.engineering.method.marks import AT_ZERO, Mark, mark_for
from fieldapp.site.errors import InputError
from fieldapp.site.record.bodies import JackCheck
from fieldapp.site.record.slab_record import JackRecord, SlabRecord, current_entries
from fieldapp.site.sensors.channels import is_simulated_slab
from fieldapp.site.site import Site
from fieldapp.site.stressing.passes import OpenPass, gauge_target, open_pass_or_withdraw
from fieldapp.store import Entry

# A pause that draws less than this says little about the jack, so another anchor is preferred.
TELLING_IN = 1.0
# A mark above this share of the pause's force leaves too little to measure, so the check goes from zero.
MARK_UNDER_PAUSE = 0.7


@dataclass(frozen=True)
class Pause:
    """Where the pull stops, and what it should have drawn by then."""

    strand: int
    end: End
    gauge_psi: float
    force_kips: float
    expected_in: float  # from the mark
    tolerance_in: float
    mark: Mark


def is_proven(site: Site, jack: JackRecord, record: SlabRecord) -> bool:
    """Whether a strand has agreed with this calibration since it was last in doubt, on any slab.

    A check that would have agreed with no stretch at all, as at a second end, serves for its own pass only.
    A simulated slab says nothing of the jack to a real one.
    """
    entries = current_entries(site.store.log.entries(kinds=["jack_check", "jack_doubt", "withdrawal"]))
    this_pass = {each.id for each in checks_in_last_pass(record)}
    entries = [
        each
        for each in entries
        if each.body["calibration"] == jack.entry.id
        and (is_simulated_slab(record) or not each.body["is_simulated"])
    ]
    doubts = {each.position for each in entries if each.body.get("verdict") != "within"}
    for each in reversed(entries):
        # A doubt from another tablet may sort before a check that was made without knowing of it.
        if each.position <= max(doubts, default=0):
            return False
        if each.body["expected_in"] > each.body["tolerance_in"] or each.id in this_pass:
            return True
    return False


def checks_in_last_pass(record: SlabRecord) -> list[Entry]:
    since = max((each.position for each in record.entries if each.kind == "pass"), default=0)
    return [each for each in record.of_kind("jack_check") if each.position > since]


def pause_for(
    site: Site,
    record: SlabRecord,
    state: Assessment,
    open_pass: OpenPass,
    jack: JackRecord | None = None,
    end: End | None = None,
) -> Pause | None:
    """The check that must come before that jack makes a pull. None while its calibration is proven.

    By default it is for the pass's own jack, at the first end that has a pull left.
    """
    jack = jack or _jack_of(site, open_pass, None)
    if is_proven(site, jack, record):
        return None
    end = end if any(at == end for _, at in open_pass.left) else open_pass.left[0][1]
    pauses = [_pause(site, state, jack, open_pass, n, at) for n, at in open_pass.left if at == end]
    telling = [each for each in pauses if each.expected_in - each.mark.stands_in >= TELLING_IN]
    # A check is a lone pull, so at end B it keeps away from where a crew at end A begins.
    return telling[-1 if end == "B" else 0] if telling else pauses[0]


def log_jack_check(
    site: Site,
    author: str,
    slab_id: str,
    pass_id: str,
    strand: int,
    end: End,
    elongation_in: float,
    *,
    jack_id: str | None = None,
    entry_id: str | None = None,
) -> Entry:
    """Log what the strand drew at the pause. If it does not agree, the slab is held."""
    open_pass_or_withdraw(site, slab_id)  # a withdrawal that is due must outlast a refusal below
    with site.store.transaction():
        if stored := site.already_logged(entry_id):
            return stored
        advice, record = site.advice(slab_id), site.slab(slab_id)
        open_pass = open_pass_or_withdraw(site, slab_id, advice)
        if open_pass is None or open_pass.entry.id != pass_id or (strand, end) not in open_pass.left:
            raise InputError.at("pass", "that pass is over, or that anchor is pulled; let the jack down")
        if not 0 <= elongation_in <= 120:
            raise InputError.at("elongation_in", "no strand draws that; check the figure and its unit")
        jack = _jack_of(site, open_pass, jack_id)
        if gauge_target(site, advice.state, open_pass, jack) is None:
            raise InputError.at("jack", "it has no target in this pass; let it down, and use another")
        pause = _pause(site, advice.state, jack, open_pass, strand, end)
        off_in = elongation_in - pause.expected_in
        agrees = abs(off_in) <= pause.tolerance_in + 1e-9
        body = JackCheck(
            jack=jack.id,
            calibration=jack.entry.id,
            strand=strand,
            end=end,
            gauge_psi=pause.gauge_psi,
            elongation_in=elongation_in,
            expected_in=pause.expected_in,
            tolerance_in=pause.tolerance_in,
            verdict="within" if agrees else "short" if off_in < 0 else "long",
            is_simulated=is_simulated_slab(record),
            mark_gauge_psi=pause.mark.gauge_psi,
            mark_kips=pause.mark.force_kips,
            is_transverse=open_pass.is_transverse,
        )
        return site.log("jack_check", slab_id, author, body, entry_id=entry_id)


def _jack_of(site: Site, open_pass: OpenPass, jack_id: str | None) -> JackRecord:
    for each in site.jacks():
        if each.id == (jack_id or open_pass.entry.body["jack"]):
            return each
    raise InputError.at("jack", "this site has no such jack; choose one from the list")


def _pause(
    site: Site, state: Assessment, jack: JackRecord, open_pass: OpenPass, number: int, end: End
) -> Pause:
    """Halfway from what the anchor has had to the target: half the target may not move a taut strand."""
    state, lowest = state.of(open_pass.is_transverse), min(jack.jack.points_psi_kips)
    strand, (_, target_kips) = state.strands[number - 1], jack.jack.target(open_pass.force_kips) or lowest
    gauge_psi, force_kips = jack.jack.target((strand.jacked_kips[end] + open_pass.force_kips) / 2) or lowest
    mark = mark_for(strand.pulls, Pull(0.0, number, end, target_kips), jack.jack, site.settings.mark_percent)
    if (mark.force_kips or 0) > MARK_UNDER_PAUSE * force_kips:
        mark = AT_ZERO
    pull = Pull(0.0, number, end, force_kips, mark_kips=mark.force_kips)
    expected = judge_pull(state.job, strand.pulls, pull).expected
    seen_in = expected.from_mark_in - mark.stands_in
    allowed_in = min(expected.tolerance_in, max(OVERDRAWN_SHARE * seen_in, OVERDRAWN_IN))
    return Pause(number, end, gauge_psi, force_kips, expected.from_mark_in, allowed_in, mark)
