"""The API speaks float seconds since 1970, UTC; the database holds whole milliseconds."""

_YEAR_10000_S = 253_402_300_800


def is_time(time_s: float) -> bool:
    return -_YEAR_10000_S < time_s < _YEAR_10000_S


def to_ms(time_s: float) -> int:
    if not is_time(time_s):
        raise ValueError(f"{time_s} is not a time: give seconds since 1970, UTC.")
    return round(time_s * 1000)


def optional_s(time_ms: int | None) -> float | None:
    return None if time_ms is None else time_ms / 1000
