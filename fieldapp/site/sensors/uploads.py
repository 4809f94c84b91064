"""Uploaded files, while they wait under the site's folder for someone to confirm them."""

import re
import shutil
import time
from contextlib import suppress
from pathlib import Path
from typing import IO, NamedTuple

from fieldapp.site.errors import InputError, NotFoundError
from fieldapp.site.site import Site, new_id

WAITS_S = 3600.0
MOST_WAITING = 10


class Upload(NamedTuple):
    id: str
    path: Path
    name: str  # as the person knows it; never part of a path


def keep_upload(site: Site, name: str, content: IO[bytes]) -> Upload:
    clear_old_uploads(site)
    name = "".join(filter(str.isprintable, re.split(r"[/\\]", name)[-1]))[-120:] or "file"
    folder = _folder(site) / new_id()
    try:
        folder.mkdir(parents=True)
        (folder / "name").write_text(name, encoding="utf-8")
        with _content_path(folder, name).open("wb") as file:
            shutil.copyfileobj(content, file)
    except OSError as error:
        shutil.rmtree(folder, ignore_errors=True)
        raise InputError(f"The file cannot be kept ({error.strerror}). Free some disk space.") from error
    return find_upload(site, folder.name)


def find_upload(site: Site, upload_id: str) -> Upload:
    if re.fullmatch("[0-9a-f]{32}", upload_id):
        folder = _folder(site) / upload_id
        with suppress(OSError):
            name = (folder / "name").read_text(encoding="utf-8")
            return Upload(upload_id, _content_path(folder, name), name)
    raise NotFoundError("That file is no longer waiting: it was stored, discarded or left too long.")


def discard_upload(upload: Upload) -> None:
    shutil.rmtree(upload.path.parent, ignore_errors=True)


def clear_old_uploads(site: Site) -> None:
    with suppress(OSError):  # there is no folder yet, or another request is clearing it
        newest_first = sorted(((f.stat().st_mtime, f) for f in _folder(site).iterdir()), reverse=True)
        for rank, (made_s, folder) in enumerate(newest_first):
            if rank >= MOST_WAITING or abs(time.time() - made_s) > WAITS_S:
                shutil.rmtree(folder, ignore_errors=True)


def _folder(site: Site) -> Path:
    return site.store.path.parent / "uploads"


def _content_path(folder: Path, name: str) -> Path:
    suffix = re.search(r"\.[A-Za-z0-9]{1,8}$", name)
    return folder / f"content{suffix[0] if suffix else ''}"
