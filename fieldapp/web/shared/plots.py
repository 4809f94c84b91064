"""Points and curves for `setup/macros.html` to draw. Places are percentages of the plot."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

Pairs = Sequence[tuple[float, float]]


class Line(NamedTuple):
    label: str
    style: str
    points: Pairs


def plot(dots: Pairs, lines: Sequence[Line], x_label: str, y_label: str) -> dict[str, Any]:
    """Values are in the units shown. Maturities that span days and weeks get a logarithmic axis."""
    xs = [x for x, _ in dots]
    y_ticks = _ticks(max(y for points in (dots, *(line.points for line in lines)) for _, y in points))
    is_log = min(xs) > 0 and max(xs) / min(xs) > 15
    if is_log:
        x_ticks = [
            10.0**n for n in range(math.floor(math.log10(min(xs))), math.ceil(math.log10(max(xs))) + 1)
        ]
    else:
        x_ticks = _ticks(max(xs))

    def across(x: float) -> float:
        low, high = x_ticks[0], x_ticks[-1]
        return round(100 * (math.log(x / low) / math.log(high / low) if is_log else x / high), 2)

    def down(y: float) -> float:
        return round(100 - 100 * y / y_ticks[-1], 2)

    return {
        "x_label": x_label + ", on a logarithmic scale" * is_log,
        "y_label": y_label,
        "x_ticks": [(across(x), f"{x:g}") for x in x_ticks],
        "y_ticks": [(down(y), f"{y:g}") for y in y_ticks],
        "dots": [(across(x), down(y)) for x, y in dots],
        "lines": [
            (line.label, line.style, " ".join(f"{across(x)},{down(y)}" for x, y in line.points))
            for line in lines
        ],
    }


def _ticks(top: float) -> list[float]:
    """From zero, in at most five round steps."""
    power = 10 ** math.floor(math.log10(top / 5))
    step = next(each * power for each in (1, 2, 5, 10, 20) if each * power * 5 >= top)
    return [float(each) for each in np.arange(math.ceil(top / step) + 1) * step]
