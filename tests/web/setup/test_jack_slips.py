"""Guessing the slip in a jack's table. The ram is 5 in², so 200 psi gives 1 kip; the jack loses 2%."""

import pytest

from fieldapp.web.setup.jack_slips import Table, finding, guesses, misfits

TRUE = ((1000, 4.9), (3000, 14.7), (5000, 24.5), (7000, 34.3), (9000, 44.1))


def table(gauge_by=1, force_by=1, gauge_unit="psi", force_unit="kips"):
    return Table(tuple((psi * gauge_by, kips * force_by) for psi, kips in TRUE), gauge_unit, force_unit, 5)


def with_row(row, typed):
    return Table((*TRUE[:row], typed, *TRUE[row + 1 :]), "psi", "kips", 5)


@pytest.mark.parametrize(
    ("typed", "answer"),
    [
        (table(force_by=4.44822), "The forces are in kN"),
        (table(force_unit="kN"), "The forces are in kips"),
        (table(force_by=0.5), "The forces are in short tons"),
        (table(force_by=0.453592), "The forces are in tonnes"),
        (table(force_by=1000), "The forces are in pounds"),
        (table(gauge_by=0.0689476), "The gauge reads in bar"),
        (table(gauge_by=0.0689476), "The table is in bar, but the gauge in psi"),
        (table(gauge_by=0.00689476, gauge_unit="bar"), "The gauge reads in MPa"),
        (table(gauge_unit="MPa"), "The gauge reads in psi"),
        (Table(tuple(row[::-1] for row in TRUE), "psi", "kips", 5), "The columns are swapped"),
        (with_row(2, (5000, 245)), "Row 3 is 24.5 kips, not 245"),
        (with_row(2, (5000, 42.5)), "Row 3 is 24.5 kips, not 42.5"),
        (with_row(1, (3000, 17.4)), "Row 2 is 14.7 kips, not 17.4"),
        (with_row(4, (900, 44.1)), "Row 5 is 9000 psi, not 900"),
    ],
)
def test_each_slip_is_undone_and_the_ram_left_alone(typed, answer):
    found = {each.answer: each.table for each in guesses(typed)}
    assert list(found[answer].points_psi_kips) == [pytest.approx(row, rel=1e-4) for row in TRUE]
    assert {each.ram_area_in2 for each in found.values()} == {5}
    assert len(found) <= 2


@pytest.mark.parametrize(
    ("typed", "sentence"),
    [
        (table(), ""),
        (table(force_by=4.44822), "These forces are 4.4 times what this ram gives."),
        (table(force_by=0.5), "These forces are only 49% of what this ram gives."),
        (with_row(2, (5000, 42.5)), "The table has 42.5 kips at 5000 psi, where this ram gives 25 kips."),
        (
            with_row(2, (5000, 27)),
            "The table has 27 kips at 5000 psi, where the table's own straight line gives 24.5 kips.",
        ),
    ],
)
def test_the_sentence(typed, sentence):
    assert finding(typed) == sentence


def test_only_the_wrong_row_is_marked_even_in_a_table_that_no_jack_can_have():
    typed = with_row(2, (5000, 245))
    assert (typed.jack, list(misfits(typed))) == (None, [2])


def test_a_table_that_no_usual_slip_explains_gets_no_guess():
    assert guesses(table(force_by=0.7)) == []
