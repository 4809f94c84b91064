"""The passes that a slab needs tonight, and how its night looks with them."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from fieldapp.engineering.arrays import HOUR_S, Floats, floats
from fieldapp.engineering.job import Slab
from fieldapp.engineering.method.assessment import Assessment, Stresses
from fieldapp.engineering.method.strands import LEAST_GAIN_KIPS
from fieldapp.engineering.method.tendon import FPU_KSI, Tendon, full_pass, stretch
from fieldapp.engineering.planning.breaks_due import is_overdue, wanted_break
from fieldapp.engineering.planning.progress import MOST_EARLY_PASSES, Progress
from fieldapp.engineering.planning.projection import Course, course_of
from fieldapp.engineering.planning.slab_forecast import HORIZON_S, Forecast

# A window opens once its force leaves this much to spare, where waiting can give that.
# Otherwise the next forecast's slightest change would call the crew out again.
SPARE = 0.05
Risk = Literal["protected", "marginal", "crack expected", "unknown"]
MARK_S = 300.0
EXPECTED_GOAL = 0.8
# Where no plan is good, another call-out must cut the peak by more than this.
WORTH_A_PASS = 0.01


@dataclass(frozen=True, eq=False)
class Options:
    """For each time of the grid: whether a pass may start, its force, and the index at which it counts."""

    can_start: NDArray[np.bool_]
    force_kips: Floats
    counts_at: NDArray[np.intp]


class Search:
    """Loads are tension over strength: `unaided` by time, and `after` by a pass's start, then by time."""

    def __init__(self, options: Options, unaided: Floats, after: Floats, most_passes: int) -> None:
        counts_at, force_kips = options.counts_at, options.force_kips
        index = np.arange(len(counts_at))
        worst_since = np.maximum.accumulate(np.where(index >= counts_at[:, None], after, 0), axis=1)
        may_follow = (index >= counts_at[:, None]) & (force_kips >= force_kips[:, None] + LEAST_GAIN_KIPS)
        self._between = np.where(may_follow & options.can_start, worst_since[:, counts_at], np.inf)
        self._before = np.where(options.can_start, np.maximum.accumulate(unaided)[counts_at], np.inf)
        # The lowest peak from a pass on, if exactly n more follow it.
        self._onward = [worst_since[:, -1]]
        for _ in range(most_passes - 1):
            self._onward.append(np.maximum(self._between, self._onward[-1]).min(axis=1))
        self.peaks = [float(unaided.max())]
        self.peaks += [float(np.maximum(self._before, each).min()) for each in self._onward[:most_passes]]

    def fewest(self, goal: float) -> list[tuple[int, int]] | None:
        """Each pass's (first, last) start index, for the fewest passes that meet `goal`; None if none do."""
        count = next((count for count, peak in enumerate(self.peaks) if peak <= goal), None)
        if count is None:
            return None
        windows, until = [], self._before
        for onward in self._onward[:count][::-1]:
            peaks = np.maximum(until, onward)
            best = int(peaks.argmin())
            misses = np.concatenate([[-1], np.flatnonzero(peaks > goal), [len(peaks)]])
            first, last = int(misses[misses < best].max()) + 1, int(misses[misses > best].min()) - 1
            ample = np.flatnonzero(onward[first : best + 1] <= max(goal * (1 - SPARE), onward[best]))
            windows.append((first + int(ample[0]), last))
            until = self._between[windows[-1][0]]
        return windows


@dataclass(frozen=True)
class Pass:
    """`force_kips` is what the slab should take at `earliest_s`. It is a plan, not a permission."""

    stage: Literal["early", "final"]
    number: int
    earliest_s: float
    latest_s: float | None  # None where nothing tonight depends on it
    force_kips: float
    takes_s: float
    is_begun: bool = False


@dataclass(frozen=True, eq=False)
class Plan:
    forecast: Forecast
    passes: tuple[Pass, ...]
    outlook: Risk
    central: Course
    cold: Course
    mid_psi: Floats  # prestress, if each pass starts at its earliest
    mean_psi: Floats
    loads: Floats  # expected tension over strength, on the central forecast

    @cached_property
    def stresses(self) -> Stresses:
        """Strength and expected tension on the central forecast; the upper bound on the cold edge."""
        return Stresses(
            self.central.times_s,
            self.central.tensile_psi,
            self.mid_psi,
            self.central.tension_psi(self.mid_psi, self.mean_psi, upper=False),
            self.cold.tension_psi(self.mid_psi, self.mean_psi, upper=True),
        )


def plan_night(state: Assessment, progress: Progress, forecast: Forecast) -> Plan:
    times_s = _grid(state.at_s)
    central, cold = (
        course_of(state, forecast, temps_f, times_s) for temps_f in (forecast.temps_f, forecast.low_f)
    )
    planner = _Planner(state, progress, cold)

    def planned(most_passes: int) -> tuple[tuple[Pass, ...], bool, Floats, Floats, Floats]:
        passes, protected = planner.choose(most_passes)
        forces_kips = planner.forces_by_time(passes)
        mid_psi, mean_psi = (np.interp(forces_kips, planner.levels_kips, e) for e in planner.prestress_psi)
        loads = central.share_of_strength(central.tension_psi(mid_psi, mean_psi, upper=False))
        return passes, protected, mid_psi, mean_psi, loads

    usual = max(MOST_EARLY_PASSES - progress.passes, 0)
    passes, protected, mid_psi, mean_psi, loads = planned(usual)
    if loads.max() > 1 and sum(each.stage == "early" and not each.is_begun for each in passes) == usual:
        further = planned(usual + 1)
        if further[-1].max() < loads.max() * (1 - WORTH_A_PASS):
            passes, protected, mid_psi, mean_psi, loads = further
    protected &= not _waits_on_a_late_break(state, passes)
    outlook: Risk = "crack expected" if loads.max() > 1 else "protected" if protected else "marginal"
    kept = state.without_past_readings()
    central, cold = replace(central, state=kept), replace(cold, state=kept)
    return Plan(forecast, passes, outlook, central, cold, mid_psi, mean_psi, loads)


def _waits_on_a_late_break(state: Assessment, passes: tuple[Pass, ...]) -> bool:
    """Whether the plan counts on a pass that cannot be had until an overdue break is made."""
    wanted = wanted_break(state)
    if wanted is None or not is_overdue(state, wanted):
        return False
    if wanted.purpose == "final":
        return any(each.stage == "final" and each.latest_s for each in passes)
    return state.strength.basis == "unconfirmed" and any(each.latest_s for each in passes)


class _Planner:
    def __init__(self, state: Assessment, progress: Progress, cold: Course) -> None:
        self.state, self.cold, self.times_s = state, cold, cold.times_s
        self.takes_s = state.job.limits.pass_minutes * 60
        self.levels_kips, self.prestress_psi = _prestress_by_force(state)
        self.made = progress.passes
        force_kips, is_final = cold.allowed_kips()
        design_kips = state.final_kips
        self.begun = self._begun(progress, design_kips)
        reached_kips = min((strand.reached_kips for strand in state.free_strands), default=design_kips)
        reached_kips = max(reached_kips, progress.force_kips if self.begun else 0)
        free = self.times_s >= self.times_s[0] + sum(each.takes_s for each in self.begun)
        worthwhile = free & (force_kips >= reached_kips + LEAST_GAIN_KIPS)
        finals = np.flatnonzero(
            worthwhile & (is_final > 0) & (force_kips > design_kips - LEAST_GAIN_KIPS / 4)
        )
        self.final = int(finals[0]) if finals.size else None
        counts_at = np.searchsorted(self.times_s, self.times_s + self.takes_s - 1)
        # After the final pass there is nothing more that stressing can do.
        self.count = (
            len(self.times_s) if self.final is None else min(counts_at[self.final] + 1, len(self.times_s))
        )
        can_start = worthwhile & (counts_at < (self.count if self.final is None else self.final + 1))
        self.force_kips = force_kips
        span = slice(self.count)
        self.options = Options(can_start[span], force_kips[span], np.minimum(counts_at[span], self.count - 1))

    def choose(self, most_passes: int) -> tuple[tuple[Pass, ...], bool]:
        """The passes, and whether they keep the upper bound under the strength."""
        table, goal = self._loads(upper=True), 1.0
        windows = self._search(table, most_passes).fewest(goal)
        protected = windows is not None
        if windows is None:
            table = self._loads(upper=False)
            # Ignore loads before the earliest pass could take effect, or that peak would loosen the goal.
            first = self.options.counts_at[self.options.can_start].min(initial=self.count)
            search = self._search(table * (np.arange(len(self.times_s)) >= first), most_passes)
            goal = max(EXPECTED_GOAL, min(search.peaks) * (1 + WORTH_A_PASS))
            windows = search.fewest(goal) or []
        passes = self.begun + tuple(
            Pass(
                "early",
                self.made + n,
                float(self.times_s[first]),
                float(self.times_s[last]),
                float(self.force_kips[first]),
                self.takes_s,
            )
            for n, (first, last) in enumerate(windows, start=1)
        )
        if self.final is not None:
            over = np.flatnonzero(self._under(table, self.forces_by_time(passes))[self.count :] > goal)
            earliest_s = float(self.times_s[self.final])
            latest_s = (
                max(float(self.times_s[self.count + over[0] - 1]) - self.takes_s, earliest_s)
                if over.size
                else None
            )
            number = self.made + len(windows) + 1
            passes += (
                Pass("final", number, earliest_s, latest_s, float(self.force_kips[self.final]), self.takes_s),
            )
            protected &= bool(self._under(table, self.forces_by_time(passes)).max() <= 1)
        return passes, protected

    def forces_by_time(self, passes: tuple[Pass, ...]) -> Floats:
        forces_kips = np.zeros_like(self.times_s)
        for each in passes:
            forces_kips[self.times_s >= each.earliest_s + each.takes_s - 1] = each.force_kips
        return forces_kips

    def _begun(self, progress: Progress, design_kips: float) -> tuple[Pass, ...]:
        state, force_kips, left = self.state, progress.force_kips, progress.left
        if not left:
            return ()
        takes_s = self.takes_s * len(left) / (len(state.strands) * len(state.job.slab.ends))
        is_final = state.allowed.stage == "final" and force_kips > design_kips - LEAST_GAIN_KIPS
        return (
            Pass(
                "final" if is_final else "early", self.made, state.at_s, state.at_s, force_kips, takes_s, True
            ),
        )

    def _loads(self, *, upper: bool) -> Floats:
        """A table of tension over strength on the cold forecast: a row per force, a column per time."""
        mid_psi, mean_psi = self.prestress_psi[:, :, None]
        return self.cold.share_of_strength(self.cold.tension_psi(mid_psi, mean_psi, upper=upper))

    def _places(self, forces_kips: Floats) -> tuple[NDArray[np.intp], Floats]:
        places = np.minimum(forces_kips / self.levels_kips[1], len(self.levels_kips) - 1.000001)
        return places.astype(np.intp), places % 1

    def _under(self, table: Floats, forces_kips: Floats) -> Floats:
        """The load at each time, under that time's force."""
        (rows, share), columns = self._places(forces_kips), np.arange(len(forces_kips))
        return floats(table[rows, columns] * (1 - share) + table[rows + 1, columns] * share)

    def _search(self, table: Floats, most_passes: int) -> Search:
        unaided = self._under(table, self.forces_by_time(self.begun))[: self.count]
        rows, share = self._places(self.options.force_kips)
        table = table[:, : self.count]
        after = table[rows] + np.diff(table, axis=0)[rows] * share[:, None]
        return Search(self.options, unaided, after, most_passes)


def _grid(at_s: float) -> Floats:
    """The planning times: now, then ever wider steps, fixed to the clock so that plans stay steady."""
    spans = ((0, 6, MARK_S), (6, 15, 3 * MARK_S), (15, HORIZON_S / HOUR_S, 6 * MARK_S))
    marks = [
        step_s * np.arange((at_s + start_h * HOUR_S) // step_s + 1, (at_s + end_h * HOUR_S) // step_s + 1)
        for start_h, end_h, step_s in spans
    ]
    return np.concatenate([[at_s], *marks])


def _prestress_by_force(state: Assessment) -> tuple[Floats, Floats]:
    """Even steps of force; and the mid-slab and mean prestress once each free strand has at least that."""
    slab = state.job.slab
    levels_kips, pulled_kips = _one_strand(slab)
    locked_kips = floats(
        [(s.pulls[-1].mid_slab_kips, s.pulls[-1].mean_kips) if s.pulls else (0, 0) for s in state.strands]
    )
    # A strand that drew short gains nothing from a force that it has already been given.
    pulled = floats([levels_kips * (not s.hold) > s.reached_kips for s in state.strands])
    each_kips = np.maximum(locked_kips[:, :, None], pulled_kips * pulled[:, None, :])
    return levels_kips, each_kips.sum(axis=0) * 1000 / (slab.width_ft * 12 * slab.thickness_in)


@lru_cache(maxsize=256)
def _one_strand(slab: Slab) -> tuple[Floats, Floats]:
    levels_kips = np.linspace(0, 0.85 * FPU_KSI * slab.steel_in2, 21)
    seated = [stretch(Tendon.of(slab), full_pass(slab, force_kips)) for force_kips in levels_kips.tolist()]
    return levels_kips, floats([(each.mid_slab_kips, each.mean_kips) for each in seated]).T
