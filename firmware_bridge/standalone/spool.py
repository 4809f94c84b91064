"""A bounded queue on disk: numbered files of lines, each a CRC-32 and a JSON object."""

import json
import logging
import threading
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from firmware_bridge.errors import BridgeError
from firmware_bridge.standalone import disk

_log = logging.getLogger(__name__)
# A file is sent as one message, which this keeps far below the app's 256 kB.
SEGMENT_BYTES = 64_000

Record = dict[str, Any]


class Spool:
    """One thread may append while another takes. When it is full, the oldest records make room."""

    def __init__(self, folder: Path, most_bytes: int) -> None:
        self.folder = folder
        self._most_bytes = most_bytes
        try:
            folder.mkdir(parents=True, exist_ok=True)
            self._lock_file = (folder / "lock").open("ab")
        except OSError as error:
            raise BridgeError(f"Cannot spool in {folder} ({error}). Choose a writable folder.") from error
        try:
            disk.lock(self._lock_file)
        except OSError as error:
            self.close()
            raise BridgeError(f"Another bridge is using {folder}. Stop it, or choose another.") from error
        found = sorted(folder.glob("[0-9]" * 12 + ".spool"))
        self._sizes = {int(path.stem): path.stat().st_size for path in found}  # oldest first
        self._open_number = max(self._sizes, default=0) + 1
        self._mutex = threading.Lock()

    def close(self) -> None:
        self._lock_file.close()

    def append(self, records: Iterable[Record]) -> None:
        """Return once the records are on the disk."""
        with self._mutex:
            lines = b""
            for record in records:
                text = json.dumps(record, separators=(",", ":")).encode()
                # The line break comes first, so that a write cut short spoils nothing after it.
                line = b"\n%08x %s" % (zlib.crc32(text), text)
                if self._sizes.get(self._open_number, 0) + len(lines) + len(line) > SEGMENT_BYTES:
                    self._write(lines)
                    self._open_number += 1
                    lines = b""
                lines += line
            self._write(lines)

    def is_empty(self) -> bool:
        return not self._sizes

    def oldest(self) -> tuple[int, list[Record]]:
        """The oldest file's number and records. They stay until that number is removed."""
        with self._mutex:
            number = next(iter(self._sizes), 0)
            if number == self._open_number:
                self._open_number += 1
            try:
                lines = self._path(number).read_bytes().split(b"\n")
            except FileNotFoundError:
                return number, []
        records = []
        for line in filter(None, lines):
            checksum, _, text = line.partition(b" ")
            if text and checksum == b"%08x" % zlib.crc32(text):
                records.append(json.loads(text))
            else:
                _log.warning("A damaged record in %s is skipped.", self._path(number))
        return number, records

    def remove(self, number: int) -> None:
        with self._mutex:
            self._remove(number)

    def _write(self, lines: bytes) -> None:
        if not lines:
            return
        while self._sizes and sum(self._sizes.values()) + len(lines) > self._most_bytes:
            _log.error("The spool is full, and its oldest readings are dropped. Restore the link.")
            self._remove(next(iter(self._sizes)))
        path = self._path(self._open_number)
        try:
            disk.append(path, lines)
        finally:
            if path.exists():
                self._sizes[self._open_number] = path.stat().st_size

    def _remove(self, number: int) -> None:
        self._path(number).unlink(missing_ok=True)
        self._sizes.pop(number, None)

    def _path(self, number: int) -> Path:
        return self.folder / f"{number:012}.spool"
