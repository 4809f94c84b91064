import math
import sqlite3
import uuid

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from fieldapp.store import ChannelInfo, StoredReading, readings_write
from firmware_bridge.reading import Reading


def at(time_s, temp_c, fault=None, arrived_s=1000.0, channel="a"):
    return Reading(channel, temp_c, arrived_s, time_s, fault)


def test_readings_come_back_raw_and_in_time_order(store):
    assert store.readings.add([at(20.25, 31.1), at(10, 2000, "open"), at(None, 30, arrived_s=5.5)]) == 3
    assert [list(column) for column in store.readings.series("a")] == [
        [5.5, 20.25],
        [30, 31.1],
        [5.5, 1000],
        [1, 1],
    ]
    assert store.readings.rows("a") == [
        StoredReading(5.5, 30, None, None, 5.5, 1, False),
        StoredReading(10, 2000, "open", 10, 1000, 1, False),
        StoredReading(20.25, 31.1, None, 20.25, 1000, 1, False),
    ]


def test_an_unknown_channel_or_tablet_is_empty(store):
    store.readings.add([at(1, 20)])
    assert store.readings.series("b").times_s.shape == (0,)
    assert store.readings.rows("a", tablet="another") == []


def test_a_repeat_changes_nothing(store):
    store.readings.add([at(1, 20), at(2, None, "open")])
    before = store.readings.channels()
    assert store.readings.add([at(1, 20, arrived_s=2000), at(2, None, "open", arrived_s=2000)]) == 0
    assert store.readings.add([]) == 0
    assert (store.readings.channels(), store.readings.last_batch()) == (before, 1)


def test_a_different_value_is_kept_beside_the_first(store):
    assert [store.readings.add([at(1, temp_c)]) for temp_c in (25, 20, 20, 25)] == [1, 1, 0, 0]
    assert [(row.temp_c, row.conflict) for row in store.readings.rows("a")] == [(25, False), (20, True)]
    assert list(store.readings.series("a").times_s) == [1, 1]
    assert store.readings.channels()[0].last_c == 25


def test_batches_name_what_was_known_whatever_the_clock_says(store):
    store.readings.add([at(10, 20), at(30, 22)])
    store.readings.add([at(20, 21, arrived_s=5), at(30, 23, arrived_s=5)])

    def temps_c(**options):
        return list(store.readings.series("a", **options).temps_c)

    assert store.readings.last_batch() == 2
    assert (temps_c(through_batch=0), temps_c(through_batch=1)) == ([], [20, 22])
    assert temps_c(after_batch=1) == [21, 23]
    assert temps_c(start_s=10, end_s=20) == [20, 21]


def test_the_summary_keeps_the_last_good_value_through_a_fault(store):
    store.readings.add([at(20, 30), at(10, 29), at(10, None, "open", channel="b")])
    store.readings.add([at(5, 28), at(30, 999, "spike", arrived_s=1001)])
    assert store.readings.channels() == [
        ChannelInfo("a", store.tablet_id, 4, 20, 30, "spike", 1001, 2),
        ChannelInfo("b", store.tablet_id, 1, None, None, "open", 1000, 1),
    ]
    store.readings.add([at(25, 31, arrived_s=1002)])
    assert store.readings.channels()[0] == ChannelInfo("a", store.tablet_id, 5, 25, 31, None, 1002, 3)


def test_what_cannot_be_stored_is_flagged_and_costs_no_other_reading(store):
    odd = [at(1, math.nan), at(2, math.inf), at(3, None), at(1e300, 20), at(4, 21, channel="\ud800")]
    assert store.readings.add([*odd, at(5, 22)]) == 6
    assert [row.fault for row in store.readings.rows("a")] == [*["no number"] * 3, None, "impossible time"]
    assert list(store.readings.series("\ud800").temps_c) == [21]


def test_a_source_that_fails_midway_stores_nothing(store, monkeypatch):
    def source():
        yield from (at(second, 20) for second in range(5))
        raise OSError("unplugged")

    monkeypatch.setattr(readings_write, "_ROWS_AT_ONCE", 2)
    with pytest.raises(OSError, match="unplugged"):
        store.readings.add(source())
    assert (store.readings.channels(), store.readings.last_batch()) == ([], 0)


@pytest.mark.parametrize("table", ["readings", "reading_conflicts", "channels"])
def test_readings_are_append_only(store, outside, table):
    store.readings.add([at(1, 20), at(1, 21)])
    column = "name" if table == "channels" else "temp_c"
    for sql in (f"DELETE FROM {table}", f"UPDATE {table} SET {column} = 0"):
        with pytest.raises(sqlite3.IntegrityError, match="append-only"):
            outside.execute(sql)


values = st.tuples(st.integers(0, 5), st.sampled_from([20.0, 20.5]), st.sampled_from([None, "spike"]))


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow])
@given(st.lists(st.lists(values, min_size=1, max_size=8), min_size=1, max_size=4))
def test_each_distinct_value_is_stored_once_and_summarised(store, monkeypatch, batches):
    monkeypatch.setattr(readings_write, "_ROWS_AT_ONCE", 3)
    name = uuid.uuid4().hex
    added = sum(store.readings.add(at(*value, channel=name) for value in batch) for batch in batches)
    expected = sorted(dict.fromkeys(value for batch in batches for value in batch), key=lambda v: v[0])
    assert [(row.time_s, row.temp_c, row.fault) for row in store.readings.rows(name)] == expected
    (info,) = [channel for channel in store.readings.channels() if channel.name == name]
    assert added == info.count == len(expected)
    good = [value[:2] for value in expected if value[2] is None]
    assert (info.last_s, info.last_c) == max(good, key=lambda v: v[0], default=(None, None))


def test_a_reading_takes_at_most_64_bytes_with_240_channels_interleaved(store):
    minutes, channels = 200, 240
    with store.transaction():
        for minute in range(minutes):
            time_s = 1.8e9 + 60 * minute
            store.readings.add(at(time_s, 20.1, None, time_s + 0.4, f"probe-{n}") for n in range(channels))
    store.close()
    assert store.path.stat().st_size / (minutes * channels) <= 64
