"""Copies end with the record that bundles would give, whatever the network does."""

import io
import random
import shutil
import zipfile
from dataclasses import replace

import pytest

from fieldapp.site.admin.accounts import save_person
from fieldapp.site.audit.bundles import merge_part
from fieldapp.site.audit.verify import verify
from fieldapp.site.errors import InputError
from fieldapp.site.record.bodies import Account, Crack, Note, PullReport
from fieldapp.site.sharing import messages
from fieldapp.site.sharing.messages import Ask, Piece, Status, decode, encode
from fieldapp.site.site import Site
from fieldapp.site.stressing.observations import log_observation
from fieldapp.site.stressing.pulls import log_pull
from fieldapp.site.tablets import data_as_of_s, heard_from
from fieldapp.store.bundle import part
from fieldapp.store.bundle.layout import BundleError
from firmware_bridge.reading import Reading
from tests.support.bundles import bundle, held, repacked, take, taking


def note(site, slab, words="Seen"):
    return log_observation(site, "Inspector", slab, Note(note=words))


def photo(site, slab, size=150_000):
    sha256 = site.store.attachments.add(random.Random(size).randbytes(size), "image/jpeg")
    return log_observation(site, "Inspector", slab, Crack(place_ft=10, photo_sha256=sha256))


def next_part(source, to):
    file = io.BytesIO()
    part.write_part(source.store, file, part.reach_of(to.store), simulated=source.is_demo)
    return file.getvalue()


def sent(network, kind):
    return [each for _, payload in network.sent if isinstance((each := decode(payload))[0], kind)]


def test_the_link_and_bundles_give_the_same_record(site, slab, office, night, network, new_site):
    site.store.readings.add([replace(night[3], temp_c=5.0), Reading("spare", None, 1e9, fault="open")])
    log_pull(site, "Crew", slab, PullReport(strand=1, force_kips=15))
    photo(site, slab)
    note(office, slab)
    by_bundle = taking(new_site(), bundle(site), bundle(office))
    network.settle()
    assert held(site) == held(office) == held(by_bundle)
    assert (verify(office).pulls, verify(office).problems) == (1, ())


def test_a_new_copy_gets_a_dead_tablets_record_from_the_office(site, slab, office, network, new_site):
    photo(site, slab)
    network.settle().drop("north")
    spare = new_site()
    network.join(south=spare).settle()
    assert held(spare) == held(office)
    assert spare.advice(slab).state.allowed.force_kips == pytest.approx(17.9, abs=0.05)


def test_an_entry_goes_at_once_and_readings_once_a_minute(site, slab, office, network):
    for number in range(2):
        site.store.readings.add([Reading("spare", 20, 1e9 + number)])
        network.settle(after_s=1)
    assert office.store.readings.count("spare", tablet=site.store.tablet_id) <= 1
    network.settle(after_s=60)
    assert held(office) == held(site)
    note(site, slab)
    network.settle()
    assert held(office) == held(site)


def test_no_pull_arrives_before_its_readings_and_a_hold_does_not_wait_for_them(
    site, slab, office, monkeypatch
):
    monkeypatch.setattr(part, "MOST_READINGS", 2)
    for minute in range(10):
        site.store.readings.add([Reading("slab (F)", 30, site.now_s() - 600 + minute * 60 + 7)])
    first, parts = note(site, slab), 0
    log_pull(site, "Crew", slab, PullReport(strand=1, force_kips=15))
    assert tuple(merge_part(office, io.BytesIO(next_part(site, office)))) == (1, 0, 0)
    assert office.store.log.get(first.id)
    while any(merge_part(office, io.BytesIO(next_part(site, office)))):
        parts += 1
        assert verify(office).problems == ()
    assert (parts, held(office)) == (4, held(site))  # 3, 3, 3 and 1 readings


@pytest.mark.parametrize("seed", range(4))
def test_lost_and_repeated_messages_and_restarts_lose_nothing(
    site, slab, office, network, new_site, monkeypatch, seed
):
    monkeypatch.setattr(part, "MOST_ENTRIES", 3)
    chance, sites = random.Random(seed), {"north": site, "office": office, "south": new_site()}
    network.join(south=sites["south"]).settle()
    network.tamper = lambda payload: [payload] * chance.choice((0, 1, 1, 1, 2))
    for number in range(40):
        account = chance.choice(list(sites))
        match chance.randrange(6), sites[account]:
            case 0, each:
                log_pull(each, "Crew", slab, PullReport(strand=1 + number % 4, force_kips=15))
            case 1, each:
                photo(each, slab, 70_000 + number)
            case 2, each:
                each.store.readings.add([Reading("slab (F)", number, each.now_s() - chance.randrange(3))])
            case 3, each:
                network.join(**{account: each})
            case 4, _ if account in network.wills:
                network.drop(account)
            case _, each:
                note(each, slab)
        network.now_s += chance.choice((0, 1, 20))
        for _ in range(chance.randrange(12)):
            network.step()
    network.tamper = lambda payload: [payload]
    for account in sites.keys() - network.wills.keys():
        network.connect(account)
    network.settle(after_s=1000).settle(after_s=1000)
    assert held(site) == held(office) == held(sites["south"])
    assert [(verify(each).problems, network.refused(name)) for name, each in sites.items()] == [((), "")] * 3


def test_a_dropped_link_goes_on_from_the_last_piece(site, slab, office, network):
    photo(site, slab, 4 * messages.PIECE_BYTES)
    while not any(ask.offset for ask, _ in sent(network, Ask)):
        network.step()
    assert (office.slab(slab).of_kind("crack"), verify(office).problems) == ([], ())  # not without its photo
    network.drop("office")
    network.waiting.clear()
    network.connect("office")
    network.settle()
    assert held(office) == held(site)
    offsets = [piece.offset for piece, _ in sent(network, Piece) if piece.size > messages.PIECE_BYTES]
    assert offsets == [step * messages.PIECE_BYTES for step in (0, 1, 1, 2, 3, 4)]  # the second was lost


def test_a_copy_that_stops_answering_gives_way_to_another(site, slab, office, network, new_site):
    spare = new_site()
    is_mute = lambda message: isinstance(message, Piece) and message.tablet == site.store.tablet_id  # noqa: E731
    network.tamper = lambda payload: [] if is_mute(decode(payload)[0]) else [payload]
    network.join(south=spare).settle().settle(after_s=15)
    assert spare.slab_ids() == [slab]


STATUS = Status(tablet="a" * 32, link="x", simulated=False, now_s=0, reach={})


@pytest.mark.parametrize(
    ("payload", "why"),
    [
        (b"", "damaged"),
        (b'{"temp": 21.5}', "not from fieldapp"),
        (encode(STATUS).replace(b"false", b"true "), "damaged"),
        (encode(STATUS)[:-2], "damaged"),
        (encode(STATUS.model_copy(update={"tablet": "../#"})), "none of the messages"),
        (encode(STATUS.model_copy(update={"version": 2})), "newer fieldapp"),
        (encode(STATUS.model_copy(update={"simulated": True})), "Simulated and real"),
        (encode(STATUS, bytes(70_000)), "oversized"),
    ],
    ids=range(8),
)
def test_a_bad_message_is_refused_and_shown(site, office, network, payload, why):
    before = held(site)
    network.exchanges["north"].receive("south", payload)
    network.settle()
    assert why in network.refused("north")
    assert held(site) == before


def test_a_part_that_is_damaged_on_the_way_is_refused_and_fetched_again(site, slab, office, network):
    def flip(payload):
        message, content = decode(payload)
        return [encode(message, content[:40] + b"?" + content[41:]) if content else payload]

    before, network.tamper = held(office), flip
    note(site, slab)
    network.settle()
    assert (held(office), "damaged" in network.refused("office")) == (before, True)
    network.tamper = lambda payload: [payload]
    network.settle(after_s=2)
    assert held(office) == held(site)


def test_an_oversized_part_is_refused_at_its_first_piece(site, slab, office, network):
    def inflate(payload):
        message, content = decode(payload)
        return [encode(message.model_copy(update={"size": 2**30}), content) if content else payload]

    network.tamper = inflate
    note(site, slab)
    network.settle()
    assert "oversized: a part of 1,073,741,824 bytes" in network.refused("office")


@pytest.mark.parametrize(
    ("member", "change", "why"),
    [
        ("log.jsonl", lambda text: text.replace(b"Seen", b"Sown"), "was altered"),
        ("log.jsonl", lambda text: text.split(b"\n", 1)[1], "is missing"),
        (
            "manifest.json",
            lambda text: text.replace(b'"simulated": false', b'"simulated": true'),
            "Simulated",
        ),
        ("manifest.json", lambda text: text.replace(b"fieldapp-part", b"fieldapp-bundle"), "damaged"),
    ],
)
def test_a_part_gets_the_checks_of_a_bundle(site, slab, office, member, change, why):
    note(site, slab), note(site, slab)
    before = held(office)
    with pytest.raises(BundleError, match=why):
        merge_part(office, io.BytesIO(repacked(next_part(site, office), member, change)))
    assert held(office) == before


def test_a_part_that_skips_ahead_is_out_of_chain(site, slab, office, new_site):
    behind = taking(new_site(), bundle(site))
    note(site, slab)
    take(office, bundle(site))
    note(site, slab)
    before = held(behind)
    with pytest.raises(BundleError, match="out of chain"):
        merge_part(behind, io.BytesIO(next_part(site, office)))
    assert held(behind) == before
    with pytest.raises(InputError, match="damaged"):
        take(behind, next_part(site, office))


def test_an_entry_that_would_break_the_pages_is_undone(site, slab, office, network):
    before = held(office)
    site.log("break", slab, "Lab", {"kind": "splitting"})
    network.settle()
    assert (held(office), "cannot read" in network.refused("office")) == (before, True)
    assert office.advice(slab).state.allowed.force_kips == pytest.approx(17.9, abs=0.05)


@pytest.fixture
def clone(site, office, tmp_path, clock):
    """The tablet's folder, copied by hand."""
    shutil.copytree(site.store.path.parent, tmp_path / "clone")
    with (clone := Site(tmp_path / "clone", clock)).store:
        yield clone


def test_a_folder_that_runs_twice_is_named(site, clone, network):
    network.join(south=clone).settle()
    (symptom,) = (each for each in network.exchanges["north"].symptoms() if "south" in str(each.text))
    assert symptom.is_urgent and "has this tablet's id" in site.display().say(symptom.text)


@pytest.mark.parametrize("notes", [1, 2])
def test_a_chain_that_has_parted_is_refused(site, slab, office, clone, network, notes):
    note(site, slab)
    network.settle()
    before = held(office)
    for _ in range(notes):
        note(clone, slab, "Otherwise")
    network.join(north=clone).settle()
    assert (held(office), "parts from the one held" in network.refused("office")) == (before, True)
    for _ in range(4):
        network.settle(after_s=16)
    assert len(network.exchanges["office"].symptoms()) == 1


def test_a_copy_that_is_refused_confirms_nothing(site, slab, office, clone, network):
    note(clone, slab), note(site, slab, "Otherwise")
    network.join(north=clone).settle()
    assert heard_from(office, site.store.tablet_id).heads
    network.join(north=site).settle()
    assert heard_from(office, site.store.tablet_id).heads == {}


def test_nobody_else_adds_to_a_tablets_own_chain(site, slab, office, clone, network):
    note(site, slab)
    network.settle()
    before = held(clone)
    network.join(north=clone).settle()
    assert "fieldapp restore" in network.refused("north")
    with pytest.raises(BundleError, match="a copy of this folder"):
        merge_part(clone, io.BytesIO(next_part(office, clone)))
    assert held(clone) == before


def test_simulated_and_real_copies_take_nothing_from_each_other(site, slab, network, new_site):
    demo = new_site()
    demo.store.set_meta("demo", "1")
    network.join(north=site, south=demo).settle()
    assert [len(each.store.log.heads()) for each in (site, demo)] == [1, 1]
    assert all("Simulated and real" in network.refused(each) for each in ("north", "south"))


def test_no_secret_travels(site, slab, office, network):
    person = save_person(site, "Engineer", Account(name="Engineer", role="engineer"), "73915824")
    network.settle()
    contents = [payload for _, payload in network.sent]
    for _, content in sent(network, Piece):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            contents += map(archive.read, archive.namelist())
    everything = b"".join(contents)
    assert person.id.encode() in everything
    assert not any(each.encode() in everything for each in ("73915824", site.store.meta(f"pin:{person.id}")))
    assert office.store.metas("pin:") == {}


def test_the_age_of_a_tablets_data_does_not_go_by_its_clock(site, slab, network, new_site, clock):
    office = new_site(behind_s=3600)
    network.join(north=site, office=office).settle().drop("north")
    left_s = office.now_s()
    clock.hours += 2
    assert data_as_of_s(office, site.store.tablet_id) == left_s


def test_only_a_tablets_own_account_says_what_has_reached_it(site, slab, office, network):
    network.drop("north")
    before = heard_from(office, site.store.tablet_id)
    note(office, slab)
    claim = STATUS.model_copy(update={"tablet": site.store.tablet_id, "reach": part.reach_of(office.store)})
    network.exchanges["office"].receive("south", encode(claim))
    network.settle()
    assert heard_from(office, site.store.tablet_id) == before
