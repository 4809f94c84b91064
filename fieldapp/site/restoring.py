"""Putting a backup in a site's place, as a new tablet: the old chain may have gone on elsewhere."""

import tempfile
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path

from fieldapp.site.clock import APP_AUTHOR
from fieldapp.site.errors import InputError
from fieldapp.site.review import tails_may_be_cut
from fieldapp.site.running import holding
from fieldapp.site.site import Site
from fieldapp.store.copies import FILE_NAME, copy_checked, inspect, start_new_chain
from fieldapp.store.errors import explain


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
    """People, tokens and channels belong to a tablet, so the new one takes them over."""
    store, now_s = site.store, site.now_s()
    if site.is_demo:
        raise InputError("That backup holds a simulated day. Make a new one with `fieldapp demo`.")
    own = {e.subject: e for e in store.log.entries(kinds=["person", "token"]) if e.tablet == old_id}
    for entry in own.values():
        site.log(entry.kind, entry.subject, APP_AUTHOR, entry.body)
    for record in site.slabs():
        if tails_may_be_cut(record):  # it needs no probes, and an entry would reopen its sign-off
            continue
        for entry, each in record.assignments:
            if each.tablet == old_id and each.until_s is None:
                body, cut_s = asdict(each), max(now_s, each.from_s + 0.001)
                site.log("assignment", record.id, APP_AUTHOR, body | {"until_s": cut_s}, corrects=entry.id)
                # From its old start, so that what the broker queued meanwhile still counts.
                site.log("assignment", record.id, APP_AUTHOR, body | {"tablet": store.tablet_id})
