"""Rotating backups, and restoring from one. Their state is kept in the database's `meta` table."""

import logging
import re
import tempfile
import threading
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path

from fieldapp.background import in_background
from fieldapp.site.admin.doctor import holding
from fieldapp.site.errors import InputError
from fieldapp.site.record.bodies import APP_AUTHOR
from fieldapp.site.record.sign_off import is_signed
from fieldapp.site.site import Site
from fieldapp.site.stressing.slab_handover import succeed
from fieldapp.store import StoreError
from fieldapp.store.copies import FILE_NAME, copy_checked, inspect, start_new_chain
from fieldapp.store.errors import explain

EVERY_S, LOOK_EVERY_S = 3600.0, 300.0
RECENT_KEPT, DAYS_KEPT = 4, 7
# An empty mount point lacks this file, and so is never taken for the stick.
MARKER = "fieldapp-backups.txt"


def choose_folder(site: Site, folder: Path) -> None:
    if not folder.is_absolute() or not folder.is_dir():
        raise InputError(f"{folder} is not a folder here. Plug the stick in, and give the full path.")
    try:
        (folder / MARKER).write_text("fieldapp backs up here while this file is present.\n")
    except OSError as error:
        raise explain(folder, error) from error
    site.store.set_meta("backup_folder", str(folder))


def back_up(site: Site, go_on: Callable[[], None] = lambda: None) -> Path:
    store, now_s, contents = site.store, site.now_s(), _contents(site)
    chosen = store.meta("backup_folder")
    folder, prefix = Path(chosen or store.path.parent / "backups"), f"fieldapp-{store.tablet_id[:8]}-"
    target = folder / f"{prefix}{datetime.fromtimestamp(now_s, UTC):%Y%m%dT%H%M%SZ}.db"
    try:
        if not chosen:
            folder.mkdir(exist_ok=True)
        elif not (folder / MARKER).exists():
            raise StoreError(f"The backup folder {folder} is missing. Plug the stick in, or choose a folder.")
        copy_checked(store.path, target, go_on)
        _rotate(target, prefix)
    except (OSError, StoreError) as error:
        failure = explain(folder, error) if isinstance(error, OSError) else error
        with suppress(StoreError):
            store.set_meta("backup_failure", str(failure))
        raise failure from None
    with store.transaction():
        store.set_meta("backup_s", repr(now_s))
        store.set_meta("backup_contents", contents)
        store.set_meta("backup_failure", "")
    return target


def is_due(site: Site) -> bool:
    meta = site.store.metas("backup_")
    is_old = not 0 <= site.now_s() - float(meta.get("backup_s", 0)) < EVERY_S
    return bool(meta.get("backup_failure")) or (is_old and meta.get("backup_contents") != _contents(site))


def backing_up(site: Site) -> AbstractContextManager[None]:
    def run(stopping: threading.Event) -> None:
        def go_on() -> None:
            if stopping.is_set():
                raise SystemExit  # ends this thread, and is no failure

        while not stopping.wait(LOOK_EVERY_S):
            try:
                if is_due(site):
                    back_up(site, go_on)
            except StoreError as error:
                logging.getLogger(__name__).error("No backup was made: %s", error)

    return in_background("backups", run)


def _contents(site: Site) -> str:
    return repr((site.store.log.heads(), site.store.readings.last_batches()))


def _rotate(newest: Path, prefix: str) -> None:
    pattern = re.compile(rf"{prefix}\d{{8}}T\d{{6}}Z\.db")
    own = sorted(path for path in newest.parent.iterdir() if pattern.fullmatch(path.name))
    last_of_day = {path.name.removeprefix(prefix)[:8]: path for path in own}
    for path in set(own) - {newest, *own[-RECENT_KEPT:], *list(last_of_day.values())[-DAYS_KEPT:]}:
        path.unlink(missing_ok=True)
    for path in newest.parent.glob(f"{prefix}*.partial"):  # left by a power cut
        if newest.stat().st_mtime - path.stat().st_mtime > EVERY_S:
            path.unlink(missing_ok=True)


def restore(data: Path, backup: Path) -> Path | None:
    """Returns the folder in which the present file was set aside, if there was one."""
    try:
        with holding(data), tempfile.TemporaryDirectory(prefix="restoring-", dir=data) as staging:
            staged = Path(staging, FILE_NAME)
            copy_checked(backup, staged)
            old_id = inspect(staged)[0].get("tablet_id", "")
            start_new_chain(staged)
            site = Site(staging, create=False)
            with site.store, site.store.transaction():
                _carry_on(site, old_id)
            present = [path for end in ("", "-wal", "-shm") if (path := data / (FILE_NAME + end)).exists()]
            aside = None
            if present:
                aside = Path(
                    tempfile.mkdtemp(prefix=f"set-aside-{datetime.now(UTC):%Y%m%dT%H%M%SZ}-", dir=data)
                )
                for path in present:
                    path.rename(aside / path.name)
            staged.replace(data / FILE_NAME)
            return aside
    except OSError as error:
        raise explain(data, error) from error


def _carry_on(site: Site, old_id: str) -> None:
    """Carry the old tablet id's people, tokens, slabs and channels over to the restored database's id."""
    store, now_s = site.store, site.now_s()
    if site.is_demo:
        raise InputError("That backup holds a simulated day. Make a new one with `fieldapp demo`.")
    own = {e.subject: e for e in store.log.entries(kinds=["person", "token"]) if e.tablet == old_id}
    for entry in own.values():
        site.log(entry.kind, entry.subject, APP_AUTHOR, entry.body)
    succeed(site, old_id)
    for record in site.slabs():
        if is_signed(record):  # it needs no probes, and an entry would reopen its sign-off
            continue
        for entry, each in record.assignments:
            if each.tablet == old_id and each.until_s is None:
                body, cut_s = asdict(each), max(now_s, each.from_s + 0.001)
                site.log("assignment", record.id, APP_AUTHOR, body | {"until_s": cut_s}, corrects=entry.id)
                # From its old start, so that what the broker queued meanwhile still counts.
                site.log("assignment", record.id, APP_AUTHOR, body | {"tablet": store.tablet_id})
