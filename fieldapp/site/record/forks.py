"""Finds rival entries: edits of one thing, made on tablets that had not yet seen each other's."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fieldapp.site.record.entry_kinds import kind_of
from fieldapp.store import Entry, once_each


@dataclass(frozen=True)
class Fork:
    """`family` is an entry with all its corrections or versions, and `rivals` are those still in play."""

    family: tuple[Entry, ...]
    rivals: tuple[Entry, ...]

    @property
    def kind(self) -> str:
        return self.family[0].kind

    @property
    def holds_slab(self) -> bool:
        return kind_of(self.kind).bears_on_force


def latest_stands(kind: str) -> bool:
    return kind == "slab" or kind_of(kind).is_versioned


def set_aside(entries: Sequence[Entry]) -> set[str]:
    """The ids that lost a settlement. If two settlements disagree, what each kept stays in play."""
    settlements = [entry for entry in entries if entry.kind == "settlement"]
    named = {each for entry in settlements for each in entry.body["sets_aside"]}
    return named - {entry.body["keeps"] for entry in settlements if entry.id not in named}


def forks(entries: Sequence[Entry]) -> Iterator[Fork]:
    """The unsettled ones among one subject's entries, given in log order."""
    if len({entry.tablet for entry in entries}) < 2:
        return
    entries = once_each(entries)
    roots: dict[str | None, object] = {}
    families: defaultdict[object, list[Entry]] = defaultdict(list)
    for entry in entries:
        roots[entry.id] = roots.get(entry.corrects) or _root(entry)
        families[roots[entry.id]].append(entry)
    gone = {entry.corrects for entry in entries} | set_aside(entries)
    for family in families.values():
        # A tablet knew its own earlier versions.
        is_versioned = kind_of(family[0].kind).is_versioned
        last = {entry.tablet: entry for entry in family}
        rivals = [e for e in family if e.id not in gone and (not is_versioned or last[e.tablet] is e)]
        if len(rivals) > 1 and latest_stands(family[0].kind):
            rivals = _not_outdated(rivals, family)
        if len(rivals) > 1 and not _agree(rivals):
            yield Fork(tuple(family), tuple(rivals))


def _not_outdated(rivals: list[Entry], family: list[Entry]) -> list[Entry]:
    """Where two tablets made the same edit, a later change to one of the two outdates both."""
    pasts: dict[str | None, set[str]] = {}
    previous: dict[str, str] = {}
    for entry in family:
        parents = filter(None, (entry.corrects, previous.get(entry.tablet)))
        pasts[entry.id] = {each for parent in parents for each in (parent, *pasts.get(parent, ()))}
        previous[entry.tablet] = entry.id
    return [
        rival
        for place, rival in enumerate(rivals)
        if not any(
            twin.body == rival.body and twin.id in pasts[later.id] - pasts[rival.id] - {rival.id}
            for later in rivals[place + 1 :]
            for twin in family
        )
    ]


def _root(entry: Entry) -> object:
    if entry.kind == "ruling":
        return entry.kind, entry.body["exception"]
    return (entry.kind,) if kind_of(entry.kind).is_versioned else entry.id


def _agree(rivals: list[Entry]) -> bool:
    """Whether rival entries need no settling. Equal corrections of a break or pull do: both would count."""
    kinds, first = {entry.kind for entry in rivals}, rivals[0]
    if kinds == {"ruling"}:
        return all(entry.body["outcome"] == first.body["outcome"] for entry in rivals)
    is_same = all(entry.body == first.body for entry in rivals)
    return kinds == {"withdrawal"} or (all(map(latest_stands, kinds)) and is_same)
