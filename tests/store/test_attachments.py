import sqlite3
from contextlib import closing

import pytest

from fieldapp.store import StoreError

ABC = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"  # FIPS 180-2, appendix B.1


def test_the_same_bytes_are_stored_once_under_their_hash(store):
    assert [store.attachments.add(b"abc", "text/plain") for _ in range(2)] == [ABC, ABC]
    assert store.attachments.hashes() == [ABC]
    assert store.attachments.get(ABC) == ("text/plain", b"abc")
    assert store.attachments.get("0" * 64) is None


def test_altered_bytes_are_not_handed_out(store):
    store.attachments.add(b"abc", "text/plain")
    with closing(sqlite3.connect(store.path)) as db, db:
        db.execute("DROP TRIGGER attachments_no_update")
        db.execute("UPDATE attachments SET content = 'abd'")
    with pytest.raises(StoreError, match="damaged"):
        store.attachments.get(ABC)
