"""Writes that outlast a power cut."""

import os
import sys
from pathlib import Path
from typing import BinaryIO


def append(path: Path, data: bytes) -> None:
    is_new = not path.exists()
    with path.open("ab") as file:
        _write(file, data)
    if is_new:
        _sync_folder(path.parent)


def replace(path: Path, data: bytes) -> None:
    draft = path.with_suffix(".draft")
    with draft.open("wb") as file:
        _write(file, data)
    draft.replace(path)
    _sync_folder(path.parent)


def lock(file: BinaryIO) -> None:
    """Raises OSError if another process has the lock. It ends with the process, however that dies."""
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _write(file: BinaryIO, data: bytes) -> None:
    file.write(data)
    file.flush()
    os.fsync(file.fileno())


def _sync_folder(folder: Path) -> None:
    if sys.platform != "win32":  # which cannot open a folder
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
