"""Which break a slab wants next, and at what maturity."""

from dataclasses import dataclass
from typing import Literal

from fieldapp.engineering.job import StrengthKind
from fieldapp.engineering.method.assessment import Assessment
from fieldapp.engineering.method.strength import RETEST_GROWTH
from fieldapp.engineering.method.strength_curves import curve_of
from fieldapp.engineering.planning.projection import hoped_for


@dataclass(frozen=True)
class WantedBreak:
    kind: StrengthKind
    purpose: Literal["confirm", "retest", "final"]
    maturity: float
    is_due: bool


def wanted_break(state: Assessment) -> WantedBreak | None:
    if state.allowed.stage == "final" or state.cannot_confirm:
        return None
    strength = state.strength
    wanted: list[tuple[float, StrengthKind, Literal["confirm", "retest", "final"]]] = []
    if (maturity := strength.break_due_maturity()) is not None:
        wanted.append((maturity, strength.break_kind, "retest" if strength.governing else "confirm"))
    if final_maturity(state) is None:
        wanted.append((_final_break_maturity(state), "compressive", "final"))
    if not wanted:
        return None
    maturity, kind, purpose = min(wanted)
    # Cylinders with a probe of their own may lag the slab, and are judged by it.
    is_due = state.cure.maturity >= maturity and state.cure.highest_maturity(state.at_s)[0] >= maturity
    return WantedBreak(kind, purpose, maturity, is_due)


def final_maturity(state: Assessment) -> float | None:
    """Where the curve gives the specified f'ci. None if only a compressive break can show that."""
    strength, curve = hoped_for(state.strength), curve_of(state.job.mix, "compressive")
    if curve is None or not strength.curve_allows_final or not strength.scale:
        return None
    maturity = curve.maturity_for(state.job.limits.fci_psi / strength.scale)
    return None if maturity is None or maturity > strength.held_at_maturity else maturity


def _final_break_maturity(state: Assessment) -> float:
    """Where the curve ends or gives f'ci; and after a cylinder that fell short, a good while later."""
    mix = state.job.mix
    curve = curve_of(mix, "compressive")
    maturity = curve.maturity_for(state.job.limits.fci_psi) if curve else None
    tried = (
        RETEST_GROWTH * each.maturity for each in state.strength.breaks if each.tested.kind == "compressive"
    )
    return max([maturity or max(mix.compressive_psi or mix.splitting_psi)[0], *tried])
