"""One slab's outlook (its plan, milestones and the gain from blankets), and what-if plans for a pour."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from fieldapp.engineering import METHOD_VERSION
from fieldapp.engineering.arrays import HOUR_S
from fieldapp.engineering.history import Approval, Cover, History
from fieldapp.engineering.job import Job, StrengthKind
from fieldapp.engineering.method.assessment import Assessment, assess
from fieldapp.engineering.method.holds import FROST_PROOF_PSI
from fieldapp.engineering.method.strength import FLOOR_PSI
from fieldapp.engineering.method.strength_curves import curve_of
from fieldapp.engineering.planning.breaks_due import final_maturity, wanted_break
from fieldapp.engineering.planning.passes import MARK_S, Plan, plan_night
from fieldapp.engineering.planning.progress import progress_of
from fieldapp.engineering.planning.projection import LEAST_STRENGTH_PSI, course_of
from fieldapp.engineering.planning.slab_forecast import forecast_of

# Tension over strength from which blankets are tried, and how much they must take off it.
CLOSE_CALL, WORTH_COVERING = 0.9, 0.05
COVERING_TAKES_S = 15 * 60.0
NEAR_FROST_F = 36.0
YOUTH_S = 72 * HOUR_S

Event = Literal["break", "first_stressing", "final_stressing"]


@dataclass(frozen=True)
class Milestone:
    """When an event comes on the central, warm and cold forecasts. None is past the forecast's end."""

    what: Event
    at_s: float
    soonest_s: float
    latest_s: float | None


@dataclass(frozen=True)
class Relief:
    """Blankets from `cover_s` cut the peak to `covered_load`. Bare, the slab is at its limit at `until_s`."""

    cover_s: float
    covered_load: float
    stands_df: float
    until_s: float


@dataclass(frozen=True, eq=False)
class Outlook:
    made_s: float
    plan: Plan
    milestones: tuple[Milestone, ...]
    relief: Relief | None
    frost_s: float | None  # when the cold edge of the forecast nears freezing, on concrete too young for it
    overloaded_s: float | None  # when the expected tension first passed the strength, if it has


def plan_time_s(history: History, at_s: float) -> float:
    """When the plan was last due to be remade: the latest five-minute mark or log entry."""
    return max([at_s // MARK_S * MARK_S, *history.until(at_s).times_s()])


def outlook_of(state: Assessment) -> Outlook | None:
    """The slab's outlook, or None if the probes have been silent too long to forecast from."""
    plan = plan_with(state, ())
    if plan is None:
        return None
    return Outlook(
        state.at_s,
        plan,
        _milestones(state, plan),
        _relief(state, plan),
        _frost_s(state, plan),
        _overloaded_s(state),
    )


def plan_with(state: Assessment, covers: tuple[Cover, ...]) -> Plan | None:
    """The plan if `covers` were added to the blankets already logged. None without a forecast."""
    forecast = forecast_of(state.cure, replace(state.history, covers=state.history.covers + covers))
    return plan_night(state, progress_of(state), forecast) if forecast else None


def _milestones(state: Assessment, plan: Plan) -> tuple[Milestone, ...]:
    strength, wanted = state.strength, wanted_break(state)
    kind: StrengthKind = "splitting" if state.job.mix.splitting_psi else "compressive"
    curve = curve_of(state.job.mix, kind)
    first = curve.maturity_for(FLOOR_PSI[kind] / strength.scale) if curve and strength.scale else None
    maturities: dict[Event, float | None] = {
        "break": wanted.maturity if wanted and wanted.purpose != "final" else None,
        "first_stressing": first if first and first <= strength.held_at_maturity else None,
        "final_stressing": None if state.allowed.stage == "final" else final_maturity(state),
    }
    ahead = {what: maturity for what, maturity in maturities.items() if (maturity or 0) > state.cure.maturity}
    if not ahead:
        return ()
    warm = course_of(state, plan.forecast, plan.forecast.high_f, plan.central.times_s)
    return tuple(
        Milestone(what, at_s, warm.time_of(maturity) or at_s, plan.cold.time_of(maturity))
        for what, maturity in ahead.items()
        if (at_s := plan.central.time_of(maturity)) is not None
    )


def _relief(state: Assessment, plan: Plan) -> Relief | None:
    peak, course = float(plan.loads.max()), plan.central
    if peak <= CLOSE_CALL or state.history.is_covered or not state.cure.tracks:
        return None
    limit = max(int(np.argmax(plan.loads >= min(peak, 1))) - 1, 0)
    # Not before the slab is at its warmest: blankets in the sun would only raise the peak.
    temps_f = np.interp(course.times_s[: limit + 1], plan.forecast.times_s, plan.forecast.temps_f)
    cover_s = max(float(course.times_s[temps_f.argmax()]) - HOUR_S, state.at_s)
    covered = plan_with(state, (Cover(cover_s + COVERING_TAKES_S, on=True),))
    if covered is None or covered.loads.max() > peak - WORTH_COVERING:
        return None
    stands_df = max(float(course.drop_f[limit] - course.drop_f[0]), 0)
    return Relief(cover_s, float(covered.loads.max()), stands_df, float(course.times_s[limit]))


def _frost_s(state: Assessment, plan: Plan) -> float | None:
    forecast, times_s = plan.forecast, plan.cold.times_s
    coldest_f = min((float(track.temps_f[-1]) for track in state.cure.tracks), default=np.inf)
    deficit_f = max(float(forecast.temps_f[0]) - coldest_f, 0)
    is_cold = np.interp(times_s, forecast.times_s, forecast.low_f) - deficit_f <= NEAR_FROST_F
    at_risk = times_s[is_cold & (state.strength.compressive_psi(plan.cold.maturity) < FROST_PROOF_PSI)]
    return float(at_risk[0]) if at_risk.size else None


def _overloaded_s(state: Assessment) -> float | None:
    if (set_s := state.cure.last_set_s) is None:
        return None
    start_s = set_s // MARK_S * MARK_S + MARK_S
    past = state.stresses(
        np.arange(start_s, min(state.cure.last_reading_s or 0, start_s + YOUTH_S), 2 * MARK_S)
    )
    over = past.times_s[past.expected_psi > np.maximum(past.tensile_psi, LEAST_STRENGTH_PSI)]
    return float(over[0]) if over.size else None


def what_if(job: Job, batched_s: float, blankets_after_h: float | None = None) -> Plan:
    """Plan a pour batched at `batched_s`, assuming ordinary concrete, a confirming break and acceptance."""
    job = replace(job, pour=replace(job.pour, batched_s=batched_s, last_batched_s=None))
    state = assess(
        METHOD_VERSION, job, (), History(approvals=(Approval(batched_s, "acceptance"),)), batched_s
    )
    covers = () if blankets_after_h is None else (Cover(batched_s + blankets_after_h * HOUR_S, on=True),)
    plan = plan_with(state, covers)
    assert plan is not None
    return plan
