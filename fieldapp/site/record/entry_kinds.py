"""Every kind of log entry: its body, and how the rest of the app treats it."""

from dataclasses import dataclass
from typing import Literal

from fieldapp.desk.pavement_losses import LossSettings
from fieldapp.engineering.jack import Jack
from fieldapp.engineering.job import Job, Limits, Mix, Weather
from fieldapp.site.record import bodies
from fieldapp.store import Entry


@dataclass(frozen=True)
class EntryKind:
    """How one kind of entry is treated. An unknown kind, from a newer fieldapp, gets the safe defaults."""

    title: str
    body: type = dict
    withdrawn_by: Literal["inspector", "engineer"] | None = None
    bears_on_force: bool = True  # if two tablets disagree on one, its slab is held
    is_versioned: bool = False  # each is a whole new version of its subject, and the latest stands
    reopens_sign_off: bool = True
    is_outline: bool = False  # needed to name a slab and place its probes


def _version(title: str, body: type) -> EntryKind:
    return EntryKind(title, body, bears_on_force=False, is_versioned=True)


ENTRY_KINDS = {
    "settings": _version("Settings", bodies.Settings),
    "project": _version("Project details", bodies.Project),
    "limits": _version("Limits", Limits),
    "jack": _version("Jack", Jack),
    "mix": _version("Mix", Mix),
    "reel": _version("Reel", bodies.Reel),
    "lot": _version("Lot", bodies.Lot),
    "slab": EntryKind("Slab set up", Job, is_outline=True),
    "slab_withdrawal": EntryKind("Slab withdrawn", bodies.Decision, is_outline=True),
    "assignment": EntryKind("Probe assigned", bodies.Assignment, is_outline=True),
    "exclusion": EntryKind("Probe excluded", bodies.Exclusion, is_outline=True),
    "handheld": EntryKind("Handheld reading", bodies.Handheld),
    "break": EntryKind("Break", bodies.BreakResult, "inspector"),
    "break_check": EntryKind("Break checked", bodies.BreakCheck, "inspector"),
    "jack_check": EntryKind("Jack checked", bodies.JackCheck, "inspector"),
    "jack_doubt": EntryKind("Jack in doubt", bodies.JackDoubt, bears_on_force=False),
    "jack_acceptance": EntryKind("Jack's table accepted", bodies.JackAcceptance, bears_on_force=False),
    "pass": EntryKind("Pass", bodies.Authorisation, "inspector", bears_on_force=False),
    "slab_handover": EntryKind(
        "Handed to another tablet", bodies.SlabHandover, bears_on_force=False, reopens_sign_off=False
    ),
    "pull": EntryKind("Pull", bodies.LoggedPull, "inspector"),
    "transverse_pull": EntryKind("Transverse pull", bodies.LoggedPull, "inspector"),
    "call": EntryKind("Inspector called", bodies.Call, bears_on_force=False, reopens_sign_off=False),
    "finding": EntryKind("Finding", bodies.LoggedFinding, "engineer"),
    "waiver": EntryKind("Break waived", bodies.EngineersDecision, "engineer"),
    "acceptance": EntryKind("Slab accepted", bodies.EngineersDecision, "engineer"),
    "anchorage_acceptance": EntryKind("Anchorage accepted", bodies.EngineersDecision, "engineer"),
    "strength_acceptance": EntryKind("Final strength accepted", bodies.EngineersDecision, "engineer"),
    "transverse_acceptance": EntryKind("Transverse anchors accepted", bodies.EngineersDecision, "engineer"),
    "friction": EntryKind("Friction reset", bodies.NewFriction, "engineer"),
    "hold": EntryKind("Held", bodies.Decision, "engineer"),
    "release": EntryKind("Hold lifted", bodies.Lift, "engineer"),
    "blankets": EntryKind("Blankets", bodies.Blankets, "inspector", bears_on_force=False),
    "weather": EntryKind("Weather", Weather, "inspector", bears_on_force=False),
    "forecast": EntryKind("Weather forecast", bodies.LoggedForecast, "inspector", bears_on_force=False),
    "crack": EntryKind("Crack", bodies.Crack, "inspector", bears_on_force=False),
    "note": EntryKind("Note", bodies.Note, "inspector", bears_on_force=False),
    "withdrawal": EntryKind("Entry withdrawn", bodies.Decision, is_outline=True),
    "settlement": EntryKind("Settlement", bodies.Settlement, is_outline=True),
    "ruling": EntryKind("Ruling", bodies.LoggedRuling, bears_on_force=False),
    "sign_off": EntryKind("Signed off", bodies.Signature, reopens_sign_off=False),
    "tails_cut": EntryKind(
        "Tails cut", bodies.Finishing, "engineer", bears_on_force=False, reopens_sign_off=False
    ),
    "grouted": EntryKind(
        "Pockets grouted", bodies.Finishing, "engineer", bears_on_force=False, reopens_sign_off=False
    ),
    "loss_settings": EntryKind("Loss settings", LossSettings, reopens_sign_off=False),
    "acknowledgement": EntryKind(
        "Alarm acknowledged", bodies.Acknowledgement, bears_on_force=False, reopens_sign_off=False
    ),
    "person": EntryKind("Person", bodies.Account),
    "tablet": EntryKind("Tablet named", bodies.TabletName),
    "pin": EntryKind("PIN changed", bodies.PinChange),
    "token": EntryKind("API token", bodies.TokenChange),
    "file": EntryKind("File loaded", bodies.LoadedFile),
    "clock": EntryKind("The tablet's clock jumped", bodies.ClockJump),
}
PULL_KINDS = ("pull", "transverse_pull")  # indexed by whether the strand is transverse


def is_transverse(entry: Entry) -> bool:
    """Whether the entry's strand, or its pass, is a transverse one."""
    return entry.kind == "transverse_pull" or bool(entry.body.get("is_transverse"))


def strand_name(entry: Entry) -> str:
    return f"{'transverse ' * is_transverse(entry)}strand {entry.body['strand']}"


def anchor_name(entry: Entry) -> str:
    return strand_name(entry) + f", end {entry.body['end']}" * (not is_transverse(entry))


def kind_of(name: str) -> EntryKind:
    return ENTRY_KINDS.get(name) or EntryKind(name.replace("_", " ").capitalize())
