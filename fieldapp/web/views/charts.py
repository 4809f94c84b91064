"""What `static/js/chart.js` draws. Values and times are already in the site's units and zone."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from fieldapp.engineering.arrays import HOUR_S, Floats
from fieldapp.engineering.assessment import Assessment
from fieldapp.engineering.curing import STALE_AFTER_S
from fieldapp.engineering.history import Probe
from fieldapp.units import UNITS, Display

Chart = dict[str, Any]
POINTS = 240
MOST_TICKS = 48
PROBE_DASHES: tuple[list[int], ...] = ([], [10, 4], [3, 4], [12, 4, 3, 4])


def slab_charts(state: Assessment, display: Display) -> dict[str, Chart]:
    times_s = _times_s(state)
    marks: list[dict[str, Any]] = [{"x": each.at_s, "label": "Break"} for each in state.history.breaks]
    marks += [{"x": each.at_s, "label": "Pull"} for each in state.history.pulls]
    shared = time_axis(times_s, display) | {"marks": sorted(marks, key=lambda mark: mark["x"])}
    probes = [
        series(
            probe.name,
            _temps_f(probe, times_s),
            "f",
            display,
            colour="muted" if probe.role == "air" else f"series-{index % 4 + 1}",
            dash=PROBE_DASHES[(index + index // 4) % 4],
        )
        for index, probe in enumerate(state.cure.probes)
    ]
    stresses = state.stresses(times_s)
    # Strength already earned stands when readings stop, but tension is then unknown.
    unknown = (times_s > (state.cure.last_reading_s or 0)) & state.cure.is_stale
    expected, upper = (np.where(unknown, np.nan, psi) for psi in (stresses.expected_psi, stresses.upper_psi))
    strength = [
        series("Splitting strength", stresses.tensile_psi, "psi", display, colour="series-1", fill=True),
        series("Expected tension", expected, "psi", display, colour="series-2", dash=[10, 4]),
        series("Upper bound", upper, "psi", display, colour="series-3", dash=[3, 4]),
    ]
    return {
        "temperature": shared | {"series": probes} | value_axis("f", display),
        "strength": shared | {"series": strength} | value_axis("psi", display),
    }


def series(label: str, us_values: Floats, unit: str, display: Display, **style: Any) -> dict[str, Any]:
    """NaN leaves a gap. `style` takes `colour` (a CSS custom property's name), `dash` and `fill`."""
    values = [None if np.isnan(each) else round(display.value(each, unit), 3) for each in us_values.tolist()]
    return {"label": label, "values": values, **style}


def value_axis(unit: str, display: Display) -> Chart:
    places = UNITS[unit].us_places if display.system == "us" else UNITS[unit].si_places
    return {"unit": display.label(unit), "places": places}


def time_axis(times_s: Floats, display: Display) -> Chart:
    """Ticks are whole hours of the site's clock, whatever zone the browser is in."""
    start_s, end_s = float(times_s[0]), float(times_s[-1])
    hours = (end_s - start_s) / HOUR_S
    step_h = next((step for step in (1, 3, 6, 12) if hours / step <= MOST_TICKS), 24)
    start = display.moment(start_s)
    first_s = round(start_s) + -(start.minute * 60 + start.second) % 3600
    moments = ((at_s, display.moment(at_s)) for at_s in range(first_s, int(end_s) + 1, 3600))
    ticks = [
        [at_s, f"{moment:%H:%M}" if moment.hour else f"{moment:%b} {moment.day}", not moment.hour]
        for at_s, moment in moments
        if moment.hour % step_h == 0
    ]
    return {"x": times_s.tolist(), "when": [display.clock(each) for each in times_s.tolist()], "ticks": ticks}


def _times_s(state: Assessment) -> Floats:
    """An even grid, and the edges and middle of every gap, so that none falls between two points."""
    start_s = min(state.job.pour.batched_s, state.at_s - 60)
    edges: list[Iterable[float]] = []
    for probe in state.cure.probes:
        before = np.flatnonzero(np.diff(probe.times_s) > STALE_AFTER_S)
        starts_s, ends_s = probe.times_s[before], probe.times_s[before + 1]
        edges += [probe.times_s[:1], probe.times_s[-1:], starts_s, ends_s, (starts_s + ends_s) / 2]
    times_s = np.unique(np.r_[np.linspace(start_s, state.at_s, POINTS), *edges])
    return np.asarray(times_s[times_s >= start_s], dtype=float)


def _temps_f(probe: Probe, times_s: Floats) -> Floats:
    if not probe.times_s.size:
        return np.full_like(times_s, np.nan)
    after = np.searchsorted(probe.times_s, times_s).clip(max=probe.times_s.size - 1)
    before = (np.searchsorted(probe.times_s, times_s, side="right") - 1).clip(min=0)
    in_gap = probe.times_s[after] - probe.times_s[before] > STALE_AFTER_S
    return np.where(
        in_gap, np.nan, np.interp(times_s, probe.times_s, probe.temps_f, left=np.nan, right=np.nan)
    )
