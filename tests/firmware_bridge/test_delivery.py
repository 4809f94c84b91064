from firmware_bridge.delivery import MOST_WAITING, Delivery
from firmware_bridge.message import Decoded
from firmware_bridge.reading import Reading, SourceStatus


def test_a_failing_disk_fills_only_so_much_memory_and_the_loss_is_told(sink, running, until):
    sink.failing = True
    delivery = running(Delivery("meter", sink))
    for _ in range(MOST_WAITING // 1000 + 3):
        delivery.put(Decoded([Reading("core", 20, 0)] * 1000))
    until(lambda: "3000 more found no room" in delivery.status(SourceStatus(True, "")).detail)
    sink.failing = False
    until(lambda: len(sink.readings) == MOST_WAITING)
    assert not delivery.full
    assert sink.rejected[0][1].startswith("3000 readings were lost")
