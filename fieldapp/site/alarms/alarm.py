"""What an alarm is: every symptom of one cause, at the rank of the gravest."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from urllib.parse import quote

from fieldapp.engineering.text import Text
from fieldapp.site.record.bodies import SITE_SUBJECT
from fieldapp.site.record.slab_record import SlabRecord
from fieldapp.store import Entry


class Rank(IntEnum):
    DANGER = 1  # to people
    SLAB_AT_RISK = 2
    HOUSEKEEPING = 3

    @property
    def label(self) -> str:
        return self.name.replace("_", " ").capitalize()


# Each kind's rank and title, gravest first.
KINDS = {
    "crew_calls": (Rank.DANGER, "The crew is calling"),
    "slab_held": (Rank.DANGER, "Slab on hold"),
    "pass_withdrawn": (Rank.DANGER, "Pass withdrawn"),
    "not_reached": (Rank.DANGER, "Phone the slab's tablet"),
    "app_fault": (Rank.SLAB_AT_RISK, "Alarms are cut off"),
    "sharing_stuck": (Rank.SLAB_AT_RISK, "Sharing is stuck"),
    "last_truck": (Rank.SLAB_AT_RISK, "Last truck's time needed"),
    "deadline_near": (Rank.SLAB_AT_RISK, "Deadline near"),
    "pass_stalled": (Rank.SLAB_AT_RISK, "Pass not moving"),
    "bad_batch": (Rank.SLAB_AT_RISK, "Bad batch"),
    "crack_expected": (Rank.SLAB_AT_RISK, "Crack expected"),
    "cover_due": (Rank.SLAB_AT_RISK, "Blankets needed"),
    "probes_silent": (Rank.SLAB_AT_RISK, "No readings"),
    "probe_implausible": (Rank.SLAB_AT_RISK, "Probe cannot be right"),
    "break_too_high": (Rank.SLAB_AT_RISK, "Break too good to count"),
    "frost_near": (Rank.SLAB_AT_RISK, "Frost coming"),
    "crews_short": (Rank.SLAB_AT_RISK, "Passes will be late"),
    "pass_late": (Rank.SLAB_AT_RISK, "Late pass risks a crack"),
    "forecaster_stopped": (Rank.SLAB_AT_RISK, "Outlooks have stopped"),
    "outlook_failed": (Rank.SLAB_AT_RISK, "No outlook"),
    "window_open": (Rank.SLAB_AT_RISK, "Window open"),
    "break_due": (Rank.SLAB_AT_RISK, "Break due"),
    "messages_failed": (Rank.HOUSEKEEPING, "Messages not getting through"),
    "strand_held": (Rank.HOUSEKEEPING, "Strand on hold"),
    "disk_low": (Rank.HOUSEKEEPING, "Disk nearly full"),
    "source_down": (Rank.HOUSEKEEPING, "Source disconnected"),
    "tablet_silent": (Rank.HOUSEKEEPING, "Tablet out of touch"),
    "intake_restarted": (Rank.HOUSEKEEPING, "Intake restarted"),
    "backup_failed": (Rank.HOUSEKEEPING, "Backup failed"),
    "probe_silent": (Rank.HOUSEKEEPING, "Probe silent"),
}
_PLACES = {what: place for place, what in enumerate(KINDS)}
MOST_NAMED = 20


@dataclass(frozen=True)
class Symptom:
    """One thing wrong with one slab, or with the site. Acknowledgements are stored by its key.

    `episode` must stay the same while it lasts, and differ when it comes again.
    """

    what: str  # a key of KINDS
    episode: str
    text: Text
    slab: SlabRecord | None = None
    cause: Hashable = None  # those with the same cause make one alarm; with None it stands alone
    can_wait: bool = False  # it is housekeeping, whatever its kind
    # For a source that is down: whether it would have brought that logger's readings after that time.
    feeds: Callable[[str, float], bool] | None = None
    acknowledgement: Entry | None = None

    @property
    def rank(self) -> Rank:
        return Rank.HOUSEKEEPING if self.can_wait else KINDS[self.what][0]

    @property
    def is_urgent(self) -> bool:
        return self.rank < Rank.HOUSEKEEPING

    @property
    def title(self) -> str:
        return KINDS[self.what][1]

    @property
    def subject(self) -> str:
        return self.slab.id if self.slab else SITE_SUBJECT

    @property
    def key(self) -> str:
        return f"{self.subject}/{self.what}/{self.episode}"

    @property
    def order(self) -> tuple[bool, Rank, int, float]:
        """Those that ring come first, then the gravest, then the one that names the earliest time."""
        times_s = (v for name, v in self.text.values.items() if name.endswith("_s") and isinstance(v, float))
        return self.acknowledgement is not None, self.rank, _PLACES[self.what], min(times_s, default=math.inf)


@dataclass(frozen=True)
class Alarm:
    """It rings while any symptom is unacknowledged, so it rings again when it spreads or gets graver."""

    symptoms: tuple[Symptom, ...]  # by `Symptom.order`
    simulated: frozenset[str] = frozenset()  # the ids of the site's simulated slabs

    @property
    def what(self) -> str:
        return self.symptoms[0].what

    @property
    def rank(self) -> Rank:
        return self.symptoms[0].rank

    @property
    def is_urgent(self) -> bool:
        return self.symptoms[0].is_urgent

    @property
    def title(self) -> str:
        return self.symptoms[0].title

    @property
    def acknowledgement(self) -> Entry | None:
        return self.symptoms[0].acknowledgement

    @property
    def key(self) -> str:
        """It names each symptom, so that a tap acknowledges only those that were on the screen."""
        return " ".join(quote(each.key) for each in self.symptoms)

    @cached_property
    def slabs(self) -> list[SlabRecord]:
        return list({each.slab.id: each.slab for each in self.symptoms if each.slab}.values())

    @property
    def slab(self) -> SlabRecord | None:
        """The one that needs someone first."""
        return next((each.slab for each in self.symptoms if each.slab), None)

    @property
    def where(self) -> str:
        """The slabs' names. Those that it has spread to since it was acknowledged are marked as new."""
        heard = {each.subject for each in self.symptoms if each.slab and each.acknowledgement}
        names = [
            slab.name
            + " (simulated)" * (slab.id in self.simulated)
            + " (new)" * bool(heard and slab.id not in heard)
            for slab in self.slabs
        ]
        more = len(names) - MOST_NAMED
        return ", ".join(names[:MOST_NAMED]) + f" and {more} more" * (more > 0)

    @property
    def text(self) -> Text:
        """A sentence for each kind of symptom. Where the slabs' sentences differ, it names its own slab."""
        differs = len(self.slabs) > 1 and len({each.text for each in self.symptoms if each.slab}) > 1
        firsts: dict[str, Symptom] = {}
        for each in self.symptoms:
            firsts.setdefault(each.what, each)

        def sentence(each: Symptom) -> Text:
            if differs and each.slab:
                return Text("{name}: {text}", name=each.slab.name, text=each.text)
            return each.text

        parts = {f"part{n}": text for n, text in enumerate(dict.fromkeys(map(sentence, firsts.values())))}
        return Text(" ".join(f"{{{name}}}" for name in parts) + " See each slab." * differs, **parts)
