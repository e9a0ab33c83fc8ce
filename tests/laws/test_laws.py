"""A quick sample of what `make laws` runs."""

import pytest

from tests.laws.events import KINDS, announce
from tests.laws.laws import report
from tests.laws.market import Market
from tests.laws.stories import pair, story


@pytest.mark.parametrize("number", range(0, len(KINDS) ** 2, len(KINDS) + 1))
def test_the_laws_hold_when_two_of_a_kind_meet(number):
    assert report(pair(number)) is None


@pytest.mark.parametrize("seed", range(30))
def test_the_laws_hold_in_a_longer_story(seed):
    assert report(story(seed)) is None


def test_the_stories_have_every_kind_of_event():
    markets = (Market(story(seed).events, announce) for seed in range(300))
    assert {event.kind for market in markets for event in market.happened} == set(KINDS)
