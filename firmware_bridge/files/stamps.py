"""Dates and times as they are written, a column at a time.

Cells that differ only in their digits share a shape. Each shape is parsed once, and numpy reads the digits.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
LONGEST_CHARS = 64
_MONTHS = (
    "jan|ene feb|fév mar|mär apr|abr|avr may|mai jun|juin "
    "jul|juil aug|ago|aoû sep oct|okt nov dec|dez|dic|déc"
)
# CST is China's as well as Chicago's, so it is left to the zone that the user gives.
_ZONE_HOURS = {"Z": 0, "UTC": 0, "GMT": 0, "EDT": -4, "EST": -5, "CDT": -5, "MDT": -6, "MST": -7, "PDT": -7}
_ZONE_HOURS |= {"PST": -8, "CET": 1, "CEST": 2}
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?"
_NAME = r"(?P<name>[^\W\d_]{3,10})\.?"
_DATES = (
    r"(?P<y>\d{4})(?:[-/.年]|\. )(?P<m>\d\d?)(?:[-/.月]|\. )(?P<d>\d\d?)[.日]?",
    r"(?P<a>\d\d?)(?:[-/.]|\. )(?P<b>\d\d?)(?:[-/.]|\. )(?P<c>\d{4}|\d\d?)",
    rf"(?P<d>\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?{_NAME}[-/, ]*(?P<y>\d{{4}}|\d\d)",
    rf"{_NAME}[-/ ]+(?P<d>\d\d?)(?:st|nd|rd|th)?[-/, ]+(?P<y>\d{{4}}|\d\d)",
    rf"(?P<y>\d{{4}})[-/ ]{_NAME}[-/ ](?P<d>\d\d?)",
)
_HALF = r" *(?:(?P<half>[ap])\.? ?m\.?)?"
_ZONE = r" *(?P<zone>Z|UTC|GMT|[ECMP][SD]T|CES?T)? *(?:(?P<sign>[-+])(?P<oh>\d\d?):?(?P<om>\d\d)?)?"
_SECONDS = r"(?P<S>\d\d?)(?:[.,](?P<f>\d{1,9}))?"
_CLOCK = rf"(?P<H>\d\d?)(?:[:.h](?P<M>\d\d)(?:[:.]{_SECONDS})?|(?= *[ap]\.?m)){_HALF}{_ZONE}"
_FORMS = [
    re.compile(form, re.IGNORECASE | re.UNICODE)
    for form in (
        *(rf"{_WEEKDAY}{date}(?:(?:[T_, ]+| at | - ){_CLOCK})?" for date in _DATES),
        rf"(?P<H>\d{{1,4}})(?::(?P<M>\d\d)(?::{_SECONDS})?|(?= *[ap]\.?m)){_HALF}{_ZONE}",
        rf"{_WEEKDAY}{_NAME} +(?P<d>\d\d?) {_CLOCK} (?P<y>\d{{4}})",
        rf"(?P<y>\d{{4}})(?P<m>\d\d)(?P<d>\d\d)[T_ ](?P<H>\d\d):?(?P<M>\d\d):?(?P<S>\d\d)?{_ZONE}",
        *(rf"{_CLOCK},? +{date}" for date in _DATES),
    )
]
_DIGITS_AS_ZERO = str.maketrans("123456789\xa0\u202f", "000000000  ")
_HASH = np.cumprod(np.full(LONGEST_CHARS, 0x9E3779B97F4A7C15, dtype=np.uint64))


@dataclass
class Stamps:
    """What each cell holds, and NaN for what it lacks.

    `date` is YYYYMMDD, or minus AABBCCCC while the order of its parts is open.
    """

    date: Floats
    clock_s: Floats
    offset_s: Floats

    def __getitem__(self, rows: NDArray[np.bool_] | NDArray[np.intp] | slice) -> "Stamps":
        return Stamps(self.date[rows], self.clock_s[rows], self.offset_s[rows])


def parts_of(cell: str) -> tuple[bool, bool]:
    """Whether a cell holds a date, and whether it holds a time."""
    form = _form(cell.translate(_DIGITS_AS_ZERO)) if len(cell) <= LONGEST_CHARS else None
    found = form.groupdict() if form else {}
    return bool(found.get("d") or found.get("a")), bool(found.get("H"))


def read_stamps(cells: list[str]) -> Stamps:
    stamps = Stamps(*np.full((3, len(cells)), np.nan))
    width = min(max(map(len, cells), default=0), LONGEST_CHARS)
    if not width:
        return stamps
    codes = np.array(cells, dtype=f"U{width}").view(np.uint32).reshape(-1, width)
    shapes = np.einsum("ij,j->i", np.where(codes - 48 < 10, 48, codes), _HASH[:width])
    order = np.argsort(shapes, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(shapes[order])) + 1):
        if form := _form(cells[rows[0]][:LONGEST_CHARS].translate(_DIGITS_AS_ZERO)):
            stamps.date[rows], stamps.clock_s[rows], stamps.offset_s[rows] = _fields(form, codes[rows])
    return stamps


def _month(name: str) -> int | None:
    return next((n for n, starts in enumerate(_MONTHS.split(), 1) if re.match(starts, name.lower())), None)


@lru_cache(maxsize=4096)
def _form(shape: str) -> re.Match[str] | None:
    if "0" not in shape or any(char.isdigit() and char != "0" for char in shape):
        return None
    for pattern in _FORMS:
        form = pattern.fullmatch(shape, len(shape) - len(shape.lstrip(" \t'#")), len(shape.rstrip()))
        if form and (not form.groupdict().get("name") or _month(form["name"])):
            return form
    return None


def _fields(form: re.Match[str], codes: NDArray[np.uint32]) -> tuple[Floats, Floats, Floats]:
    found = {key: text for key, text in form.groupdict().items() if text}

    def number(key: str) -> Floats:
        value = np.zeros(len(codes))
        for place in range(*form.span(key)) if key in found else ():
            value = value * 10 + (codes[:, place] - 48)
        return value

    date = clock_s = offset_s = np.full(len(codes), np.nan)
    if "a" in found:
        date = -(number("a") * 1e6 + number("b") * 1e4 + number("c"))
    elif "d" in found:
        year = number("y") + (2000 if len(found["y"]) == 2 else 0)
        date = year * 1e4 + (_month(found.get("name", "")) or number("m")) * 100 + number("d")
    if "H" in found:
        hour, minute, second = number("H"), number("M"), number("S")
        valid = (minute < 60) & (second <= 60)
        if "half" in found:
            after_noon = found["half"].lower() == "p"
            valid &= hour < (24 if after_noon else 13)
            hour = hour % 12 + 12 * after_noon
        clock_s = hour * 3600 + minute * 60 + second + number("f") / 10 ** len(found.get("f", ""))
        if "d" in found or "a" in found:
            valid &= clock_s <= 86400
        date, clock_s = np.where(valid, date, np.nan), np.where(valid, clock_s, np.nan)
    if "sign" in found:
        offset_s = (number("oh") * 3600 + number("om") * 60) * (-1 if found["sign"] == "-" else 1)
    elif (zone := found.get("zone", "").upper()) in _ZONE_HOURS:
        offset_s = np.full(len(codes), _ZONE_HOURS[zone] * 3600.0)
    return date, clock_s, offset_s
