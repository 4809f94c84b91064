"""Cumulative maturity of 10,000 readings, against a bare numpy trapezoid and cumsum."""

import numpy as np
from measure import Figure, median_seconds, report

from fieldapp.engineering.arrays import Floats
from fieldapp.engineering.method.maturity import EquivalentAge, NurseSaul, Rate, cumulative_maturity

RANDOM = np.random.default_rng(1)
TIMES_S = np.cumsum(RANDOM.uniform(55, 65, 10_000))
TEMPS_F = 75 + 15 * np.sin(TIMES_S * 2 * np.pi / 86400) + RANDOM.normal(0, 0.3, TIMES_S.size)


def integral(rates: Floats) -> Floats:
    return np.cumsum((rates[1:] + rates[:-1]) * np.diff(TIMES_S) / 7200)


def bare() -> Floats:
    return integral(TEMPS_F - 14)


def ratio(name: str, rate: Rate, expected: Floats) -> Figure:
    def ours() -> Floats:
        return cumulative_maturity(TIMES_S, TEMPS_F, rate)

    np.testing.assert_allclose(ours()[1:], expected)
    ours_s, bare_s = median_seconds(ours, bare, rounds=2000)
    return Figure(f"{name} of 10,000 readings ({ours_s * 1e6:.0f} µs)", ours_s / bare_s, 3, "× bare numpy")


if __name__ == "__main__":
    kelvin = (TEMPS_F - 32) / 1.8 + 273.15
    report(
        ratio("Nurse-Saul maturity", NurseSaul(), bare()),
        ratio("Equivalent age", EquivalentAge(), integral(np.exp(5000 * (1 / 293.15 - 1 / kelvin)))),
    )
