"""The strand checks the jack: a calibration's first pull pauses halfway, and goes on only if it agrees."""

from dataclasses import dataclass

from fieldapp.engineering.history import Pull
from fieldapp.engineering.job import End
from fieldapp.engineering.method.assessment import Assessment
from fieldapp.engineering.method.elongation import OVERDRAWN_IN, OVERDRAWN_SHARE, judge_pull, tolerance_in
from fieldapp.site.errors import InputError
from fieldapp.site.record.bodies import JackCheck
from fieldapp.site.record.slab_record import JackRecord, SlabRecord, current_entries
from fieldapp.site.sensors.channels import is_simulated_slab
from fieldapp.site.site import Site
from fieldapp.site.stressing.passes import OpenPass, open_pass_or_withdraw
from fieldapp.store import Entry

# A pause that draws less than this says little about the jack, so another anchor is preferred.
TELLING_IN = 1.0


@dataclass(frozen=True)
class Pause:
    """Where the first pull stops, and what it should have drawn by then."""

    strand: int
    end: End
    gauge_psi: float
    force_kips: float
    expected_in: float
    tolerance_in: float


def is_proven(site: Site, jack: JackRecord, record: SlabRecord) -> bool:
    """Whether a strand has agreed with this calibration. A simulated slab proves it for no real one."""
    entries = current_entries(site.store.log.entries(kinds=["jack_check", "withdrawal"]))
    return any(
        (each.body["calibration"], each.body["verdict"]) == (jack.entry.id, "within")
        and (is_simulated_slab(record) or not each.body["is_simulated"])
        for each in entries
    )


def pause_for(site: Site, record: SlabRecord, state: Assessment, open_pass: OpenPass) -> Pause | None:
    """The check that must come before any pull of this pass. None once the jack's calibration has had one."""
    jack = _jack_of(site, open_pass)
    if is_proven(site, jack, record):
        return None
    pauses = [_pause(state, jack, open_pass.force_kips, strand, end) for strand, end in open_pass.left]
    return next((each for each in pauses if each.expected_in >= TELLING_IN), pauses[0])


def log_jack_check(
    site: Site,
    author: str,
    slab_id: str,
    pass_id: str,
    strand: int,
    end: End,
    elongation_in: float,
    *,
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
        jack = _jack_of(site, open_pass)
        pause = _pause(advice.state, jack, open_pass.force_kips, strand, end)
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
        )
        return site.log("jack_check", slab_id, author, body, entry_id=entry_id)


def _jack_of(site: Site, open_pass: OpenPass) -> JackRecord:
    return next(each for each in site.jacks() if each.id == open_pass.entry.body["jack"])


def _pause(state: Assessment, jack: JackRecord, target_kips: float, number: int, end: End) -> Pause:
    """Halfway from what the anchor has had to the target: half the target may not move a taut strand."""
    strand, lowest = state.strands[number - 1], min(jack.jack.points_psi_kips)
    halfway_kips = (strand.jacked_kips[end] + target_kips) / 2
    gauge_psi, force_kips = jack.jack.target(halfway_kips) or lowest
    expected = judge_pull(state.job, strand.pulls, Pull(0.0, number, end, force_kips)).expected
    allowed_in = min(
        tolerance_in(expected.total_in, state.job.limits),
        max(OVERDRAWN_SHARE * expected.pull_in, OVERDRAWN_IN),
    )
    return Pause(number, end, gauge_psi, force_kips, expected.pull_in, allowed_in)
