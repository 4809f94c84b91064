"""Version 1's breaks: each is its mean, however high, and a compressive one counts at face value."""

import math
from dataclasses import replace
from itertools import groupby

from fieldapp.engineering.history import Break, History
from fieldapp.engineering.job import Mix
from fieldapp.engineering.method.curing import Cure
from fieldapp.engineering.method.strength import (
    FLOOR_PSI,
    SET_ASIDE_BELOW,
    WAIVED_SCALE,
    JudgedBreak,
    Strength,
    confirmed_by,
    last_maturity,
    lowered_by,
    predicted_psi,
    status_by_curve,
)
from fieldapp.engineering.method.strength_curves import curve_of
from fieldapp.engineering.method.v1.curing import follows_a_long_gap


def strength_of(cure: Cure, history: History) -> Strength:
    mix = cure.job.mix
    judged = tuple(_judge(tested, cure) for tested in history.breaks)
    settled = Strength(mix, "waived", WAIVED_SCALE) if history.approved("waiver") else Strength(mix)
    doubts: list[JudgedBreak] = []
    for _, group in groupby(judged, key=lambda one: one.tested.at_s):
        together = [one for one in group if one.ratio is not None]
        if confirming := [one for one in together if one.status == "confirms"]:
            settled, doubts = _confirmed(mix, min(confirming, key=lambda one: one.ratio or 0)), []
        fresh = [one for one in together if _casts_doubt(one, settled)]
        doubts = fresh if any(_could_confirm(one) for one in fresh) else doubts + fresh
    tests = [one.tested for one in judged if one.tested.kind == "compressive"]
    face_value_psi = min((test.mean_psi for test in tests if test.at_s == tests[-1].at_s), default=0.0)
    return replace(lowered_by(settled, doubts), breaks=judged, face_value_psi=face_value_psi)


def _judge(tested: Break, cure: Cure) -> JudgedBreak:
    mix, maturity = cure.job.mix, cure.highest_maturity(tested.at_s)
    curve_psi = predicted_psi(mix, tested.kind, maturity)
    is_after_gap = curve_of(mix, tested.kind) is not None and follows_a_long_gap(cure, tested.at_s)
    status = "after_gap" if is_after_gap else status_by_curve(mix, tested.kind, curve_psi)
    return JudgedBreak(tested, maturity, curve_psi, status, tested.mean_psi)


def _confirmed(mix: Mix, by: JudgedBreak) -> Strength:
    # f'c/10 understates splitting strength, so meeting it says too little about f'c itself.
    # Nor does meeting the level end of a splitting curve, which any batch does in time.
    strength = confirmed_by(mix, by)
    allows = by.tested.kind == "compressive" or by.maturity <= last_maturity(mix, "splitting")
    return replace(strength, curve_allows_final=allows and strength.basis == "confirmed")


def _could_confirm(one: JudgedBreak) -> bool:
    """Whether only a gap kept this break from confirming. If so, it supersedes earlier doubtful breaks."""
    return one.status == "after_gap" and one.predicted_psi >= FLOOR_PSI.get(one.tested.kind, math.inf)


def _casts_doubt(one: JudgedBreak, so_far: Strength) -> bool:
    """Whether a break that cannot confirm still counts against the slab: it is weak, or follows a gap."""
    if one.status == "confirms" or so_far.basis == "unconfirmed":
        return False
    return one.status == "after_gap" or (one.ratio or 0) < SET_ASIDE_BELOW
