"""What a desk check is: its inputs, described once, and the sheet that it fills in."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from fieldapp.engineering.working import Step, Text


@dataclass(frozen=True)
class Result:
    """`key` is its JSON key, and ends in its US unit if it has one."""

    key: str
    title: str
    value: float | bool


@dataclass(frozen=True)
class Sheet:
    results: tuple[Result, ...]
    working: tuple[Step, ...]
    # Each way in which the input lies outside a method's range. It is shown beside the results.
    outside: tuple[Text, ...] = ()
    # What else a reader should know, such as an erratum, or the inputs that would give more results.
    notes: tuple[Text, ...] = ()


@dataclass(frozen=True)
class Check:
    """`inputs` is a frozen dataclass with `about()` metadata. Its ranges refuse wrong units, and its
    `__post_init__` raises ValueError for figures that cannot go together. The command's flags and the
    page's form are both made from it.
    """

    name: str
    title: str
    purpose: str
    source: str
    validity: Text
    inputs: type
    work: Callable[[Any], Sheet]
    example: dict[str, Any]  # one of the study's worked examples, as inputs
