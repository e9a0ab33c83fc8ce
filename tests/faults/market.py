"""A small seeded market, for tests that care that numbers stay the same, not what they are."""

import random
from datetime import date

from rules.calendars import Calendar

DAYS = [str(day) for day in Calendar("weekdays").days(date(2024, 1, 1), date(2024, 3, 29))]
SECURITIES = [f"S{number}" for number in range(8)]
DEFINITION = """
    id = "{id}"
    rulebook = "plain"
    weighting = "full_cap"
    currency = "EUR"
    calendar = "weekdays"
    base_date = 2024-01-01
    base_level = 1000
    variants = ["price", "gross"]
"""


def table(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


def market(indices=("X",), seed=1):
    """The tables for `Desk.write`. One security pays a dividend each day."""
    rng = random.Random(seed)
    closes = [(day, s, rng.randint(9900, 10100) / 100) for day in DAYS for s in SECURITIES]
    dividends = [
        (f"D{n}", "cash_dividend", SECURITIES[n % len(SECURITIES)], day, rng.randint(10, 99) / 100)
        for n, day in enumerate(DAYS[1:])
    ]
    members = [(i, DAYS[0], s, rng.randint(100, 999)) for i in indices for s in SECURITIES]
    return {
        "securities": table("security,currency", ((s, "EUR") for s in SECURITIES)),
        "prices": table("date,security,close", closes),
        "actions": table("id,type,security,ex_date,amount", dividends),
        "baskets": table("index,effective,security,shares", members),
        **{f"index_{index}": DEFINITION.format(id=index) for index in indices},
    }


def publication(*indices):
    return ("publish", *indices, "--through", DAYS[-1], "--accept-all", "--reason", "test")
