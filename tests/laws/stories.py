"""Stories: a few events around a review, and the method of the index that lives through them."""

from dataclasses import dataclass
from datetime import date
from itertools import product
from random import Random

from tests.laws.events import KINDS, Event
from tests.laws.market import DAY, SUBJECTS

_FIRST, _LAST = date(2025, 5, 20), date(2025, 6, 27)
_EVENTFUL = [
    date(2025, *day) for day in ((5, 23), (5, 30), (6, 3), (6, 12), (6, 12), (6, 23), (6, 23))
]
"""The cut-offs, selection days and effective day of June's review, under any rulebook."""
_GAPS = (0, 0, 0, 1, 1, 2, 3, 4, 6, 9, 14)
_RULEBOOKS = ("plain", "stoxx", "euronext", "cboe", "solactive")


@dataclass(frozen=True)
class Method:
    rulebook: str
    weighting: str
    formula: str = "divisor"
    rebalance_days: int = 0
    """For target weights. Otherwise a review fixes shares."""

    def __str__(self):
        over = f" over {self.rebalance_days} days" if self.rebalance_days else ""
        return f"{self.rulebook} {self.weighting} {self.formula}{over}"

    @property
    def counts_capital(self):
        return self.weighting in ("free_float", "full_cap") and self.formula == "divisor"


METHODS = [
    *(Method(*each) for each in product(_RULEBOOKS, ["free_float"] * 3)),
    *(Method(*each) for each in product(_RULEBOOKS, ["full_cap", "fixed", "price"])),
    Method("euronext-oslo", "free_float"),
    Method("euronext-pab", "fixed"),
    Method("solactive", "free_float", "standard"),
    Method("solactive", "fixed", "standard", rebalance_days=1),
    Method("solactive", "fixed", "divisor", rebalance_days=4),
    Method("solactive", "fixed", "standard", rebalance_days=4),
]


@dataclass(frozen=True)
class Story:
    seed: str
    method: Method
    events: tuple[Event, ...]
    has_new_data: bool
    """Whether the capital table has the true figures at each cut-off, or only at the start."""
    count: int | None
    """How many members a review selects, if not all."""
    has_fixing_day: bool
    is_capped: bool

    def __str__(self):
        data = "new" if self.has_new_data else "no new"
        heading = f"{self.seed}: {self.method}, {data} capital data, count {self.count}"
        heading += ", with a fixing day" * self.has_fixing_day + ", capped" * self.is_capped
        return "\n  ".join([heading, *map(str, self.events)])


def story(seed, kinds=None):
    """Events of the kinds given, or three to six of any kind. Most concern the same companies."""
    random = Random(f"{seed}")
    kinds = kinds or random.choices(sorted(KINDS), k=random.randint(3, 6))
    if "dividend_change" in kinds:
        kinds = ["cash_dividend", *kinds]
    cast = random.sample(SUBJECTS, 3)
    day, events = random.choice(_EVENTFUL) + DAY * random.randint(-7, 3), []
    for number, kind in enumerate(kinds, 1):
        day = min(max(day, _FIRST), _LAST)
        security = random.choice([cast[0], *cast[:2], cast[0], cast[-1]])
        if kind == "dividend_change":
            security, day = events[0].security, max(day, events[0].day + DAY)
        other = random.choice([each for each in [*cast[:2], *cast] if each != security])
        events.append(Event(kind, security, other, day, number * 1000 + random.randrange(1000)))
        if kind.endswith(("spin_off", "line_change")) and kind != "listed spin_off":
            cast.append(f"NEW{events[-1].seed}")
        day += DAY * random.choice(_GAPS)
    count = random.choice([None, None, 4])
    method, has_new_data = random.choice(METHODS), random.random() < 0.4
    extras = random.random() < 0.25, random.random() < 0.25 and method.weighting != "price"
    return Story(f"{seed}", method, tuple(events), has_new_data, count, *extras)


def pair(number):
    """Counting from 0 goes through every pair of kinds, again and again in other settings."""
    pairs = list(product(sorted(KINDS), repeat=2))
    return story(f"pair {number}", pairs[number % len(pairs)])
