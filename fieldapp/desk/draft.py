"""A sheet while it is being filled in, for checks that work out whatever their inputs allow."""

from dataclasses import dataclass, field, fields
from typing import Any

from fieldapp.desk.sheet import Result, Sheet
from fieldapp.desk.worksheet import MATURE_PSI, grouped
from fieldapp.engineering.working import Step, Text


def entry(group: str, title: str, low: float, high: float, default: float | None = None) -> Any:
    """A number that need not be given, in one part of the form."""
    return field(default=default, metadata=grouped(group, title, low, high))


def filled(template: str, *numbers: float) -> str:
    return template.format(*(f"{number:.5g}" if abs(number) < 1e5 else f"{number:.0f}" for number in numbers))


@dataclass
class Draft:
    inputs: Any
    source: str = ""  # of the steps that are added next
    results: list[Result] = field(default_factory=list)
    working: list[Step] = field(default_factory=list)
    outside: list[Text] = field(default_factory=list)
    notes: list[Text] = field(default_factory=list)

    def given(self, purpose: str, names: str, **worked_out: float | None) -> list[float]:
        """The inputs of those names; or none, and a note of what is missing."""
        values = {name: worked_out.get(name, getattr(self.inputs, name)) for name in names.split()}
        titles = {each.name: each.metadata["title"] for each in fields(self.inputs)}
        missing = "; ".join(titles[name] for name, value in values.items() if value is None)
        if missing:
            self.notes.append(Text("For {purpose}, give: {missing}.", purpose=purpose, missing=missing))
            return []
        return [value for value in values.values() if value is not None]

    def add(self, key: str, title: str, value: float, formula: str, numbers: str) -> float:
        self.results.append(Result(key, title, value))
        self.working.append(Step(title, formula, numbers, Text(f"{{{key}}}", **{key: value}), self.source))
        return value

    def mark_young(self, *strengths_psi: float | None) -> None:
        if any(psi is not None and psi < MATURE_PSI for psi in strengths_psi):
            self.outside.append(
                Text("The method is for mature concrete, of {least_psi} or more.", least_psi=MATURE_PSI)
            )

    def sheet(self) -> Sheet:
        return Sheet(tuple(self.results), tuple(self.working), tuple(self.outside), tuple(self.notes))
