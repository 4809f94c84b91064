"""Checks a bundle, while unpacking it into an empty scratch store."""

import hashlib
import json
import sqlite3
import zlib
from collections.abc import Iterator
from itertools import repeat
from typing import IO
from zipfile import BadZipFile, ZipFile

from pydantic import ValidationError
from sqlite_utils import Database

from fieldapp.progress import Progress
from fieldapp.store import chain, readings_write
from fieldapp.store.bundle import layout
from fieldapp.store.bundle.layout import BundleError, Manifest, Start
from fieldapp.store.store import Store

LONGEST_LINE_BYTES = 32 << 20  # also of the manifest, and of a photo
MOST_EXPANSION = 200
_AGAIN = "Copy it again, or export a new one."
_DAMAGE = (BadZipFile, zlib.error, EOFError, LookupError, OSError, RuntimeError, TypeError, ValueError)

_BOTH = """(
    SELECT 0 AS id, time_ms, temp_c, fault, arrived_ms, batch FROM readings WHERE channel = ?1 UNION ALL
    SELECT id, time_ms, temp_c, fault, arrived_ms, batch FROM reading_conflicts WHERE channel = ?1)"""
_SUMMARISE = f"""
    UPDATE channel_summaries SET count = (SELECT count(*) FROM {_BOTH}),
    (last_ms, last_c) = (
        SELECT time_ms, temp_c FROM {_BOTH} WHERE fault IS NULL ORDER BY time_ms DESC, id LIMIT 1),
    (last_fault, last_arrived_ms, last_batch) = (
        SELECT fault, arrived_ms, batch FROM {_BOTH}
        ORDER BY batch DESC, arrived_ms DESC, time_ms DESC, id LIMIT 1)
    WHERE channel = ?1"""


def unpack(
    file: IO[bytes], scratch: Store, progress: Progress | None = None, *, wanted_format: str = layout.FORMAT
) -> Manifest:
    """`progress` counts the bytes of the readings, which take nearly all of the time."""
    with scratch.writing() as db:
        try:
            # The seal comes first, so that nothing damaged is parsed. Every version has it.
            if layout.seal_of(file) != file.read():
                raise BundleError("It is damaged or cut short, or is no fieldapp bundle.", _AGAIN)
            size = file.tell()
            with ZipFile(file) as archive:
                manifest = _manifest(archive, size, wanted_format)
                _fill(scratch, db, archive, manifest, progress)
        except ValidationError as error:
            first = error.errors()[0]
            where = ".".join(map(str, first["loc"])) or error.title
            raise BundleError(f"It is damaged ({where}: {first['msg']}).", _AGAIN) from error
        except (*_DAMAGE, sqlite3.IntegrityError) as error:
            raise BundleError(f"It is damaged ({error}).", _AGAIN) from error
        if problem := next(_chain_problems(db, manifest), None):
            raise BundleError("Its log is not whole. " + problem, _AGAIN)
    return manifest


def _chain_problems(db: Database, manifest: Manifest) -> Iterator[str]:
    for tablet in manifest.tablets:
        rows = db.execute(f"{chain.SELECT_ROWS} WHERE tablet = ? ORDER BY seq", [tablet.id])
        start, head = manifest.starts.get(tablet.id, Start()), (tablet.last_seq, tablet.last_hash)
        yield from chain.problems(tablet.id, map(chain.LogRow._make, rows), *head, (start.seq, start.hash))


def _require(condition: object, otherwise: str) -> None:
    if not condition:
        raise ValueError(otherwise)


def _manifest(archive: ZipFile, size: int, wanted_format: str) -> Manifest:
    with archive.open(layout.MANIFEST) as member:
        text = member.read(LONGEST_LINE_BYTES)
    head = json.loads(text)
    _require(head["format"] == wanted_format and head["version"] >= 1, "the manifest is another program's")
    if head["version"] > layout.VERSION:
        raise BundleError(
            f"It was written by a newer fieldapp (format {head['version']}; this one reads up to "
            f"{layout.VERSION}). Upgrade fieldapp to import it."
        )
    if sum(info.file_size for info in archive.infolist()) > max(MOST_EXPANSION * size, LONGEST_LINE_BYTES):
        raise BundleError(f"It would expand over {MOST_EXPANSION} times, which no real bundle does.", _AGAIN)
    manifest = Manifest.model_validate_json(text)
    _require(wanted_format == layout.PART_FORMAT or not manifest.starts, "it leaves out the start of a log")
    listed = sorted([layout.MANIFEST, *manifest.members])
    _require(sorted(archive.namelist()) == listed, "its members are not those in its manifest")
    for name, expected in manifest.members.items():
        with archive.open(name) as member:
            sha256 = hashlib.file_digest(member, "sha256").hexdigest()  # type: ignore[call-overload]
        found = archive.getinfo(name).file_size, sha256
        _require(found == (expected.bytes, expected.sha256), f"{name} does not match its checksum")
    return manifest


def _lines(archive: ZipFile, name: str, progress: Progress | None = None) -> Iterator[bytes]:
    with archive.open(name) as member:
        while line := member.readline(LONGEST_LINE_BYTES):
            _require(line.endswith(b"\n"), f"a line of {name} has no end")
            yield line
            if progress:
                progress(member.tell(), archive.getinfo(name).file_size)


def _fill(
    scratch: Store, db: Database, archive: ZipFile, manifest: Manifest, progress: Progress | None
) -> None:
    tablets = {tablet.id: tablet for tablet in manifest.tablets}
    db.conn.executemany(
        "INSERT INTO tablets (id, last_seq, last_hash, last_batch) "
        "VALUES (:id, :last_seq, :last_hash, :last_batch)",
        [tablet.model_dump() for tablet in manifest.tablets],
    )
    starts = dict.fromkeys(tablets, Start()) | manifest.starts
    _fill_log(db, archive, tablets, starts)
    _fill_readings(db, _lines(archive, layout.READINGS, progress), tablets, starts)
    for name, member in manifest.members.items():
        if name.startswith(layout.PHOTOS):
            is_photo = name == layout.PHOTOS + member.sha256 and member.bytes <= LONGEST_LINE_BYTES
            _require(is_photo and member.media_type, f"{name} is not the photo that it is named for")
            scratch.attachments.add(archive.read(name), str(member.media_type))


def _fill_log(
    db: Database, archive: ZipFile, tablets: dict[str, layout.Tablet], starts: dict[str, Start]
) -> None:
    names = list(layout.LogLine.model_fields)
    insert = f"INSERT INTO log ({', '.join(names)}) VALUES (:{', :'.join(names)})"
    earlier: set[str | None] = {None}
    is_whole = not any(start.seq for start in starts.values())  # otherwise the merge checks corrections
    for line in map(layout.LogLine.model_validate_json, _lines(archive, layout.LOG)):
        body = json.loads(line.body, parse_constant=lambda word: _require(False, f"an entry holds {word}"))
        _require(isinstance(body, dict), f"the body of entry {line.id} is no object")
        _require(line.seq <= tablets[line.tablet].last_seq, f"entry {line.id} is past its tablet's head")
        _require(line.seq > starts[line.tablet].seq, f"entry {line.id} is before its tablet's start")
        _require(line.corrects in earlier or not is_whole, f"entry {line.id} corrects none before it")
        earlier.add(line.id)
        db.conn.execute(insert, line.model_dump())


def _fill_readings(
    db: Database, lines: Iterator[bytes], tablets: dict[str, layout.Tablet], starts: dict[str, Start]
) -> None:
    channels = set()
    for line in map(layout.ReadingsLine.model_validate_json, lines):
        columns = [getattr(line, name) for name in layout.READING_COLUMNS]
        _require(len(set(map(len, columns))) == 1, f"the columns of {line.channel} differ in length")
        after, through = starts[line.tablet].batch, tablets[line.tablet].last_batch
        is_held = min(line.batch) > after and max(line.batch) <= through
        _require(is_held, f"{line.channel} has a batch that its tablet never stored")
        _require(
            (None, None) not in zip(line.temp_c, line.fault, strict=True),
            f"{line.channel} has a reading with neither a temperature nor a fault",
        )
        channel = readings_write.channel_id(db, line.tablet, line.channel)
        channels.add(channel)
        db.conn.executemany(
            f"INSERT INTO {'reading_conflicts' if line.conflicts else 'readings'} "
            f"({readings_write.COLUMNS}, batch, channel) VALUES (?, ?, ?, ?, ?, ?, ?)",
            zip(*columns, repeat(channel)),
        )
    db.conn.executemany(_SUMMARISE, [[channel] for channel in channels])
