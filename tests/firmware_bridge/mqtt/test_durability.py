from contextlib import closing

from fieldapp.site.site import Site
from firmware_bridge.mqtt.source import Publisher
from firmware_bridge.simulate.mqtt import FORMATS
from tests.support import app
from tests.support.mosquitto import FIRST_READING_S, publish_timed_readings

READINGS = 20_000


def stored(site):
    return sum(channel.count for channel in site.store.readings.channels())


def await_subscription(site, url):
    """Publishes one uplink over and over, which must be stored once."""
    ((topic, uplink),) = FORMATS["ttn"]("hello", [20], FIRST_READING_S)
    with closing(Publisher(url)) as publisher:
        app.eventually(lambda: publisher.publish(topic, uplink) or stored(site))
        publisher.publish(topic, uplink)


def test_each_reading_is_stored_once_through_kills_and_a_broker_restart(mosquitto, tmp_path, until):
    serve = ("serve", "--data", tmp_path, "--mqtt", mosquitto.url)
    with closing(Site(tmp_path)) as site:
        with app.running(*serve):
            await_subscription(site, mosquitto.url)
            publish_timed_readings(mosquitto.port, range(1000))
        publish_timed_readings(mosquitto.port, range(1000, READINGS - 1000))
        counts = [stored(site)]
        for _ in range(4):
            with app.running(*serve):  # leaving it is a kill -9
                until(lambda: stored(site) > min(counts[-1] + 500, READINGS - 1000))
            counts.append(stored(site))
        assert counts[1] < READINGS - 1000, "the first kill came after the queue was drained"
        with app.running(*serve):
            mosquitto.restart()
            publish_timed_readings(mosquitto.port, range(READINGS - 1000, READINGS))
            app.eventually(lambda: stored(site) > READINGS, within_s=60)
        rows = [row for probe in range(10) for row in site.store.readings.rows(f"box:p{probe}")]
        expected = [(FIRST_READING_S + n, 20 + n / 1000, None) for n in range(READINGS)]
        assert sorted((row.time_s, row.temp_c, row.fault) for row in rows) == expected
        assert len(site.store.readings.rows("hello:Temp_Channel1")) == 1
