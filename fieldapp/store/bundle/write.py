"""Writes a bundle from one snapshot of a store."""

import hashlib
import json
from collections.abc import Iterable, Iterator
from typing import IO, Any, NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from sqlite_utils import Database

from fieldapp.progress import Progress, with_progress
from fieldapp.store.bundle import layout
from fieldapp.store.errors import RESTORE
from fieldapp.store.store import Store

READINGS_IN_A_LINE = 10_000
SELECT_ENTRIES = f"SELECT {', '.join(layout.LogLine.model_fields)} FROM log"


class Stretch(NamedTuple):
    """Which readings of one channel are written: by default, all. The times only speed the search."""

    channel: int
    tablet: str
    name: str
    after_batch: int = 0
    through_batch: int = 2**32
    first_ms: int = -(2**63)
    last_ms: int = 2**63 - 1


def write_bundle(store: Store, file: IO[bytes], *, simulated: bool, progress: Progress | None = None) -> None:
    """`file` is empty, and open for both reading and writing. `progress` counts channels."""
    with store.snapshot() as db:
        if problems := store.log.check_chain():
            raise layout.BundleError(
                f"No bundle was written, as none could be imported. {problems[0]} {RESTORE}"
            )
        channels = [
            Stretch(*row) for row in db.execute("SELECT id, tablet, name FROM channels ORDER BY 2, 3")
        ]
        named = "SELECT DISTINCT json_extract(body, '$.photo_sha256') FROM log ORDER BY 1"
        tablets = "SELECT id, last_seq, last_hash, last_batch FROM tablets WHERE last_seq OR last_batch"
        head = {
            "format": layout.FORMAT,
            "version": layout.VERSION,
            "simulated": simulated,
            "tablets": list(db.query(f"{tablets} ORDER BY id")),
        }
        write_members(
            store,
            file,
            head,
            db.query(f"{SELECT_ENTRIES} ORDER BY position"),
            reading_lines(db, with_progress(channels, progress)),
            [sha256 for (sha256,) in db.execute(named) if sha256],
        )


def write_members(
    store: Store,
    file: IO[bytes],
    head: dict[str, Any],
    entries: Iterable[dict[str, Any]],
    readings: Iterable[bytes],
    photos: Iterable[str],
) -> None:
    """`head` is the manifest, but for its members. A photo that the store lacks is passed over."""
    with ZipFile(file, "w") as archive:
        members = {
            layout.LOG: _add(archive, layout.LOG, map(_line, entries)),
            layout.READINGS: _add(archive, layout.READINGS, readings),
        }
        for sha256 in photos:
            if photo := store.attachments.get(sha256):
                name = layout.PHOTOS + sha256
                members[name] = _add(archive, name, [photo.content]) | {"media_type": photo.media_type}
        _add(archive, layout.MANIFEST, [json.dumps(head | {"members": members}, indent=2).encode()])
        archive.comment = b"0" * layout.SEAL_BYTES
    file.write(layout.seal_of(file))


def _add(archive: ZipFile, name: str, blocks: Iterable[bytes]) -> dict[str, Any]:
    info, digest = ZipInfo(name), hashlib.sha256()
    info.compress_type, info.external_attr = ZIP_DEFLATED, 0o644 << 16
    with archive.open(info, "w", force_zip64=True) as member:
        for block in blocks:
            member.write(block)
            digest.update(block)
    return {"bytes": info.file_size, "sha256": digest.hexdigest()}


def _line(values: dict[str, Any]) -> bytes:
    return json.dumps(values, separators=(",", ":"), ensure_ascii=False).encode() + b"\n"


def reading_lines(db: Database, stretches: Iterable[Stretch]) -> Iterator[bytes]:
    select = f"SELECT {', '.join(layout.READING_COLUMNS)} FROM"
    # The plus keeps SQLite on the channel's own readings, which are already in order.
    where = "WHERE channel = ? AND +batch > ? AND +batch <= ? AND time_ms BETWEEN ? AND ?"
    for channel, tablet, name, *limits in stretches:
        for table, order in (("readings", "time_ms"), ("reading_conflicts", "id")):
            cursor = db.execute(f"{select} {table} {where} ORDER BY {order}", [channel, *limits])
            head = {"tablet": tablet, "channel": name, "conflicts": table != "readings"}
            while rows := cursor.fetchmany(READINGS_IN_A_LINE):
                yield _line(head | dict(zip(layout.READING_COLUMNS, zip(*rows, strict=True), strict=True)))
