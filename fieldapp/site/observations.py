"""Cracks and notes. They are part of the record, and change no advice."""

from dataclasses import asdict, dataclass, field

from fieldapp.engineering.job import about
from fieldapp.site.entries import words
from fieldapp.site.errors import InputError
from fieldapp.site.pours import check_after_batching, time_of_correction
from fieldapp.site.site import Site
from fieldapp.store import Entry


@dataclass(frozen=True, kw_only=True)
class Crack:
    """End A is where the slab's length is measured from, however it is stressed."""

    place_ft: float = field(metadata=about("Distance from end A", 0, 1500))
    width_in: float | None = field(default=None, metadata=about("Crack width", 0, 2))
    note: str = field(default="", metadata={"title": "Note", "max_length": 2000})
    photo_sha256: str | None = None


@dataclass(frozen=True, kw_only=True)
class Note:
    note: str = field(metadata=words("Note"))


def log_observation(
    site: Site,
    author: str,
    slab_id: str,
    seen: Crack | Note,
    *,
    happened_s: float | None = None,
    corrects: str | None = None,
    entry_id: str | None = None,
) -> Entry:
    record = site.slab(slab_id)
    happened_s = time_of_correction(record, corrects, happened_s)
    if isinstance(seen, Crack):
        check_after_batching(record, happened_s)
        if seen.place_ft > record.job.slab.length_ft + 0.2:  # a length shown in metres is rounded
            length = site.display().quantity(record.job.slab.length_ft, "ft")
            raise InputError.at("place_ft", f"the slab is {length} long; measure from end A")
        if seen.photo_sha256 and site.store.attachments.get(seen.photo_sha256) is None:
            raise InputError.at("photo", "that photo is not on this tablet; choose it again")
    kind = "crack" if isinstance(seen, Crack) else "note"
    return site.log(
        kind, slab_id, author, asdict(seen), happened_s=happened_s, corrects=corrects, entry_id=entry_id
    )
