"""A job file: one slab, its mix and its pour, in TOML. docs/job-file.md lists the keys."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any, Literal, TypeVar

import numpy as np

from fieldapp.engineering.history import Approval, Break, History, Hold, Probe, Pull, Role
from fieldapp.engineering.job import PLAUSIBLE_PSI, End, Job, Limits, Mix, Pour, Slab, Weather, field_range
from fieldapp.site.errors import InputError
from fieldapp.site.validation import build, instant_s, unknown_key, zone_named
from fieldapp.units import UNITS
from firmware_bridge.files import LoggerFile

Table = TypeVar("Table")
TABLES = ["slab", "mix", "pour", "weather", "limits"]


@dataclass(frozen=True, kw_only=True)
class _PourTable:
    batched: datetime
    placed: datetime | None = None
    time_zone: str | None = None
    ticket_f: float | None = field(default=None, metadata=Pour.__dataclass_fields__["ticket_f"].metadata)
    probes: tuple[str, ...]
    air_probe: str | None = None
    cylinder_probe: str | None = None
    top_probe: str | None = None
    bottom_probe: str | None = None
    confirmation: Literal["required", "waived"] = "required"
    accepted_by: str = ""
    held_strands: tuple[int, ...] = ()
    breaks: tuple[dict[str, Any], ...] = ()
    pulls: tuple[dict[str, Any], ...] = ()


@dataclass(frozen=True, kw_only=True)
class _BreakTable:
    at: datetime
    splitting_psi: float | tuple[float, ...] = ()
    compressive_psi: float | tuple[float, ...] = ()
    flexural_psi: float | tuple[float, ...] = ()


@dataclass(frozen=True, kw_only=True)
class _PullTable:
    at: datetime
    force_kips: float = field(metadata=field_range("Force", 0, 80))
    strands: tuple[int, ...] = ()
    end: End | None = None
    elongation_in: float | None = field(default=None, metadata=field_range("Elongation", 0, 120))


@dataclass(frozen=True)
class JobFile:
    job: Job
    history: History
    roles: dict[str, Role]  # by channel name
    placed_s: float
    accepted_by: str

    def probes(self, logged: LoggerFile, file_name: str) -> list[Probe]:
        channels = {_plain_spaces(channel.name): channel for channel in logged.channels}
        probes = []
        for name, role in self.roles.items():
            if name not in channels:
                there = ", ".join(map(repr, channels))
                raise InputError(f"The job's probe {name!r} is not in {file_name}. Name one of: {there}.")
            times_s, temps_f = channels[name].times_s, channels[name].temps_c * 1.8 + 32
            counts = times_s >= (-np.inf if role == "air" else self.placed_s)
            probes.append(Probe(name, times_s[counts], temps_f[counts], role))
        return probes


def read_job_file(path: Path) -> JobFile:
    try:
        return parse_job(_document(path.read_bytes()))
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from error
    except InputError as error:
        raise error.within(path) from error


def _document(raw: bytes) -> dict[str, Any]:
    try:
        text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError as error:
        number = error.object.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {number} is not UTF-8 text; save the file again as UTF-8") from error
    lines = re.split(r"\r\n?|\n", _plain_spaces(text))
    try:
        return tomllib.loads("\n".join(lines))
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"at line (\d+)", str(error))
        remedy = f"correct {lines[int(place[1]) - 1][:80]!r}" if place else "close the last quote or bracket"
        raise InputError(f"not valid TOML: {error}; {remedy}") from error


def _plain_spaces(text: str) -> str:
    """Text pasted from an email or a word processor brings no-break spaces, which nobody can see."""
    return re.sub("[\u00a0\u202f]", " ", text)


def parse_job(document: Mapping[str, Any]) -> JobFile:
    problems = {key: unknown_key(key, TABLES) for key in document if key not in TABLES}

    def table(name: str, cls: type[Table], values: Any) -> Table:
        try:
            if not isinstance(values, dict):
                raise InputError.at("", f"missing; add a [{name}] table")
            if cls is Slab and isinstance(values.get("strand"), float):
                values = values | {"strand": str(values["strand"])}
            return build(cls, values)
        except InputError as error:
            problems.update({f"[{name}] {key}".strip(): why for key, why in error.fields.items()})
            return None  # type: ignore[return-value]  # never used: the problems are raised first

    slab, mix = table("slab", Slab, document.get("slab")), table("mix", Mix, document.get("mix"))
    weather = table("weather", Weather, document.get("weather", {}))
    limits = table("limits", Limits, document.get("limits", {}))
    pour = table("pour", _PourTable, document.get("pour"))
    breaks = [table(f"pour.breaks {n}", _BreakTable, b) for n, b in enumerate(pour.breaks if pour else (), 1)]
    pulls = [table(f"pour.pulls {n}", _PullTable, p) for n, p in enumerate(pour.pulls if pour else (), 1)]
    if problems:
        raise InputError(fields=problems)

    zone = _zone(pour)
    batched_s = instant_s(pour.batched, zone, "[pour] batched")
    job = Job(
        slab=slab,
        mix=mix,
        pour=Pour(batched_s=batched_s, time_zone=zone, ticket_f=pour.ticket_f),
        weather=weather,
        limits=limits,
    )
    history = History(
        breaks=tuple(
            one for n, each in enumerate(breaks, 1) for one in _breaks(each, job, f"[pour.breaks {n}]")
        ),
        pulls=tuple(one for n, each in enumerate(pulls, 1) for one in _pulls(each, job, f"[pour.pulls {n}]")),
        holds=tuple(
            Hold(batched_s, number, "the job file holds it")
            for number in _strands(pour.held_strands, slab, "[pour] held_strands")
        ),
        approvals=(Approval(batched_s, "waiver"),) * (pour.confirmation == "waived")
        + (Approval(batched_s, "acceptance"),) * bool(pour.accepted_by),
    )
    placed_s = _after_batching(pour.placed, job, "[pour] placed") if pour.placed else batched_s
    return JobFile(job, history, _roles(pour), placed_s, pour.accepted_by)


def _zone(pour: _PourTable) -> str:
    if pour.time_zone:
        zone_named(pour.time_zone, "[pour] time_zone")
        return pour.time_zone
    if pour.batched.tzinfo is None:
        raise InputError.at(
            "[pour] batched", "its zone is unknown; add an offset such as -05:00, or a time_zone"
        )
    return f"{pour.batched:%z}"


def _roles(pour: _PourTable) -> dict[str, Role]:
    roles: dict[str, Role] = dict.fromkeys(pour.probes, "slab")
    if not roles:
        raise InputError.at("[pour] probes", "it is empty; name a channel, as `fieldapp readings` lists them")
    others: dict[Role, str | None] = {
        "top": pour.top_probe,
        "bottom": pour.bottom_probe,
        "air": pour.air_probe,
        "cylinder": pour.cylinder_probe,
    }
    for role, name in others.items():
        if name in roles and (role in ("air", "cylinder") or roles[name] != "slab"):
            why = f"{name!r} is already named as the {roles[name]} probe; name it only once"
            raise InputError.at(f"[pour] {role}_probe", why)
        if name:
            roles[name] = role
    return roles


def _after_batching(moment: datetime, job: Job, key: str) -> float:
    at_s = instant_s(moment, job.pour.time_zone, key)
    if at_s < job.pour.batched_s:
        raise InputError.at(key, f"{moment.isoformat()} is before batching; check the date and offset")
    return at_s


def _breaks(table: _BreakTable, job: Job, where: str) -> list[Break]:
    at_s, breaks = _after_batching(table.at, job, f"{where} at"), []
    for kind, (_, high_psi) in PLAUSIBLE_PSI.items():
        given = getattr(table, f"{kind}_psi")
        cylinders = given if isinstance(given, tuple) else (given,)
        if not all(0 <= psi <= high_psi for psi in cylinders):
            most = f"{high_psi} psi ({UNITS['psi'].to_si(high_psi):.3g} MPa)"
            raise InputError.at(where, f"a {kind} strength is outside 0 to {most}; check the unit")
        if cylinders:
            breaks.append(Break(at_s, kind, cylinders))
    if not breaks:
        raise InputError.at(where, "it has no strength; give splitting_psi or compressive_psi")
    return breaks


def _pulls(table: _PullTable, job: Job, where: str) -> Iterator[Pull]:
    slab, at_s = job.slab, _after_batching(table.at, job, f"{where} at")
    if table.end and table.end not in slab.ends:
        raise InputError.at(f"{where} end", "this slab is stressed at one place only; leave it out")
    ends = (table.end,) if table.end else slab.ends
    if table.elongation_in is not None and len(ends) > 1:
        raise InputError.at(f"{where} end", "an elongation belongs to one end; give A or B")
    for number in _strands(table.strands, slab, f"{where} strands") or range(1, len(slab.offsets_in) + 1):
        for end in ends:
            yield Pull(at_s, number, end, table.force_kips, table.elongation_in)


def _strands(numbers: tuple[int, ...], slab: Slab, key: str) -> tuple[int, ...]:
    if not all(1 <= number <= len(slab.offsets_in) for number in numbers):
        raise InputError.at(key, f"this slab's strands are 1 to {len(slab.offsets_in)}; correct the number")
    return numbers
