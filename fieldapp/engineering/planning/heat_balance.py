"""A slab's heat balance: what it makes, loses to the air and the base, and gains from the sun.

    dT/dt = Q·dα/dt + k·(air − T) + g·(base − T) + a·sun + c,   α = exp(−(τ/t_e)^β)

Given τ and β the rest is linear, so each pair on a grid gets a Bayesian regression, and the pairs
are weighed by their evidence. With no readings, what is left is the prior: ordinary concrete.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from fieldapp.engineering.arrays import Floats, floats
from fieldapp.engineering.method.maturity import EquivalentAge
from fieldapp.engineering.planning.air_forecast import LONGEST_GRID, MEMBERS, STEP_H, AirForecast, draws

AGEING = EquivalentAge(q_kelvin=4500)
BASE_FOLLOWS_IN_H = 7.0
# What gets through a curing blanket.
BLANKET_SHARE = 0.25
# What the balance leaves unexplained, in °F/h: always, and from passing clouds at noon.
MISFIT, CLOUD_MISFIT, MISFIT_MEMORY = 0.3, 0.7, 0.7


def _grid(*axes: object) -> Floats:
    return floats([part.ravel() for part in np.meshgrid(*map(floats, axes))])


# Dormancy, τ and β. Most concrete warms from the start; some sleeps for hours, then wakes sharply.
_PROMPT = _grid([0], np.geomspace(7, 26, 13), [0.6, 0.8, 1.1, 1.5])
_RETARDED = _grid(np.arange(2, 21, 1.5), [3, 6], [0.6, 1.0])
_SHAPES = np.hstack([_PROMPT, _RETARDED])
_likely = np.exp(-0.5 * (np.log(_PROMPT[1] / 13) / 0.4) ** 2 - 0.5 * (np.log(_PROMPT[2]) / 0.4) ** 2)
_LOG_PRIOR = np.log(
    np.concatenate([0.85 * _likely / _likely.sum(), np.full(_RETARDED.shape[1], 0.15 / _RETARDED.shape[1])])
)
# Mean and deviation for a 6 in slab: k, g, a, a shift of the sun's hours, c, the base's first
# error, and the error in the air's temperature, which acts through k.
_SURFACE_PRIOR = floats(
    [(0.15, 0.045), (0.09, 0.025), (4.5, 1.8), (0, 2.5), (-0.5, 0.4), (0, 0.5), (0, 0.14)]
)
# Cement also gives some heat as it first wets, in °F/h, which fades in a few hours.
_WETTING_PRIOR, WETTING_FADES_IN_H = (0.5, 1.2), 2.0
TERMS = 2 + len(_SURFACE_PRIOR)
# The adiabatic rise of a paving mix.
_RISE_PRIOR = (55.0, 10.0)


@dataclass(frozen=True, eq=False)
class Balance:
    """The fitted heat balance: each ensemble member's parameters, and the slab's state to start from."""

    shapes: Floats  # dormancy, τ and β: a row each
    terms: Floats  # Q, then those of `_SURFACE_PRIOR`: a row each
    misfit: Floats
    doubt: float
    temp_f: float
    slope_f_h: float
    base_f: float
    age_h: float
    thinness: float


def felt(sky: AirForecast, thickness_in: float) -> AirForecast:
    """The air and sun as they act at mid-depth: delayed, smoothed and averaged over each step."""
    kept = np.exp(-STEP_H / (0.3 * (thickness_in / 6) ** 2))
    count = len(sky.sun)
    back = np.subtract.outer(np.arange(count), np.arange(count))
    weights = np.where(back >= 0, (kept ** np.arange(count))[back], 0)
    weights /= weights.sum(axis=1, keepdims=True)
    # Weighing whole steps delays by half a step too little, which makes up for using a step's start.
    weights = weights[:-1]
    likely_f, doubt_f, air_f = weights @ sky.likely_air_f, weights @ sky.doubt_f, weights @ sky.air_f
    return AirForecast(likely_f, doubt_f, air_f, weights @ sky.sun, sky.mean_air_f)


def fit_balance(
    temps_f: Floats,
    usable: Floats,
    age_h: float,
    since_h: float,
    sky: AirForecast,
    exposure: Floats,
    thickness_in: float,
) -> Balance:
    """Fit the balance to `temps_f`, on the forecast's grid. They start at `since_h`, aged `age_h`."""
    steps, thinness = len(temps_f) - 1, 6 / thickness_in
    middle_f, slopes = (temps_f[1:] + temps_f[:-1]) / 2, np.diff(temps_f) / STEP_H
    ages_h = age_h + STEP_H * np.concatenate([[0], np.cumsum(AGEING(middle_f))])
    base_f = [sky.mean_air_f + (temps_f[0] - sky.mean_air_f) * -np.expm1(-since_h / BASE_FOLLOWS_IN_H)]
    for temp_f in middle_f.tolist():
        base_f.append(base_f[-1] + (temp_f - base_f[-1]) * STEP_H / BASE_FOLLOWS_IN_H)
    drivers = _drivers(sky, exposure, since_h)[:, :steps]
    causes = np.empty((len(_LOG_PRIOR), steps, TERMS))
    causes[:, :, 0] = np.diff(_hydrated(ages_h, _SHAPES[:, :, None])) / STEP_H
    causes[:, :, 1:] = np.column_stack(
        [exposure[:steps] * (sky.likely_air_f[:steps] - middle_f), base_f[:-1] - middle_f, *drivers]
    )
    means, spreads = np.vstack([_RISE_PRIOR, thinness * _SURFACE_PRIOR, _WETTING_PRIOR]).T

    noise = _misfit_size(drivers[0], thinness)
    surprises = _whiten((slopes - causes @ means) / noise, usable)
    scaled = _whiten(causes.transpose(0, 2, 1) * spreads[:, None] / noise, usable)
    root, pulled, evidence, unexplained = _regress(scaled, surprises)
    # Where even the best shape fits worse than it should, the readings count for less, and the band widens.
    doubt = float(np.sqrt(max((4 + unexplained[evidence.argmax()]) / (4 + usable.sum()), 1)))
    if doubt > 1:
        root, pulled, evidence, _ = _regress(scaled / doubt, surprises / doubt)
    shares = np.cumsum(np.exp(evidence - evidence.max()))
    chosen = np.searchsorted(shares / shares[-1], (np.arange(MEMBERS) // 2 + 0.5) / (MEMBERS // 2))

    shifts = np.einsum("mji,mj->mi", root[chosen], pulled[chosen] + draws(TERMS, 3).T)
    terms = means + spreads * shifts
    fresh = steps > 0 and usable[-1] > 0
    misfit = (slopes[-1] - (causes[chosen, -1] * terms).sum(axis=1)) / noise[-1] if fresh else draws(1, 4)[0]
    # No member may gain heat by being warmer than its surroundings.
    terms[:, :3] = np.maximum(terms[:, :3], 0.1 * means[:3])
    slope = float(slopes[-1]) if fresh else 0.0
    return Balance(
        _SHAPES[:, chosen],
        terms.T,
        misfit,
        doubt,
        float(temps_f[-1]),
        slope,
        base_f[-1],
        ages_h[-1],
        thinness,
    )


def run_on(balance: Balance, now: int, since_h: float, sky: AirForecast, exposure: Floats) -> Floats:
    """Each member's temperature, from grid index `now` to the grid's end."""
    rise_f, to_air, to_base, *gains = balance.terms
    drivers = _drivers(sky, exposure, since_h)[:, now:]
    steps = drivers.shape[1]
    memory = MISFIT_MEMORY ** np.arange(1, steps + 1)
    misfit = np.outer(memory, balance.misfit) + balance.doubt * _fresh_misfit()[:steps]
    losing = np.outer(exposure[now:], to_air)
    given = drivers.T @ floats(gains) + losing * sky.air_f[now:]
    given += misfit * _misfit_size(drivers[0], balance.thinness)[:, None]
    given, losing, to_base = STEP_H * given, STEP_H * (losing + to_base), STEP_H * to_base
    damping = 1 / (1 + losing / 2)

    temps_f = np.empty((steps + 1, MEMBERS))
    temps_f[0] = temp_f = np.full(MEMBERS, balance.temp_f)
    change_f, base_f, age_h = (
        np.full(MEMBERS, x) for x in (balance.slope_f_h * STEP_H, balance.base_f, balance.age_h)
    )
    hydrated = _hydrated(age_h, balance.shapes)
    for step in range(steps):
        middle_f = temp_f + 0.5 * change_f
        age_h = age_h + STEP_H * AGEING(middle_f)
        before, hydrated = hydrated, _hydrated(age_h, balance.shapes)
        change_f = given[step] + rise_f * (hydrated - before) + to_base * base_f - losing[step] * temp_f
        change_f *= damping[step]
        base_f += (middle_f - base_f) * (STEP_H / BASE_FOLLOWS_IN_H)
        temps_f[step + 1] = temp_f = temp_f + change_f
    return temps_f


def _regress(scaled: Floats, surprises: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """For each shape, in units of the prior: the posterior's root and pull, log evidence, and χ²."""
    root = np.linalg.inv(np.linalg.cholesky(scaled @ scaled.transpose(0, 2, 1) + np.eye(TERMS)))
    pulled = (root @ (scaled @ surprises[:, :, None]))[:, :, 0]
    unexplained = (surprises**2).sum(axis=1) - (pulled**2).sum(axis=1)
    evidence = _LOG_PRIOR + np.log(np.diagonal(root, axis1=1, axis2=2)).sum(axis=1) - unexplained / 2
    return root, pulled, evidence, unexplained


def _hydrated(age_h: Floats, shapes: Floats) -> Floats:
    return floats(np.exp(-((shapes[1] / np.maximum(age_h - shapes[0], 0.1)) ** shapes[2])))


def _drivers(sky: AirForecast, exposure: Floats, since_h: float) -> Floats:
    hours = since_h + STEP_H * np.arange(len(exposure))
    fading, wetting = np.exp(-hours / BASE_FOLLOWS_IN_H), np.exp(-hours / WETTING_FADES_IN_H)
    sun_shift = np.gradient(sky.sun) / STEP_H
    return floats(
        [exposure * sky.sun, exposure * sun_shift, exposure, fading, exposure * sky.doubt_f, wetting]
    )


def _misfit_size(sun: Floats, thinness: float) -> Floats:
    return np.hypot(MISFIT, CLOUD_MISFIT * thinness * sun)


def _whiten(values: Floats, usable: Floats) -> Floats:
    """Remove the autocorrelation between steps, so that the regression sees independent errors."""
    news = values * usable
    follows = usable[1:] * usable[:-1]
    news[..., 1:] -= MISFIT_MEMORY * follows * values[..., :-1]
    news[..., 1:] /= np.sqrt(1 - MISFIT_MEMORY**2 * follows)
    return news


@cache
def _fresh_misfit() -> Floats:
    misfit = draws(LONGEST_GRID, 5) * np.sqrt(1 - MISFIT_MEMORY**2)
    for step in range(1, len(misfit)):
        misfit[step] += MISFIT_MEMORY * misfit[step - 1]
    return floats(misfit)
