import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from fieldapp.store import Store, StoreError, connections, schema
from firmware_bridge.reading import Reading


def note(store, text=""):
    return store.log.append("note", "slab", "Demo inspector", {"text": text}, happened_s=1, entered_s=1)


def pragma(store, text):
    return store._connections.fetch(f"PRAGMA {text}")


def query(path, sql):
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        return connection.execute(sql).fetchall()


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_reopened_store_is_the_same_tablet(tmp_path):
    folder = tmp_path / "año #1 100%"
    with Store(folder) as first:
        first.set_meta("demo", "no")
        first.set_meta("demo", "yes")
        entry = note(first)
        with pytest.raises(ValueError, match="tablet id"):
            first.set_meta("tablet_id", "x")
    with pytest.raises(StoreError, match="closed"):
        first.log.entries()
    with Store(folder, create=False) as again:
        assert (again.tablet_id, again.meta("demo"), again.meta("other")) == (first.tablet_id, "yes", None)
        assert again.log.entries() == [entry]
    assert list(contents(folder)) == ["fieldapp.db"]


def test_every_thread_is_durable(store):
    def settings():
        return [pragma(store, name)[0][0] for name in ("journal_mode", "synchronous", "foreign_keys")]

    with ThreadPoolExecutor(1) as pool:
        assert settings() == pool.submit(settings).result() == ["wal", 2, 1]


def test_a_missing_database_is_not_created_unasked(tmp_path):
    with pytest.raises(StoreError, match="typo holds no fieldapp database"):
        Store(tmp_path / "typo", create=False)
    assert contents(tmp_path) == {}


def test_a_newer_file_is_refused_untouched(store):
    store.close()
    query(store.path, "PRAGMA user_version = 999")
    before = contents(store.path.parent)
    with pytest.raises(StoreError, match=r"newer fieldapp.*Upgrade"):
        Store(store.path.parent)
    assert contents(store.path.parent) == before


def test_a_newer_file_left_by_a_crash_is_refused_untouched(store, outside, tmp_path):
    outside.execute("PRAGMA user_version = 999")
    crashed = shutil.copytree(store.path.parent, tmp_path / "crashed", ignore=lambda *_: ["fieldapp.db-shm"])
    before = contents(crashed)
    assert before["fieldapp.db-wal"]
    with pytest.raises(StoreError, match="newer fieldapp"):
        Store(crashed)
    assert contents(crashed).items() >= before.items()


def test_a_foreign_file_is_refused_untouched(tmp_path):
    query(tmp_path / "fieldapp.db", "CREATE TABLE recipes (name)")
    before = contents(tmp_path)
    with pytest.raises(StoreError, match="another program's"):
        Store(tmp_path)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("start", [0, 4096])
def test_a_damaged_file_says_to_restore(store, start):
    store.close()
    whole = store.path.read_bytes()
    store.path.write_bytes(whole[:start].ljust(len(whole), b"\xff"))
    with pytest.raises(StoreError, match=r"damaged.*backup"):
        Store(store.path.parent)


def test_a_file_in_place_of_the_folder_is_named(tmp_path):
    (tmp_path / "data").touch()
    with pytest.raises(StoreError, match="data cannot be used"):
        Store(tmp_path / "data")


def test_a_migration_backs_up_first_and_keeps_the_triggers(store, monkeypatch):
    def rebuild(db):
        for table in ("log", "channels", "reading_conflicts"):
            db.table(table).transform()
        db.execute("DROP TRIGGER readings_no_delete")

    entry = note(store)
    store.readings.add([Reading("a", 20, 1), Reading("a", 21, 1)])
    store.attachments.add(b"abc", "text/plain")
    store.close()
    version = len(schema.MIGRATIONS)
    monkeypatch.setattr(schema, "MIGRATIONS", (*schema.MIGRATIONS, rebuild))
    with Store(store.path.parent) as migrated:
        assert (migrated.log.entries(), migrated.log.check_chain()) == ([entry], [])
        assert list(migrated.readings.series("a").temps_c) == [20, 21]
    assert query(store.path, "PRAGMA user_version") == [(version + 1,)]
    for table in schema.APPEND_ONLY_TABLES:
        with pytest.raises(sqlite3.IntegrityError, match="append-only"):
            query(store.path, f"DELETE FROM {table}")
    (backup,) = (store.path.parent / "backups").iterdir()
    assert query(backup, "SELECT id, user_version FROM log, pragma_user_version") == [(entry.id, version)]


def test_a_failed_migration_leaves_a_file_that_the_old_release_opens(store, monkeypatch):
    store.close()
    steps = (lambda db: db.execute("DROP TABLE log"), lambda db: db.execute("nonsense"))
    with monkeypatch.context() as patch:
        patch.setattr(schema, "MIGRATIONS", (*schema.MIGRATIONS, *steps))
        with pytest.raises(StoreError, match="nonsense"):
            Store(store.path.parent)
    with Store(store.path.parent) as old:
        assert note(old).seq == 1


def test_transactions_nest(store):
    with store.transaction():
        kept = note(store)
        with pytest.raises(KeyError), store.transaction():
            note(store)
            raise KeyError
    with pytest.raises(KeyError), store.transaction():
        note(store)
        store.readings.add([Reading("a", 20, 1)])
        raise KeyError
    assert (store.log.entries(), store.log.head_hash(), store.readings.channels()) == ([kept], kept.hash, [])


@pytest.mark.parametrize("separate_stores", [False, True])
def test_two_writers_lose_nothing(store, separate_stores):
    def write(target, channel):
        for second in range(25):
            note(target)
            target.readings.add([Reading(channel, 20, second)])

    with Store(store.path.parent) as other, ThreadPoolExecutor(2) as pool:
        list(pool.map(write, [store, other if separate_stores else store], "ab"))
    assert [entry.seq for entry in store.log.entries()] == list(range(1, 51))
    assert store.log.check_chain() == []
    assert sorted(row.batch for name in "ab" for row in store.readings.rows(name)) == list(range(1, 51))


def test_a_lock_is_explained_and_passes(store, outside, monkeypatch):
    monkeypatch.setattr(connections, "LOCK_WAIT_S", 0.01)
    outside.execute("BEGIN IMMEDIATE")
    with Store(store.path.parent) as waiting:
        with pytest.raises(StoreError, match=r"locked.*try again"):
            note(waiting)
        outside.execute("ROLLBACK")
        assert note(waiting).seq == 1


def test_a_read_only_database_is_explained(store):
    pragma(store, "query_only = ON")
    with pytest.raises(StoreError, match="read-only"):
        note(store)


def test_a_full_disk_is_explained_and_never_seems_saved(store):
    pragma(store, "max_page_count = 1")  # SQLite takes this as: no more than it has now
    with pytest.raises(StoreError, match="Nothing was saved"), store.transaction():
        note(store)
        with pytest.raises(StoreError, match=r"disk is full.*Free"):
            note(store, "x" * 100_000)
    assert store.log.entries() == []
    pragma(store, "max_page_count = 100000")
    assert note(store, "x" * 100_000).seq == 1
