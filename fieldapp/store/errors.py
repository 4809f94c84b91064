"""Failures of the disk or the database, put in words that say what to do."""

import sqlite3
from pathlib import Path


class StoreError(Exception):
    """The record could not be read or written. The message gives the cause and the remedy."""


RESTORE = "Keep a copy of the folder as it is, then restore the latest backup."
LOCKED = "is locked by another writer. Close any other program that has it open, then try again."
_NO_ACCESS = "Check that the drive is connected and that this user may write to the file and its folder."
READ_ONLY = f"is read-only. {_NO_ACCESS}"
_EXPLANATIONS = {
    sqlite3.SQLITE_FULL: "cannot grow: the disk is full. Free some space, then try again.",
    sqlite3.SQLITE_READONLY: READ_ONLY,
    sqlite3.SQLITE_CANTOPEN: f"cannot be opened. {_NO_ACCESS}",
    sqlite3.SQLITE_PERM: f"cannot be opened. {_NO_ACCESS}",
    sqlite3.SQLITE_BUSY: LOCKED,
    sqlite3.SQLITE_LOCKED: LOCKED,
    sqlite3.SQLITE_CORRUPT: f"is damaged. {RESTORE}",
    sqlite3.SQLITE_NOTADB: f"is damaged, or is not a database. {RESTORE}",
    sqlite3.SQLITE_IOERR: "met a disk error. Check that the drive is connected and not full, then try again.",
}


def explain(path: Path, error: sqlite3.Error | OSError) -> StoreError:
    if isinstance(error, OSError):
        return StoreError(
            f"{error.filename or path} cannot be used: {error.strerror or error}. "
            "Choose a folder that this user may write to, on a drive with free space."
        )
    primary_code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    fallback = f"could not be used: {error}. Restart the app. If it happens again: {RESTORE}"
    return StoreError(f"{path} {_EXPLANATIONS.get(primary_code, fallback)}")
