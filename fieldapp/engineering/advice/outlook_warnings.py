"""What a reader must know about the forecast and the plan."""

from collections.abc import Iterator

from fieldapp.engineering.advice.instruction import Instruction, cover_text
from fieldapp.engineering.method.assessment import Assessment
from fieldapp.engineering.planning.breaks_due import final_maturity
from fieldapp.engineering.planning.outlook import Outlook
from fieldapp.engineering.text import Reason, Text


def outlook_warnings(state: Assessment, night: Outlook | None, instruction: Instruction) -> Iterator[Reason]:
    if night and night.overloaded_s:
        words = "Expected tension passed the strength at {overloaded_s}. Walk the slab and look for cracks."
        yield Reason("overloaded", "warning", Text(words, overloaded_s=night.overloaded_s))
    if instruction.action == "done":
        return
    if state.allowed.stage != "final" and final_maturity(state) is None:
        words = "The curve cannot show {fci_psi}, so final stressing waits for a compressive break that does."
        yield Reason("final_needs_break", "note", Text(words, fci_psi=state.job.limits.fci_psi))
    if night is None:
        return
    forecast = night.plan.forecast
    if not forecast.fitted:
        words = "Too few readings to fit a forecast. The plan is for ordinary concrete, on a wide band."
        yield Reason("forecast_unfitted", "note", Text(words))
    if not forecast.knows_weather:
        words = "With no air probe and no low for tonight, the forecast's band is wider."
        yield Reason("no_weather", "note", Text(words))
    if state.history.is_covered:
        words = "The plan counts on the blankets staying on. Taking them off starts a new drop."
        yield Reason("covered", "note", Text(words))
    if not state.cure.is_stale:
        yield from _danger(state, night, instruction)


def _danger(state: Assessment, night: Outlook, instruction: Instruction) -> Iterator[Reason]:
    plan, relief = night.plan, night.relief
    will_crack = plan.outlook == "crack expected"
    if will_crack:
        words = "Stressing cannot keep the expected tension under the strength from {from_s}."
        from_s = float(plan.central.times_s[(plan.loads > 1).argmax()])
        yield Reason("crack_expected", "alarm", Text(words, from_s=from_s))
    if relief:
        gain = Text(
            "Blankets would cut the peak tension from {bare} of the strength to {covered}.",
            bare=f"{plan.loads.max():.0%}",
            covered=f"{relief.covered_load:.0%}",
        )
        if will_crack and instruction.action != "cover":
            gain = Text("{cover} {gain}", cover=cover_text(relief, state.at_s), gain=gain)
        yield Reason("cover", "alarm" if will_crack else "warning", gain)
