"""The body of each kind of log entry. These are stored for years: add fields, never rename one."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from typing import Any, Literal, get_args

from fieldapp.engineering.history import Permit, Role
from fieldapp.engineering.job import (
    STRAND_AREAS_IN2,
    End,
    Job,
    StrengthKind,
    field_range,
)
from fieldapp.engineering.method.elongation import Elongation, Verdict
from fieldapp.engineering.method.marks import USUAL_PERCENT
from fieldapp.units import System

SITE_SUBJECT = "site"
APP_AUTHOR = "fieldapp"
RoleName = Literal["crew", "inspector", "engineer"]
Direction = Literal["up", "down"]  # whether the stations rise or fall as the paver goes
MOST_SLABS = 200
# An authorised pass expires, so that the next shift does not find a forgotten one.
PASS_LASTS_S = 6 * 3600.0


def body_as[Body](cls: type[Body], body: Mapping[str, Any]) -> Body:
    """A stored body as its dataclass. A key that an older fieldapp did not write takes its default."""
    types: dict[str, Any] = {each.name: each.type for each in fields(cls)}  # type: ignore[arg-type]
    return cls(**{key: _typed(types[key], value) for key, value in body.items() if key in types})


def _typed(wanted: Any, value: Any) -> Any:
    if isinstance(value, list):
        return tuple(_typed(None, each) for each in value)
    cls = next(
        (each for each in (wanted, *get_args(wanted)) if isinstance(each, type) and is_dataclass(each)), None
    )
    return body_as(cls, value) if cls and isinstance(value, dict) else value


def text_field(title: str, longest: int = 2000) -> dict[str, Any]:
    return {"title": title, "min_length": 1, "max_length": longest}


@dataclass(frozen=True, kw_only=True)
class Settings:
    name: str = field(default="Site", metadata=text_field("Site name", 80))
    time_zone: str = field(default="UTC", metadata=field_range("Time zone"))
    units: System = field(default="us", metadata=field_range("Units"))
    crews: int = field(default=1, metadata=field_range("Stressing crews", 1, 9))
    mark_percent: float = field(
        default=USUAL_PERCENT, metadata=field_range("Reference mark, percent of the first force", 0, 50)
    )
    latitude: float | None = field(default=None, metadata=field_range("Latitude", -90, 90))
    longitude: float | None = field(default=None, metadata=field_range("Longitude", -180, 180))

    @classmethod
    def stored(cls, body: Mapping[str, Any]) -> Settings:
        """A site from before the reference mark goes on measuring as its crews know: with none."""
        return body_as(cls, {"mark_percent": 0, **body})


def _optional_text(title: str) -> Any:
    return field(default="", metadata={"title": title, "max_length": 80})


@dataclass(frozen=True, kw_only=True)
class Project:
    """What an agency's form asks for. None of it bears on a force."""

    contract_number: str = _optional_text("Contract number")
    project_number: str = _optional_text("Project number")
    contractor: str = _optional_text("Contractor")
    foreman: str = _optional_text("Stressing foreman")
    foreman_certificate: str = _optional_text("Foreman's certificate number")
    foreman_from_s: float | None = field(default=None, metadata=field_range("This foreman took over at"))
    jack_serials: dict[str, str] = field(default_factory=dict)  # by the jack's id
    licences: dict[str, str] = field(default_factory=dict)  # by the engineer's name


@dataclass(frozen=True, kw_only=True)
class Lot:
    """A day's paving. Its slabs are those whose `pour.lot` is this entry's subject."""

    name: str
    job: Job  # the first slab, as it was planned
    count: int = field(default=1, metadata=field_range("Slabs in the lot", 1, MOST_SLABS))
    direction: Direction = "up"
    probes: dict[str, Role] = field(default_factory=dict)  # by channel, as chosen for the first slab
    is_finished: bool = False


@dataclass(frozen=True, kw_only=True)
class Assignment:
    """A channel feeds one of a slab's probes for a time. A new logger can carry on the same probe."""

    probe: str = field(metadata=text_field("Probe", 200))
    role: Role = field(default="slab", metadata=field_range("Where it is"))
    channel: str = field(metadata=text_field("Channel", 400))
    tablet: str
    from_s: float
    until_s: float | None = None
    in_last_truck: bool = False


@dataclass(frozen=True, kw_only=True)
class Exclusion:
    probe: str = field(metadata=text_field("Probe", 200))
    reason: str = field(metadata=text_field("Reason"))


@dataclass(frozen=True, kw_only=True)
class BreakResult:
    kind: StrengthKind = field(metadata=field_range("Kind of break"))
    cylinders_psi: tuple[float, ...] = field(metadata=field_range("Strength of each cylinder"))
    batched_s: float | None = None  # of the specimens' concrete. None is the slab's first truck


@dataclass(frozen=True, kw_only=True)
class LoadedBreak(BreakResult):
    """A break entered as the machine's loads and the specimens' size."""

    loads_lbf: tuple[float, ...]
    specimen: dict[str, float]
    is_centre_point: bool = False  # of a beam; otherwise it was loaded at its third points


@dataclass(frozen=True, kw_only=True)
class BreakCheck(LoadedBreak):
    """A second person's own reading of the machine, for the break whose entry is `checks`."""

    checks: str


@dataclass(frozen=True, kw_only=True)
class Decision:
    """A hold or a withdrawal, and the reason for any other decision. No strand means the whole slab."""

    reason: str = field(metadata=text_field("Reason"))
    strand: int | None = field(default=None, metadata=field_range("Strand"))


@dataclass(frozen=True, kw_only=True)
class EngineersDecision(Decision):
    """If it was given by phone, `engineer` gave it at `phoned_s`, and the entry's author wrote it down."""

    engineer: str | None = None
    phoned_s: float | None = None


@dataclass(frozen=True, kw_only=True)
class Lift(EngineersDecision):
    holds: tuple[str, ...] | None = None  # their ids. None in an entry made under version 1 of the method
    anchor_is_sound: bool = False
    is_transverse: bool = False


@dataclass(frozen=True, kw_only=True)
class NewFriction(EngineersDecision):
    wobble_per_ft: float
    pulls: tuple[str, ...]  # the ids of those that were logged by then


@dataclass(frozen=True)
class JackAcceptance:
    calibration: str  # the id of the jack's entry
    reason: str


@dataclass(frozen=True)
class JackDoubt:
    """A pull drew far more than expected, so this calibration must be checked again."""

    calibration: str
    pull: str
    is_simulated: bool


@dataclass(frozen=True, kw_only=True)
class JackCheck:
    """The pause halfway through a pull. Its lengths are from the end's mark, if any."""

    jack: str
    calibration: str
    strand: int
    end: End
    gauge_psi: float
    elongation_in: float
    expected_in: float
    tolerance_in: float
    verdict: Literal["within", "short", "long"]
    is_simulated: bool
    mark_gauge_psi: float | None = None  # of a mark made on the way to the pause
    mark_kips: float | None = None
    is_transverse: bool = False


@dataclass(frozen=True, kw_only=True)
class PullReport:
    """What the crew says: a gauge reading on a known jack, or else a force; and how far the strand drew.

    That is this pull's own `elongation_in`, or `from_mark_in`, or tail lengths that give one of the two.
    """

    strand: int = field(metadata=field_range("Strand"))
    end: End = field(default="A", metadata=field_range("End"))
    jack: str | None = field(default=None, metadata=field_range("Jack"))
    gauge_psi: float | None = field(default=None, metadata=field_range("Gauge reading", 0, 30000))
    force_kips: float | None = field(default=None, metadata=field_range("Force", 0, 100))
    elongation_in: float | None = field(default=None, metadata=field_range("Elongation", 0, 120))
    seating_in: float | None = field(default=None, metadata=field_range("Seating loss", 0, 12))
    note: str = field(default="", metadata={"title": "Note", "max_length": 2000})
    gauge_confirmed: bool = False  # the crew confirmed the target with one key, and typed no reading
    together: bool = field(default=False, metadata=field_range("Both ends were pulled together"))
    # Only for a mark made in this pull. Zero is a slack strand's start, or a taut end as it stood.
    mark_gauge_psi: float | None = field(default=None, metadata=field_range("Gauge at the mark", 0, 30000))
    mark_kips: float | None = field(default=None, metadata=field_range("Force at the mark", 0, 100))
    from_mark_in: float | None = field(default=None, metadata=field_range("From the mark", 0, 120))
    tail_at_mark_in: float | None = field(default=None, metadata=field_range("Tail at the mark", 0, 240))
    tail_before_in: float | None = field(default=None, metadata=field_range("Tail before the pull", 0, 240))
    tail_in: float | None = field(default=None, metadata=field_range("Tail before seating", 0, 240))
    tail_seated_in: float | None = field(default=None, metadata=field_range("Tail after seating", 0, 240))


FindingKind = Literal["lift_off", "slipped_wedges", "broken_wire", "anchor_cracking"]


@dataclass(frozen=True, kw_only=True)
class Finding:
    strand: int = field(metadata=field_range("Strand"))
    end: End = field(default="A", metadata=field_range("End"))
    what: FindingKind = field(metadata=field_range("What was found"))
    jack: str | None = field(default=None, metadata=field_range("Jack"))
    gauge_psi: float | None = field(default=None, metadata=field_range("Gauge reading at lift-off", 0, 30000))
    note: str = field(default="", metadata={"title": "Note", "max_length": 2000})
    is_transverse: bool = field(default=False, metadata=field_range("It is a transverse strand"))


@dataclass(frozen=True, kw_only=True)
class Call:
    """The crew has stopped at this anchor, and asks for the inspector."""

    strand: int
    end: End = "A"
    is_transverse: bool = False


Flag = Literal[
    "repeat",
    "disputed",
    "early",
    "over_force",
    "held",
    "jack_expired",
    "outside_calibration",
    "jack_misfit",
    "short",
    "long",
    "large_set",
]
FLAG_WORDS: dict[Flag, str] = {
    "repeat": "This pull was already logged, so it counts once",
    "disputed": "Two entries for this pull disagree",
    "early": "Pulled before any force was allowed",
    "over_force": "Pulled harder than allowed",
    "held": "Pulled while on hold",
    "jack_expired": "The jack's calibration was out of date",
    "outside_calibration": "The gauge reading is outside the jack's calibration",
    "jack_misfit": "The jack's table does not fit its ram, so the force is in doubt",
    "short": "Elongation too short",
    "long": "Elongation too long",
    "large_set": "The anchor set is too large",
}


@dataclass(frozen=True, kw_only=True)
class AdviceInForce:
    """What a pull was allowed, and how far the log and the readings had got, so that it can be recomputed."""

    method: int
    allowed_kips: float
    stage: str
    governs: str
    maturity: float
    tensile_psi: float
    compressive_psi: float
    basis: str
    stale: bool
    heads: dict[str, int]
    batches: dict[str, int]
    readings_sha256: str
    known_s: float | None = None  # the clock when the pull was entered; None under version 1
    borrowed: tuple[dict[str, Any], ...] = ()  # each `Loan` from another slab of the lot


@dataclass(frozen=True, kw_only=True)
class LoggedPull(PullReport):
    calibration: str | None
    repeats: str | None  # the first entry for the same pull
    flags: tuple[Flag, ...]
    verdict: Verdict
    expected: Elongation
    advice: AdviceInForce
    permit: Permit | None = None  # None under version 1
    authorisation: str | None = None  # the id of the pass that it was made under
    is_part: bool = False  # it stopped well short of that pass's target, as after one stroke
    sum_with: str | None = None  # a later pull of the other end that came in first; `verdict` is on both


@dataclass(frozen=True, kw_only=True)
class LoggedFinding(Finding):
    force_kips: float | None


@dataclass(frozen=True)
class Authorisation:
    force_kips: float
    allowed_kips: float
    stage: str
    number: int
    jack: str | None  # the inspector's choice. Any other fit jack gets a target of its own
    is_transverse: bool = False
    heads: dict[str, int] = field(default_factory=dict)  # so that it follows the passes that its tablet knew


@dataclass(frozen=True, kw_only=True)
class SlabHandover:
    """From now on, only tablet `to` authorises the slab's passes. `batches` reach it first."""

    to: str = field(metadata=field_range("To tablet"))
    reason: str = field(metadata=text_field("Reason"))
    name: str = ""  # of that tablet, at the time
    is_takeover: bool = False  # an engineer made it, away from the slab's tablet
    former: str | None = None  # the slab's tablet until then, as far as this one knew
    is_restore: bool = False  # `to` was restored from `former`'s backup, and has the slab only if that would
    heads: dict[str, int] = field(default_factory=dict)
    batches: dict[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class TabletName:
    name: str  # its account on the office's broker


@dataclass(frozen=True)
class Blankets:
    on: bool


@dataclass(frozen=True, kw_only=True)
class LoggedForecast:
    """Hourly from `first_s`. None is an hour that the service did not give."""

    source: str
    file: str | None  # its name, unless it was fetched
    first_s: float
    air_c: tuple[float | None, ...]
    dew_c: tuple[float | None, ...]
    cloud: tuple[float | None, ...]  # the share of the sky
    wind_m_s: tuple[float | None, ...]
    latitude: float | None
    longitude: float | None
    issued_s: float | None
    flaws: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Crack:
    """End A is where the slab's length is measured from, however it is stressed."""

    place_ft: float = field(metadata=field_range("Distance from end A", 0, 1500))
    width_in: float | None = field(default=None, metadata=field_range("Crack width", 0, 2))
    note: str = field(default="", metadata={"title": "Note", "max_length": 2000})
    photo_sha256: str | None = None


@dataclass(frozen=True, kw_only=True)
class Note:
    note: str = field(metadata=text_field("Note"))


@dataclass(frozen=True, kw_only=True)
class Handheld:
    """A meter's reading stands in for one of the slab's probes, so that probe's maturity carries on."""

    probe: str = field(metadata=text_field("In place of probe", 200))
    temp_f: float = field(metadata=field_range("Temperature", -40, 190))


@dataclass(frozen=True, kw_only=True)
class Reel:
    name: str = field(metadata=text_field("Name", 80))
    strand: Literal["0.5", "0.6"] = field(metadata=field_range("Strand size"))
    heat: str = field(metadata=text_field("Heat number", 80))
    area_in2: float = field(metadata=field_range("Certified area", 0.14, 0.24))
    modulus_ksi: float = field(metadata=field_range("Certified modulus", 26000, 31000))

    def __post_init__(self) -> None:
        if abs(self.area_in2 / STRAND_AREAS_IN2[self.strand] - 1) > 0.1:
            raise ValueError(f"the certified area does not fit a {self.strand} in strand; check both")


@dataclass(frozen=True, kw_only=True)
class Account:
    name: str = field(metadata=text_field("Name", 80))
    role: RoleName = field(default="crew", metadata=field_range("Role"))
    active: bool = field(default=True, metadata=field_range("May sign in"))


@dataclass(frozen=True, kw_only=True)
class Ruling:
    outcome: Literal["accepted", "rejected"] = field(metadata=field_range("Outcome"))
    reason: str = field(metadata=text_field("Reason"))


@dataclass(frozen=True, kw_only=True)
class LoggedRuling(Ruling):
    exception: str  # the nonconformance's key
    about: str


@dataclass(frozen=True)
class Signature:
    heads: dict[str, int]
    accepted: tuple[str, ...]
    note: str


@dataclass(frozen=True, kw_only=True)
class Finishing:
    """Cutting a slab's strand tails, or grouting its pockets."""

    done_by: str = field(metadata=text_field("Who did the work", 80))


@dataclass(frozen=True)
class Settlement:
    conflict: str
    reason: str
    heads: dict[str, int]
    keeps: str | None = None
    sets_aside: tuple[str, ...] = ()


@dataclass(frozen=True)
class Acknowledgement:
    key: str
    what: str
    note: str


@dataclass(frozen=True)
class PinChange:
    name: str


@dataclass(frozen=True)
class TokenChange:
    name: str
    active: bool


@dataclass(frozen=True)
class LoadedFile:
    file: str
    sha256: str
    logger: str
    answers: Mapping[str, str]
    channels: tuple[str, ...]
    count: int


@dataclass(frozen=True)
class ClockJump:
    from_s: float
    to_s: float
