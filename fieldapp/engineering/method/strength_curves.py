"""A mix's strength against maturity: straight between its breaks, or by one of three fits."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from fieldapp.engineering.arrays import Floats, Values, floats
from fieldapp.engineering.job import FitName, Mix, Points, StrengthKind
from fieldapp.engineering.text import Reason, Text

# The lowest ratio of splitting to compressive strength in the report's Table 5.2, from 350 psi up.
SPLITTING_PER_COMPRESSIVE = 0.1
LATEST_USEFUL_FIRST_BREAK_PSI: dict[StrengthKind, float] = {"splitting": 100, "compressive": 1000}
FORMULAS: dict[FitName, str] = {
    "logarithmic": "S = a + b·log₁₀(M)",
    "hyperbolic": "S = Su·k·(M − M₀) / (1 + k·(M − M₀))",
    "exponential": "S = Su·exp(−(τ/M)^β)",
}
PARAMETERS: dict[FitName, tuple[str, ...]] = {
    "logarithmic": ("a", "b"),
    "hyperbolic": ("Su", "k", "M₀"),
    "exponential": ("Su", "τ", "β"),
}
CONFIDENCE = 0.90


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

    def carried_on(self, maturity: Values, *, relied: bool = False) -> Floats:
        """The curve, going on past its last point in proportion to maturity. This never sets a scale."""
        psi = np.interp(maturity, self.maturities, self.relied_psi if relied else self.predicted_psi, left=0)
        return floats(psi * np.maximum(maturity / self.maturities[-1], 1))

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


@dataclass(frozen=True, eq=False)
class Fit:
    """A least-squares fit to single cylinders. Residuals are measured less fitted."""

    name: FitName
    parameters: Floats
    maturities: Floats
    residuals_psi: Floats

    @property
    def standard_error_psi(self) -> float:
        return math.sqrt(float(self.residuals_psi @ self.residuals_psi) / self._freedom)

    @property
    def _freedom(self) -> int:
        return len(self.maturities) - len(self.parameters)

    def predict(self, maturities: Floats) -> Floats:
        return _model(self.name, self.parameters, maturities)

    def lower_bound(self, maturities: Floats) -> Floats:
        """One-sided 90% bound on a new cylinder, with the model linearised about the fit."""
        leverage = ((self._slopes(maturities) @ np.linalg.pinv(self._slopes(self.maturities))) ** 2).sum(
            axis=1
        )
        margin = student_t(CONFIDENCE, self._freedom) * self.standard_error_psi * np.sqrt(1 + leverage)
        return floats(self.predict(maturities) - margin)

    def _slopes(self, maturities: Floats) -> Floats:
        """Change of strength for a like relative change in each parameter."""
        nudges = np.diag(1e-5 * np.maximum(np.abs(self.parameters), 1e-9))
        return np.column_stack(
            [
                _model(self.name, self.parameters + nudge, maturities) - self.predict(maturities)
                for nudge in nudges
            ]
        )


def fit(name: FitName, points: Points) -> Fit:
    maturities, strengths = floats(points).T
    if len(set(maturities)) < len(PARAMETERS[name]) + 2:
        raise ValueError(f"a {name} fit needs breaks at {len(PARAMETERS[name]) + 2} or more maturities")
    parameters = _solve(name, maturities, strengths)
    return Fit(name, parameters, maturities, strengths - _model(name, parameters, maturities))


def leave_one_out_psi(name: FitName, points: Points) -> float:
    """Root-mean-square miss on each break, by a fit that never saw a cylinder of that maturity."""
    maturities, strengths = floats(points).T
    misses: list[float] = []
    for maturity in np.unique(maturities):
        out = maturities == maturity
        parameters = _solve(name, maturities[~out], strengths[~out])
        misses.extend(strengths[out] - _model(name, parameters, maturities[out]))
    return float(np.sqrt(np.mean(np.square(misses))))


def student_t(probability: float, freedom: int) -> float:
    """Quantile of Student's t. With t = √ν·tan θ, its density is proportional to cos^(ν−1) θ."""
    angles = np.linspace(0, math.pi / 2, 4001)
    density = np.cos((angles[1:] + angles[:-1]) / 2) ** (freedom - 1)
    cumulative = np.r_[0, np.cumsum(density)] / density.sum()
    return math.sqrt(freedom) * math.tan(np.interp(2 * probability - 1, cumulative, angles))


def _model(name: FitName, parameters: Floats, maturities: Floats) -> Floats:
    if name == "logarithmic":
        return floats(parameters[0] + parameters[1] * np.log10(maturities))
    return floats(parameters[0] * _shape(name, parameters[1], parameters[2], maturities))


def _shape(name: FitName, first: Floats, second: Floats, maturities: Floats) -> Floats:
    if name == "hyperbolic":
        grown = first * np.maximum(maturities - second, 0)
        return grown / (1 + grown)
    return np.exp(-((first / maturities) ** second))


def _solve(name: FitName, maturities: Floats, strengths: Floats) -> Floats:
    if name == "logarithmic":
        return floats(np.polyfit(np.log10(maturities), strengths, 1)[::-1])
    # Su is linear once the other two are chosen, so narrow a grid over those: it cannot diverge.
    low, high = maturities.min(), maturities.max()
    if name == "hyperbolic":
        bounds = floats([[math.log(0.01 / high), math.log(100 / low)], [0, np.median(maturities)]])
    else:
        bounds = floats([[math.log(low / 20), math.log(high * 20)], [0.2, 6]])
    window = bounds.copy()
    for _ in range(14):
        logs, seconds = (
            grid.reshape(-1, 1) for grid in np.meshgrid(*(np.linspace(a, b, 21) for a, b in window))
        )
        shapes = _shape(name, np.exp(logs), seconds, maturities)
        ultimates = shapes @ strengths / np.maximum((shapes**2).sum(axis=1), 1e-200)
        best = int(((ultimates[:, None] * shapes - strengths) ** 2).sum(axis=1).argmin())
        centre, reach = floats([logs[best], seconds[best]]), np.diff(window) / 4
        window = np.clip(np.hstack([centre - reach, centre + reach]), bounds[:, :1], bounds[:, 1:])
    return floats([ultimates[best], math.exp(logs[best, 0]), seconds[best, 0]])
