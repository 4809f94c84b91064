"""Whether a handheld reading is worth a second look before it is saved."""

import numpy as np

from fieldapp.engineering.arrays import HOUR_S
from fieldapp.engineering.history import IN_THE_SLAB
from fieldapp.engineering.method.curing import Cure
from fieldapp.engineering.method.plausibility import ANY_TICKET_F, HOTTEST_F
from fieldapp.site.record.bodies import Handheld
from fieldapp.units import Display

# How far a reading may be from the nearest known one, and how that grows as that one ages.
NEAR_F, NEAR_F_PER_H, FARTHEST_F = 15.0, 5.0, 40.0


def doubt_about(told: Handheld, cure: Cure, at_s: float, display: Display) -> str:
    """The query, or nothing."""
    known = _known(told.probe, cure, at_s)

    def is_near(temp_f: float) -> bool:
        if not known:
            return ANY_TICKET_F[0] <= temp_f <= ANY_TICKET_F[1] + NEAR_F
        return any(
            abs(temp_f - known_f) <= min(NEAR_F + NEAR_F_PER_H * abs(at_s - known_s) / HOUR_S, FARTHEST_F)
            for known_s, known_f in known
        )

    said = display.quantity(told.temp_f, "f")
    if told.temp_f > HOTTEST_F:
        why = f"{said} is hotter than any slab, and would be left out."
    elif is_near(told.temp_f):
        return ""
    elif known:
        known_s, known_f = min(known, key=lambda each: abs(each[1] - told.temp_f))
        why = f"{said} is far from the {display.quantity(known_f, 'f')} of {display.clock(known_s)}."
    else:
        why = f"{said} is unusual for new concrete."
    other, figure = Display("si" if display.system == "us" else "us"), display.value(told.temp_f, "f")
    if is_near(meant_f := other.to_us(figure, "f")):
        why += f" Is the meter in {other.label('f')}? Then type {display.number(meant_f, 'f')}."
    return f"{why} Look at the meter again"


def _known(name: str, cure: Cure, at_s: float) -> list[tuple[float, float]]:
    """The time and °F of each believed reading nearest to `at_s`, in a like place; or else the ticket's."""
    role = next((probe.role for probe in cure.probes if probe.name == name), "slab")
    known = []
    for probe in cure.reading(*(IN_THE_SLAB if role in IN_THE_SLAB else (role,))):
        nearest = int(np.abs(probe.times_s - at_s).argmin())
        known.append((float(probe.times_s[nearest]), float(probe.temps_f[nearest])))
    pour = cure.job.pour
    return known or ([] if pour.ticket_f is None else [(pour.batched_s, pour.ticket_f)])
