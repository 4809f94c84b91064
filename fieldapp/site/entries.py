"""The body of each kind of log entry. These are stored for years: add fields, never rename one."""

from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from fieldapp.engineering.history import Role
from fieldapp.engineering.job import End, Job, Limits, Mix, Pour, Slab, StrengthKind, Weather, about
from fieldapp.units import System

SITE_SUBJECT = "site"


def words(title: str, longest: int = 2000) -> dict[str, Any]:
    return {"title": title, "min_length": 1, "max_length": longest}


@dataclass(frozen=True, kw_only=True)
class Settings:
    name: str = field(default="Site", metadata=words("Site name", 80))
    time_zone: str = field(default="UTC", metadata=about("Time zone"))
    units: System = field(default="us", metadata=about("Units"))
    crews: int = field(default=1, metadata=about("Stressing crews", 1, 9))


@dataclass(frozen=True, kw_only=True)
class Assignment:
    """A channel feeds one of a slab's probes for a time. A new logger can carry on the same probe."""

    probe: str = field(metadata=words("Probe", 200))
    role: Role = field(default="slab", metadata=about("Where it is"))
    channel: str = field(metadata=words("Channel", 400))
    tablet: str
    from_s: float
    until_s: float | None = None


@dataclass(frozen=True, kw_only=True)
class Exclusion:
    probe: str = field(metadata=words("Probe", 200))
    reason: str = field(metadata=words("Reason"))


@dataclass(frozen=True, kw_only=True)
class BreakResult:
    kind: StrengthKind = field(metadata=about("Kind of break"))
    cylinders_psi: tuple[float, ...] = field(metadata=about("Strength of each cylinder"))


@dataclass(frozen=True, kw_only=True)
class Decision:
    """A waiver, an acceptance, a hold, a release or a withdrawal. No strand means the whole slab."""

    reason: str = field(metadata=words("Reason"))
    strand: int | None = field(default=None, metadata=about("Strand"))


@dataclass(frozen=True, kw_only=True)
class PullReport:
    """What the crew says: a gauge reading on a known jack, or else a force."""

    strand: int = field(metadata=about("Strand"))
    end: End = field(default="A", metadata=about("End"))
    jack: str | None = field(default=None, metadata=about("Jack"))
    gauge_psi: float | None = field(default=None, metadata=about("Gauge reading", 0, 30000))
    force_kips: float | None = field(default=None, metadata=about("Force", 0, 100))
    elongation_in: float | None = field(default=None, metadata=about("Elongation", 0, 120))
    seating_in: float | None = field(default=None, metadata=about("Seating loss", 0, 12))
    note: str = field(default="", metadata={"title": "Note", "max_length": 2000})


FindingKind = Literal["lift_off", "slipped_wedges", "broken_wire", "anchor_cracking"]


@dataclass(frozen=True, kw_only=True)
class Finding:
    strand: int = field(metadata=about("Strand"))
    end: End = field(default="A", metadata=about("End"))
    what: FindingKind = field(metadata=about("What was found"))
    jack: str | None = field(default=None, metadata=about("Jack"))
    gauge_psi: float | None = field(default=None, metadata=about("Gauge reading at lift-off", 0, 30000))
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
        slab=Slab(**frozen(body["slab"])),
        mix=Mix(**frozen(body["mix"])),
        pour=Pour(**body["pour"]),
        weather=Weather(**body["weather"]),
        limits=Limits(**frozen(body["limits"])),
    )


def frozen(body: dict[str, Any]) -> dict[str, Any]:
    """JSON's lists as the tuples that frozen dataclasses hold."""

    def freeze(value: Any) -> Any:
        return tuple(map(freeze, value)) if isinstance(value, list) else value

    return {key: freeze(value) for key, value in body.items()}
