"""A conflict's rival entries, by how they differ."""

from collections.abc import Iterator
from typing import Any

from fieldapp.site.audit.conflicts import Conflict
from fieldapp.store import Entry
from fieldapp.units import Display, suffix_of

_WORKING = ("advice", "expected", "calibration", "repeats", "exception")  # not what a person entered


def choices(conflict: Conflict, display: Display) -> list[tuple[Entry, list[str]]]:
    facts = [dict(_flat(entry.body)) for entry in conflict.entries]
    if conflict.fork and conflict.fork.kind in ("break", "pull"):
        for entry, own in zip(conflict.entries, facts, strict=True):
            own["happened_s"] = entry.happened_s
    return [
        (
            entry,
            [f"Withdrawn: {entry.body['reason']}"]
            if entry.kind == "withdrawal"
            else [
                _said(key, value, display)
                for key, value in own.items()
                if any(other.get(key) != value for other in facts)
            ],
        )
        for entry, own in zip(conflict.entries, facts, strict=True)
    ]


def _flat(body: dict[str, Any], within: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in body.items():
        if key in _WORKING:
            continue
        if isinstance(value, dict):
            yield from _flat(value, f"{within}{key} ")
        else:
            yield within + key, value


def _said(key: str, value: Any, display: Display) -> str:
    unit, values = suffix_of(key), value if isinstance(value, list) else [value]
    if key.endswith("_s") and isinstance(value, int | float):
        key, words = key.removesuffix("_s"), display.clock(value)
    elif unit and all(isinstance(each, int | float) for each in values):
        # Not rounded as elsewhere, which could hide the difference.
        figures = ", ".join(f"{display.value(each, unit):g}" for each in values)
        key, words = key.removesuffix(f"_{unit}"), f"{figures} {display.label(unit)}"
    else:
        words = ", ".join("none" if each is None else str(each) for each in values)
    return f"{key.replace('_', ' ').capitalize()}: {words}"
