"""The engineer's rulings on a slab's nonconformances, and the sign-off that lets strand tails be cut."""

from collections.abc import Collection, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property

from fieldapp.engineering import METHOD_VERSION
from fieldapp.engineering.history import Hold
from fieldapp.engineering.method.assessment import Assessment
from fieldapp.site.audit.conflicts import Conflict, conflicts
from fieldapp.site.audit.corrections import MATERIAL_KINDS, corrections
from fieldapp.site.audit.hindsight import too_hard_in_hindsight
from fieldapp.site.audit.nonconformances import Nonconformance, nonconformances, past_finishing
from fieldapp.site.audit.paperwork import Paperwork
from fieldapp.site.audit.verify import verify
from fieldapp.site.errors import InputError
from fieldapp.site.record.bodies import LoggedRuling, Ruling, Signature
from fieldapp.site.record.evidence import Evidence
from fieldapp.site.record.sign_off import SignOff, sign_off_of
from fieldapp.site.record.slab_record import SlabRecord
from fieldapp.site.site import Site, id_from
from fieldapp.site.stressing.decisions import hold_key, lift_holds
from fieldapp.site.stressing.passes import is_pass_out
from fieldapp.store import Entry
from fieldapp.units import Display, counted

REVIEWED_KINDS = ("project", *MATERIAL_KINDS)
PASS_IS_OUT = "the crew still has an authorised pass"


@dataclass(frozen=True, eq=False)
class Review:
    record: SlabRecord
    state: Assessment
    nonconformances: list[tuple[Nonconformance, Entry | None]]  # each with the ruling that stands
    holds: tuple[Hold, ...]  # by today's method, whichever judged its pulls
    conflicts: Sequence[Conflict]  # between tablets: these are settled, not ruled on
    paperwork: Paperwork

    @cached_property
    def sign_off(self) -> SignOff | None:
        return sign_off_of(self.record)

    @property
    def found_since_signed(self) -> list[Nonconformance]:
        """Open ones beside a sign-off that stands, which a later release or a change elsewhere found."""
        signed = self.sign_off
        return [each for each in self.open if not signed.covers(each.key)] if signed and signed.stands else []

    @property
    def past_rulings(self) -> list[Entry]:
        """Those that a later one replaced, and those on something that has since been put right."""
        standing = {ruling.id for _, ruling in self.nonconformances if ruling}
        return [e for e in self.record.entries if e.kind == "ruling" and e.id not in standing]

    @property
    def open(self) -> list[Nonconformance]:
        """Not ruled on, or rejected and not yet put right."""
        return [each for each, ruling in self.nonconformances if not each.is_accepted_by(ruling)]

    @property
    def is_held(self) -> bool:
        return bool(self.holds)

    @property
    def held_for_a_miss(self) -> list[int]:
        """Strands that are held for their elongation, and for nothing else."""
        holds = [hold for hold in self.holds if not hold.is_transverse]
        others = {hold.strand for hold in holds if hold.cause != "elongation"}
        missed = {each.strand for each, _ in self.nonconformances if each.category == "elongation"} - others
        return sorted({hold.strand for hold in holds if hold.strand and hold.strand in missed})

    @property
    def transverse_left(self) -> int:
        unfinished = self.state.transverse.unfinished if self.state.transverse else []
        return len({each.number for each in unfinished} - past_finishing(self.record))

    @property
    def obstacles(self) -> list[str]:
        """What stops a sign-off. Once its tails are cut, a strand can never be pulled again."""
        return [
            *([f"{counted(len(self.open), 'nonconformance')} not accepted"] if self.open else []),
            *(
                [f"{counted(len(self.conflicts), 'conflict')} between tablets not settled"]
                if self.conflicts
                else []
            ),
            *(["a hold is not lifted"] if self.is_held else []),
            *(
                [f"{counted(left, 'transverse strand')} not finished"]
                if (left := self.transverse_left)
                else []
            ),
        ]


def rulings_of(record: SlabRecord) -> dict[str, Entry]:
    return {entry.body["exception"]: entry for entry in record.of_kind("ruling")}


def review_of(site: Site, slab_id: str) -> Review:
    record = site.slab(slab_id)
    # An office's clock may be behind the tablet's, and must not hide the last entries.
    at_s = max(site.now_s(), *(entry.entered_s for entry in record.entries))
    lot = record.job.pour.lot
    slabs = map(site.slab, site.store.log.subjects_in_lot(lot) if lot else ())
    site_entries = site.store.log.entries(kinds=REVIEWED_KINDS)
    return review_from(site.evidence(record, at_s), conflicts(site, slab_id), list(slabs), site_entries)


def review_from(
    evidence: Evidence, unsettled: list[Conflict], lot: Sequence[SlabRecord], site_entries: Sequence[Entry]
) -> Review:
    """`lot` holds withdrawn slabs too, and `site_entries` those of `REVIEWED_KINDS`."""
    record = evidence.record
    state = evidence.assessed(record.method)
    neighbours = [each for each in lot if each.id != record.id]
    materials = [entry for entry in site_entries if entry.kind in MATERIAL_KINDS]
    found = [
        *nonconformances(record, state),
        *corrections(evidence, neighbours, materials),
        *too_hard_in_hindsight(evidence),
    ]
    found.sort(key=lambda each: (each.at_s is None, each.at_s or 0, each.strand or 0, each.key))
    rulings = rulings_of(record)
    live = state if state.method == METHOD_VERSION else evidence.assessed(METHOD_VERSION)
    ruled = [(each, rulings.get(each.key)) for each in found]
    return Review(record, state, ruled, live.holds, unsettled, Paperwork.of(record, site_entries))


def rule(
    site: Site, author: str, slab_id: str, key: str, ruling: Ruling, *, entry_id: str | None = None
) -> Entry:
    """Log a ruling on one nonconformance. A second ruling on it corrects the first."""
    with site.store.transaction():
        if stored := site.already_logged(entry_id):
            return stored
        review = review_of(site, slab_id)
        for nonconformance, earlier in review.nonconformances:
            if nonconformance.key == key:
                if nonconformance.countersigner not in (None, author):
                    raise InputError(
                        f"Only {nonconformance.countersigner} can countersign their decision by phone."
                    )
                said = Display(site.settings.units, review.record.job.pour.time_zone).say(nonconformance.text)
                body = LoggedRuling(**asdict(ruling), exception=key, about=said)
                return site.log(
                    "ruling",
                    slab_id,
                    author,
                    body,
                    corrects=earlier.id if earlier else None,
                    entry_id=entry_id,
                )
    raise InputError("That nonconformance no longer stands. Reload the page.")


def rule_on(
    site: Site,
    author: str,
    slab_id: str,
    keys: Sequence[str],
    ruling: Ruling,
    release: Collection[int],
    form_id: str,
) -> None:
    """Rule on several nonconformances and lift the elongation holds in `release`, in one transaction."""
    site.slab(slab_id)
    if not keys:
        raise InputError("Tick the nonconformances that this ruling is for.")
    with site.store.transaction():
        for key in keys:
            rule(site, author, slab_id, key, ruling, entry_id=id_from(form_id, slab_id, ruling, key))
        review = review_of(site, slab_id)
        for strand in (each for each in review.held_for_a_miss if each in release):
            if any(each.strand == strand and each.category == "elongation" for each in review.open):
                raise InputError(
                    f"To lift the hold on strand {strand}, accept every nonconformance on its elongation."
                )
            ruled = {key.partition(":")[0] for key in rulings_of(review.record)}
            ruled |= {e.body.get("sum_with") or e.id for e in review.record.entries if e.id in ruled}
            held = [
                hold_key(h)
                for h in review.holds
                if h.strand == strand and h.id in ruled and not h.is_transverse
            ]
            if held:
                lift_holds(
                    site,
                    author,
                    slab_id,
                    held,
                    ruling.reason,
                    entry_id=id_from(form_id, slab_id, ruling, strand),
                )


def sign_off(
    site: Site, author: str, slab_id: str, seen: int, note: str = "", *, entry_id: str | None = None
) -> Entry:
    """Sign off a slab. Refused unless `seen`, the count of entries on the engineer's page, is current."""
    if not site.already_logged(entry_id) and (problems := verify(site, [site.slab(slab_id).id]).problems):
        raise InputError(
            f"The record does not verify, so it cannot be signed. {problems[0]} "
            "Restore a backup that verifies, or import the tablet's bundle into a new folder."
        )
    with site.store.transaction():
        if stored := site.already_logged(entry_id):
            return stored
        review = review_of(site, slab_id)
        if seen != len(review.record.entries):
            raise InputError("The slab has new entries since this page was loaded. Read them, then sign.")
        if obstacles := review.obstacles + [PASS_IS_OUT] * is_pass_out(site, slab_id):
            raise InputError(f"The slab cannot be signed off yet: {' and '.join(obstacles)}.")
        accepted = tuple(each.key for each, _ in review.nonconformances)
        body = Signature(site.store.log.heads(), accepted, note)
        return site.log("sign_off", slab_id, author, body, entry_id=entry_id)
