"""What has happened to a slab: its probes' readings, and what people logged."""

from dataclasses import dataclass, fields
from typing import Literal

from fieldapp.engineering.arrays import Floats
from fieldapp.engineering.job import End, StrengthKind

Role = Literal["slab", "top", "bottom", "air", "cylinder"]
IN_THE_SLAB: tuple[Role, ...] = ("slab", "top", "bottom")


@dataclass(frozen=True, eq=False)
class Probe:
    """Readings with no fault code, in any order, from when the probe went into the concrete."""

    name: str
    times_s: Floats
    temps_f: Floats
    role: Role = "slab"
    skips_s: tuple[tuple[float, float], ...] = ()  # spans that the tablet's clock jumped over


@dataclass(frozen=True)
class Break:
    """Cylinders or beams from this pour, cured with the slab and broken together."""

    at_s: float
    kind: StrengthKind
    cylinders_psi: tuple[float, ...]

    @property
    def mean_psi(self) -> float:
        return sum(self.cylinders_psi) / len(self.cylinders_psi)


@dataclass(frozen=True)
class Pull:
    """One jack on one end of one strand. Elongation is this pull's own, before seating."""

    at_s: float
    strand: int
    end: End
    force_kips: float
    elongation_in: float | None = None
    seating_in: float | None = None


@dataclass(frozen=True)
class Hold:
    """Stops pulls on one strand, or on the whole slab where `strand` is None, until it is lifted."""

    at_s: float
    strand: int | None
    reason: str


@dataclass(frozen=True)
class HoldLifted:
    """Ends the earlier holds on exactly this strand, or those on the slab as a whole."""

    at_s: float
    strand: int | None


@dataclass(frozen=True)
class Approval:
    """An engineer waives the confirming break, or accepts a slab below the tested range."""

    at_s: float
    what: Literal["waiver", "acceptance"]


@dataclass(frozen=True)
class StrandFailure:
    """Wedges slipped or a wire broke: nothing that the strand was given before can be counted on."""

    at_s: float
    strand: int


@dataclass(frozen=True)
class PassAuthorised:
    """A pass authorised for the crew. The planner assumes it will be finished; it raises no limit."""

    at_s: float
    force_kips: float


@dataclass(frozen=True)
class Cover:
    """Blankets go on, or come off."""

    at_s: float
    on: bool


@dataclass(frozen=True)
class WeatherNote:
    """The coming night's low, and the high of the day before it."""

    at_s: float
    low_f: float | None
    high_f: float | None


@dataclass(frozen=True)
class History:
    breaks: tuple[Break, ...] = ()
    pulls: tuple[Pull, ...] = ()
    holds: tuple[Hold, ...] = ()
    lifts: tuple[HoldLifted, ...] = ()
    approvals: tuple[Approval, ...] = ()
    covers: tuple[Cover, ...] = ()
    weather: tuple[WeatherNote, ...] = ()
    failures: tuple[StrandFailure, ...] = ()
    passes: tuple[PassAuthorised, ...] = ()

    def until(self, at_s: float) -> "History":
        """What had happened by then, oldest first."""
        return History(
            *(
                tuple(sorted((e for e in getattr(self, part.name) if e.at_s <= at_s), key=lambda e: e.at_s))
                for part in fields(self)
            )
        )

    def times_s(self) -> list[float]:
        return [event.at_s for part in fields(self) for event in getattr(self, part.name)]

    @property
    def is_covered(self) -> bool:
        return bool(self.covers) and self.covers[-1].on

    def approved(self, what: Literal["waiver", "acceptance"]) -> bool:
        return any(approval.what == what for approval in self.approvals)

    def open_hold(self, strand: int | None, also: tuple[Hold, ...] = ()) -> Hold | None:
        released_s = max((r.at_s for r in self.lifts if r.strand == strand), default=float("-inf"))
        return next((h for h in (*self.holds, *also) if h.strand == strand and h.at_s >= released_s), None)
