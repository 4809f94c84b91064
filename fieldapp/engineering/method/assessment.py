"""A slab's strength, stresses and allowed force at one moment, from readings and entries, not forecasts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fieldapp.engineering import METHOD_VERSIONS
from fieldapp.engineering.arrays import Floats, Values, floats
from fieldapp.engineering.history import History, Hold, Probe
from fieldapp.engineering.job import Job
from fieldapp.engineering.method.allowed_force import Allowance, allowance, prism_widths_in
from fieldapp.engineering.method.curing import Cure, cure_of
from fieldapp.engineering.method.elongation import Strand, prestress_psi, strands_of
from fieldapp.engineering.method.restraint import (
    UPPER_BOUND_MODULUS_PSI,
    Base,
    expected_modulus_psi,
    net_tension_psi,
)
from fieldapp.engineering.method.strength import Strength, strength_of


@dataclass(frozen=True, eq=False)
class Stresses:
    """Splitting strength and net tension at mid-slab. Tension is zero until the concrete sets."""

    times_s: Floats
    tensile_psi: Floats
    prestress_psi: Floats
    expected_psi: Floats
    upper_psi: Floats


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
    hold: Hold | None  # on the whole slab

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
        """Whether a gap of over 3 h in the readings would stop a break made now from confirming the curve."""
        cure = self.cure
        if self.strength.basis != "unconfirmed" or self.allowed.stage == "final" or cure.is_stale:
            return False
        return cure.highest_maturity(self.at_s)[1]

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

    def without_past_readings(self) -> "Assessment":
        """A copy with only each probe's last reading, small enough to cache. It cannot give past stresses."""
        return replace(self, cure=self.cure.last_only())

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
    cure = cure_of(job, probes, at_s)
    strength = strength_of(cure, history)
    strands, hold = strands_of(job, history), history.open_hold(None)
    widths_in, accepted = prism_widths_in(job.slab), history.approved("acceptance")
    by_width = {width: allowance(job, strength, cure.maturity, width, accepted) for width in set(widths_in)}
    allowances = tuple(
        _held(by_width[width]) if hold or strand.hold else by_width[width]
        for strand, width in zip(strands, widths_in, strict=True)
    )
    return Assessment(version, job, at_s, history, cure, strength, strands, allowances, hold)


def _held(free: Allowance) -> Allowance:
    return replace(
        free, force_kips=0.0, stage="none", governs="hold", limits_kips={"hold": 0.0} | free.limits_kips
    )
