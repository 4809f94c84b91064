from itertools import combinations

from hypothesis import given
from hypothesis import strategies as st

from fieldapp.engineering.planning.crew_queue import crew_queue
from fieldapp.engineering.planning.passes import Pass


def a_pass(earliest, latest, number=1, takes=45, is_begun=False):
    """In minutes from now."""
    return Pass(
        "early", number, earliest * 60, None if latest is None else latest * 60, 15, takes * 60, is_begun
    )


def starts(queue):
    return [(turn.slab, turn.start_s / 60) for turn in queue.turns]


def test_the_nearest_deadline_goes_first_with_five_minutes_to_move():
    queue = crew_queue({"a": [a_pass(0, None)], "b": [a_pass(0, 60)], "c": [a_pass(0, 10)]}, 1, 0)
    assert starts(queue) == [("c", 0), ("b", 50), ("a", 100)]
    assert (queue.late, queue.crews_needed) == ([], 1)


def test_a_crew_is_kept_free_for_an_urgent_pass():
    assert starts(crew_queue({"a": [a_pass(0, 300)], "b": [a_pass(20, 25)]}, 1, 0)) == [("b", 20), ("a", 70)]


def test_a_gap_that_holds_a_pass_is_used():
    assert starts(crew_queue({"a": [a_pass(0, 300)], "b": [a_pass(50, 55)]}, 1, 0)) == [("a", 0), ("b", 50)]


def test_a_begun_pass_is_finished_first_and_is_never_late():
    queue = crew_queue({"a": [a_pass(0, 30)], "b": [a_pass(0, 0, takes=20, is_begun=True)]}, 1, 0)
    assert (starts(queue), queue.late) == ([("b", 0), ("a", 25)], [])


def test_late_passes_are_named_hours_ahead_with_the_crews_needed():
    passes = {slab: [a_pass(300, 330)] for slab in "abc"}
    queue = crew_queue(passes, 1, 0)
    assert [(turn.slab, turn.late_s / 60) for turn in queue.late] == [("b", 20), ("c", 70)]
    assert queue.crews_needed == 3
    assert crew_queue(passes, 3, 0).late == []


def test_no_crew_is_asked_for_that_could_not_help():
    queue = crew_queue({"a": [a_pass(0, 0), a_pass(10, 20, 2)], "b": [a_pass(200, 300)]}, 1, 0)
    assert (len(queue.late), queue.crews_needed) == (1, 1)


def test_an_empty_site_has_an_empty_queue():
    assert crew_queue({"a": []}, 2, 0).turns == crew_queue({}, 1, 0).turns == ()


WINDOWS = st.lists(st.tuples(st.integers(-5, 400), st.integers(0, 120), st.integers(5, 90)), max_size=3)


@given(st.lists(WINDOWS, max_size=12), st.integers(1, 3))
def test_every_pass_has_one_turn_and_no_crew_is_in_two_places(slabs, crews):
    passes = {
        str(slab): [a_pass(at, at + slack, n, takes) for n, (at, slack, takes) in enumerate(sorted(windows))]
        for slab, windows in enumerate(slabs)
    }
    queue = crew_queue(passes, crews, 0)
    assert {slab: [turn.planned for turn in queue.turns if turn.slab == slab] for slab in passes} == passes
    assert all(turn.start_s >= max(turn.planned.earliest_s, 0) and turn.crew <= crews for turn in queue.turns)
    for one, later in combinations(queue.turns, 2):
        if one.slab == later.slab:
            assert later.start_s >= one.end_s
        elif one.crew == later.crew:
            assert later.start_s >= one.end_s + 300
    if queue.crews_needed > crews:
        assert len(crew_queue(passes, queue.crews_needed, 0).late) < len(queue.late)
