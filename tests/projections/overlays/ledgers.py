"""Tiny ledgers for overlays to stand on."""

from decimal import Decimal


def basket(desk, closes, *, currency="EUR", rulebook="plain", more="", **tables):
    """X holds a million shares of A, and starts at 1000 on the first of the `closes`."""
    start = next(iter(closes))
    files = {
        "securities": f"security,currency,country\nA,{currency},DE\nB,EUR,DE",
        "tax": "country,rate\nDE,0.25",
        "baskets": f"index,effective,security,shares\nX,{start},A,1000000",
        "prices": "date,security,close\n" + "\n".join(f"{d},A,{c}" for d, c in closes.items()),
        "index": f'id = "X"\nrulebook = "{rulebook}"\nweighting = "free_float"\n'
        f'calendar = "weekdays"\nbase_date = {start}\nbase_level = 1000\n'
        + (more or 'currency = "EUR"\nvariants = ["price", "gross"]'),
    }
    desk.load(**files | tables)


def overlay(kind, base_date, *, id="O", on="X", variant="gross", base_level=1000, **terms):
    terms |= {"type": kind, "underlying": on} | ({"variant": variant} if variant else {})
    lines = (
        f"{n} = {str(v).lower() if isinstance(v, bool) else repr(v)}" for n, v in terms.items()
    )
    head = f'id = "{id}"\nbase_date = {base_date}\nbase_level = {base_level}\n[overlay]\n'
    return head + "\n".join(lines)


def levels(desk, index="O", options=""):
    return [Decimal(row["level"]) for row in desk.rows(f"levels {index} --exact {options}")]
