import sqlite3
from contextlib import closing

import pytest

from fieldapp.store import Store


@pytest.fixture
def store(tmp_path):
    with Store(tmp_path / "data") as opened:
        yield opened


@pytest.fixture
def outside(store):
    """A connection such as any SQLite tool would make."""
    with closing(sqlite3.connect(store.path, isolation_level=None)) as connection:
        yield connection
