"""Carrying bundles between sites, and comparing what sites hold."""

import hashlib
import io
import json
import zipfile
from dataclasses import replace

from fieldapp.site.audit import bundles


def bundle(site):
    file = io.BytesIO()
    bundles.write_to(site, file)
    return file.getvalue()


def take(site, *contents):
    with bundles.checked(("b.zip", io.BytesIO(each)) for each in contents) as whole:
        return bundles.import_into(site, whole)


def taking(site, *contents):
    for each in contents:
        take(site, each)
    return site


def swap(one, two):
    take(one, bundle(two))
    take(two, bundle(one))


def held(site):
    readings = site.store.readings
    return (
        [replace(entry, position=0) for entry in site.store.log.entries()],
        [(each, readings.rows(each.name, tablet=each.tablet)) for each in readings.channels()],
        readings.last_batches(),
        site.store.attachments.hashes(),
    )


def repacked(content, name, change):
    """With good checksums and a good seal, by the recipe in docs/bundles.md."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = {each: archive.read(each) for each in archive.namelist()}
    members[name] = change(members[name])
    if name != "manifest.json":
        manifest = json.loads(members["manifest.json"])
        sha256 = hashlib.sha256(members[name]).hexdigest()
        manifest["members"][name] |= {"bytes": len(members[name]), "sha256": sha256}
        members["manifest.json"] = json.dumps(manifest)
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for each, data in members.items():
            archive.writestr(each, data)
        archive.comment = b"0" * 64
    body = file.getvalue()[:-64]
    return body + hashlib.sha256(body).hexdigest().encode()
