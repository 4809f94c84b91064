from tests.survival.kills import kill_rounds


def test_every_confirmed_pull_outlives_kill_9_exactly_once(tmp_path):
    outcome = kill_rounds(tmp_path, 4)
    assert (outcome.lost, outcome.doubled, outcome.verified) == (0, 0, True)
    assert outcome.confirmed >= outcome.sent_again == 4
