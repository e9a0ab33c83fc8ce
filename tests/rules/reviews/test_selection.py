import pytest

from rules.review_settings.settings import Selection
from rules.reviews.selection import Buffer, buffer_of, select
from rules.rulebooks import preset

CBOE = preset("cboe").reviews


def changes(members, buffer=Buffer(20, 18, 23), candidates=40):  # noqa: B008
    """The ranks that enter and those that leave."""
    ranks = {str(rank): rank for rank in range(1, candidates + 1)}
    verdicts = select(ranks, set(map(str, members)), buffer)
    chosen = {int(name) for name, verdict in verdicts.items() if verdict.is_in}
    return sorted(chosen - set(members)), sorted(set(members) - chosen)


@pytest.mark.parametrize(
    "row",
    [
        (20, 18, 23),
        (25, 22, 28),
        (30, 27, 34),
        (35, 31, 39),
        (40, 36, 45),
        (50, 45, 56),
        (100, 90, 111),
        (250, 225, 276),
    ],
)
def test_cboe_s_table_of_thresholds(row):
    assert buffer_of(Selection(count=row[0]), CBOE) == Buffer(*row)


def test_a_lower_tier_s_thresholds_move_down_by_the_places_above():
    assert buffer_of(Selection(count=250), CBOE, 100) == Buffer(250, 325, 376)


def test_other_rulebooks_have_no_buffer_and_given_ranks_win():
    assert buffer_of(Selection(count=20), preset("stoxx").reviews) == Buffer(20, 20, 21)
    assert buffer_of(Selection(count=20, enter_rank=15), CBOE) == Buffer(20, 15, 21)


def test_nothing_moves_within_the_buffer():
    assert changes([*range(1, 19), 21, 22]) == ([], [])


def test_a_riser_pushes_out_the_lowest_member():
    assert changes([*range(1, 18), 19, 20, 21]) == ([18], [21])


def test_a_faller_is_replaced_by_the_highest_outsider():
    assert changes([*range(1, 19), 20, 23]) == ([19], [23])


def test_a_vacancy_is_filled_first_so_the_riser_displaces_nobody():
    assert changes([*range(1, 18), 21, 22]) == ([18], [])


def test_one_riser_and_two_fallers_make_two_swaps():
    assert changes([*range(2, 20), 25, 30]) == ([1, 20], [25, 30])


def test_an_extra_member_from_a_fast_entry_is_trimmed():
    assert changes(range(1, 22)) == ([], [21])


def test_too_few_candidates_leave_places_empty():
    assert changes([1, 2], candidates=4) == ([3, 4], [])
