import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from firmware_bridge.faults import fault_of
from firmware_bridge.message import Message
from firmware_bridge.mqtt.formats import decoder, senml
from firmware_bridge.reading import Reading

NOW = 1_781_000_000.0
CORE = {"n": "core", "u": "Cel", "v": 20}


def decode(pack, topic="senml/box", retained=False):
    payload = pack if isinstance(pack, bytes) else json.dumps(pack).encode()
    return decoder.decode(Message(topic, payload, NOW, retained))


def test_base_fields_carry_forward_until_replaced():
    pack = [
        {"bn": "slab1:", "bt": 1767225600, "bu": "Cel", "bv": 40, "n": "core", "v": 1.25},
        {"n": "core", "t": 60, "v": 1.5, "unknown": True},
        {"n": "humidity", "u": "%RH", "v": 50},
        {"bn": "slab2:", "bv": 0, "n": "top", "u": "K", "v": 273.15},
    ]
    decoded = decode(pack)
    assert decoded.problems == []
    assert decoded.readings == [
        Reading("slab1:core", 41.25, NOW, 1767225600),
        Reading("slab1:core", 41.5, NOW, 1767225660),
        Reading("slab2:top", 0.0, NOW, 1767225600),
    ]


def test_without_a_base_name_the_topic_keeps_devices_apart():
    assert [decode([CORE], f"senml/{box}").readings[0].channel for box in "ab"] == ["a:core", "b:core"]


def test_small_times_are_relative_to_arrival():
    assert [r.device_s for r in decode([CORE | {"t": -60}, CORE]).readings] == [NOW - 60, None]


def test_a_retained_record_counts_only_with_its_own_time():
    decoded = decode([CORE, CORE | {"t": -60}, CORE | {"t": NOW - 5}], retained=True)
    assert [reading.time_s for reading in decoded.readings] == [NOW - 5]


@pytest.mark.parametrize(
    ("change", "temp_c", "fault"),
    [
        ({"v": None}, None, "no measurement"),
        ({"v": float("nan")}, None, "no measurement"),
        ({"v": -127}, -127, "DS18B20 disconnected"),
        ({"t": 5000}, 20, "device clock not set"),
        ({"t": 946_684_900}, 20, "device clock not set"),
    ],
)
def test_faults_are_kept_and_flagged(change, temp_c, fault):
    (reading,) = decode([CORE | change]).readings
    assert (reading.temp_c, reading.fault) == (temp_c, fault)


@pytest.mark.parametrize(
    ("value", "unit"),
    [(-196.6, "F"), (-254, "C"), (-253, "C"), (-252, "C"), (1023.75, "C"), (2047.75, "C"), (-7999, "F")],
)
def test_failure_signatures(value, unit):
    assert fault_of(value, unit) not in (None, "beyond any probe's range")


@pytest.mark.parametrize(("value", "unit"), [(0, "C"), (85, "C"), (185, "F"), (-40, "F")])
def test_what_concrete_can_be_is_no_fault(value, unit):
    assert fault_of(value, unit) is None


@pytest.mark.parametrize(
    ("pack", "cause"),
    [
        (b"21.5 C", "not JSON"),
        (b"[" * 100_000, "not JSON"),
        (b" " * 300_000, "256 kB"),
        (CORE, "list of records"),
        ([CORE, CORE | {"new_": 1}], "new_"),
        ([CORE | {"bver": 11}], "version"),
        ([{"n": "core", "v": 70}], "no unit"),
        ([CORE | {"u": "F"}], "'F'"),
        ([CORE | {"v": True}], "not a number"),
        ([CORE | {"t": NOW * 1000}], "milliseconds"),
        ([CORE | {"n": "\ud800"}], "printable"),
    ],
    ids=lambda value: ascii(value)[:20],
)
def test_refusals_name_their_cause(pack, cause):
    decoded = decode(pack)
    assert decoded.readings == []
    assert cause in decoded.problems[0]


def test_a_bad_record_spoils_only_itself():
    decoded = decode([CORE | {"v": "warm"}, CORE])
    assert (len(decoded.problems), len(decoded.readings)) == (1, 1)


def test_encoded_readings_come_back_as_they_were():
    readings = [
        Reading("slab 1:core", 21.5, NOW, NOW - 60),
        Reading("b", None, NOW, NOW - 30, "open circuit"),
        Reading("b", 85.0, NOW, NOW, "spike"),
    ]
    assert decode(senml.encode(readings)).readings == readings


VALUES = st.none() | st.floats() | st.integers() | st.text() | st.just("Cel") | st.lists(st.none())
RECORDS = st.dictionaries(st.sampled_from(["bn", "bt", "bu", "bv", "n", "t", "u", "v", "vs"]), VALUES)


@given(st.binary() | st.lists(RECORDS.map(CORE.__or__), max_size=3))
def test_no_input_raises_or_gives_an_unflagged_absurdity(pack):
    for reading in decode(pack).readings:
        assert reading.fault or -273.15 <= reading.temp_c <= 1820
