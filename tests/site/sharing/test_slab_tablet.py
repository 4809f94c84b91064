"""One tablet authorises a slab's passes, and rings its alarms."""

from dataclasses import replace
from unittest.mock import patch

import pytest

from fieldapp.site.admin import backups
from fieldapp.site.admin.backups import back_up, restore
from fieldapp.site.alarms.current import acknowledge, standing_alarms
from fieldapp.site.audit.conflicts import conflicts, settle
from fieldapp.site.errors import InputError
from fieldapp.site.record.bodies import ClockJump, Decision, JackDoubt, PullReport
from fieldapp.site.setup.lots import finish_lot, open_lots, start_lot
from fieldapp.site.setup.materials import save_jack
from fieldapp.site.setup.slab_withdrawal import withdraw_slab
from fieldapp.site.setup.slabs import save_slab
from fieldapp.site.site import Site
from fieldapp.site.stressing.decisions import decide, withdraw
from fieldapp.site.stressing.jack_checks import is_proven, log_jack_check, pause_for
from fieldapp.site.stressing.passes import authorise_pass, open_pass_or_withdraw
from fieldapp.site.stressing.pulls import log_pull
from fieldapp.site.stressing.slab_handover import hand_over
from fieldapp.site.tablets import current_tablets, slab_tablets, tablet_name, unreached
from tests.support.bundles import bundle, swap, take, taking
from tests.support.decisions import lift
from tests.web.support import add_jack

WHY = Decision(reason="Spalling")


@pytest.fixture
def jack(site, office, network):
    jack = add_jack(site)
    network.settle()
    return jack


@pytest.fixture
def authorise(slab, jack):
    return lambda site: authorise_pass(site, "Inspector", slab, 10, jack)


def take_over(site, slab):
    return hand_over(site, "Engineer", slab, site.store.tablet_id, "Dropped", is_takeover=True)


def lacking(site, slab, what):
    return [entry for each in unreached(site, site.slab(slab)) for entry in getattr(each, what)]


def ringing(site):
    return {
        each.what for alarm in standing_alarms(site) for each in alarm.symptoms if not each.acknowledgement
    }


def test_a_slab_is_on_the_tablet_that_set_it_up_until_that_hands_it_over(
    site, slab, office, network, authorise
):
    with pytest.raises(InputError, match="Only tablet north authorises"):
        authorise(office)
    with pytest.raises(InputError, match="Only the slab's own tablet can hand"):
        hand_over(office, "Inspector", slab, office.store.tablet_id, "Mine")
    entry = hand_over(site, "Inspector", slab, office.store.tablet_id, "Shift change")
    assert lacking(site, slab, "handovers") == [entry]
    for each in (site, office):  # while it is on its way, neither has the slab
        with pytest.raises(InputError, match="Only tablet"):
            authorise(each)
    network.settle()
    assert authorise(office).tablet == slab_tablets(site)[slab] == office.store.tablet_id
    assert lacking(site, slab, "handovers") == []


def test_a_slab_is_not_handed_over_in_mid_pass_or_to_nobody(site, slab, office, authorise):
    for to in (site.store.tablet_id, "f" * 32):
        with pytest.raises(InputError, match="choose another"):
            hand_over(site, "Inspector", slab, to, "Shift change")
    authorise(site)
    with pytest.raises(InputError, match="A pass is with the crew"):
        hand_over(site, "Inspector", slab, office.store.tablet_id, "Shift change")


@pytest.mark.parametrize("knew_of_pass", [True, False])
def test_a_tablet_that_was_not_dead_loses_its_pass_when_it_hears(
    site, slab, office, network, authorise, knew_of_pass
):
    authorise(site)
    if knew_of_pass:
        network.settle()
    assert take_over(office, slab).body["is_takeover"]
    network.settle()
    assert open_pass_or_withdraw(site, slab) is None
    network.settle()
    assert authorise(office) == open_pass_or_withdraw(office, slab).entry


def test_hand_overs_that_cross_leave_the_slab_with_nobody(site, slab, office, network, new_site, authorise):
    south = new_site()
    network.join(south=south).settle()
    hand_over(site, "Inspector", slab, south.store.tablet_id, "Shift change")
    take_over(office, slab)
    network.settle()
    for each in (site, office, south):
        with pytest.raises(InputError, match="two tablets at once"):
            authorise(each)
    take_over(south, slab)
    network.settle()
    assert {each.slab(slab).tablet for each in (site, office, south)} == {authorise(south).tablet}


def test_a_hold_from_the_office_stops_the_pass_and_its_lift_arrives(site, slab, office, network, authorise):
    authorise(site)
    decide(office, "Engineer", slab, "hold", WHY)
    network.settle()
    assert open_pass_or_withdraw(site, slab) is None
    lift(office, slab)
    network.settle()
    assert authorise(site) == open_pass_or_withdraw(site, slab).entry


def test_a_hold_that_has_not_arrived_rings_for_its_author(site, slab, office, network, clock):
    network.drop("north")
    hold = decide(office, "Engineer", slab, "hold", WHY)
    network.settle()
    assert (lacking(office, slab, "holds"), ringing(office)) == ([hold], set())
    clock.hours += 11 / 3600
    (alarm,) = standing_alarms(office)
    assert "Engineer's hold has not reached tablet north. Phone" in office.display().say(alarm.text)
    acknowledge(office, "Engineer", [alarm.key])
    assert ringing(office) == set()
    network.connect("north")
    network.settle()
    assert (standing_alarms(office), "slab_held" in ringing(site)) == ([], True)


def test_a_withdrawn_pass_that_has_not_arrived_is_listed(site, slab, office, network, authorise):
    entry = authorise(site)
    network.settle().drop("north")
    withdrawal = withdraw(office, "Engineer", slab, entry.id, WHY)
    assert lacking(office, slab, "others") == [withdrawal]


def test_by_bundle_a_later_pull_shows_that_a_hold_arrived(site, slab, new_site):
    office = taking(new_site(), bundle(site))
    hold = decide(office, "Engineer", slab, "hold", WHY)
    swap(office, site)
    assert lacking(office, slab, "holds") == [hold]
    log_pull(site, "Crew", slab, PullReport(strand=1, force_kips=10))
    take(office, bundle(site))
    assert lacking(office, slab, "holds") == []


def test_a_silent_tablet_is_one_quiet_alarm_elsewhere(site, slab, office, network, clock):
    network.drop("north")
    clock.hours += 60  # past its last reading
    assert "probes_silent" in ringing(site)
    assert [(each.what, each.is_urgent) for each in standing_alarms(office)] == [("tablet_silent", False)]


def test_the_offices_clock_withdraws_no_pass(site, slab, office, network, authorise):
    entry = authorise(site)
    office.log("clock", "site", "fieldapp", ClockJump(site.now_s() - 600, site.now_s()))
    network.settle()
    assert open_pass_or_withdraw(site, slab).entry == entry


def test_a_check_does_not_hide_a_doubt_that_it_knew_nothing_of(site, slab, office, network, authorise, clock):
    (jack,) = office.jacks()
    office.log("jack_doubt", jack.id, "Crew", JackDoubt(jack.entry.id, "a pull", False))
    clock.hours += 0.01
    entry, opened = authorise(site), open_pass_or_withdraw(site, slab)
    pause = pause_for(site, site.slab(slab), site.advice(slab).state, opened)
    log_jack_check(site, "Crew", slab, entry.id, pause.strand, pause.end, pause.expected_in)
    assert is_proven(site, jack, site.slab(slab))
    network.settle()
    assert not is_proven(site, jack, site.slab(slab))


def test_a_restored_tablet_keeps_its_slabs_and_gets_back_what_it_lost(
    site, slab, office, network, authorise, tmp_path, clock
):
    backup = back_up(site)
    pull = log_pull(site, "Crew", slab, PullReport(strand=1, force_kips=5))
    network.settle().drop("north")
    clock.hours += 0.01
    restore_at(clock, tmp_path / "spare", backup)
    with (spare := Site(tmp_path / "spare", clock)).store:
        network.join(north=spare).settle()
        assert [each.id for each in spare.slab(slab).pulls] == [pull.id]
        assert office.slab(slab).tablet == spare.store.tablet_id
        assert sorted(current_tablets(office).values()) == ["north", "office"]
        assert "former" in tablet_name(office, site.store.tablet_id)


def test_a_restored_tablet_gets_the_slabs_that_its_original_had_last(
    site, slab, office, network, tmp_path, clock
):
    backup = back_up(site)
    hand_over(site, "Inspector", slab, office.store.tablet_id, "Shift change")
    later = save_slab(site, "Inspector", named(site.slab(slab).job, "After the backup"))
    network.settle().drop("north")
    clock.hours += 0.01
    restore_at(clock, tmp_path / "spare", backup)
    clock.hours += 0.01
    revived = save_slab(site, "Inspector", named(site.slab(slab).job, "After the restore"))
    take(office, bundle(site))
    with (spare := Site(tmp_path / "spare", clock)).store:
        network.join(north=spare).settle()
        wanted = {slab: office, later: spare, revived: site}
        assert slab_tablets(office) == {key: each.store.tablet_id for key, each in wanted.items()}


def named(job, name):
    return replace(job, slab=replace(job.slab, name=name))


def restore_at(clock, folder, backup):
    with patch.object(backups, "Site", lambda data, create: Site(data, clock, create=create)):
        restore(folder, backup)


def test_after_a_takeover_a_hold_must_reach_the_former_tablet_too(site, slab, office, network, clock):
    network.drop("north")
    take_over(office, slab)
    clock.hours += 0.01
    assert "not_reached" not in ringing(office)
    hold = decide(office, "Engineer", slab, "hold", WHY)
    clock.hours += 0.01
    assert (lacking(office, slab, "holds"), "not_reached" in ringing(office)) == ([hold], True)
    clock.hours += 6  # any pass that it had is over
    assert unreached(office, office.slab(slab)) == []


def test_a_withdrawn_slab_that_its_tablet_has_not_heard_of_rings(site, slab, office, network, clock):
    network.drop("north")
    withdraw_slab(office, "Engineer", slab, WHY, by_engineer=True)
    clock.hours += 0.01
    (alarm,) = standing_alarms(office)
    assert "withdrawal has not reached tablet north" in office.display().say(alarm.text)
    acknowledge(office, "Engineer", [alarm.key])
    assert ringing(office) == set()


def test_an_acknowledgement_silences_only_its_own_tablet(site, slab, office, network):
    decide(site, "Inspector", slab, "hold", WHY)
    acknowledge(site, "Inspector", [each.key for each in standing_alarms(site)])
    assert ringing(site) == set()
    hand_over(site, "Inspector", slab, office.store.tablet_id, "Shift change")
    network.settle()
    assert "slab_held" in ringing(office)


def test_a_jack_with_two_calibrations_gives_no_target(site, slab, office, network, jack, authorise):
    (was,) = (each.jack for each in site.jacks())
    save_jack(office, "Engineer", replace(was, points_psi_kips=((1000, 5.2), (10000, 52))), jack)
    save_jack(site, "Inspector", replace(was, stroke_in=8), jack)
    authorise(site)
    network.settle()
    assert open_pass_or_withdraw(site, slab) is None
    with pytest.raises(InputError, match="calibrated it differently"):
        authorise(site)
    (conflict,) = conflicts(office)
    kept = next(each for each in conflict.entries if each.author == "Engineer")
    settle(office, "Engineer", conflict.key, kept.id, "The new certificate")
    network.settle()
    assert authorise(site) and site.jacks()[0].jack.points_psi_kips[0] == (1000, 5.2)


def test_only_the_tablet_with_the_last_slab_follows_the_paver(site, slab, office, network):
    lot = start_lot(site, "Inspector", named(site.slab(slab).job, "L 1"), 3)
    network.settle()
    with pytest.raises(InputError, match="Tablet north follows this paver"):
        finish_lot(office, "Inspector", lot.id, site.now_s())
    hand_over(site, "Inspector", lot.current.id, office.store.tablet_id, "Flat battery")
    network.settle()
    finish_lot(office, "Inspector", lot.id, site.now_s())
    assert open_lots(office) == []
