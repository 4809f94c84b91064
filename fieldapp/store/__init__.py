"""The record: raw readings and the hash-chained log, in one SQLite file. See docs/record.md."""

from fieldapp.store.errors import StoreError
from fieldapp.store.log import Entry, once_each
from fieldapp.store.readings import ChannelInfo, Series, StoredReading
from fieldapp.store.store import Store

__all__ = ["ChannelInfo", "Entry", "Series", "Store", "StoreError", "StoredReading", "once_each"]
