"""Measured against expected elongation, by jack or by reel. Places are percentages of the plot."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fieldapp.engineering.job import Limits
from fieldapp.engineering.method.elongation import tolerance_in
from fieldapp.reports.elongations import pass_sums
from fieldapp.site.record.slab_record import SlabRecord
from fieldapp.store import Entry
from fieldapp.units import Display

MOST_GROUPS, MOST_MARKS = 6, 150
# A mean or a trend is pointed out once it is this large, and this many standard errors from zero.
NOTABLE_PERCENT, NOTABLE_ERRORS, FEWEST_POINTS = 2.0, 3.0, 6


class Point(NamedTuple):
    pull: Entry
    jack: str
    reel: str
    expected_in: float
    measured_in: float

    @property
    def percent(self) -> float:
        return 100 * (self.measured_in / self.expected_in - 1)


@dataclass(frozen=True)
class Group:
    name: str
    points: list[Point]  # in order of time
    mean_percent: float
    trend_percent: tuple[float, float] | None  # the fitted line, at the first point and the last
    is_off: bool
    is_drifting: bool


def points_of(record: SlabRecord, jack_names: Mapping[str, str]) -> Iterator[Point]:
    """One point for each strand's pass: the sum of its ends and strokes, from the mark if it has one."""
    for pulls, (measured_in, expected_in) in pass_sums(record):
        is_force_known = all("outside_calibration" not in each.body["flags"] for each in pulls)
        # A strand pulled again to the same force hardly moves, and a share of that means nothing.
        is_telling = expected_in > 2 * record.job.limits.elongation_floor_in
        if measured_in is not None and is_force_known and is_telling:
            jack = " + ".join(sorted({jack_names.get(each.body["jack"], "No jack") for each in pulls}))
            yield Point(pulls[-1], jack, record.job.slab.reel or "No reel", expected_in, measured_in)


def groups_of(points: Sequence[Point], by: str) -> list[Group]:
    """The most recently used first."""
    named: dict[str, list[Point]] = {}
    for point in sorted(points, key=lambda each: each.pull.happened_s):
        named.setdefault(getattr(point, by), []).append(point)
    groups = (_group(name, own) for name, own in named.items())
    return sorted(groups, key=lambda each: -each.points[-1].pull.happened_s)


def plots_of(groups: Sequence[Group], limits: Limits, display: Display) -> dict[str, Any]:
    groups = groups[:MOST_GROUPS]
    points = [point for group in groups for point in group.points]
    marked = [_thinned(group.points) for group in groups]
    return {
        "scatter": _scatter(points, marked, limits, display),
        "drift": _drift(points, groups, marked, limits, display),
    }


def _group(name: str, points: list[Point]) -> Group:
    percents, count = np.array([each.percent for each in points]), len(points)
    mean = float(percents.mean())
    if count < FEWEST_POINTS:
        return Group(name, points, mean, None, False, False)
    is_off = _is_notable(mean, float(percents.std(ddof=1)) / math.sqrt(count))
    times_s = np.array([each.pull.happened_s for each in points])
    span_s = float(np.ptp(times_s))
    if not span_s:
        return Group(name, points, mean, None, is_off, False)
    along = (times_s - times_s.mean()) / span_s
    change = float(along @ percents / (along @ along))
    left = percents - mean - change * along
    error = math.sqrt(left @ left / (count - 2) / (along @ along))
    trend = mean + change * float(along[0]), mean + change * float(along[-1])
    return Group(name, points, mean, trend, is_off, _is_notable(change, error))


def _is_notable(percent: float, error: float) -> bool:
    return abs(percent) >= max(NOTABLE_PERCENT, NOTABLE_ERRORS * error)


def _thinned(points: list[Point]) -> list[Point]:
    """An even sample, and the furthest out, which a sample could miss."""
    if len(points) <= MOST_MARKS:
        return points
    furthest = sorted(points, key=lambda each: -abs(each.percent))[: MOST_MARKS // 5]
    return points[:: math.ceil(len(points) / MOST_MARKS)] + furthest


def round_ticks(low: float, high: float) -> list[float]:
    power = 10 ** math.floor(math.log10((high - low) / 5))
    step = next(each * power for each in (1, 2, 5, 10, 20) if each * power * 5 >= high - low)
    return [each * step for each in range(math.floor(low / step), math.ceil(high / step) + 1)]


def _scale(start: float, end: float) -> Callable[[float], float]:
    return lambda value: round(100 * (value - start) / (end - start), 2)


def _scatter(
    points: list[Point], marked: list[list[Point]], limits: Limits, display: Display
) -> dict[str, Any]:
    lengths_in = [length for each in points for length in (each.expected_in, each.measured_in)]
    ticks = round_ticks(
        display.value(min(lengths_in) * 0.9, "in"), display.value(max(lengths_in) * 1.1, "in")
    )
    low_in, high_in = display.to_us(ticks[0], "in"), display.to_us(ticks[-1], "in")
    across, down = _scale(low_in, high_in), _scale(high_in, low_in)
    steps_in = np.linspace(low_in, high_in, 30).tolist()
    edge = [(x, x + tolerance_in(x, limits)) for x in steps_in]
    edge += [(x, x - tolerance_in(x, limits)) for x in reversed(steps_in)]
    places = [across(display.to_us(tick, "in")) for tick in ticks]
    return {
        "x_label": f"Expected, {display.label('in')}",
        "y_label": f"Measured, {display.label('in')}",
        "x_ticks": [(place, f"{tick:g}") for place, tick in zip(places, ticks, strict=True)],
        "y_ticks": [(100 - place, f"{tick:g}") for place, tick in zip(places, ticks, strict=True)],
        "band": " ".join(f"{across(x)},{down(y)}" for x, y in edge),
        "centre": (0, 100, 100, 0),
        "marks": [[(across(each.expected_in), down(each.measured_in)) for each in own] for own in marked],
        "lines": [],
    }


def _drift(
    points: list[Point], groups: Sequence[Group], marked: list[list[Point]], limits: Limits, display: Display
) -> dict[str, Any]:
    band, times_s = limits.elongation_percent, [each.pull.happened_s for each in points]
    # One mistyped figure must not flatten the rest: it is drawn at the edge.
    reach = min(max(1.2 * band, 1, *(abs(each.percent) for each in points)), 30)
    ticks = round_ticks(-reach, reach)
    margin_s = max((max(times_s) - min(times_s)) * 0.03, 300)
    start_s, end_s = min(times_s) - margin_s, max(times_s) + margin_s
    across, unclipped = _scale(start_s, end_s), _scale(ticks[-1], ticks[0])

    def down(percent: float) -> float:
        return min(max(unclipped(percent), 0), 100)

    lines = []
    for number, group in enumerate(groups):
        first, last = (across(group.points[end].pull.happened_s) for end in (0, -1))
        lines.append((number, "mean", first, down(group.mean_percent), last, down(group.mean_percent)))
        if trend := group.trend_percent:
            lines.append((number, "trend", first, down(trend[0]), last, down(trend[1])))
    pattern = "%d %b" if end_s - start_s > 4 * 86400 else "%a %H:%M"
    return {
        "x_label": "Time of the pull",
        "y_label": "Deviation, %",
        "x_ticks": [
            (place, display.moment(start_s + (end_s - start_s) * place / 100).strftime(pattern))
            for place in (12, 50, 88)
        ],
        "y_ticks": [(down(tick), f"{tick:+g}" if tick else "0") for tick in ticks],
        "band": f"0,{down(band)} 100,{down(band)} 100,{down(-band)} 0,{down(-band)}",
        "centre": (0, down(0), 100, down(0)),
        "marks": [[(across(each.pull.happened_s), down(each.percent)) for each in own] for own in marked],
        "lines": lines,
    }
