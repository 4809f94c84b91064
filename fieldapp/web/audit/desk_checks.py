"""The two desk checks on a slab's review page: its prestress over the years, and the bursting prism."""

import math
from collections import defaultdict
from dataclasses import dataclass

from fieldapp.desk.pavement_losses import YEAR_DAYS, Prestress
from fieldapp.desk.prism import second_opinion
from fieldapp.desk.worksheet import Sheet
from fieldapp.engineering.method.assessment import Assessment
from fieldapp.site.record.slab_record import SlabRecord
from fieldapp.store import Entry
from fieldapp.units import Display
from fieldapp.web.audit.elongation_plots import round_ticks
from fieldapp.web.audit.review_lists import pulls_by_strand

FIRST_DAY = 1 / 24
TIME_TICKS = {"1 h": FIRST_DAY, "1 d": 1, "30 d": 30, "1 y": YEAR_DAYS, "10 y": 10 * YEAR_DAYS}


@dataclass(frozen=True)
class Chart:
    """In percent of the frame, from its top left."""

    line: str
    without_friction: str
    required_y: float | None
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]


@dataclass(frozen=True)
class EarlyPass:
    number: int
    applied_kips: float
    splitting_psi: float
    sheet: Sheet


def chart_of(prestress: Prestress, required_psi: float | None, display: Display) -> Chart | None:
    if not len(prestress.days):
        return None
    stresses = [0, required_psi or 10, *prestress.mid_slab_psi, *prestress.without_friction_psi]
    ticks = round_ticks(display.value(min(stresses), "psi"), display.value(max(stresses), "psi"))

    def x(days: float) -> float:
        return round(100 * math.log(days / FIRST_DAY) / math.log(prestress.days[-1] / FIRST_DAY), 2)

    def y(shown: float) -> float:
        return round(100 * (ticks[-1] - shown) / (ticks[-1] - ticks[0]), 2)

    line, without_friction = (
        " ".join(
            f"{x(max(days, FIRST_DAY))},{y(display.value(psi, 'psi'))}"
            for days, psi in zip(prestress.days, series, strict=True)
        )
        for series in (prestress.mid_slab_psi, prestress.without_friction_psi)
    )
    return Chart(
        line,
        without_friction,
        None if required_psi is None else y(display.value(required_psi, "psi")),
        [(x(days), label) for label, days in TIME_TICKS.items()] + [(100, "50 y")],
        [(y(tick), f"{tick:g}") for tick in ticks],
    )


def early_passes(record: SlabRecord, state: Assessment) -> list[EarlyPass]:
    """Each at its worst: its highest force, its lowest stored strength and its narrowest strand."""
    passes: defaultdict[int, list[Entry]] = defaultdict(list)
    for number, pull in pulls_by_strand(record):
        if pull.body["advice"]["stage"] != "final":
            passes[number].append(pull)
    found = []
    for number, pulls in sorted(passes.items()):
        splitting_psi = min(pull.body["advice"]["tensile_psi"] or 0.0 for pull in pulls)
        strands = {pull.body["strand"] for pull in pulls}
        spacing_in = min(
            (each.spacing_in for strand, each in enumerate(state.allowances, 1) if strand in strands),
            default=record.job.slab.strand_spacing_in,
        )
        sheet = second_opinion(record.job.slab, splitting_psi, spacing_in)
        found.append(EarlyPass(number, max(pull.body["force_kips"] for pull in pulls), splitting_psi, sheet))
    return found


def values_of(sheet: Sheet) -> dict[str, float | bool]:
    return {each.key: each.value for each in sheet.results}
