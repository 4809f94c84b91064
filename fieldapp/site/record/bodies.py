"""The body of each kind of log entry. These are stored for years: add fields, never rename one."""

from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from fieldapp.engineering.history import Role
from fieldapp.engineering.job import End, Job, Limits, Mix, Pour, Slab, StrengthKind, Weather, field_range
from fieldapp.units import System

SITE_SUBJECT = "site"


def text_field(title: str, longest: int = 2000) -> dict[str, Any]:
    return {"title": title, "min_length": 1, "max_length": longest}


@dataclass(frozen=True, kw_only=True)
class Settings:
    name: str = field(default="Site", metadata=text_field("Site name", 80))
    time_zone: str = field(default="UTC", metadata=field_range("Time zone"))
    units: System = field(default="us", metadata=field_range("Units"))
    crews: int = field(default=1, metadata=field_range("Stressing crews", 1, 9))


@dataclass(frozen=True, kw_only=True)
class Assignment:
    """A channel feeds one of a slab's probes for a time. A new logger can carry on the same probe."""

    probe: str = field(metadata=text_field("Probe", 200))
    role: Role = field(default="slab", metadata=field_range("Where it is"))
    channel: str = field(metadata=text_field("Channel", 400))
    tablet: str
    from_s: float
    until_s: float | None = None


@dataclass(frozen=True, kw_only=True)
class Exclusion:
    probe: str = field(metadata=text_field("Probe", 200))
    reason: str = field(metadata=text_field("Reason"))


@dataclass(frozen=True, kw_only=True)
class BreakResult:
    kind: StrengthKind = field(metadata=field_range("Kind of break"))
    cylinders_psi: tuple[float, ...] = field(metadata=field_range("Strength of each cylinder"))


@dataclass(frozen=True, kw_only=True)
class Decision:
    """A waiver, an acceptance, a hold, a release or a withdrawal. No strand means the whole slab."""

    reason: str = field(metadata=text_field("Reason"))
    strand: int | None = field(default=None, metadata=field_range("Strand"))


@dataclass(frozen=True, kw_only=True)
class PullReport:
    """What the crew says: a gauge reading on a known jack, or else a force."""

    strand: int = field(metadata=field_range("Strand"))
    end: End = field(default="A", metadata=field_range("End"))
    jack: str | None = field(default=None, metadata=field_range("Jack"))
    gauge_psi: float | None = field(default=None, metadata=field_range("Gauge reading", 0, 30000))
    force_kips: float | None = field(default=None, metadata=field_range("Force", 0, 100))
    elongation_in: float | None = field(default=None, metadata=field_range("Elongation", 0, 120))
    seating_in: float | None = field(default=None, metadata=field_range("Seating loss", 0, 12))
    note: str = field(default="", metadata={"title": "Note", "max_length": 2000})


FindingKind = Literal["lift_off", "slipped_wedges", "broken_wire", "anchor_cracking"]


@dataclass(frozen=True, kw_only=True)
class Finding:
    strand: int = field(metadata=field_range("Strand"))
    end: End = field(default="A", metadata=field_range("End"))
    what: FindingKind = field(metadata=field_range("What was found"))
    jack: str | None = field(default=None, metadata=field_range("Jack"))
    gauge_psi: float | None = field(default=None, metadata=field_range("Gauge reading at lift-off", 0, 30000))
    note: str = field(default="", metadata={"title": "Note", "max_length": 2000})


Flag = Literal[
    "repeat",
    "disputed",
    "early",
    "over_force",
    "held",
    "jack_expired",
    "outside_calibration",
    "short",
    "long",
]
FLAG_WORDS: dict[Flag, str] = {
    "repeat": "This pull was already logged, so it counts once",
    "disputed": "Two entries for this pull disagree",
    "early": "Pulled before any force was allowed",
    "over_force": "Pulled harder than allowed",
    "held": "Pulled while on hold",
    "jack_expired": "The jack's calibration was out of date",
    "outside_calibration": "The gauge reading is outside the jack's calibration",
    "short": "Elongation too short",
    "long": "Elongation too long",
}


def job_body(job: Job) -> dict[str, Any]:
    """Every default is written out, so that a later change of default cannot alter an old slab."""
    return asdict(job)


def stored_job(body: dict[str, Any]) -> Job:
    return Job(
        slab=Slab(**lists_to_tuples(body["slab"])),
        mix=Mix(**lists_to_tuples(body["mix"])),
        pour=Pour(**body["pour"]),
        weather=Weather(**body["weather"]),
        limits=Limits(**lists_to_tuples(body["limits"])),
    )


def lists_to_tuples(body: dict[str, Any]) -> dict[str, Any]:
    """JSON's lists as the tuples that frozen dataclasses hold."""

    def freeze(value: Any) -> Any:
        return tuple(map(freeze, value)) if isinstance(value, list) else value

    return {key: freeze(value) for key, value in body.items()}


APP_AUTHOR = "fieldapp"
