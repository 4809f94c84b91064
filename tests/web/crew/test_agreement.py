"""The phone's own verdict and the card's ranges, against what the tablet then makes of the same pulls."""

from itertools import product

import pytest

from fieldapp.site.record.bodies import Decision, PullReport
from fieldapp.site.stressing.decisions import withdraw
from fieldapp.site.stressing.passes import authorise_pass
from fieldapp.site.stressing.pulls import log_pull
from fieldapp.web import create_app
from fieldapp.web.crew.stops import stops_after
from fieldapp.web.shared.figures import read_number
from tests.web.crew_support import PHONE, release_checked, shows, stand, without_marks

PHONES_VERDICTS = """async ([state, cases]) => {
    const rules = await import("/static/js/crew/rules.js");
    return cases.map((ends) => ends.reduce((unseen, typed) => {
        const basis = rules.basisAt(state, unseen, typed);
        return [...unseen, { ...typed, basis, verdicts: rules.provisionalVerdicts(state, basis, typed) }];
    }, []).map((entry) => entry.verdicts));
}"""


def pull(site, slab_id, end, gauge_psi, read_in, mark_psi=None):
    """`read_in` is from the mark if the site makes marks, and otherwise this pull's own."""
    lengths = {"from_mark_in": read_in, "mark_gauge_psi": mark_psi}
    lengths = lengths if site.settings.mark_percent else {"elongation_in": read_in}
    report = PullReport(strand=9, end=end, jack=site.jacks()[0].id, gauge_psi=gauge_psi, **lengths)
    return log_pull(site, "Crew", slab_id, report)


def tablets_verdicts(site, slab_id, ends):
    """Up to the first that holds the slab. The pulls are then taken back."""
    entries, verdicts = [], []
    for end, figures in zip("AB", ends, strict=True):
        entries.append(entry := pull(site, slab_id, end, *figures))
        stops = stops_after(site.slab(slab_id), entry, site.now_s())
        verdicts.append([entry.body["verdict"], *stops])
        if stops:
            break
    for entry in entries:
        withdraw(site, "Inspector", slab_id, entry.id, Decision(reason="Next case"))
    return verdicts


@pytest.fixture(params=["from the mark", "each pull's own"])
def stands_in(request, site):
    """Where each end's mark stands after the first pass: 8.29 less 3.45 at 5 kips, and 0.91; less the set."""
    if request.param == "from the mark":
        return 4.59, 0.66
    without_marks(site)
    return 0, 0


@pytest.fixture
def second_pass(site, slab_id, stands_in):
    """To 16 kips, after a pass to 12 that should draw 8.29 + 0.91 in. End A drew that much more."""

    def release(off_in):
        first = release_checked(site, slab_id, 12)
        pull(site, slab_id, "A", 2400, (4.84 if stands_in[0] else 8.29) + off_in, 1000)
        assert pull(site, slab_id, "B", 2400, 0.91, 0).body["verdict"] == "within"
        withdraw(site, "Inspector", slab_id, first.id, Decision(reason="More is allowed"))
        authorise_pass(site, "Inspector", slab_id, 16, first.body["jack"])

    return release


@pytest.mark.parametrize("off_in", [-0.35, 0, 0.35])
def test_the_phone_judges_a_later_pass_as_the_tablet_does(
    site, slab_id, second_pass, stands_in, serve, open_page, off_in
):
    second_pass(off_in)
    page = open_page(f"{serve(create_app(site))}/crew/slabs/{slab_id}", PHONE, role="crew")
    state = page.request.get(f"{page.url}/state").json()
    page.context.set_offline(True)
    gauges, lengths = [(3200, 3200), (3000, 3100), (3400, 3200)], (1.7, 2.4, 3.1, 3.8, 4.5)
    cases = [
        ((a, a_in + stands_in[0]), (b, b_in + stands_in[1]))
        for (a, b), a_in, b_in in product(gauges, lengths, (0.3, 1.7))
    ]
    typed = {
        "what": "pull",
        "strand": 9,
        "jack": state["jack"],
        "units": "us",
        "is_from_mark": bool(stands_in[0]),
    }
    sent = [
        [
            typed | {"end": end, "gauge": str(gauge), "elongation": str(length)}
            for end, (gauge, length) in zip("AB", case, strict=True)
        ]
        for case in cases
    ]
    phones = page.evaluate(PHONES_VERDICTS, [state, sent])
    for phone, (first, (gauge, length)) in zip(phones, cases, strict=True):
        # With a gauge off its target the phone follows a straight line, which is good to 1/16 in.
        slacks = (0,) if first[0] == gauge == 3200 else (0, -1 / 16, 1 / 16)
        tablets = (tablets_verdicts(site, slab_id, (first, (gauge, length + each))) for each in slacks)
        assert any(phone[: len(tablet)] == tablet for tablet in tablets), (first, gauge, length, phone)
    assert {"within", "short", "overdrawn"} <= {each for phone in phones for each in phone[-1]}


@pytest.mark.parametrize("off_in", [-0.35, 0, 0.35])
def test_the_cards_range_is_just_what_the_tablet_takes(
    site, slab_id, second_pass, stands_in, serve, open_page, off_in
):
    second_pass(off_in)
    page = open_page(f"{serve(create_app(site))}/crew/slabs/{slab_id}", PHONE, role="crew")
    stand(page)
    shows(page, "#target-gauge", "3200")
    on_the_phone = page.text_content("#target-range")
    page.goto(f"{page.url}/card")
    row = page.locator(".sheet tbody tr").first
    assert row.locator('[data-label="Range"]').first.text_content() == on_the_phone
    printed = " ".join(row.locator('[data-label="A + B"]').text_content().split()).removesuffix(" in")
    low_in, high_in = (read_number(each, fractions=True) for each in printed.split("–"))
    # 16 kips is 12.27 in in all, so 7% is 0.86 in, or 0.62 from the mark.
    # Of the 3.5 in that this pass adds, it would be 0.25.
    assert high_in - low_in > 1.1

    def is_taken(sum_in):
        return tablets_verdicts(
            site, slab_id, ((3200, sum_in - 1.5 - stands_in[1]), (3200, 1.5 + stands_in[1]))
        )[-1] == ["within"]

    tried = (low_in - 1 / 16, low_in, high_in, high_in + 1 / 16)
    assert [is_taken(each) for each in tried] == [False, True, True, False]
