"""The three strength-maturity fits that agencies ask for, with their errors."""

import math
from dataclasses import dataclass

import numpy as np

from fieldapp.engineering.arrays import Floats, floats
from fieldapp.engineering.job import FitName, Points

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
