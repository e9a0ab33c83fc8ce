"""A quick sample of what `make laws` runs."""

from datetime import date

import pytest

from tests.laws.events import KINDS, Event, announce
from tests.laws.laws import report
from tests.laws.market import Market
from tests.laws.stories import Method, Story, pair, story


@pytest.mark.parametrize("number", range(0, len(KINDS) ** 2, len(KINDS) + 1))
def test_the_laws_hold_when_two_of_a_kind_meet(number):
    assert report(pair(number)) is None


@pytest.mark.parametrize("seed", range(30))
def test_the_laws_hold_in_a_longer_story(seed):
    assert report(story(seed)) is None


def test_the_stories_have_every_kind_of_event():
    markets = (Market(story(seed).events, announce) for seed in range(300))
    assert {event.kind for market in markets for event in market.happened} == set(KINDS)


@pytest.mark.parametrize(
    ("method", "first", "second"),
    [
        ("euronext full_cap", "dated share takeover,JOINER,LEAVER,5-31", "holiday,A,B,6-2"),
        ("euronext free_float", "dilutive rights,B,C,5-25", "late rights,B,C,5-26"),
        (
            "euronext free_float",
            "listed spin_off,OUTSIDER,A,6-16",
            "split-up share takeover,C,OUTSIDER,6-16",
        ),
        ("euronext free_float", "listed spin_off,OUTSIDER,C,6-1", "addition,OUTSIDER,C,6-2"),
        (
            "stoxx free_float",
            "free_float_change,JOINER,B,6-13",
            "ineligible spin_off,JOINER,A,6-22",
        ),
        ("stoxx free_float", "free_float_change,LEAVER,B,5-24", "dated line_change,LEAVER,B,5-25"),
        ("stoxx full_cap", "late spin_off,JOINER,A,6-20", "split,JOINER,A,6-24"),
        ("stoxx full_cap", "manual,LEAVER,B,6-1", "split,LEAVER,B,6-2"),
        ("euronext price", "cash_dividend,A,B,5-26", "split,A,B,5-26"),
        ("euronext fixed", "cash_dividend,A,B,5-26", "buyback,A,B,5-26"),
        ("solactive free_float", "treasury dividend,A,C,6-14", "dated line_change,A,B,6-16"),
        ("euronext free_float", "addition,B,A,6-18", "tender,B,A,6-18"),
        ("cboe free_float", "dated conversion,A,C,6-22", "split,C,A,6-23"),
        ("solactive full_cap", "dated line_change,B,A,5-25", "unsubscribed rights,NEW1000,A,5-26"),
        ("cboe full_cap", "slow mixed takeover,B,A,6-2", "dilutive rights,B,A,6-4"),
        (
            "cboe price",
            "consolidating capital_return,JOINER,A,6-1",
            "dated conversion,A,JOINER,6-2",
        ),
        ("solactive free_float", "dated conversion,B,A,6-21", "spin_off,A,C,6-21"),
        ("solactive fixed", "special_dividend,OUTSIDER,A,6-27", "listed spin_off,B,OUTSIDER,6-27"),
        ("solactive fixed", "removal,C,A,6-5", "halted bankruptcy,C,A,6-5"),
        ("solactive fixed", "removal,LEAVER,C,5-22", "halted slow share takeover,LEAVER,C,5-25"),
    ],
)
def test_the_laws_hold_where_two_events_are_hard_to_put_in_order(method, first, second):
    def event(words, seed):
        *about, day = words.split(",")
        return Event(*about, date(2025, *map(int, day.split("-"))), seed)

    events = (event(first, 1000), event(second, 2000))
    assert len(Market(events, announce).happened) == 2
    assert report(Story(method, Method(*method.split()), events, False, None, False, False)) is None
