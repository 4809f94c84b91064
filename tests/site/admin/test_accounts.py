from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

import pytest

from fieldapp.site.admin.accounts import check_pin, locked_for_min, people, save_person, set_pin, start_site
from fieldapp.site.errors import InputError
from fieldapp.site.record.bodies import Account, Settings
from fieldapp.site.site import Site

PIN = "730194628501"


@pytest.fixture
def site(tmp_path):
    with closing(Site(tmp_path)) as site:
        yield site


@pytest.fixture
def engineer(site):
    return start_site(site, Settings(), "Engineer", PIN)


def miss(site, person, now_s, times=1):
    for _ in range(times):
        with pytest.raises(InputError, match="not the PIN"):
            check_pin(site, person.id, "0000", now_s)


def test_the_fifth_miss_locks_out_even_the_right_pin_for_a_minute(site, engineer):
    miss(site, engineer, 1000, times=5)
    with pytest.raises(InputError, match="wait 1 min"):
        check_pin(site, engineer.id, PIN, 1059)
    assert check_pin(site, engineer.id, PIN, 1060) == engineer
    miss(site, engineer, 1061, times=4)
    assert locked_for_min(site, engineer.id, 1061) == 0


def test_each_further_miss_doubles_the_wait_up_to_an_hour(site, engineer):
    miss(site, engineer, 0, times=4)
    for hour, minutes in enumerate((1, 2, 4, 8, 16, 32, 60, 60)):
        miss(site, engineer, hour * 3600)
        assert locked_for_min(site, engineer.id, hour * 3600) == minutes


def test_misses_sent_together_are_all_counted(site, engineer):
    def guess(_):
        with pytest.raises(InputError) as refusal:
            check_pin(site, engineer.id, "0000", 1000)
        return "not the PIN" in str(refusal.value)

    with ThreadPoolExecutor(4) as pool:
        assert sum(pool.map(guess, range(12))) == 5


def test_a_new_pin_or_a_clock_set_back_lifts_a_lock_out(site, engineer):
    miss(site, engineer, 100_000, times=5)
    assert locked_for_min(site, engineer.id, 1000) == 0
    set_pin(site, "Engineer", engineer.id, "2468")
    assert check_pin(site, engineer.id, "2468", 100_000) == engineer


@pytest.mark.parametrize("change", [{"role": "inspector"}, {"role": "engineer", "active": False}])
def test_the_last_engineer_stays(site, engineer, change):
    account = Account(name="Engineer", **change)
    with pytest.raises(InputError, match="needs an engineer"):
        save_person(site, "Engineer", account, None, engineer.id)
    save_person(site, "Engineer", Account(name="Second engineer", role="engineer"), "2468")
    assert not save_person(site, "Engineer", account, None, engineer.id).may("engineer")


@pytest.mark.parametrize("name", ["ENGINEER", " engineer ", "fieldapp"])
def test_names_differ(site, engineer, name):
    with pytest.raises(InputError, match="tell people apart"):
        save_person(site, "Engineer", Account(name=name), "2468")


@pytest.mark.parametrize("pin", ["", "123", "1234567890123", "12a4", "١٢٣٤"])
def test_a_pin_is_4_to_12_digits(site, engineer, pin):
    with pytest.raises(InputError, match="4 to 12"):
        set_pin(site, "Engineer", engineer.id, pin)


def test_the_log_holds_neither_a_pin_nor_its_hash(site, engineer):
    assert [entry.body for entry in site.store.log.entries(subject=engineer.id)] == [
        {"name": "Engineer", "role": "engineer", "active": True},
        {"name": "Engineer"},
    ]
    assert not any(PIN.encode() in file.read_bytes() for file in site.store.path.parent.glob("*.*"))


def test_of_several_first_starts_at_once_only_one_counts(site):
    def start(name):
        with suppress(InputError):
            return start_site(site, Settings(name=name), name, PIN)

    with ThreadPoolExecutor(4) as pool:
        (winner,) = filter(None, pool.map(start, "ABCD"))
    assert people(site) == [winner]
    assert site.settings.name == winner.name
