"""What the board keeps between polls must never hide news."""

from fieldapp.engineering import METHOD_VERSION
from fieldapp.site.record.bodies import Decision
from fieldapp.site.site import Site
from fieldapp.site.stressing.board import current_board
from fieldapp.site.stressing.decisions import decide
from firmware_bridge.reading import Reading
from tests.support.board import board_of
from tests.web.support import Clock, add_twins, at, series3_readings


def by_name(board):
    return {record.name: advice for record, advice in board.slabs}


def test_only_a_slab_with_news_is_worked_out_again_and_agrees_with_a_fresh_board(tmp_path):
    site = Site(tmp_path, Clock(at("00:00")))
    with site.store:
        _, _, third = add_twins(site, 3)
        before = by_name(current_board(site))
        site.clock.now_s += 10
        site.store.readings.add([Reading("logger 2", series3_readings(at("00:00"))[-1].temp_c, site.now_s())])
        decide(site, "Engineer", third, "hold", Decision(reason="Look first"))
        after, fresh = by_name(current_board(site)), by_name(board_of(site))
        assert after["Twin 1"] is before["Twin 1"]
        assert after["Twin 2"].state.cure.maturity > before["Twin 2"].state.cure.maturity
        assert after["Twin 3"].action == "call_engineer"
        for name, advice in after.items():
            assert (advice.sentence, advice.state.allowed) == (
                fresh[name].sentence,
                fresh[name].state.allowed,
            )
        site.clock.now_s += 3600
        assert {advice.outlook for advice in by_name(current_board(site)).values()} == {"unknown"}


def test_a_backfilled_reading_joins_those_kept_in_memory_in_order(tmp_path):
    site = Site(tmp_path, Clock(at("00:00")))
    with site.store:
        (slab_id,) = add_twins(site, 1)
        kept = site.evidence(site.slab(slab_id), site.now_s()).sha256(METHOD_VERSION)
        site.store.readings.add(
            [Reading("logger 1", 20.0, site.now_s(), at("18:00") + late_s) for late_s in (0, 1)]
        )
        other = Site(tmp_path, site.clock)
        with other.store:
            digests = {
                each.evidence(each.slab(slab_id), site.now_s()).sha256(METHOD_VERSION)
                for each in (site, other)
            }
    assert len(digests) == 1
    assert kept not in digests
