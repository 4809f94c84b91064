"""Holds by identity: no clock and no merge lets a pass be authorised on a held slab."""

import tempfile
import threading
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule

from fieldapp.site.audit.verify import verify
from fieldapp.site.errors import InputError
from fieldapp.site.record.bodies import BreakResult, Decision, Finding, PullReport
from fieldapp.site.site import Site
from fieldapp.site.stressing import board
from fieldapp.site.stressing.breaks import log_break
from fieldapp.site.stressing.decisions import decide, lift_holds, withdraw
from fieldapp.site.stressing.findings import log_finding
from fieldapp.site.stressing.passes import authorise_pass, open_pass_or_withdraw
from fieldapp.site.stressing.pulls import log_pull
from fieldapp.site.stressing.slab_handover import hand_over
from firmware_bridge.reading import Reading
from tests.support.bundles import bundle, take
from tests.support.decisions import lift
from tests.web.support import Clock, add_jack, add_slab, at

WHY = Decision(reason="Spalling")


def merge(source, into):
    take(into, bundle(source))


class Tablets:
    """Two tablets that hold the Series III slab at midnight, when it is allowed 17.9 kips."""

    def __init__(self, folder):
        self.a, self.b = self.sites = [Site(Path(folder, name), Clock(at("00:00"))) for name in "ab"]
        self.slab, self.jack = add_slab(self.a), add_jack(self.a)
        merge(self.a, self.b)

    def take_over(self, site):
        if site.slab(self.slab).tablet != site.store.tablet_id:
            hand_over(site, "Engineer", self.slab, site.store.tablet_id, "Dead", is_takeover=True)

    def authorises(self, site):
        """Whether a small pass can be authorised. It is withdrawn again at once."""
        self.take_over(site)
        with suppress(InputError):
            entry = authorise_pass(site, "Inspector", self.slab, 10, self.jack)
            return bool(withdraw(site, "Inspector", self.slab, entry.id, WHY))
        return False

    def close(self):
        for site in self.sites:
            site.close()


@pytest.fixture
def two(tmp_path):
    tablets = Tablets(tmp_path)
    yield tablets
    tablets.close()


def test_a_pass_follows_the_one_that_its_tablet_had_imported_though_its_clock_is_behind(two):
    two.a.clock.now_s += 60
    authorise_pass(two.a, "Inspector", two.slab, 10, two.jack)
    merge(two.a, two.b)
    two.take_over(two.b)
    later = authorise_pass(two.b, "Inspector", two.slab, 12, two.jack)
    assert open_pass_or_withdraw(two.b, two.slab).entry == later
    merge(two.b, two.a)
    assert open_pass_or_withdraw(two.a, two.slab) is None


@pytest.mark.parametrize("cause", ["hold", "finding", "too much force", "low break"])
def test_setting_the_clock_back_hides_nothing_that_stops_a_pass(two, cause):
    site, slab = two.a, two.slab
    assert two.authorises(site)
    {
        "hold": lambda: decide(site, "Inspector", slab, "hold", WHY),
        "finding": lambda: log_finding(site, "Crew", slab, Finding(strand=1, what="anchor_cracking")),
        "too much force": lambda: log_pull(site, "Crew", slab, PullReport(strand=1, force_kips=25)),
        "low break": lambda: log_break(site, "Lab", slab, BreakResult(kind="splitting", cylinders_psi=(20,))),
    }[cause]()
    for back_s in (119, 600):
        site.clock.now_s = at("00:00") - back_s
        assert not two.authorises(site)
    log_pull(site, "Crew", slab, PullReport(strand=2, force_kips=10))
    assert verify(site).problems == ()


def test_a_weak_break_made_after_the_clock_went_back_is_still_the_latest(two):
    site, slab = two.a, two.slab
    log_break(site, "Lab", slab, BreakResult(kind="splitting", cylinders_psi=(82,)))
    site.clock.now_s -= 3600
    log_break(site, "Lab", slab, BreakResult(kind="splitting", cylinders_psi=(30,)))
    site.clock.now_s += 7200
    assert site.advice(slab).state.strength.basis == "set_aside"


def test_setting_the_clock_back_does_not_hide_a_frost(tmp_path):
    site = Site(tmp_path, Clock(at("22:00")))
    with site.store:
        slab, jack = add_slab(site, readings=False), add_jack(site)
        noon_s = at("12:00")  # 85 °F until 21:45, then freezing within the quarter hour, with under 500 psi
        site.store.readings.add(
            Reading(
                "slab (F)",
                28 + 0.01 * (n % 2) if n < 118 else -1 - n / 1000,
                noon_s + 300 * n,
                noon_s + 300 * n,
            )
            for n in range(124)
        )
        site.clock.now_s = at("21:40")
        assert site.advice(slab).state.allowed.force_kips > 10
        with pytest.raises(InputError, match=r"froze.*clock"):
            authorise_pass(site, "Inspector", slab, 10, jack)


def test_lifting_one_tablets_hold_leaves_the_others(two):
    decide(two.a, "Inspector", two.slab, "hold", WHY)
    log_finding(two.b, "Crew", two.slab, Finding(strand=3, what="anchor_cracking"))
    two.a.clock.now_s += 60
    lift(two.a, two.slab)
    merge(two.a, two.b)
    merge(two.b, two.a)
    for site in two.sites:
        assert [hold.reason for hold in site.advice(two.slab).state.holds] == ["anchor cracking at strand 3"]
        assert not two.authorises(site)


@pytest.mark.parametrize("knew", [False, True])
def test_an_old_release_lifts_only_what_its_tablet_is_known_to_have_seen(two, knew):
    decide(two.a, "Inspector", two.slab, "hold", Decision(reason="Own"))
    decide(two.b, "Inspector", two.slab, "hold", Decision(reason="Other"))
    merge(two.b, two.a)
    if knew:  # any earlier entry that names its heads will do, on any slab
        two.a.log(
            "sign_off",
            "another slab",
            "Engineer",
            {"heads": two.a.store.log.heads(), "accepted": [], "note": ""},
        )
    two.a.log("release", two.slab, "Engineer", {"reason": "As version 1 wrote it", "strand": None})
    two.a.clock.now_s -= 60
    decide(two.a, "Inspector", two.slab, "hold", Decision(reason="Later"))
    merge(two.a, two.b)
    for site in two.sites:
        assert {hold.reason for hold in site.advice(two.slab).state.holds} == {
            "Later",
            *["Other"] * (not knew),
        }


def test_a_board_asked_for_after_a_hold_never_shows_the_pass(two, monkeypatch):
    site, slab = two.a, two.slab
    authorise_pass(site, "Inspector", slab, 10, two.jack)
    assert slab in board.current_board(site).released
    decide(site, "Inspector", slab, "hold", WHY)
    # One request is caught late in making the new board, while a second comes in.
    is_caught, go_on, seen = threading.Event(), threading.Event(), []

    def slow(*arguments):
        is_caught.set()
        go_on.wait(10)
        return open_pass_or_withdraw(*arguments)

    monkeypatch.setattr(board, "open_pass_or_withdraw", slow)
    first, second = (threading.Thread(target=lambda: seen.append(board.current_board(site))) for _ in "12")
    first.start()
    assert is_caught.wait(10)
    second.start()
    second.join(0.3)
    go_on.set()
    first.join()
    second.join()
    assert [(each.released, each.slabs[0][1].action) for each in seen] == [({}, "call_engineer")] * 2


def test_advice_from_before_a_hold_does_not_keep_a_pass_open_whatever_the_clock_says(two):
    site, slab = two.a, two.slab
    authorise_pass(site, "Inspector", slab, 10, two.jack)
    earlier = site.advice(slab)
    decide(site, "Inspector", slab, "hold", WHY)  # in the same millisecond
    assert open_pass_or_withdraw(site, slab, earlier) is None


TABLET = st.sampled_from([0, 1])


class HoldsOnTwoTablets(RuleBasedStateMachine):
    """The model knows no time: a tablet's slab is held while it knows of a hold and of no lift for it."""

    def __init__(self):
        super().__init__()
        self.folder = tempfile.TemporaryDirectory()
        self.two = Tablets(self.folder.name)
        self.holds, self.lifted = [[], []], [set(), set()]

    def open(self, tablet):
        return [each for each in dict.fromkeys(self.holds[tablet]) if each not in self.lifted[tablet]]

    @rule(tablet=TABLET, is_finding=st.booleans(), late_s=st.sampled_from([0, 900]))
    def hold(self, tablet, is_finding, late_s):
        site, slab = self.two.sites[tablet], self.two.slab
        if is_finding:
            entry = log_finding(
                site,
                "Crew",
                slab,
                Finding(strand=1, what="anchor_cracking"),
                happened_s=site.now_s() - late_s,
            )
        else:
            entry = decide(site, "Inspector", slab, "hold", WHY)
        self.holds[tablet].append(entry.id)

    @rule(tablet=TABLET, which=st.integers(0, 5))
    def lift(self, tablet, which):
        if holds := self.open(tablet):
            chosen = holds[which % len(holds)]
            lift_holds(self.two.sites[tablet], "Engineer", self.two.slab, [f"{chosen}/"], "Seen")
            self.lifted[tablet].add(chosen)

    @rule(tablet=TABLET, off_s=st.sampled_from([-3600, -120, -1, 0, 1, 120, 3600, 86400]))
    def set_the_clock(self, tablet, off_s):
        self.two.sites[tablet].clock.now_s = at("00:00") + off_s

    @rule(tablet=TABLET)
    def merge(self, tablet):
        merge(self.two.sites[1 - tablet], self.two.sites[tablet])
        self.holds[tablet] += self.holds[1 - tablet]
        self.lifted[tablet] |= self.lifted[1 - tablet]

    @rule(tablet=TABLET)
    def authorise(self, tablet):
        site = self.two.sites[tablet]
        if open_pass_or_withdraw(site, self.two.slab) is None:
            self.two.take_over(site)
            with suppress(InputError):
                authorise_pass(site, "Inspector", self.two.slab, 10, self.two.jack)
            assert (open_pass_or_withdraw(site, self.two.slab) is None) == bool(self.open(tablet))

    @invariant()
    def no_pass_is_open_on_a_held_slab(self):
        for tablet, site in enumerate(self.two.sites):
            state = site.assessment(site.slab(self.two.slab))
            assert {hold.id for hold in state.holds} == set(self.open(tablet))
            assert not (state.holds and open_pass_or_withdraw(site, self.two.slab))

    def teardown(self):
        self.two.close()
        self.folder.cleanup()


TestHoldsOnTwoTablets = HoldsOnTwoTablets.TestCase
TestHoldsOnTwoTablets.settings = settings(max_examples=20, stateful_step_count=20)
