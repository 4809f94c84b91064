"""This pour's strength: the mix's curves, corrected by the breaks made from the pour itself.

Maturity cannot see a bad batch, so only a break, or an engineer's waiver, lets a curve be used.
"""

import math
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Literal

import numpy as np

from fieldapp.engineering.arrays import Floats, Values, floats
from fieldapp.engineering.history import Break, History
from fieldapp.engineering.job import Mix, StrengthKind
from fieldapp.engineering.method.curing import Cure
from fieldapp.engineering.method.strength_curves import curve_of

FLOOR_PSI: dict[StrengthKind, float] = {"splitting": 35, "compressive": 350}
FLAG_BELOW = 0.9
SET_ASIDE_BELOW = 0.75
WAIVED_SCALE = 0.85
# After a low break, the next is due once the slab is this much more mature.
RETEST_GROWTH = 1.25
# f'c over splitting strength where there is no compressive curve: typical, and just under the
# lowest ratio in the report's Table 5.2 from 35 psi up (6.2). Neither can allow final stressing.
TYPICAL_COMPRESSIVE_RATIO = 8
LOWEST_COMPRESSIVE_RATIO = 6

Basis = Literal["unconfirmed", "waived", "confirmed", "set_aside"]
BreakStatus = Literal["confirms", "too_early", "after_gap", "not_comparable"]


@dataclass(frozen=True)
class JudgedBreak:
    tested: Break
    maturity: float
    predicted_psi: float
    status: BreakStatus

    @property
    def ratio(self) -> float | None:
        return self.tested.mean_psi / self.predicted_psi if self.predicted_psi > 0 else None


@dataclass(frozen=True)
class Strength:
    """Every curve is multiplied by `scale`, and gains nothing past `held_at_maturity`."""

    mix: Mix
    basis: Basis = "unconfirmed"
    scale: float = 1.0
    held_at_maturity: float = math.inf
    breaks: tuple[JudgedBreak, ...] = ()
    governing: JudgedBreak | None = None
    curve_allows_final: bool = False

    @property
    def wants_break(self) -> bool:
        return self.basis != "confirmed" or self.scale < FLAG_BELOW or self.held_at_maturity < math.inf

    @property
    def face_value_psi(self) -> float:
        """The latest compressive break, which counts as it is for final stressing."""
        tests = [judged.tested for judged in self.breaks if judged.tested.kind == "compressive"]
        return min((test.mean_psi for test in tests if test.at_s == tests[-1].at_s), default=0.0)

    def tensile_psi(self, maturity: Values) -> Floats:
        return self._scaled("splitting", maturity)

    def compressive_psi(self, maturity: Values) -> Floats:
        """Compressive strength for the bearing and contract limits; a low estimate if it has no curve."""
        if self.mix.compressive_psi:
            return self._scaled("compressive", maturity)
        return LOWEST_COMPRESSIVE_RATIO * self.tensile_psi(maturity)

    def final_psi(self, maturity: Values) -> Floats:
        """The compressive strength that is compared with f'ci to allow final stressing."""
        by_curve = self._scaled("compressive", maturity) * self.curve_allows_final
        return np.maximum(by_curve, self.face_value_psi)

    def stiffness_psi(self, maturity: Values) -> Floats:
        """f'c for the modulus. A stiffer slab has more tension, so only a weak break lowers this."""
        own = bool(self.mix.compressive_psi)
        curve = curve_of(self.mix, "compressive" if own else "splitting")
        assert curve is not None
        psi = np.interp(maturity, curve.maturities, curve.predicted_psi) * (
            1 if own else TYPICAL_COMPRESSIVE_RATIO
        )
        return floats(np.maximum(psi * (self.scale if self.governing else 1), 50))

    def break_due_maturity(self) -> float | None:
        """The maturity at which the next break is worth making, if one is wanted."""
        if not self.wants_break:
            return None
        if self.governing:
            return RETEST_GROWTH * self.governing.maturity
        kind = self.break_kind
        curve = curve_of(self.mix, kind)
        return curve.maturity_for(FLOOR_PSI[kind]) if curve else None

    @property
    def break_kind(self) -> StrengthKind:
        return "splitting" if self.mix.splitting_psi else "compressive"

    def _scaled(self, kind: StrengthKind, maturity: Values) -> Floats:
        curve = curve_of(self.mix, kind)
        if curve is None:
            return np.zeros_like(floats(maturity))
        return self.scale * curve.relied(np.minimum(maturity, self.held_at_maturity))


def judge(tested: Break, cure: Cure) -> JudgedBreak:
    maturity, after_gap = cure.highest_maturity(tested.at_s)
    mix = cure.job.mix
    curve = curve_of(mix, tested.kind)
    if curve is None:
        splitting = curve_of(mix, "splitting") if tested.kind == "compressive" else None
        guess_psi = TYPICAL_COMPRESSIVE_RATIO * splitting.predicted(maturity) if splitting else 0.0
        return JudgedBreak(tested, maturity, guess_psi, "not_comparable")
    predicted_psi = curve.predicted(maturity)
    status: BreakStatus = "confirms"
    if after_gap:
        status = "after_gap"
    elif tested.kind not in FLOOR_PSI:
        status = "not_comparable"
    elif predicted_psi < FLOOR_PSI[tested.kind]:
        status = "too_early"
    return JudgedBreak(tested, maturity, predicted_psi, status)


def strength_of(cure: Cure, history: History) -> Strength:
    """The pour's strength after its breaks and any waiver. `history` must come from `History.until`."""
    mix = cure.job.mix
    judged = tuple(judge(tested, cure) for tested in history.breaks)
    settled = Strength(mix, "waived", WAIVED_SCALE) if history.approved("waiver") else Strength(mix)
    doubts: list[JudgedBreak] = []
    for _, group in groupby(judged, key=lambda one: one.tested.at_s):
        together = [one for one in group if one.ratio is not None]
        if confirming := [one for one in together if one.status == "confirms"]:
            settled, doubts = _confirmed(mix, min(confirming, key=lambda one: one.ratio or 0)), []
        fresh = [one for one in together if _casts_doubt(one, settled)]
        doubts = fresh if any(_could_confirm(one) for one in fresh) else doubts + fresh
    for doubt in doubts:
        settled = replace(
            settled,
            scale=min(settled.scale, doubt.ratio or 0),
            held_at_maturity=min(settled.held_at_maturity, doubt.maturity, _vouched_to(mix, doubt)),
            governing=doubt
            if (doubt.ratio or 0) <= settled.scale or doubt is doubts[0]
            else settled.governing,
            curve_allows_final=False,
        )
    return replace(settled, breaks=judged)


def _confirmed(mix: Mix, by: JudgedBreak) -> Strength:
    scale, vouched = min(by.ratio or 0, 1), _vouched_to(mix, by)
    if scale < SET_ASIDE_BELOW:
        return Strength(mix, "set_aside", scale, min(by.maturity, vouched), governing=by)
    # f'c/10 understates splitting strength, so meeting it says too little about f'c itself.
    # Nor does meeting the level end of a splitting curve, which any batch does in time.
    releases = by.tested.kind == "compressive" or by.maturity <= _last_maturity(mix, "splitting")
    return Strength(mix, "confirmed", scale, vouched, governing=by, curve_allows_final=releases)


def _last_maturity(mix: Mix, kind: StrengthKind) -> float:
    return max((maturity for maturity, _ in mix.breaks(kind)), default=0.0)


def _vouched_to(mix: Mix, by: JudgedBreak) -> float:
    """The maturity where strength is held: the end of the break's curve, if it was past it; else inf."""
    last = _last_maturity(mix, by.tested.kind)
    return last if 0 < last < min(by.maturity, _last_maturity(mix, "splitting")) else math.inf


def _could_confirm(one: JudgedBreak) -> bool:
    """Whether only a gap kept this break from confirming. If so, it supersedes earlier doubtful breaks."""
    return one.status == "after_gap" and one.predicted_psi >= FLOOR_PSI.get(one.tested.kind, math.inf)


def _casts_doubt(one: JudgedBreak, so_far: Strength) -> bool:
    """Whether a break that cannot confirm still counts against the slab: it is weak, or follows a gap."""
    if one.status == "confirms" or so_far.basis == "unconfirmed":
        return False
    return one.status == "after_gap" or (one.ratio or 0) < SET_ASIDE_BELOW
