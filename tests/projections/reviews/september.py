"""The summer before the review of September 2024, with the actions that a test gives it.

A, B, C and D have 40, 30, 20 and 10 million shares, all afloat and all at 10 euros. The index holds
the first three from 5 August. N and R are known, but have no capital data and no closes.

              cut-off        selection       effective
    Cboe      3 September    3 September     23 September
    others    23 August      12 September    23 September
"""

from tests.projections.reviews.scenes import held, scene, table, weekdays

BASE, EFFECTIVE, LAST = "2024-08-05", "2024-09-23", "2024-09-30"
SHARES = {"A": 40, "B": 30, "C": 20, "D": 10}
THREE = "[selection]\ncount = 3\n"
_TIMETABLE = """
[timetable]
months = [3, 6, 9, 12]
cut_off = "fourth friday of previous month"
selection = "thursday before second friday"
"""


def action(kind, security, **terms):
    return {"type": kind, "security": security, **terms}


def summer(desk, rulebook, *actions, settings="", members="ABC", closes=(), **tables):
    """`closes` has `(day, security, close)`, from which day on that is its close; None stops it."""
    prices, rows = dict.fromkeys(SHARES, 10), []
    for day in weekdays(BASE, LAST):
        prices |= {security: close for since, security, close in closes if since == day}
        rows += [f"{day},{security},{close}" for security, close in prices.items() if close]
    terms = list(dict.fromkeys(term for each in actions for term in each))
    given = [[f"CA{n}", *(str(each.get(t, "")) for t in terms)] for n, each in enumerate(actions)]
    files = {
        "securities": table("security,currency", [f"{s},EUR" for s in "ABCDNR"]),
        "prices": table("date,security,close", rows),
        "actions": actions and table(",".join(["id", *terms]), map(",".join, given)),
    }
    settings += "" if rulebook in ("stoxx", "cboe") else _TIMETABLE
    scene(desk, settings, SHARES, members, tables=files | tables, rulebook=rulebook, base=BASE)


def decided(desk, column="shares", day=EFFECTIVE):
    """Decide the review, and give one figure of each member on a day."""
    desk.ok(f"review decide X --effective {EFFECTIVE}")
    return held(desk, day, column=column)
