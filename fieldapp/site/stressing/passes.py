"""Authorising a pass at one force for the crew. The app withdraws it if the allowed force drops."""

import logging
import time
from dataclasses import dataclass, replace

from fieldapp.engineering.advice.advise import Advice
from fieldapp.engineering.advice.instruction import Instruction
from fieldapp.engineering.method.assessment import Assessment
from fieldapp.engineering.method.strands import LEAST_GAIN_KIPS
from fieldapp.engineering.planning.progress import Anchor, anchors_below, progress_of, pulled_in_last_pass
from fieldapp.engineering.text import Text
from fieldapp.site.errors import InputError
from fieldapp.site.record.bodies import APP_AUTHOR, PASS_LASTS_S, Authorisation, Decision
from fieldapp.site.record.entry_kinds import is_transverse
from fieldapp.site.record.sign_off import is_closed, is_cut
from fieldapp.site.record.slab_record import JackRecord, SlabRecord
from fieldapp.site.site import Site
from fieldapp.site.stressing.decisions import withdraw
from fieldapp.site.tablets import is_elsewhere, tablet_name
from fieldapp.store import Entry, StoreError
from fieldapp.units import FORCE_SLACK_KIPS

# How long a phone that has lost the tablet may go on showing its "go".
USABLE_OFFLINE_S = 10 * 60.0
# Each try at a locked database holds up a page.
RETRY_WITHDRAWAL_S = 30.0
NEEDS_LAST_TRUCK = "Enter the last truck's batching time first: an anchor sits in that concrete."

# Withdrawals that could not be logged yet, by the pass's entry id: the reason, and when to try again.
_unlogged: dict[str, tuple[str, float]] = {}


@dataclass(frozen=True)
class OpenPass:
    entry: Entry  # its body has force_kips, stage, number and jack
    left: tuple[Anchor, ...]  # still to pull, in order; never a strand on hold
    made: int  # anchors pulled under it. Every page counts by this and `total`

    @property
    def total(self) -> int:
        return self.made + len(self.left)

    @property
    def is_transverse(self) -> bool:
        return is_transverse(self.entry)

    @property
    def force_kips(self) -> float:
        return float(self.entry.body["force_kips"])


def as_instructed(advice: Advice) -> Advice:
    """On a site, no page says "stress" for a slab whose youngest concrete is of unknown age."""
    if advice.action != "stress" or advice.state.job.pour.last_batched_s is not None:
        return advice
    return replace(
        advice, instruction=Instruction("enter_last_truck", Text(NEEDS_LAST_TRUCK), advice.instruction.due_s)
    )


def authorise_pass(
    site: Site,
    author: str,
    slab_id: str,
    force_kips: float,
    jack_id: str | None,
    *,
    transverse: bool = False,
    entry_id: str | None = None,
) -> Entry:
    """Authorise a pass. One that breaks a rule is refused, whereas such a pull is logged and flagged."""
    with site.store.transaction():
        if stored := site.already_logged(entry_id):
            return stored
        if why := why_not_here(site, site.slab(slab_id)):
            raise InputError(why)
        advice, display = site.advice(slab_id), site.display()
        site.slab(slab_id).check_strand(1, transverse)
        state = advice.state.of(transverse)
        progress = progress_of(state)
        if open_pass_or_withdraw(site, slab_id, advice):
            raise InputError("A pass is already authorised on this slab. Withdraw it first.")
        if why := _why_not_now(site, site.slab(slab_id), advice):
            raise InputError(why)
        if not state.allowed.force_kips or not force_kips <= state.allowed.force_kips + FORCE_SLACK_KIPS:
            allowed = display.quantity(state.allowed.force_kips, "kips")
            raise InputError.at("force_kips", f"only {allowed} is allowed now; lower it, or wait")
        force_kips = min(force_kips, state.allowed.force_kips)
        if not anchors_below(state, force_kips):
            gain = display.quantity(LEAST_GAIN_KIPS, "kips")
            raise InputError.at("force_kips", f"a pass must add at least {gain}; raise it, or wait")
        _check_jack(site, state, force_kips, jack_id)
        goes_on = progress.left and force_kips < progress.force_kips + LEAST_GAIN_KIPS
        number = progress.passes + (not goes_on)
        body = Authorisation(
            force_kips,
            state.allowed.force_kips,
            state.allowed.stage,
            number,
            jack_id,
            transverse,
            site.store.log.heads(),
        )
        return site.log("pass", slab_id, author, body, entry_id=entry_id)


def open_pass_or_withdraw(site: Site, slab_id: str, advice: Advice | None = None) -> OpenPass | None:
    """The pass that the crew may work on now. If it no longer holds, this logs its withdrawal."""
    record = site.slab(slab_id)
    entry = unfinished_pass(record)
    if entry is None or entry.tablet != site.store.tablet_id:
        return None
    if advice is None or advice.basis != site.basis_of(record):  # an entry came in meanwhile
        advice = site.advice(slab_id)
    why, retry_s = _unlogged.get(entry.id) or (_why_withdrawn(site, record, entry, advice), None)
    if why:
        if retry_s is None or time.monotonic() >= retry_s:
            _withdraw(site, slab_id, entry, why)
        return None
    state = advice.state.of(is_transverse(entry))
    pulled = pulled_in_last_pass(record.strands_of(is_transverse(entry))[1])
    left = tuple(each for each in anchors_below(state, entry.body["force_kips"]) if each not in pulled)
    return OpenPass(entry, left, len(pulled)) if left else None


def pass_elsewhere(site: Site, record: SlabRecord) -> Entry | None:
    """A pass that the slab's own tablet, which is another, may still have with its crew."""
    entry = unfinished_pass(record) if is_elsewhere(site, record) else None
    return entry if entry and site.now_s() - entry.happened_s <= PASS_LASTS_S else None


def is_pass_out(site: Site, slab_id: str) -> bool:
    """On any tablet. It may log a withdrawal."""
    return bool(open_pass_or_withdraw(site, slab_id) or pass_elsewhere(site, site.slab(slab_id)))


def gauge_target(
    site: Site, state: Assessment, open_pass: OpenPass, jack: JackRecord
) -> tuple[float, float] | None:
    """That jack's own target in the pass, as (psi, kips). None if it is unfit, or cannot give the force."""
    chosen = next(each for each in site.jacks() if each.id == open_pass.entry.body["jack"])
    own, usual = (each.jack.target(open_pass.force_kips) for each in (jack, chosen))
    if jack.why_no_target(state.job, state.at_s) or own is None or usual is None:
        return None
    return own if own[1] > usual[1] - LEAST_GAIN_KIPS else None


def _withdraw(site: Site, slab_id: str, entry: Entry, why: str) -> None:
    """Log a pass's withdrawal. If the write fails, remember it, so that the pass stays withdrawn."""
    try:
        with site.store.transaction():
            if unfinished_pass(site.slab(slab_id)) == entry:
                withdraw(site, APP_AUTHOR, slab_id, entry.id, Decision(reason=why))
    except StoreError as error:
        _unlogged[entry.id] = why, time.monotonic() + RETRY_WITHDRAWAL_S
        logging.getLogger(__name__).error("Cannot log the withdrawal of a pass: %s", error)
    else:
        _unlogged.pop(entry.id, None)


def unfinished_pass(record: SlabRecord) -> Entry | None:
    """The last pass that any tablet authorised, if it is not withdrawn and has anchors left to pull."""
    entry = next((each for each in reversed(record.entries) if each.kind == "pass"), None)
    if entry is None or entry not in record.of_kind("pass"):
        return None
    if is_transverse(entry) and record.job.transverse is None:
        return entry  # so that it is withdrawn for the change of set-up
    job, history = record.strands_of(is_transverse(entry))
    enough_kips = entry.body["force_kips"] - LEAST_GAIN_KIPS
    done = pulled_in_last_pass(history) | {
        (p.strand, p.end) for p in history.pulls if p.force_kips > enough_kips
    }
    return entry if len(done) < len(job.slab.offsets_in) * len(job.slab.ends) else None


def _why_withdrawn(site: Site, record: SlabRecord, entry: Entry, advice: Advice) -> str | None:
    state = advice.state
    if is_closed(record):
        return "The slab was signed off, or its tails were cut"
    if state.hold:
        return "The slab was put on hold"
    if record.tablet != site.store.tablet_id:
        return "The slab was taken over by another tablet"
    if record.of_kind("slab")[-1].position > entry.position:
        return "The slab's set-up was changed"
    jack = next(each for each in site.jacks() if each.id == entry.body["jack"])
    if jack.entry.position > entry.position or jack.jack.expired(
        state.at_s, state.job.limits.calibration_days
    ):
        return "The jack's calibration changed or ran out"
    if jack.is_disputed:
        return "Two tablets calibrated its jack differently"
    if jack.why_unfit or record.job.pour.last_batched_s is None:  # it was authorised before an upgrade
        return "The app now needs the last truck's batching time, and a jack that is checked against its ram"
    jumps = site.store.log.entries(kinds=["clock"], after=entry.position)
    if any(each.tablet == entry.tablet for each in jumps):
        return "The tablet's clock was changed"
    state = state.of(is_transverse(entry))
    if not state.free_strands or entry.body["force_kips"] > state.allowed.force_kips + 1e-9:
        return "The allowed force dropped below it"
    if not -1 <= state.at_s - entry.happened_s <= PASS_LASTS_S:
        return "It was not finished in time"
    return None


def why_not_here(site: Site, record: SlabRecord) -> str | None:
    """Why this tablet may authorise no pass on that slab."""
    if record.tablet is None:
        return (
            "This slab was handed to two tablets at once, so neither has it. An engineer must take it over."
        )
    if record.tablet != site.store.tablet_id:
        name = tablet_name(site, record.tablet)
        return f"Only tablet {name} authorises this slab's passes. It can hand the slab over."
    return None


def _why_not_now(site: Site, record: SlabRecord, advice: Advice) -> str | None:
    if is_cut(record):
        return "This slab's tails are cut, so no strand can be stressed."
    if is_closed(record):
        return "This slab was signed off, so its tails may have been cut. A hold takes the sign-off back."
    if advice.state.hold:
        return f"The slab is held: {advice.state.hold.reason}. The hold must be lifted first."
    if record.job.pour.last_batched_s is None:
        return NEEDS_LAST_TRUCK
    # If the clock was set back, readings that it now hides may show a frost.
    readings = site.store.readings
    slabs = (record, *(site.slab(lender.id) for lender in advice.state.cure.lenders))
    assignments = (each for slab in slabs for _, each in slab.assignments)
    newest_s = max((readings.last_good_s(each.channel, each.tablet) or 0 for each in assignments), default=0)
    if newest_s > advice.state.at_s and (hold := site.assessment(record, newest_s).hold):
        return f"The slab is held: {hold.reason}. Check the tablet's clock, which is behind its readings."
    return None


def _check_jack(site: Site, state: Assessment, force_kips: float, jack_id: str | None) -> None:
    record = next((each for each in site.jacks() if each.id == jack_id), None)
    if record is None:
        raise InputError.at("jack", "the crew needs a gauge reading; choose a jack, or add one under Set-up")
    if record.jack.expired(state.at_s, state.job.limits.calibration_days):
        raise InputError.at("jack", "its calibration is out of date; choose another, or enter a new one")
    if record.why_unfit:
        raise InputError.at("jack", record.why_unfit)
    target = record.jack.target(force_kips)
    if target is None or not anchors_below(state, target[1] + LEAST_GAIN_KIPS / 2):
        raise InputError.at("jack", "its calibration does not reach that force; choose another jack")
