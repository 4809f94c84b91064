from tests.support.office import office_broker  # noqa: F401
from tests.survival.shared_kills import shared_kill_rounds


def test_three_copies_end_with_one_record_after_kills(tmp_path, office_broker):  # noqa: F811
    outcome = shared_kill_rounds(tmp_path, office_broker, rounds=4)
    assert outcome.confirmed > 0
    assert (outcome.lost, outcome.doubled, outcome.records, outcome.verified) == (0, 0, 1, 3)
