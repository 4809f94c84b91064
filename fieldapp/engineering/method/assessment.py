"""A slab's strength, stresses and allowed force at one moment, from readings and entries, not forecasts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from fieldapp.engineering import METHOD_VERSIONS
from fieldapp.engineering.arrays import HOUR_S, Floats, Values, floats
from fieldapp.engineering.history import History, Hold, Permit, Probe
from fieldapp.engineering.job import Job
from fieldapp.engineering.method.allowed_force import (
    Allowance,
    Terms,
    allowance,
    cracking_kips,
    design_force_kips,
    final_tensile_psi,
    prism_widths_in,
    transverse_allowance,
)
from fieldapp.engineering.method.anchorage import TESTED_SPLITTING_PSI
from fieldapp.engineering.method.curing import Cure
from fieldapp.engineering.method.holds import frost_holds, judged_in_order, pull_holds, still_open
from fieldapp.engineering.method.lenders import cures_in_lot
from fieldapp.engineering.method.maturity import NurseSaul
from fieldapp.engineering.method.restraint import (
    UPPER_BOUND_MODULUS_PSI,
    Base,
    expected_modulus_psi,
    net_tension_psi,
)
from fieldapp.engineering.method.samples import strength_of
from fieldapp.engineering.method.strands import LEAST_GAIN_KIPS, Strand, prestress_psi, strands_of
from fieldapp.engineering.method.strength import FLOOR_PSI, Strength
from fieldapp.engineering.method.v1 import breaks as v1_breaks
from fieldapp.engineering.method.v1 import curing as v1_curing
from fieldapp.engineering.method.v1 import holds as v1_holds

# A waiver rests on the probes alone, so it also waits for the concrete to set, by maturity and by the clock.
WAIVER_FROM_F_H, WAIVER_FROM_S = 520.0, 5 * HOUR_S


@dataclass(frozen=True, eq=False)
class Stresses:
    """Splitting strength and net tension at mid-slab. Tension is zero until the concrete sets."""

    times_s: Floats
    tensile_psi: Floats
    prestress_psi: Floats
    expected_psi: Floats
    upper_psi: Floats


@dataclass(frozen=True)
class Loan:
    """What another slab of the lot lends. Probes that are "judging" only judged a break."""

    slab: str  # its id
    name: str
    what: Literal["probes", "breaks", "judging"]


@dataclass(frozen=True, eq=False)
class Assessment:
    method: int  # the version that made it
    job: Job
    at_s: float
    history: History
    cure: Cure
    strength: Strength
    strands: tuple[Strand, ...]
    allowances: tuple[Allowance, ...]  # one for each strand
    holds: tuple[Hold, ...]  # all that are open, on the slab and on its strands
    terms: Terms
    transverse: Assessment | None = None  # the same for `Job.across`. It adds nothing to the stresses
    is_transverse: bool = False

    def of(self, is_transverse: bool) -> Assessment:
        """This assessment, or that of the transverse strands, which the slab must have."""
        state = self.transverse if is_transverse else self
        assert state is not None
        return state

    @property
    def loans(self) -> tuple[Loan, ...]:
        names = {slab.id: slab.job.slab.name for slab in self.history.lot.others} if self.history.lot else {}
        loans = [Loan(each.id, each.name, "probes") for each in self.cure.lenders]
        loans += [Loan(one.lender, one.lent_by, "breaks") for one in self.strength.shared]
        judges = (one.judged_by for one in (*self.strength.breaks, *self.strength.shared))
        loans += [Loan(each, names[each], "judging") for each in judges if each in names]
        return tuple(dict.fromkeys(loans))

    @property
    def hold(self) -> Hold | None:
        """The first hold on the whole slab."""
        return next((each for each in self.holds if each.strand is None), None)

    @property
    def final_kips(self) -> float:
        """The force of final stressing: the design force, or the anchors' cracking load if that caps it."""
        caps = [] if self.terms.is_anchorage_accepted else {each.spacing_in for each in self.allowances}
        cracking = (float(cracking_kips(self.job.slab, TESTED_SPLITTING_PSI, width_in)) for width_in in caps)
        return min([design_force_kips(self.job), *cracking])

    @property
    def unfinished(self) -> list[Strand]:
        """The strands that are short of their last force. No acceptance lifts a transverse strand's cap."""
        last_kips = self.final_kips if self.is_transverse else design_force_kips(self.job)
        return [strand for strand in self.strands if strand.reached_kips <= last_kips - LEAST_GAIN_KIPS]

    @property
    def free_strands(self) -> list[Strand]:
        return [strand for strand in self.strands if not strand.hold]

    @property
    def allowed(self) -> Allowance:
        """The lowest among the strands not on hold, so that one force is safe for a whole pass."""
        free = [self.allowances[strand.number - 1] for strand in self.free_strands]
        return min(free or self.allowances, key=lambda each: each.force_kips)

    @property
    def cannot_confirm(self) -> bool:
        """Whether, under version 1, a long gap would stop a break made now from confirming the curve."""
        cure = self.cure
        if self.method > 1 or self.strength.basis != "unconfirmed" or self.allowed.stage == "final":
            return False
        return not cure.is_stale and v1_curing.follows_a_long_gap(cure, self.at_s)

    @property
    def is_blocked(self) -> bool:
        """No amount of waiting will allow a force: the engineer must act."""
        return self.allowed.governs in ("hold", "range") or self.cannot_confirm

    @property
    def tensile_psi(self) -> float:
        return float(self.strength.tensile_psi(self.cure.maturity))

    @property
    def compressive_psi(self) -> float:
        maturity = self.cure.maturity
        final_psi = float(self.strength.final_psi(maturity))
        return final_psi if self.allowed.stage == "final" else float(self.strength.compressive_psi(maturity))

    def permit(self, strand: int) -> Permit:
        """What that strand's anchor could take now, holds aside."""
        limits, maturity = self.allowances[strand - 1], self.cure.maturity
        force_kips = min(kips for name, kips in limits.limits_kips.items() if name != "hold")
        final_psi = float(self.strength.final_psi(maturity))
        is_final = force_kips > 0 and final_psi >= self.job.limits.fci_psi - 1e-6
        tensile_psi = final_tensile_psi(final_psi * is_final, self.tensile_psi)
        is_known = force_kips > 0 and tensile_psi >= FLOOR_PSI["splitting"] - 1e-9
        return Permit(
            force_kips,
            is_final,
            float(cracking_kips(self.job.slab, tensile_psi, limits.spacing_in)) * bool(is_known),
        )

    def without_past_readings(self) -> Assessment:
        """A copy with only each probe's last reading, small enough to cache. It cannot give past stresses."""
        cure = self.cure.last_only()
        return replace(self, cure=cure, transverse=self.transverse and replace(self.transverse, cure=cure))

    def modulus_psi(self, maturity: Values) -> Floats:
        """The expected elastic modulus, capped at the modulus used for the upper bound on tension."""
        modulus_psi = expected_modulus_psi(
            self.strength.stiffness_psi(maturity), self.job.limits.modulus_factor
        )
        return np.minimum(modulus_psi, UPPER_BOUND_MODULUS_PSI)

    def stresses(self, times_s: Floats | None = None) -> Stresses:
        """Strength and tension at the given past times, from what is known now. The default is `at_s`."""
        times_s = floats([self.at_s]) if times_s is None else times_s
        maturity, drop_f = self.cure.maturity_at(times_s), self.cure.drop_at(times_s)
        mid_psi, mean_psi = prestress_psi(self.job, self.strands, times_s)
        is_set = times_s >= (np.inf if self.cure.set_s is None else self.cure.set_s)
        expected_psi, upper_psi = (
            np.where(
                is_set, net_tension_psi(Base.of(self.job.slab), drop_f, modulus_psi, mid_psi, mean_psi), 0.0
            )
            for modulus_psi in (self.modulus_psi(maturity), floats(UPPER_BOUND_MODULUS_PSI))
        )
        return Stresses(times_s, self.strength.tensile_psi(maturity), mid_psi, expected_psi, upper_psi)


def assess(version: int, job: Job, probes: Sequence[Probe], history: History, at_s: float) -> Assessment:
    """Assess a slab at `at_s` by one version of the method. A published version's answers never change."""
    if version not in METHOD_VERSIONS:
        raise ValueError(f"version {version} of the method needs a newer fieldapp")
    history = history.until(at_s)
    if version == 1:
        return _by_version_1(job, probes, history, at_s)
    states = _without_pulls(job, probes, history, at_s)
    state = _lowest(states)
    history = _with_permits(job, probes, history)
    strands = strands_of(state.job, history.pulls, history.failures)
    # A slab that was finished under version 1 is not reopened by rules that came later.
    finished_kips = design_force_kips(job) - LEAST_GAIN_KIPS
    is_live = any(p.method > 1 for p in history.pulls) or any(
        s.reached_kips <= finished_kips for s in strands
    )
    # A frost holds the slab whatever is presumed of the probe that read it.
    each_frosts = (frost_holds(each.cure, each.strength) for each in reversed(states) if is_live)
    frosts = next((each for each in each_frosts if each), [])
    found = [*history.holds, *frosts, *_holds_from_pulls(job, history, is_live)]
    across = _across(job.across(), history.across(), state) if job.transverse else None
    if across:
        judged = judged_in_order(across.strands)
        found += pull_holds(across.job, judged, old_pulls_count=True, is_transverse=True)
    holds = still_open(found, history)
    across = across and _with_strands(across, across.strands, holds)
    return _with_strands(replace(state, history=history, transverse=across), strands, holds)


def with_friction(job: Job, wobble_per_ft: float) -> Job:
    """More friction would allow a harder pull before seating, so the design force is kept as it was."""
    slab = replace(job.slab, wobble_per_ft=wobble_per_ft, design_force_kips=design_force_kips(job))
    return replace(job, slab=slab)


def _without_pulls(job: Job, probes: Sequence[Probe], history: History, at_s: float) -> list[Assessment]:
    """What the concrete allows, before any pull or hold is considered, for each way to read the probes."""
    job = with_friction(job, history.frictions[-1].wobble_per_ft) if history.frictions else job
    return [_by_cure(cure, history) for cure in cures_in_lot(job, probes, at_s, history)]


def _lowest(states: Sequence[Assessment]) -> Assessment:
    """The one that allows the least. Of equal forces, an early pass is less than final stressing."""
    return min(states, key=lambda state: min((e.force_kips, e.stage == "final") for e in state.allowances))


def _by_cure(cure: Cure, history: History) -> Assessment:
    strength = strength_of(cure, history)
    waiver_is_open = strength.basis == "waived" and (
        cure.at_s >= waiver_opens_s(cure) and cure.maturity_by(NurseSaul()) >= WAIVER_FROM_F_H
    )
    terms = Terms(history.approved("acceptance"), history.approved("anchorage"), waiver_is_open)
    return _allowing(2, history, cure, strength, terms)


def _across(job: Job, history: History, state: Assessment) -> Assessment:
    """The transverse strands, before any hold is considered."""
    terms = Terms(history.approved("transverse"), is_anchorage_accepted=False)
    # They are evenly spaced and centred, so each has a whole spacing to itself.
    free = transverse_allowance(job, state.strength, state.cure.maturity, job.slab.strand_spacing_in, terms)
    strands = strands_of(job, history.pulls, history.failures)
    return replace(
        state,
        job=job,
        history=history,
        strands=strands,
        allowances=(free,) * len(strands),
        terms=terms,
        is_transverse=True,
    )


def waiver_opens_s(cure: Cure) -> float:
    """Five hours after the last batching. Time that the tablet's clock jumped over does not count."""
    youngest_s = cure.job.pour.youngest_s
    skips_s = {skip for probe in cure.raw for skip in probe.skips_s}
    return (
        youngest_s + WAIVER_FROM_S + sum(max(to_s - max(from_s, youngest_s), 0) for from_s, to_s in skips_s)
    )


def _with_permits(job: Job, probes: Sequence[Probe], history: History) -> History:
    """A job file's pulls do not say what was allowed at their time, so that is worked out."""
    times_s = {pull.at_s for pull in history.pulls if pull.permit is None}
    if not times_s:
        return history
    then = {at_s: _lowest(_without_pulls(job, probes, history.until(at_s), at_s)) for at_s in times_s}
    pulls = (p if p.permit else replace(p, permit=then[p.at_s].permit(p.strand)) for p in history.pulls)
    return replace(history, pulls=tuple(pulls))


def _holds_from_pulls(job: Job, history: History, is_live: bool) -> list[Hold]:
    """Each pull is judged by the friction of its time, so that resetting the friction lifts no hold."""
    jobs = [job, *(with_friction(job, reset.wobble_per_ft) for reset in history.frictions)]
    judged = []
    for index, then in enumerate(jobs):
        pulls = judged_in_order(strands_of(then, history.pulls, history.failures))
        resets_before = (sum(p.pull.id not in reset.after for reset in history.frictions) for p in pulls)
        judged += [each for each, count in zip(pulls, resets_before, strict=True) if count == index]
    return list(pull_holds(job, judged, old_pulls_count=is_live))


def _by_version_1(job: Job, probes: Sequence[Probe], history: History, at_s: float) -> Assessment:
    history = replace(history, lot=None)
    cure = v1_curing.cure_of(job, probes, at_s, history)
    state = _allowing(
        1, history, cure, v1_breaks.strength_of(cure, history), Terms(history.approved("acceptance"))
    )
    strands = strands_of(
        job,
        tuple(replace(each, method=1, set_back_s=0.0) for each in history.pulls),
        tuple(replace(each, set_back_s=0.0) for each in history.failures),
    )
    return _with_strands(state, strands, v1_holds.open_holds(history, strands))


def _allowing(version: int, history: History, cure: Cure, strength: Strength, terms: Terms) -> Assessment:
    job, widths_in = cure.job, prism_widths_in(cure.job.slab)
    by_width = {width: allowance(job, strength, cure.maturity, width, terms) for width in set(widths_in)}
    allowances = tuple(by_width[width] for width in widths_in)
    return Assessment(version, job, cure.at_s, history, cure, strength, (), allowances, (), terms)


def _with_strands(state: Assessment, strands: Sequence[Strand], holds: tuple[Hold, ...]) -> Assessment:
    own = (each for each in holds if each.strand is None or each.is_transverse == state.is_transverse)
    first = {hold.strand: hold for hold in reversed(list(own))}
    strands = tuple(replace(s, hold=first[s.number]) if s.number in first else s for s in strands)
    allowances = tuple(
        _held(free) if None in first or strand.hold else free
        for strand, free in zip(strands, state.allowances, strict=True)
    )
    return replace(state, strands=strands, allowances=allowances, holds=holds)


def _held(free: Allowance) -> Allowance:
    return replace(
        free, force_kips=0.0, stage="none", governs="hold", limits_kips={"hold": 0.0} | free.limits_kips
    )
