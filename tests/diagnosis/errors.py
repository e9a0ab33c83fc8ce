"""Random errors of each kind. Each changes a copy of a market's tables, and gives the names
under which `diagnose` may report it. One that the market has no place for raises IndexError."""

from bisect import bisect_left
from decimal import Decimal

_DIVIDENDS = ("cash_dividend", "special_dividend")
_CAPITAL = ("split", "stock_dividend", "rights")


def _action(chance, tables, types):
    return chance.choice([row for row in tables["actions"] if row["type"] in types])


def _scaled(row, column, factor, places=None):
    figure = Decimal(row[column])
    places = max(-figure.as_tuple().exponent, 2) if places is None else places
    row[column] = f"{figure * Decimal(factor):.{places}f}"


def _either_way(chance, least, most):
    return (1 + chance.uniform(least, most)) ** chance.choice((1, -1))


def dividend_amount(chance, tables):
    row = _action(chance, tables, _DIVIDENDS)
    _scaled(row, "amount", chance.choice((0.1, 10, *[_either_way(chance, 0.1, 1)] * 6)))
    return {row["security"]}


def ratio(chance, tables):
    row, term = _action(chance, tables, _CAPITAL), chance.choice(("new", "old"))
    row[term] = str(int(row[term]) + chance.choice((1, 2, 5)))
    return {row["security"]}


def rights_price(chance, tables):
    row = _action(chance, tables, ["rights"])
    _scaled(row, "price", _either_way(chance, 0.1, 0.8))
    return {row["security"]}


def ex_date(chance, tables):
    row = _action(chance, tables, chance.choice((_DIVIDENDS, _DIVIDENDS, _CAPITAL)))
    days = sorted({close["date"] for close in tables["prices"]})
    at = bisect_left(days, row["ex_date"])
    row["ex_date"] = days[at + chance.choice((-7, -2, -1, 1, 2, 5, 20))]
    return {row["security"]}


def dividend_type(chance, tables):
    row = _action(chance, tables, _DIVIDENDS)
    row["type"] = _DIVIDENDS[row["type"] == "cash_dividend"]
    return {row["security"]}


def extra_dividend(chance, tables):
    close = chance.choice(tables["prices"])
    named = {"id": "EXTRA", "type": "special_dividend", "security": close["security"]}
    terms = {"ex_date": close["date"], "amount": f"{float(close['close']) * 0.03:.2f}"}
    tables["actions"].append(named | terms)
    return {close["security"]}


def extra_exit(chance, tables):
    close = chance.choice(tables["prices"])
    named = {"id": "EXTRA", "type": "delisting", "security": close["security"]}
    tables["actions"].append(named | {"ex_date": close["date"]})
    return {close["security"]}


def another_stock(chance, tables):
    row = _action(chance, tables, chance.choice((_DIVIDENDS, _CAPITAL)))
    priced = {r["security"] for r in tables["prices"] if r["date"] == row["ex_date"]}
    right, row["security"] = row["security"], chance.choice(sorted(priced - {row["security"]}))
    return {right, row["security"]}


def _missing(types):
    def missing(chance, tables):
        tables["actions"].remove(row := _action(chance, tables, types))
        return {row["security"]}

    return missing


def _close(least, most):
    def close(chance, tables):
        row = chance.choice(tables["prices"])
        _scaled(row, "close", _either_way(chance, least, most))
        return {row["security"]}

    return close


def exchange_rate(chance, tables):
    row = chance.choice(tables.get("fx", []))
    _scaled(row, "rate", _either_way(chance, 0.02, 0.2))
    return {f"{row['base']}/{row['quote']}"}


def share_count(chance, tables):
    row = chance.choice(tables["baskets"])
    _scaled(row, "shares", _either_way(chance, 0.05, 1), 0)
    return {row["security"]}


def free_float(chance, tables):
    row = chance.choice(tables["baskets"])
    _scaled(row, "free_float", chance.uniform(0.5, 0.9))
    return {row["security"]}


def missing_member(chance, tables):
    tables["baskets"].remove(row := chance.choice(tables["baskets"]))
    return {row["security"]}


def _outsider(chance, tables, row):
    held = {r["security"] for r in tables["baskets"] if r["effective"] == row["effective"]}
    priced = {r["security"] for r in tables["prices"] if r["date"] == row["effective"]}
    return chance.choice(sorted(priced - held))


def extra_member(chance, tables):
    row = chance.choice(tables["baskets"])
    tables["baskets"].append(row | {"security": _outsider(chance, tables, row)})
    return {tables["baskets"][-1]["security"]}


def wrong_member(chance, tables):
    row = chance.choice(tables["baskets"])
    right, row["security"] = row["security"], _outsider(chance, tables, row)
    return {right, row["security"]}


def tax_rate(chance, tables):
    row = chance.choice(tables.get("tax", []))
    row["rate"] = str(Decimal(row["rate"]) + Decimal(chance.choice(("0.05", "0.1", "0.2"))))
    return {each["security"] for each in tables["securities"] if each["country"] == row["country"]}


ERRORS = {
    "dividend amount": dividend_amount,
    "ratio": ratio,
    "rights price": rights_price,
    "ex-date": ex_date,
    "dividend type": dividend_type,
    "extra dividend": extra_dividend,
    "extra exit": extra_exit,
    "action of another stock": another_stock,
    "missing split": _missing(["split", "stock_dividend"]),
    "missing rights": _missing(["rights"]),
    "missing dividend": _missing(_DIVIDENDS),
    "close, by 10% or more": _close(0.1, 1),
    "close, by 1% to 5%": _close(0.01, 0.05),
    "exchange rate": exchange_rate,
    "share count": share_count,
    "free float": free_float,
    "missing member": missing_member,
    "extra member": extra_member,
    "wrong member": wrong_member,
    "tax rate": tax_rate,
}


def can_be_decided(kind, market):
    """Any member gives the very same levels with some close, and with some dividend, unless the
    index reinvests a dividend in the stock that pays it. Only a wild close betrays itself."""
    if kind == "missing dividend":
        return 'formula = "standard"' in market.definition
    return kind != "close, by 1% to 5%"
