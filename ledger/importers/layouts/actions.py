"""The table of corporate actions, with a column for every term."""

from collections.abc import Iterator
from typing import Any

from attrs import evolve

from ledger.directory import Directory
from ledger.drafts import Draft
from ledger.events.actions import ActionRecord
from ledger.importers.cells.columns import Column, Holds, columns_of
from ledger.importers.cells.numbers import SIGNS
from ledger.importers.layouts.common import CURRENCY, FREE_FLOAT, ISIN, SECURITY, SHARES
from ledger.importers.tables.identities import day_of
from ledger.importers.tables.layout import Layout, Row, Table
from rules.actions.catalogue import ACTION_TYPES
from rules.actions.terms import Action
from rules.bounds import ANY_NUMBER
from rules.problems import Problem

_REVERSE_SPLIT = "reverse_split"
_TYPE_SYNONYMS = {
    "cash_dividend": "dividend,div,cash div,ordinary dividend,regular dividend,interim dividend,"
    "final dividend,dvca",
    "special_dividend": "special,special cash dividend,extraordinary dividend,extra dividend",
    "capital_return": "return of capital,capital repayment,repayment of capital",
    "split": "stock split,share split,subdivision,splf",
    _REVERSE_SPLIT: "reverse split,reverse stock split,consolidation,share consolidation,splr",
    "stock_dividend": "bonus,bonus issue,bonus shares,scrip,scrip issue,scrip dividend,"
    "capitalisation issue,share dividend,bonu,dvse",
    "rights": "rights issue,rights offering,rights offer,rhts",
    "buyback": "share buyback,repurchase,share repurchase,self tender",
    "spin_off": "demerger,soff",
    "takeover": "merger,acquisition,mrgr",
    "delisting": "delisted,delist,dlst",
    "bankruptcy": "insolvency,brup",
    "shares_change": "share change",
    "free_float_change": "float change",
}
_TYPES = {name: name for name in ACTION_TYPES} | {
    synonym: name for name, synonyms in _TYPE_SYNONYMS.items() for synonym in synonyms.split(",")
}
_AMOUNTS = ("amount", "price", "price_high", "dividend_disadvantage", "imputation_credit")
_TERMS = frozenset(Action.__struct_fields__)
_ONE_RATIO = Problem(
    "a ratio in one column is not read, because vendors write 4:1 and 1:4 for the same split",
    "Give it in two columns, new and old, or say which comes first with --pattern "
    "'HEADING={new}:{old}'. There are `new` shares for each `old` held.",
)


def _actions(table: Table, directory: Directory) -> Iterator[Draft | Problem]:
    for row in table.rows:
        terms = {name: value for name, value in row.cells.items() if name in _TERMS}
        if terms["type"] == _REVERSE_SPLIT:
            terms["type"] = "split"
            if "old" in terms and terms.get("new", 0) > terms["old"]:
                cause = "a reverse split leaves fewer shares, but new is above old"
                yield table.problem(row, cause, "Each `old` shares become `new` shares.")
        for name in ("other", "line"):
            if name in terms:
                day = day_of(table, row)
                found = directory.find(terms[name], day) or directory.find_around(terms[name], day)
                terms[name] = found[0] if len(found) == 1 else terms[name]
        if "currency" in table.supplied and terms.keys().isdisjoint(_AMOUNTS):
            del terms["currency"]
        if len(terms) < len(row.cells):
            yield from _apply_signs(table, row, terms, directory)
        if "id" not in terms:
            when = terms.get("ex_date") or terms.get("announced") or "undated"
            terms["id"] = f"{terms['security']}-{when}-{terms['type']}"
        yield table.draft(ActionRecord(Action(**terms)), row)


def _apply_signs(
    table: Table, row: Row, terms: dict[str, Any], directory: Directory
) -> Iterator[Problem]:
    """A sign beside an amount gives its currency, where that is not the stock's own."""
    implied = {}
    for name in (name for name in _AMOUNTS if name in terms):
        prices_other = name == "price" and terms["type"] != "takeover" and "other" in terms
        priced = terms["other" if prices_other else "security"]
        own = directory.currencies.get(priced)
        sign = row.cells.get(f"{name}_unit")
        meant = SIGNS[sign] if sign else [terms.get("currency", own)]
        if terms.get("currency", own) in meant:
            implied[terms.get("currency", own)] = False
        elif len(meant) == 1 and "currency" not in terms:
            implied[meant[0]] = True
        else:
            cause = f"{name} is in {sign}, which is not {terms.get('currency', own)}"
            yield table.problem(row, cause, "Give its currency in the currency column.")
    if any(implied.values()) and len(implied) > 1:
        cause = f"the amounts are in {' and '.join(map(str, implied))}"
        yield table.problem(row, cause, "Give them all in one currency.")
    elif any(implied.values()):
        [terms["currency"]] = implied


ACTION_TYPE = Column(
    "type",
    Holds.CHOICE,
    "action type,event type,ca type,action,event",
    required=True,
    choices=_TYPES,
)
ACTIONS = Layout(
    "actions",
    columns_of(
        Action,
        Column("id", synonyms="action id,event id,ca id,reference,ref"),
        ACTION_TYPE,
        SECURITY,
        ISIN,
        Column("ex_date", Holds.DATE, "ex,ex dividend date,ex div date,ex day"),
        Column("announced", Holds.DATE, "announcement date,announced on,declaration date"),
        Column(
            "amount", Holds.MONEY, "gross amount,cash amount,amount per share,dividend,dividends"
        ),
        *(Column(name, Holds.MONEY) for name in _AMOUNTS[1:]),
        evolve(CURRENCY, synonyms="ccy,currency code"),
        Column("new", Holds.NUMBER, "new shares,ratio new,split to"),
        Column("old", Holds.NUMBER, "old shares,ratio old,split from"),
        Column("other", synonyms="other security,acquirer"),
        evolve(SHARES, bound=ANY_NUMBER),
        evolve(FREE_FLOAT, bound=ANY_NUMBER),
        Column("reason", synonyms="comment,comments,note,notes"),
    ),
    _actions,
    strict=True,
    dated_by=("ex_date", "announced"),
    cautions=dict.fromkeys(("ratio", "splitratio", "factor", "splitfactor"), _ONE_RATIO),
    is_about_the_eve=True,
)
LAYOUTS = (ACTIONS,)
