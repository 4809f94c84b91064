from dataclasses import replace

import pytest
from pytest import approx

from fieldapp.engineering.advice.advise import advice_from
from fieldapp.engineering.history import Approval, Break, Permit, Pull
from fieldapp.engineering.job import Transverse
from tests.support.jobs import GOOD_BREAK, LONG_COMPRESSIVE, a_job, a_mix, a_probe, hour, state_at

ACROSS = Transverse(strand_spacing_in=120, strand="0.5", plate_area_in2=16.19, anchor_bars=True)
STRONG = [GOOD_BREAK, Break(hour(39), "compressive", (3600, 3600))]


def state(hours=40, across=ACROSS, **history):
    job = replace(a_job(a_mix(compressive_psi=LONG_COMPRESSIVE), width_ft=12), transverse=across)
    return state_at(hours, job, [a_probe()], **{"breaks": STRONG} | history)


def across_pull(strand, elongation_in=None, force_kips=33):
    return Pull(hour(40), strand, "A", force_kips, elongation_in, permit=Permit(33.05, True), id=f"T{strand}")


def test_they_get_nothing_before_final_stressing_and_then_their_own_force():
    early, final = state(14), state()
    assert early.allowed.force_kips > 0
    assert (early.transverse.allowed.force_kips, early.transverse.allowed.governs) == (0, "not_final")
    # 0.80 × 270 × 0.153. On 12 ft the set takes 7.6 kips, so the seated limit does not govern.
    assert (final.transverse.allowed.force_kips, final.transverse.allowed.governs) == (
        approx(33.048),
        "strand",
    )
    assert [each.offset_in for each in final.transverse.strands] == approx(list(range(60, 5280, 120)))


def test_little_cover_needs_their_own_acceptance_and_caps_the_force():
    """2 in deep is a 4 in slab. Eq. 1 at 260 psi and 24 in: 13 − 31.08 + 0.1290 × 388.56 = 32.04 kips."""
    for depth_in in (2, 4):
        shallow = replace(ACROSS, strand="0.6", depth_in=depth_in)
        others = [Approval(hour(1), "acceptance"), Approval(hour(1), "anchorage")]
        refused = state(across=shallow, approvals=others)
        assert (refused.transverse.allowed.governs, refused.allowed.stage) == ("range", "final")
        accepted = state(across=shallow, approvals=[*others, Approval(hour(1), "transverse")]).transverse
        assert (accepted.allowed.force_kips, accepted.final_kips) == approx((32.04, 32.04), abs=0.01)


def test_they_earn_no_credit_and_a_miss_holds_that_strand_alone():
    """33 kips on 12 ft draws 33 × 144 / 4360.5 = 1.09 in, less 0.6% for friction."""
    pulled = state(transverse_pulls=[across_pull(1, 1.1), across_pull(2, 0.5)])
    assert pulled.stresses().prestress_psi[0] == 0
    assert pulled.transverse.strands[0].pulls[0].expected.pull_in == approx(1.083, abs=0.002)
    assert [hold.where for hold in pulled.holds] == ["Transverse strand 2"]
    assert [each.force_kips > 0 for each in pulled.transverse.allowances[:3]] == [True, False, True]
    assert pulled.allowances == state().allowances


def test_too_much_force_on_one_holds_the_whole_slab():
    pulled = state(transverse_pulls=[across_pull(1, force_kips=40)])
    assert pulled.hold.reason == "transverse strand 1 was pulled too hard"
    assert pulled.allowed.force_kips == pulled.transverse.allowed.force_kips == 0


def test_the_slab_is_not_finished_until_they_are():
    along = [Pull(hour(40), n, end, 45.5, permit=Permit(45.8, True)) for n in range(1, 10) for end in "AB"]
    across = [across_pull(number) for number in range(1, 45)]
    told = [advice_from(state(pulls=along, transverse_pulls=each), None) for each in (across[1:], across)]
    assert [each.action for each in told] == ["stress_transverse", "done"]
    assert told[0].instruction.force_kips == 0  # that one is for the strands along the slab


@pytest.mark.parametrize(
    ("change", "why"),
    [
        ({"depth_in": 6}, "check its depth"),
        ({"depth_in": 1}, "check its depth"),
        ({"strand_spacing_in": 4}, "fit"),
    ],
)
def test_strands_that_cannot_be_in_this_slab_are_refused(change, why):
    with pytest.raises(ValueError, match=why):
        replace(a_job(), transverse=replace(ACROSS, **change))
