"""Checking a record: the chains, the readings behind each stored advice, and its allowed force."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass
from functools import partial
from itertools import batched, chain
from pathlib import Path

from fieldapp.engineering import METHOD_VERSIONS
from fieldapp.processes import in_processes
from fieldapp.progress import Progress, with_progress
from fieldapp.site.audit.pull_evidence import PullEvidence
from fieldapp.site.errors import InputError
from fieldapp.site.record.entry_kinds import PULL_KINDS, is_transverse, strand_name
from fieldapp.site.record.evidence import SITE_KINDS
from fieldapp.site.site import Site
from fieldapp.store import Entry, StoreError

# Another machine's floating point may differ in the last places.
SAME_WITHIN_KIPS = 1e-4
SHORTEST_HEAD = 16
SLABS_IN_A_SHARE = 6
# What a slab's report may print or rest on, besides the entries of its lot's slabs.
SITE_WIDE_KINDS = (
    *SITE_KINDS,
    *("settings", "limits", "project", "person", "lot", "mix", "reel", "note", "settlement"),
    *("jack", "jack_acceptance", "jack_doubt"),
)


@dataclass(frozen=True)
class Verification:
    problems: tuple[str, ...]
    entries: int
    pulls: int
    heads: dict[str, str]  # each tablet's last hash

    @property
    def is_whole(self) -> bool:
        return not self.problems


def verify(
    site: Site,
    slab_ids: Iterable[str] | None = None,
    printed_heads: Iterable[str] = (),
    progress: Progress | None = None,
    processes: int = 1,
) -> Verification:
    """Reads the file afresh, whatever the app holds in memory. By default it covers every slab.

    For chosen slabs, `Log.check_chain` may pass over old entries that do not bear on them.
    `progress` counts slabs. The running app uses one process, to leave a core for its pages.
    """
    log, wanted = site.store.log, [_head(text) for text in printed_heads]
    chosen = None if slab_ids is None else list(slab_ids)
    problems, pulls = log.check_chain(chosen, SITE_WIDE_KINDS), 0
    problems += (
        f"No entry has the head hash {head}: the log was cut short or rebuilt, or is another site's."
        for head in wanted
        if not log.has_hash(head)
    )
    try:
        if chosen is None:
            subjects = (each for kind in ("slab", *PULL_KINDS) for each in log.subjects(kind))
            chosen = list(dict.fromkeys(subjects))
        checks = _checks(site, chosen)
        if processes > 1 and len(chosen) > 2 * SLABS_IN_A_SHARE:
            shares = list(batched(chosen, SLABS_IN_A_SHARE, strict=False))
            checks = chain.from_iterable(
                in_processes(partial(_checks_in, site.store.path.parent), shares, processes)
            )
        for _, (count, found) in zip(with_progress(chosen, progress), checks, strict=True):
            pulls += count
            problems += found
    except StoreError as error:
        problems.append(str(error))
    counts = log.heads()
    return Verification(
        tuple(dict.fromkeys(problems)),
        sum(counts.values()),
        pulls,
        {each: log.head_hash(each) for each in counts},
    )


def _checks(site: Site, slab_ids: Iterable[str]) -> Iterator[tuple[int, list[str]]]:
    """For each slab, its number of pulls and its problems."""
    rebuilt = PullEvidence(site)
    for slab_id in slab_ids:
        try:
            entries = site.store.log.entries(subject=slab_id)
            pulls = {entry.id for entry in entries if entry.kind in PULL_KINDS}
            yield len(pulls), list(_slab_problems(site, entries, rebuilt))
        except StoreError as error:
            yield 0, [str(error)]


def _checks_in(data_dir: Path, slab_ids: Iterable[str]) -> list[tuple[int, list[str]]]:
    with (site := Site(data_dir, create=False)).store:
        return list(_checks(site, slab_ids))


def _head(text: str) -> str:
    head = re.sub(r"[\s-]", "", text).lower()
    if not re.fullmatch(f"[0-9a-f]{{{SHORTEST_HEAD},64}}", head):
        raise InputError.at(
            "head", f"give at least the first {SHORTEST_HEAD} characters of the hash on the report"
        )
    return head


def _slab_problems(site: Site, entries: list[Entry], rebuilt: PullEvidence) -> Iterator[str]:
    for entry in entries:
        name = f"Entry {entry.seq} of tablet {entry.tablet} ({entry.kind}, id {entry.id})"
        try:
            if entry.kind in PULL_KINDS and (problem := _pull_problem(entry, entries, rebuilt)):
                yield f"{name}: {problem}"
            if (photo := entry.body.get("photo_sha256")) and not _photo_is_whole(site, photo):
                yield f"{name}: its photo is missing or was altered."
        # An altered body can hold anything, and must not stop the rest from being checked.
        except (ArithmeticError, AssertionError, AttributeError, LookupError, TypeError, ValueError) as error:
            yield f"{name}: it cannot be recomputed, because it or an entry before it is damaged ({error!r})."


def _pull_problem(pull: Entry, entries: list[Entry], rebuilt: PullEvidence) -> str | None:
    stored, strand = pull.body["advice"], pull.body["strand"]
    if stored["method"] not in METHOD_VERSIONS:
        return f"it was advised by version {stored['method']} of the method. Verify it with a newer fieldapp."
    evidence = rebuilt.of(pull, entries)
    record = evidence.record
    lent_by = [loan["slab"] for loan in stored.get("borrowed", ())]
    if evidence.sha256(stored["method"], lent_by) != stored["readings_sha256"]:
        series = (*evidence.series, *evidence.lent_series(lent_by))
        channels = ", ".join(dict.fromkeys(part[0].channel for part in series))
        return (
            f"the readings behind {strand_name(pull)} of {record.name} were altered. They are on: {channels}."
        )
    state = evidence.assessed(stored["method"])
    if list(map(asdict, state.loans)) != stored.get("borrowed", []):
        return f"what {strand_name(pull)} of {record.name} borrowed from its lot is not what is recorded."
    force_kips = state.of(is_transverse(pull)).allowances[strand - 1].force_kips
    if not math.isclose(force_kips, stored["allowed_kips"], abs_tol=SAME_WITHIN_KIPS):
        return (
            f"{strand_name(pull)} of {record.name} is recorded as allowed {stored['allowed_kips']:.3f} kips, "
            f"but that recomputes to {force_kips:.3f}."
        )
    return None


def _photo_is_whole(site: Site, sha256: str) -> bool:
    try:
        return site.store.attachments.get(sha256) is not None
    except StoreError:
        return False
