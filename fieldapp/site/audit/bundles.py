"""Exporting a site as a bundle, and merging bundles and shared parts into a site."""

import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO

from fieldapp.progress import Progress
from fieldapp.site.errors import InputError, NotFoundError
from fieldapp.site.record.forks import forks
from fieldapp.site.record.slab_tablet import DECIDING_KINDS
from fieldapp.site.setup.materials import site_mixes, site_reels
from fieldapp.site.setup.settings import site_limits
from fieldapp.site.site import Site, new_id
from fieldapp.site.stressing.slab_handover import claim_slabs
from fieldapp.site.tablets import logged_names
from fieldapp.store import Store
from fieldapp.store.bundle.layout import PART_FORMAT, BundleError
from fieldapp.store.bundle.merge import OWN_FOLDER, Added, merge
from fieldapp.store.bundle.part import Reach, check_own_chain, reach_of
from fieldapp.store.bundle.read import unpack
from fieldapp.store.bundle.write import write_bundle
from fieldapp.units import counted

NO_MIXING = "Simulated and real data cannot be merged."


@dataclass(frozen=True)
class Checked:
    """Bundles that are whole and agree with each other, merged in a scratch store."""

    names: str
    store: Store
    simulated: bool


def write_to(site: Site, file: IO[bytes], progress: Progress | None = None) -> None:
    write_bundle(site.store, file, simulated=site.is_demo, progress=progress)


def export(site: Site, out: Path, progress: Progress | None = None) -> None:
    """Whole or not at all: a file that is already there stays until the new one is on the disk."""
    if str(out.resolve()).removesuffix("-wal").removesuffix("-shm") == str(site.store.path.resolve()):
        raise InputError(f"{out} is the site's own database. Give the bundle another name.")
    unfinished = out.with_name(f".{new_id()}.partial")
    try:
        with unfinished.open("x+b") as file:
            write_to(site, file, progress)
            file.flush()
            os.fsync(file.fileno())
        unfinished.replace(out)
    except OSError as error:
        why = f"{out} cannot be written: {error.strerror}. Choose a folder that exists and has free space."
        raise InputError(why) from error
    finally:
        if unfinished.exists():
            unfinished.unlink()


@contextmanager
def checked(files: Iterable[tuple[str, IO[bytes]]], progress: Progress | None = None) -> Iterator[Checked]:
    """Takes one or more files, each with its name, and touches no site."""
    with tempfile.TemporaryDirectory("-fieldapp-import") as folder, Store(Path(folder, "all")) as merged:
        marks: list[tuple[str, bool]] = []
        for name, file in files:
            with _refusing(name), tempfile.TemporaryDirectory(dir=folder) as one:
                site = Site(one if marks else merged.path.parent)
                with site.store:
                    marks.append((name, unpack(file, site.store, progress).simulated))
                    _check_readable(site, list(site.store.log.last_positions()))
                    if marks[-1][1] != marks[0][1]:
                        raise BundleError(NO_MIXING, OWN_FOLDER)
                    if len(marks) > 1:
                        merge(merged, site.store)
        yield Checked(", ".join(name for name, _ in marks), merged, marks[0][1])


def import_into(site: Site, bundles: Checked) -> Added:
    store = site.store

    def mark_or_refuse() -> None:
        if bundles.simulated == site.is_demo:
            return
        if site.is_demo or store.log.last_position() or store.readings.last_batches():
            raise BundleError(NO_MIXING, OWN_FOLDER)
        read_s = (channel.last_arrived_s for channel in bundles.store.readings.channels())
        store.set_meta("demo", repr(max(read_s, default=0.0)))  # how far the day has been played

    with _refusing(bundles.names):
        added = merge(store, bundles.store, mark_or_refuse)
    claim_slabs(site)
    return added


def merge_part(site: Site, file: IO[bytes]) -> Added:
    """What comes over the link gets a bundle's checks. Raises BundleError, having changed nothing."""
    store = site.store
    with tempfile.TemporaryDirectory("-fieldapp-part") as folder, Store(folder) as part:
        manifest = unpack(file, part, wanted_format=PART_FORMAT)
        if manifest.simulated != site.is_demo:
            raise BundleError(NO_MIXING)
        check_own_chain(store, reach_of(part).get(store.tablet_id, Reach()))
        # A part cannot be read without what came before it, so it is tried in place, and undone if it fails.
        is_readable = partial(_check_readable, site, list(part.log.last_positions()))
        added = merge(store, part, starts=manifest.starts, last=is_readable)
    claim_slabs(site)
    return added


def added_words(added: Added) -> str:
    if not any(added):
        return "Nothing new: all of it was already here."
    entries, readings = counted(added.entries, "entry", "entries"), counted(added.readings, "reading")
    return f"Added {entries}, {readings} and {counted(added.photos, 'photo')}."


@contextmanager
def _refusing(name: str) -> Iterator[None]:
    try:
        yield
    except BundleError as error:
        raise InputError(f"{name}: {error} Nothing was imported.") from error


def _check_readable(site: Site, subjects: list[str]) -> None:
    """Refuse an entry on those subjects that would break the pages: once merged, it could not be removed."""
    log, is_site_wide = site.store.log, False
    try:
        for subject in subjects:
            if log.entries(subject=subject, kinds=DECIDING_KINDS):
                record = site.slab(subject)
                _ = record.job, record.history, record.assignments, record.tablet
            else:
                is_site_wide = True
                list(forks(log.entries(subject=subject)))
        if is_site_wide:
            site.display().clock(0)
            for read in (Site.jacks, site_limits, site_mixes, site_reels, logged_names):
                read(site)
    except (AttributeError, LookupError, NotFoundError, TypeError, ValueError) as error:
        why = f"It has an entry that this release cannot read ({error!r}). Upgrade fieldapp to import it."
        raise BundleError(why) from error
