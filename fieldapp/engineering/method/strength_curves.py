"""A mix's strength against maturity. Zero before the first break, level after the last."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from fieldapp.engineering.arrays import Floats, Values, floats
from fieldapp.engineering.job import Mix, StrengthKind
from fieldapp.engineering.method.curve_fits import fit
from fieldapp.engineering.text import Reason, Text

# The lowest ratio of splitting to compressive strength in the report's Table 5.2, from 350 psi up.
SPLITTING_PER_COMPRESSIVE = 0.1
LATEST_USEFUL_FIRST_BREAK_PSI: dict[StrengthKind, float] = {"splitting": 100, "compressive": 1000}


@dataclass(frozen=True, eq=False)
class Curve:
    """Advice rests on `relied_psi`. A break is judged against `predicted_psi`, which is never lower."""

    maturities: Floats
    relied_psi: Floats
    predicted_psi: Floats

    def relied(self, maturity: Values) -> Floats:
        return floats(np.interp(maturity, self.maturities, self.relied_psi, left=0))

    def predicted(self, maturity: float) -> float:
        return float(np.interp(maturity, self.maturities, self.predicted_psi, left=0))

    def maturity_for(self, psi: float) -> float | None:
        """Where the relied-on curve first gives that strength; None if it never does."""
        index = int(np.searchsorted(self.relied_psi, psi))
        if index == len(self.maturities):
            return None
        span = slice(max(index - 1, 0), index + 1)
        return float(np.interp(psi, self.relied_psi[span], self.maturities[span]))


@lru_cache(maxsize=256)
def curve_of(mix: Mix, kind: StrengthKind) -> Curve | None:
    """The mix's own curve of that kind. Without splitting breaks, splitting strength is f'c/10."""
    points = mix.breaks(kind)
    if not points:
        compressive = curve_of(mix, "compressive") if kind == "splitting" else None
        if compressive is None:
            return None
        share = SPLITTING_PER_COMPRESSIVE
        return Curve(
            compressive.maturities, share * compressive.relied_psi, share * compressive.predicted_psi
        )
    tested, strengths = floats(points).T
    maturities, group = np.unique(tested, return_inverse=True)
    central = low = floats(np.bincount(group, strengths) / np.bincount(group))
    if mix.fit != "linear":
        fitted = fit(mix.fit, points)
        maturities = np.geomspace(maturities[0], maturities[-1], 200)
        central, low = fitted.predict(maturities), fitted.lower_bound(maturities)
    # Where the breaks dip, rely on the lower and judge against the higher.
    relied = np.minimum.accumulate(np.maximum(low, 0)[::-1])[::-1]
    return Curve(maturities, relied.copy(), np.maximum.accumulate(np.maximum(central, 0)))


def curve_warnings(mix: Mix) -> list[Reason]:
    warnings = []
    for kind, limit_psi in LATEST_USEFUL_FIRST_BREAK_PSI.items():
        if points := mix.breaks(kind):
            first = [psi for maturity, psi in points if maturity == min(points)[0]]
            if (first_psi := sum(first) / len(first)) > limit_psi:
                text = Text(
                    "The {kind} curve starts at {first_psi}, too late for first-night work. "
                    "Add breaks below {limit_psi}.",
                    kind=kind,
                    first_psi=first_psi,
                    limit_psi=limit_psi,
                )
                warnings.append(Reason("late_curve", "warning", text))
    return warnings
