"""The one function behind the page, the command line and the audit."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from fieldapp.engineering.allowance import design_force_kips
from fieldapp.engineering.assessment import Assessment, assess
from fieldapp.engineering.explain import maturity_text, working
from fieldapp.engineering.history import History, Probe
from fieldapp.engineering.job import Job
from fieldapp.engineering.reasons import reasons
from fieldapp.engineering.working import Reason, Step, Text

Action = Literal["wait", "make_break", "stress", "cover", "check_probes", "call_engineer", "done"]
Outlook = Literal["protected", "marginal", "crack expected", "unknown"]
LEAST_GAIN_KIPS = 2.0


@dataclass(frozen=True, eq=False)
class Advice:
    state: Assessment
    action: Action
    sentence: Text
    outlook: Outlook
    reasons: tuple[Reason, ...]

    @property
    def working(self) -> list[Step]:
        return working(self.state)


def advise(job: Job, probes: Sequence[Probe], history: History, at_s: float) -> Advice:
    """Pure: it looks at nothing later than `at_s`, and at no clock, file or database."""
    state = assess(job, probes, history, at_s)
    action, sentence = _instruction(state)
    return Advice(state, action, sentence, _outlook(state), tuple(reasons(state)))


def _outlook(state: Assessment) -> Outlook:
    if state.cure.is_stale:
        return "unknown"
    now = state.stresses()
    if now.upper_psi[0] <= now.tensile_psi[0]:
        return "protected"
    return "marginal" if now.expected_psi[0] <= now.tensile_psi[0] else "crack expected"


def _instruction(state: Assessment) -> tuple[Action, Text]:
    allowed, due = state.allowed, state.strength.break_due_maturity()
    if allowed.governs in ("hold", "range"):
        return "call_engineer", Text("Do not stress: the engineer must look at this slab first.")
    reached_kips = min(strand.reached_kips for strand in state.free_strands)
    if reached_kips > design_force_kips(state.job) - LEAST_GAIN_KIPS:
        return "done", Text("Stressing is finished.")
    if allowed.force_kips >= reached_kips + LEAST_GAIN_KIPS:
        return "stress", Text("Strands may be jacked to {force_kips} now.", force_kips=allowed.force_kips)
    if state.cure.is_stale:
        return "check_probes", Text("Check the probes: no readings are coming in.")
    if due is not None and state.cure.maturity >= due:
        return "make_break", Text("Make a {kind} break now.", kind=state.strength.break_kind)
    if due is not None:
        return "wait", Text("Wait; make a break at {due}.", due=maturity_text(state.job.mix, due))
    return "wait", Text("Wait: the concrete cannot take more force yet.")
