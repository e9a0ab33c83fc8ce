from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rules.numbers import kept
from rules.problems import Refusal
from rules.review_settings.settings import Capping
from rules.reviews.capping import capped, top_weight
from tests.desk import about


def cap(sizes, companies=None, **caps):
    """Capped weights in percent, in the order of `sizes`."""
    names = [f"S{n:02}" for n in range(len(sizes))]
    limits = {name: value if name == "ucits" else Decimal(value) for name, value in caps.items()}
    weights = capped(
        dict(zip(names, map(Decimal, sizes), strict=True)),
        Capping(**limits),
        dict(zip(names, companies or names, strict=True)),
    )
    return [kept(weights[name]) * 100 for name in names]


def test_a_single_cap_is_iterated():
    # The first cut lifts 30 to 39, which is over the cap in its turn.
    assert cap([50, 30, 20], single="0.35") == [35, 35, 30]


def test_a_cap_that_leaves_no_room_gives_equal_weights():
    assert cap([70, 20, 9, 1], single="0.25") == [25] * 4


def test_the_top_five_are_cut_in_proportion():
    # 60 becomes 54 (× 0.9), and the other 40 become 46 (× 1.15).
    weights = cap([20, 10, 10, 10, 10] + [4] * 10, top5="0.54")
    assert weights == [18, 9, 9, 9, 9] + [Decimal("4.6")] * 10


def test_the_top_five_cap_follows_the_single_cap():
    # At 27 the other 60 become 73: four of 12.1667 and twenty of 1.2167. The top five are then
    # 75.6667, and × 54/75.6667 gives 19.2687 and 8.6828. The twenty share 46.
    weights = cap([40, 10, 10, 10, 10] + [1] * 20, single="0.27", top5="0.54")
    assert weights[:2] + weights[5:6] == [about("19.2687"), about("8.6828"), Decimal("2.3")]


def test_the_sixth_does_not_pass_the_fifth():
    # The sixth would rise to 9 × 1.15 = 10.35. It stops at 9, and the last 31 share 37.
    weights = cap([20, 10, 10, 10, 10, 9] + [1] * 31, top5="0.54")
    assert weights[:7] == [18, 9, 9, 9, 9, 9, about("1.1935")]


def test_the_fifth_is_not_cut_below_what_the_others_must_hold():
    # Five others must hold 46, so 9.2 each; four of the top five stay there, leaving 17.2.
    assert cap([60, 5, 5, 5, 5, 4, 4, 4, 4, 4], top5="0.54") == [about("17.2")] + [about("9.2")] * 9


def test_ucits_caps_at_ten_and_then_at_four_and_a_half():
    # Five companies reach 10. The fifth takes the sum past 40 and falls to 4.5; twenty share 55.5.
    weights = cap([16, 15, 14, 13, 12] + ["1.5"] * 20, ucits=True)
    assert weights[:6] == [10, 10, 10, 10, Decimal("4.5"), Decimal("2.775")]


def test_ucits_adds_up_a_company_s_lines():
    # 9 + 6 is cut to 10, as 6 + 4. The other 34 share 90.
    weights = cap([9, 6] + ["2.5"] * 34, ["A", "A", *map(str, range(34))], ucits=True)
    assert weights[:3] == [6, 4, about("2.6471")]


def test_ucits_leaves_a_weight_of_five_alone():
    assert cap([10] * 4 + [5] * 12, ucits=True) == [10] * 4 + [5] * 12


@pytest.mark.parametrize(
    ("count", "caps", "words"),
    [
        (
            3,
            {"single": "0.3"},
            "30% on each member cannot be met by 3 members: it takes at least 4",
        ),
        (9, {"top5": "0.54"}, "top five cannot be met by 9 members: it takes at least 10"),
        (12, {"ucits": True}, "cannot be met by 12 companies: their limits add up to 76%"),
    ],
)
def test_an_impossible_cap_is_refused_with_the_reason(count, caps, words):
    with pytest.raises(Refusal, match=words):
        cap([2**n for n in range(count)], **caps)


@given(
    sizes=st.lists(st.integers(1, 1000).map(lambda n: n**3), min_size=24, max_size=45),
    single=st.sampled_from(["0.045", "0.08", "0.125", "0.27", "1"]),
    top5=st.sampled_from(["0.25", "0.38", "0.54", "1"]),
    ucits=st.booleans(),
    paired=st.integers(0, 3),
)
def test_capped_weights_sum_to_one_and_meet_every_cap(sizes, single, top5, ucits, paired):
    companies = [f"C{n // 2}" if n < 2 * paired else f"D{n}" for n in range(len(sizes))]
    weights = cap(sizes, companies, single=single, top5=top5, ucits=ucits)
    slack = Decimal("1e-18")
    assert abs(sum(weights) - 100) < slack
    assert min(weights) > 0
    assert max(weights) <= Decimal(single) * 100
    assert top_weight(dict(enumerate(weights)), 5) <= Decimal(top5) * 100 + slack
    if ucits:
        totals = [
            sum(w for w, own in zip(weights, companies, strict=True) if own == company)
            for company in set(companies)
        ]
        assert max(totals) <= 10 + slack
        assert sum(total for total in totals if total > 5 + slack) <= 40 + slack
