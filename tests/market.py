"""A two-stock market whose sums can be followed by hand.

        close   shares      free float   value
    A   20      5,000,000   0.6          60m
    B   10      4,000,000   1            40m

X starts at 1000 on Monday 2 June 2025, so its divisor is 100,000. Tax is 20%.
"""

MONDAY, TUESDAY, WEDNESDAY, THURSDAY, FRIDAY = (f"2025-06-0{day}" for day in range(2, 7))


def definition(index="X", rulebook="plain", weighting="free_float", more="", **settings):
    keys = {
        "currency": '"EUR"',
        "calendar": '"weekdays"',
        "base_date": MONDAY,
        "base_level": 1000,
        "variants": '["price", "gross", "net"]',
    } | settings
    lines = [f'id = "{index}"', f'rulebook = "{rulebook}"', f'weighting = "{weighting}"']
    return "\n".join([*lines, *(f"{k} = {v}" for k, v in keys.items() if v is not None), more])


def closes(days):
    """A prices table from `{day: {"A": 20}}`."""
    rows = (f"{day},{name},{close}" for day, each in days.items() for name, close in each.items())
    return "\n".join(["date,security,close", *rows])


def start(desk, wednesday=None, **tables):
    """The market, flat on Monday and Tuesday, with any of its tables replaced or added to."""
    flat = {"A": 20, "B": 10}
    usual = {
        "securities": "security,currency,country\nA,EUR,FI\nB,EUR,FI\nC,EUR,FI",
        "tax": "country,rate\nFI,0.2",
        "index": definition(),
        "baskets": "index,effective,security,shares,free_float\n"
        f"X,{MONDAY},A,5000000,0.6\nX,{MONDAY},B,4000000,1",
        "prices": closes({MONDAY: flat, TUESDAY: flat, WEDNESDAY: wednesday or {}}),
    }
    desk.load(**{name: text for name, text in (usual | tables).items() if text})
    return desk
