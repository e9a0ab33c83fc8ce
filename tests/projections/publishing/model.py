"""What a desk's ledger should hold, and the index as a chain of returns in exact fractions."""

from datetime import date
from fractions import Fraction

from attrs import frozen

from rules.calendars import Calendar

WEEKDAYS = Calendar("weekdays")
BASE_DATE = date(2024, 3, 21)
"""Near the end of a quarter, so that checkpoints are soon made, used and spoiled."""
VARIANTS = ("price", "gross")
END, FOUR_EYES = ("end", None), ("four eyes", None)


def cents(level):
    return int(Fraction(level) * 100 + Fraction(1, 2))


@frozen
class Claim:
    """A day's levels, as worked out from the entries up to one."""

    levels: list
    known_at: int


@frozen
class Model:
    """`facts` has each close, action, publication, decision and setting under `(kind, key)`."""

    facts: dict

    def of(self, kind):
        return {key: fact for (own, key), fact in self.facts.items() if own == kind}

    def after(self, changes):
        """A change to None removes the fact."""
        return Model({at: fact for at, fact in (self.facts | changes).items() if fact is not None})

    def days(self):
        return sorted({day for day, _ in self.of("close")})

    def has_every_close(self):
        return len(self.of("close")) == 2 * len(list(WEEKDAYS.days(BASE_DATE, self.days()[-1])))

    def levels(self):
        closes, actions, rebases = self.of("close"), self.of("action").values(), self.of("rebase")
        shares, found = {"A": Fraction(8), "B": Fraction(24)}, {}
        levels, before = [Fraction(1000)] * 2, BASE_DATE
        for day in self.days():
            levels = rebases.get(day, levels)
            due = [action for action in actions if action.ex_date == day]
            value = sum(shares[security] * closes[before, security] for security in shares)
            paid = sum(shares[a.security] * Fraction(a.amount) for a in due if a.amount)
            for split in (action for action in due if action.new):
                shares[split.security] *= Fraction(split.new) / Fraction(split.old)
            now = sum(shares[security] * closes[day, security] for security in shares)
            found[day] = levels = [levels[0] * now / value, levels[1] * now / (value - paid)]
            before = day
        return found

    def published(self):
        return {day: claim.levels for day, claim in sorted(self.of("published").items())}

    def unpublished(self):
        """The days that are due, each with its levels."""
        through, end = max(self.published(), default=date.min), self.facts.get(END, date.max)
        return {day: levels for day, levels in self.levels().items() if through < day <= end}

    def wrong(self):
        """The undecided days, each with its right levels: none, if it has lost its closes."""
        right, published = self.levels(), self.published()
        days = {*published, *(day for day in right if day < max(published, default=date.min))}
        return {
            day: right.get(day, [])
            for day in sorted(days)
            if published.get(day) != right.get(day) and not self._stands(day, right.get(day, []))
        }

    def differences(self):
        published, none = self.published(), [None] * len(VARIANTS)
        return [
            (day, variant, was and cents(was), now and cents(now))
            for day, right in self.wrong().items()
            for variant, was, now in zip(
                VARIANTS, published.get(day, none), right or none, strict=True
            )
            if (was and cents(was)) != (now and cents(now))
        ]

    def _stands(self, day, right):
        stood, published = self.facts.get(("stood", day)), self.facts.get(("published", day))
        return (
            stood is not None
            and stood.known_at > (published.known_at if published else 0)
            and list(map(cents, stood.levels)) == list(map(cents, right))
        )
