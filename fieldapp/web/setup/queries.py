"""A form that surprises stops at a query: a sentence, a picture, the likely corrections, and "as typed"."""

import hashlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from fieldapp.site.errors import InputError
from fieldapp.site.site import new_id
from fieldapp.web.shared.forms import Form

AS_TYPED = "typed"


class Correction(NamedTuple):
    label: str
    outcome: str  # what the figures become
    values: Mapping[str, str]  # the form's inputs, corrected


@dataclass(frozen=True)
class Query:
    figures: object  # an answer holds for these alone
    sentence: str
    plots: Sequence[dict[str, Any]]
    corrections: Sequence[Correction]

    def key(self, choice: str) -> str:
        return hashlib.sha256(repr((self.figures, choice)).encode()).hexdigest()[:16]


def unanswered(form: Form[Any], ask: Callable[[], Query | None]) -> Query | None:
    """The query that still stands. A tapped correction goes into the form, and is checked in its turn."""
    query, answer = ask(), form.values.get("answer")
    if query is None or answer == query.key(AS_TYPED):
        return None
    for correction in query.corrections:
        if answer == query.key(correction.label):
            form.values |= correction.values
            return ask()
    return query


def typed_rows(form: Form[Any], name: str) -> tuple[tuple[float, float], ...] | None:
    """None unless every figure is one that can be drawn. Parsing the form refuses the rest."""
    try:
        rows = tuple((first, second) for first, second in form.read(name) or ())
    except InputError:
        return None
    return rows if all(each == 0 or 1e-6 < each < 1e9 for row in rows for each in row) else None


def as_text(rows: Iterable[tuple[float, float]]) -> str:
    return "\n".join(f"{first:.6g}\t{second:.6g}" for first, second in rows)


def check_saved(form: Form[Any], stored: object, sent: object) -> None:
    """After Back, a second answer carries the first one's entry id, and so saves nothing."""
    if stored != sent:
        form.entry_id = new_id()
        raise InputError("This form has already saved other figures. Open them from Set-up to change them.")
