from fieldapp.site.job_import import add_job
from firmware_bridge.reading import Reading
from tests.support.board import board_of


def test_an_empty_site(site):
    board = board_of(site)
    assert (board.slabs, board.queue.turns) == ([], ())


def test_the_slab_in_need_comes_first_and_its_passes_are_queued(site, read_job, night, clock):
    site.store.readings.add([*night, *(Reading("other", each.temp_c, each.time_s) for each in night)])
    short = read_job(
        ("Series III example", "Short"), ("length_ft = 440", "length_ft = 40"), ("slab (F)", "other")
    )
    short_id = add_job(site, "Inspector", short)
    long_id = add_job(site, "Inspector", read_job())
    site.log("weather", long_id, "Inspector", {"low_f": -20, "high_f": None}, happened_s=clock.at(2))
    board = board_of(site, clock.at(3))
    assert [record.id for record, _ in board.slabs] == [long_id, short_id]
    passes = board.slabs[0][1].passes
    assert passes
    assert [(turn.slab, turn.planned) for turn in board.queue.turns] == [(long_id, each) for each in passes]


def test_logged_blankets_reach_the_forecast_and_not_the_force(site, slab):
    bare = site.advice(slab)
    site.log("blankets", slab, "Inspector", {"on": True})
    covered = site.advice(slab)
    assert covered.night.plan.forecast.temps_f[12] > bare.night.plan.forecast.temps_f[12]
    assert covered.state.allowances == bare.state.allowances
