"""A form made from a dataclass's `field_range()` metadata, shown and read in the site's units.

Inputs carry the dataclass's own field names in both unit systems. `shared/macros/forms.html` draws them.
"""

import dataclasses
import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from itertools import zip_longest
from types import NoneType
from typing import Any, Literal, Union, get_args, get_origin

from werkzeug.datastructures import MultiDict

from fieldapp.site.errors import InputError, NotFoundError
from fieldapp.site.site import Site, new_id
from fieldapp.site.validation import PAIRS_US, build, instant_s, si_twin
from fieldapp.store import StoreError
from fieldapp.units import Display, suffix_of
from fieldapp.web.shared.figures import read_number

Kind = Literal[
    "text", "long_text", "number", "numbers", "pairs", "choice", "check", "time", "date", "password"
]
_BETWEEN_NUMBERS = re.compile(r"\s*;\s*|,?\s+")


@dataclasses.dataclass
class Field:
    """A page may change any of this before the form is drawn or read."""

    name: str
    label: str
    kind: Kind = "text"
    unit: str = ""
    hint: str = ""
    required: bool = False
    fractions: bool = False
    choices: Mapping[str, str] = dataclasses.field(default_factory=dict)
    columns: tuple[str, ...] = ()  # with two headings, pairs are typed in rows of two inputs


class Form[Built]:
    """`typed` is what was posted; without it the form shows `initial` (in US units), or the defaults.

    Give the same `initial` with `typed`: an input left as it was shown then keeps its exact value,
    which rounding and conversion would otherwise change.
    """

    def __init__(
        self,
        cls: type[Built],
        display: Display,
        typed: Mapping[str, str] | None = None,
        *,
        initial: Mapping[str, Any] | None = None,
        omit: Collection[str] = (),
    ) -> None:
        self.cls, self.display = cls, display
        self.id = cls.__name__.lower()  # starts each input's id
        self._specs = {
            spec.name: spec
            for spec in dataclasses.fields(cls)  # type: ignore[arg-type]
            if spec.name not in omit
        }
        self.fields = {name: _field(spec, display) for name, spec in self._specs.items()}
        self._initial = {name: spec.default for name, spec in self._specs.items()} | dict(initial or {})
        self._first_shown = self._shown()
        self.values = dict((self._first_shown if typed is None else typed).items())
        if isinstance(typed, MultiDict):
            self.values |= _typed_rows(typed)
        self.entry_id = self.values.get("entry_id", "")
        if not re.fullmatch("[0-9a-f]{32}", self.entry_id):
            self.entry_id = new_id()
        self.errors: dict[str, str] = {}
        self.problem = ""  # about the form as a whole
        self.status = 200
        self._changed_by = ""
        self.blames: dict[str, str] = {}  # words in a problem of the whole form, and the input to mark

    def add(self, field: Field) -> None:
        """An input that is no part of the dataclass. Get its value with `read`."""
        self.fields[field.name] = field

    def edits(self, site: Site, subject: str | None, kind: str) -> None:
        """The form saves a whole new version, so `parse` refuses if another came after it was opened."""
        versions = site.store.log.entries(subject=subject, kinds=[kind]) if subject else []
        latest = str(max((entry.position for entry in versions), default=0))
        is_changed = self.values.setdefault("opened_on", latest) != latest
        if is_changed and versions and not site.already_logged(self.entry_id):
            self._changed_by = max(versions, key=lambda entry: entry.position).author

    def rows(self, name: str) -> list[list[str]]:
        """The two texts of each pair."""
        lines = [line for line in self.values.get(name, "").split("\n") if line.strip()]
        return [[*line.split("\t" if "\t" in line else None, 1), ""][:2] for line in lines]

    def read(self, name: str) -> Any:
        """One input, in the units that it was typed in. None if it is empty."""
        field, text = self.fields[name], self.values.get(name, "").strip()
        if field.kind == "check":
            return bool(text)
        if not text:
            if field.required:
                raise InputError.at(name, "this is empty; fill it in")
            return None
        if field.kind == "time":
            return instant_s(text, self.display.time_zone, name)
        try:
            if field.kind == "number":
                return read_number(text, fractions=field.fractions)
            if field.kind == "numbers":
                return _numbers(text)
            if field.columns:
                return [_row(number, row) for number, row in enumerate(self.rows(name), 1)]
            if field.kind == "pairs":
                return [_numbers(line) for line in text.splitlines() if line.strip()]
        except ValueError as error:
            raise InputError.at(name, str(error)) from error
        return text

    def parse(self, **given: Any) -> Built:
        """`given` supplies or overrides fields, in US units. The InputError names every bad input."""
        if self._changed_by:
            raise InputError(
                f"{self._changed_by} has changed this since you opened the form, and saving would undo that. "
                "Open it again from Set-up, and repeat your change."
            )
        values, names = dict(given), {}
        problems: dict[str, str] = {}
        for name in self._specs:
            key = si_twin(name) if self.display.system == "si" else name
            names[key] = name
            try:
                if name in given:
                    continue
                if self._is_untouched(name):
                    values[name] = self._initial[name]
                elif (value := self.read(name)) is not None:
                    values[key] = value
            except InputError as error:
                problems |= error.fields
        try:
            built = build(self.cls, values)
        except InputError as error:
            problems = {names.get(key, key): why for key, why in error.fields.items()} | problems
        if problems:
            raise InputError(fields=problems)
        return built

    @contextmanager
    def refusals(self) -> Iterator[None]:
        """A refusal inside the block ends it, marks the form and sets `status`. What was typed stays."""
        try:
            yield
        except NotFoundError:
            raise
        except InputError as error:
            problems = {key or self._blamed(why): why for key, why in error.fields.items()}
            marked = {key: why for key, why in problems.items() if key in self.fields}
            others = [why for key, why in problems.items() if key not in marked]
            self.errors |= marked
            self.problem = "; ".join(others) if error.fields else str(error)
            self.status = 422
        except StoreError as error:
            self.problem, self.status = str(error), 503

    def _blamed(self, why: str) -> str:
        return next((name for words, name in self.blames.items() if words in why), "")

    def _is_untouched(self, name: str) -> bool:
        kind, shown = self.fields[name].kind, self._first_shown
        if kind == "pairs" and self.values.get("function") != shown.get("function"):
            return False  # the same figures now mean another maturity
        is_rounded = kind in ("number", "numbers", "pairs", "time")
        return is_rounded and name in shown and self.values.get(name, "").split() == shown[name].split()

    def _shown(self) -> dict[str, str]:
        maturity = "h" if self._initial.get("function") == "equivalent_age" else "f_h"

        def figure(value: float, unit: str | None) -> str:
            return f"{self.display.value(value, unit) if unit else value:.6g}"

        shown = {}
        for name in self._specs:
            value, kind, unit = self._initial[name], self.fields[name].kind, suffix_of(name)
            if value is None or value is dataclasses.MISSING or value is False:
                continue
            if kind == "time":
                shown[name] = f"{self.display.moment(value):%Y-%m-%dT%H:%M}"
            elif kind == "pairs":
                first = "psi" if name.endswith(PAIRS_US) else maturity if unit else None
                shown[name] = "\n".join(f"{figure(a, first)} {figure(b, unit)}" for a, b in value)
            elif kind in ("number", "numbers"):
                shown[name] = " ".join(
                    figure(each, unit) for each in (value if kind == "numbers" else [value])
                )
            else:
                shown[name] = str(value)
        return shown


def _typed_rows(typed: MultiDict[str, str]) -> dict[str, str]:
    """The inputs `name.first` and `name.second` of every row, as lines with a tab between the two."""
    names = [key.removesuffix(".first") for key in typed if key.endswith(".first")]
    return {
        name: "\n".join(
            "\t".join(" ".join(cell.split()) for cell in row)
            for row in zip_longest(
                typed.getlist(f"{name}.first"), typed.getlist(f"{name}.second"), fillvalue=""
            )
        )
        for name in names
    }


def _row(number: int, cells: list[str]) -> list[float]:
    if not all(cells):
        raise ValueError(f"row {number} has only one figure; give both, or empty it")
    try:
        return [read_number(cell) for cell in cells]
    except ValueError as error:
        raise ValueError(f"row {number}: {error}") from error


def _numbers(text: str) -> list[float]:
    parts = _BETWEEN_NUMBERS.split(text.strip())
    if any("," in part for part in parts):
        raise ValueError("a comma can be read two ways; put a space between figures and a point in decimals")
    return [read_number(part) for part in parts]


def _field(spec: dataclasses.Field[Any], display: Display) -> Field:
    unit = suffix_of(spec.name)
    field = Field(
        spec.name,
        spec.metadata.get("title") or spec.name.removesuffix("_s").replace("_", " ").capitalize(),
        unit=display.label(unit) if unit else "",
        required=spec.default is dataclasses.MISSING and spec.default_factory is dataclasses.MISSING,
    )
    options = get_args(spec.type) if get_origin(spec.type) is Union else (spec.type,)
    first, *_ = types = [option for option in options if option is not NoneType]
    if get_origin(first) is Literal:
        field.kind = "choice"
        field.choices = {
            choice: choice[:1].upper() + choice[1:].replace("_", " ") for t in types for choice in get_args(t)
        }
    elif get_origin(first) is tuple:
        is_pairs = get_origin(get_args(first)[0]) is tuple
        field.kind = "pairs" if is_pairs else "numbers"
        field.hint = "One pair to a line." if is_pairs else "Put a space between figures."
    elif first is bool:
        field.kind = "check"
    elif first in (int, float):
        field.kind = "time" if spec.name.endswith("_s") else "number"
        field.fractions = unit == "in" and display.system == "us"
    elif spec.metadata.get("max_length", 0) > 400:
        field.kind = "long_text"
    return field
