"""Vector charts in black alone: lines differ by their dashes, and points by their shape."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.platypus import Flowable

from fieldapp.engineering.arrays import Floats
from fieldapp.reports.pdf_page import BOLD, FONT, shortened

DASHES: tuple[list[float], ...] = ([], [6, 2], [1, 2], [6, 2, 1, 2], [3, 3], [10, 2, 1, 2, 1, 2])
HEIGHT, LABEL_SIZE = 150, 6.5


@dataclass(frozen=True, eq=False)
class Series:
    """NaN leaves a gap. With a `mark`, it is points and not a line."""

    label: str
    xs: Floats
    ys: Floats
    mark: str = ""


def round_ticks(low: float, high: float) -> list[float]:
    """About five, from at or below `low` to at or above `high`."""
    high = max(high, low + 1e-3)
    power = 10.0 ** math.floor(math.log10((high - low) / 6))
    step = next(power * each for each in (1, 2, 5, 10) if (high - low) / (power * each) <= 6.001)
    return [index * step for index in range(math.floor(low / step), math.ceil(high / step) + 1)]


class Chart(Flowable):
    def __init__(
        self,
        title: str,
        x_label: str,
        series: Sequence[Series],
        width: float,
        height: float = HEIGHT,
        *,
        x_to: float = 0,
        y_from_zero: bool = True,
    ) -> None:
        super().__init__()
        self._title, self._x_label, self._x_to, self._y_from_zero = title, x_label, x_to, y_from_zero
        self._series = [each for each in series if np.isfinite(each.ys).any()]
        self._legend: list[tuple[str, float, int]] = []  # each label, with its x and its row
        x, row = 0.0, 0
        for each in self._series:
            label = shortened(each.label, FONT, LABEL_SIZE, width - 60)
            needs = 32 + stringWidth(label, FONT, LABEL_SIZE)
            x, row = (0, row + 1) if x + needs > width else (x, row)
            self._legend.append((label, x, row))
            x += needs
        self._bottom = 32 + 9 * row
        self.width, self.height = width, height + 9 * row

    def draw(self) -> None:
        canvas = self.canv
        canvas.setFont(BOLD, 7.5)
        canvas.drawString(0, self.height - 8, self._title)
        canvas.setFont(FONT, LABEL_SIZE)
        if not self._series:
            canvas.drawString(0, self.height - 22, "Nothing was recorded.")
            return
        all_xs = np.concatenate([[0, self._x_to], *(each.xs for each in self._series)])
        all_ys = np.concatenate([[0] * self._y_from_zero, *(each.ys for each in self._series)])
        x_ticks, y_ticks = (round_ticks(np.nanmin(each), np.nanmax(each)) for each in (all_xs, all_ys))
        across, up = (28, self.width - 14), (self._bottom, self.height - 16)
        x_range, y_range = (x_ticks[0], x_ticks[-1]), (y_ticks[0], y_ticks[-1])
        canvas.setLineWidth(0.25)
        canvas.setStrokeGray(0.75)
        for tick, x in zip(x_ticks, np.interp(x_ticks, x_range, across).tolist(), strict=True):
            canvas.line(x, up[0], x, up[1])
            canvas.drawCentredString(x, up[0] - 9, f"{tick:g}")
        for tick, y in zip(y_ticks, np.interp(y_ticks, y_range, up).tolist(), strict=True):
            canvas.line(across[0], y, across[1], y)
            canvas.drawRightString(across[0] - 3, y - 2, f"{tick:g}")
        canvas.drawCentredString(sum(across) / 2, up[0] - 18, self._x_label)
        canvas.setStrokeGray(0)
        lines = 0
        for each, (label, x, row) in zip(self._series, self._legend, strict=True):
            xs, ys = np.interp(each.xs, x_range, across), np.interp(each.ys, y_range, up)
            y = self._bottom - 29 - 9 * row
            canvas.drawString(x + 25, y, label)
            if each.mark:
                for point in [*zip(xs.tolist(), ys.tolist(), strict=True), (x + 17, y + 2)]:
                    self._point(each.mark, *point)
            else:
                canvas.setDash(DASHES[lines % len(DASHES)])
                canvas.setLineWidth(0.8 * (1 + lines // len(DASHES)))
                canvas.line(x, y + 2, x + 22, y + 2)
                self._line(xs, ys)
                lines += 1

    def _point(self, mark: str, x: float, y: float) -> None:
        self.canv.setDash([])
        self.canv.setLineWidth(0.6)
        if mark == "circle":
            self.canv.circle(x, y, 1.6)
        else:
            self.canv.line(x - 2.5, y, x + 2.5, y)

    def _line(self, xs: Floats, ys: Floats) -> None:
        # As PDF operators: reportlab's path object takes ten times as long over each point.
        steps, is_drawing = [], False
        for x, y in zip(xs.tolist(), ys.tolist(), strict=True):
            if not math.isnan(y):
                steps.append(f"{x:.1f} {y:.1f} {'l' if is_drawing else 'm'}")
            is_drawing = not math.isnan(y)
        self.canv.addLiteral(" ".join([*steps, "S"]))
