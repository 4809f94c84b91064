"""A sheet being filled in, for checks that work out whatever their given inputs allow."""

from dataclasses import fields
from typing import Any

from fieldapp.desk.sheet import Result, Sheet
from fieldapp.engineering.job import about
from fieldapp.engineering.working import Step, Text
from fieldapp.units import suffix_of

OCALLAGHAN = "O'Callaghan & Bayrak 2008"
# The studies set no lower bound. This is ours: the usual strength for final stressing.
MATURE_PSI = 3000.0


def grouped(group: str, title: str, low: float | None = None, high: float | None = None) -> dict[str, Any]:
    return {**about(title, low, high), "group": group}


class Worksheet:
    def __init__(self, inputs: Any) -> None:
        self.inputs = inputs
        self.results: list[Result] = []
        self.working: list[Step] = []
        self.outside: list[Text] = []
        self.notes: list[Text] = []

    def given(self, purpose: str, *names: str) -> tuple[float, ...]:
        """The named inputs; or nothing, and a note of which ones `purpose` still needs."""
        missing = [
            each.metadata["title"]
            for each in fields(self.inputs)
            if each.name in names and getattr(self.inputs, each.name) is None
        ]
        if missing:
            self.notes.append(Text(f"For {purpose}, also give: {{inputs}}.", inputs="; ".join(missing)))
            return ()
        return tuple(getattr(self.inputs, name) for name in names)

    def add(self, key: str, title: str, value: float, formula: str, numbers: str, source: str) -> float:
        """Records a result with its line of working, and hands the value back."""
        self.results.append(Result(key, title, value))
        self.working.append(Step(title, formula, numbers, _shown(key, value), source))
        return value

    def verdict(self, key: str, title: str, holds: bool, formula: str, numbers: str, source: str) -> bool:
        self.results.append(Result(key, title, holds))
        self.working.append(Step(title, formula, numbers, Text("yes" if holds else "no"), source))
        return holds

    def mark_young(self, fci_psi: float | None) -> None:
        if fci_psi is not None and fci_psi < MATURE_PSI:
            words = "A strength of {given_psi} is below {least_psi}; the method is for mature concrete."
            self.outside.append(Text(words, given_psi=fci_psi, least_psi=MATURE_PSI))

    def finished(self) -> Sheet:
        return Sheet(tuple(self.results), tuple(self.working), tuple(self.outside), tuple(self.notes))


def _shown(key: str, value: float) -> Text:
    unit = suffix_of(key)
    if unit is None:
        return Text("{share}%", share=round(value, 2))
    if unit == "ksi" and abs(value) < 15:  # a stress in concrete, which tenths of a ksi would hide
        return Text("{value_psi}", value_psi=value * 1000)
    return Text(f"{{value_{unit}}}", **{f"value_{unit}": value})
