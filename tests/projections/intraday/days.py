"""A two-member index, and a day of ticks for it.

A is 10 million shares at EUR 100, and U is 20 million at USD 62.50, with a euro at 1.25 dollars.
Each is worth 500 points, so a euro on A is 5 points.
"""

DAY = "2024-03-04"


def launch(desk, *, base_date="2024-03-01", rulebook="plain", more="", **tables):
    files = {
        "securities": "security,currency,country,ticker\nA,EUR,DE,ALD\nU,USD,US,\nN,EUR,DE,",
        "baskets": "index,effective,security,shares\n"
        f"X,{base_date},A,10000000\nX,{base_date},U,20000000",
        "prices": f"date,security,close\n{base_date},A,100\n{base_date},U,62.5",
        "fx": f"date,base,quote,rate\n{base_date},EUR,USD,1.25",
        "index": f'id = "X"\nrulebook = "{rulebook}"\nweighting = "free_float"\n'
        f'calendar = "weekdays"\nbase_date = {base_date}\nbase_level = 1000\n'
        + (more or 'currency = "EUR"'),
    }
    desk.load(**files | tables)


def feed(desk, ticks):
    """A file of ticks that are given with spaces between them."""
    return desk.write(ticks="\n".join(["time,instrument,price", *ticks.split()])) / "ticks.csv"


def command(desk, ticks, options="", day=DAY):
    return ("intraday", "X", feed(desk, ticks), "--as-of", day, *options.split())


def values(desk, ticks, options="", *, day=DAY, kind="level", column="level"):
    """One column of one type of value, by its time on the wall."""
    rows = desk.rows(*command(desk, ticks, options, day))
    return {row["time"][11:19]: row[column] for row in rows if row["type"] == kind}
