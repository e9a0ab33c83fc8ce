"""Small markets to review. Unless a test says otherwise, every share costs 10 euros."""

from datetime import date
from decimal import Decimal
from textwrap import dedent

from rules.calendars import Calendar

BASE = "2024-03-04"
DATES = "--selection-date 2024-03-05 --effective 2024-03-18"


def index(settings="", *, id="X", rulebook="plain", weighting="free_float", base=BASE):
    return (
        f'id = "{id}"\nrulebook = "{rulebook}"\nweighting = "{weighting}"\ncurrency = "EUR"\n'
        f'calendar = "weekdays"\nbase_date = {base}\nbase_level = 1000\n{dedent(settings)}'
    )


def table(header, rows):
    """Rows are lines of text, given in a list or separated by spaces."""
    return "\n".join([header, *(rows.split() if isinstance(rows, str) else rows)])


def weekdays(first, last):
    days = Calendar("weekdays").days(date.fromisoformat(first), date.fromisoformat(last))
    return [str(day) for day in days]


def flat_prices(securities, last="2024-03-05", first=BASE):
    rows = [f"{day},{security},10" for day in weekdays(first, last) for security in securities]
    return table("date,security,close", rows)


def scene(desk, settings, shares, members, *, last="2024-03-05", tables=(), **definition):
    """`shares` has each security's, in millions, with a free float of 1 or as `(shares, float)`."""
    capital = {s: given if isinstance(given, tuple) else (given, 1) for s, given in shares.items()}
    base = definition.get("base", BASE)
    files = {
        "index": index(settings, **definition),
        "securities": table("security,currency", [f"{s},EUR" for s in shares]),
        "prices": flat_prices(shares, last, base),
        "capital": table(
            "date,security,shares,free_float",
            [f"2023-12-01,{s},{n}000000,{floated}" for s, (n, floated) in capital.items()],
        ),
        "baskets": table(
            "index,effective,security,shares,free_float",
            [f"X,{base},{s},{capital[s][0]}000000,{capital[s][1] or 1}" for s in members],
        ),
    }
    desk.load(**{name: text for name, text in (files | dict(tables)).items() if text})


def proposal(desk, options=DATES, index="X"):
    return {row["security"]: row for row in desk.rows(f"review propose {index} {options} --exact")}


def decisions(rows):
    return " ".join(f"{security}:{row['decision']}" for security, row in rows.items())


def figures(rows, column="weight_pct"):
    """One figure of each security that is in."""
    return {s: Decimal(r[column]) for s, r in rows.items() if r.get("decision") in ("keep", "add")}


def held(desk, day, *options, column="weight_pct", index="X"):
    return {s: row[column] for s, row in desk.weights(day, *options, index=index).items()}
