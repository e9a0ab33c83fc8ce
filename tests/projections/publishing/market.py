"""A: 8 million floating shares at EUR 100. B: 24 million at EUR 50. Divisor 2,000,000.

So one euro on A is 4 points, and one on B is 12.
"""

DAYS = ("2024-03-04", "2024-03-05", "2024-03-06", "2024-03-07", "2024-03-08", "2024-03-11")
MON, TUE, WED, THU, FRI, NEXT_MON = DAYS

OVERLAY = f"""
id = "D"
base_date = {MON}
base_level = 100
[overlay]
type = "decrement"
underlying = "X"
variant = "price"
rate = 0
"""


def definition(index="X", more="", rulebook="plain", variants='["price"]', currency='"EUR"'):
    return f"""
id = "{index}"
rulebook = "{rulebook}"
weighting = "free_float"
currency = {currency}
calendar = "weekdays"
base_date = {MON}
base_level = 1000
variants = {variants}
{more}
"""


def closes(start=MON, **series):
    """A prices table from each security's closes, day by day. None leaves a day out."""
    rows = [
        f"{day},{security},{close}"
        for security, figures in series.items()
        for day, close in zip(DAYS[DAYS.index(start) :], figures, strict=False)
        if close is not None
    ]
    return "\n".join(["date,security,close", *rows])


def launch(desk, a, b=None, **tables):
    standard = {
        "securities": "security,currency,country\nA,EUR,DE\nB,EUR,DE\nC,EUR,DE",
        "baskets": f"index,effective,security,shares,free_float\n"
        f"X,{MON},A,10000000,0.8\nX,{MON},B,24000000,1",
        "index": definition(),
        "prices": closes(A=a, B=b or [50] * len(a)),
    }
    desk.load(**standard | tables)


def correct(desk, day, **figures):
    table = closes(day, **{security: [close] for security, close in figures.items()})
    return desk.load("--correct", "--reason", "vendor's error", prices=table)


def published(desk, index="X", *options):
    return [row["level"] for row in desk.rows("levels", index, "--published", *options)]


def mistyped_split(desk, **tables):
    """A splits 4 for 1 on Wednesday, typed as 3 for 1: 24m × 25 + 1,200m makes 900, not 1000."""
    launch(desk, [100, 100, 25, 26], **tables)
    desk.ok(f"announce split A --id S1 --ex-date {WED} --new 3 --old 1")
    desk.ok(f"publish --all --through {THU} --accept-all --reason hurry")
    return desk.ok("amend S1 --new 4 --reason typo")
