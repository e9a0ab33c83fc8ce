"""What can happen in a fair market. Each kind gives an action's terms and their true effect.

An event fixes proportions only, so the same story can be told again in other units. One that
cannot happen where it falls, such as a bid for a company that has gone, is left out.
"""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from random import Random

from tests.laws.market import DAY, EUROS, weekdays_after

KINDS = {}
_NOTICE, _COMPLETION = 3, 7


@dataclass(frozen=True)
class Event:
    kind: str
    security: str
    other: str
    day: date
    seed: int

    @property
    def phase(self):
        return KINDS[self.kind][0]

    def __str__(self):
        return f"{self.day:%a %d %b}: {self.kind} of {self.security} (other {self.other})"


def kind(phase, *names):
    """A kind happens at the `open`, goes `ex`, or is stated at the `close`."""

    def register(tell):
        KINDS.update(dict.fromkeys(names, (phase, tell)))
        return tell

    return register


class Telling:
    """One event in one market."""

    def __init__(self, market, event):
        self.market, self.event, self.day = market, event, market.day
        self.id, self.choose = f"E{event.seed}", Random(event.seed).choice
        self.company, self.other = map(market.companies.get, (event.security, event.other))
        self.when = {"announced" if event.phase == "close" else "ex_date": self.day}

    def is_a(self, word):
        return word in self.event.kind

    def record(self, action_type, until=None, **terms):
        action = {"id": self.id, "type": action_type, "security": self.event.security}
        self.market.actions.append(action | self.when | terms)
        for company in filter(None, (self.company, terms.get("other") and self.other)):
            company.settled = max(company.settled, weekdays_after(until or self.day, _NOTICE + 1))
        return True

    def money(self, term, amount, company=None):
        """In any currency."""
        currency, quoted_in = self.choose(sorted(EUROS)), (company or self.company).currency
        return {term: amount * EUROS[quoted_in] / EUROS[currency], "currency": currency}

    @property
    def going_ex(self):
        return self.market.going_ex[self.event.security]

    def has_other(self, through):
        """Whether the other company trades today and is there on a day."""
        is_known = self.event.other in self.market.days.get(self.day - 4 * DAY, ())
        is_another = is_known and self.other is not self.company
        return is_another and self.other.trades_on(self.day) and through < self.other.ends

    def found(self, price, shares, prefix="NEW"):
        """A new company, worth `price` in this one's currency."""
        currency, name = self.choose(sorted(EUROS)), f"{prefix}{self.event.seed}"
        price *= EUROS[self.company.currency] / EUROS[currency]
        self.other = self.market.companies[name] = type(self.company)(
            currency, price, shares, self.company.free_float
        )
        return name


def announce(market, event):
    telling = Telling(market, event)
    if telling.company is None or market.day >= telling.company.ends:
        return False
    if event.kind.endswith(("shares_change", "free_float_change", "manual")):
        if telling.company.reported == market.day:
            return False  # Nothing would say which of the two is the later.
    elif event.phase == "ex":
        group = event.kind.split()[-1]
        if group in telling.going_ex.kinds:
            return False
        telling.going_ex.kinds.add(group)
    return KINDS[event.kind][1](telling)


# Distributions


@kind("ex", "cash_dividend", "special_dividend", "capital_return", "consolidating capital_return")
def _payment(t):
    amount, terms = t.company.price * t.choose([Decimal("0.02"), Decimal("0.08")]), {}
    t.going_ex.value += amount
    if t.is_a("consolidating"):
        terms = {"new": 9, "old": 10}
        t.going_ex.split *= Decimal("0.9")
    return t.record(t.event.kind.split()[-1], **t.money("amount", amount), **terms)


@kind("ex", "dividend_change")
def _dividend_change(t):
    paid = (a for a in t.market.actions if a["type"] == "cash_dividend" and a["ex_date"] < t.day)
    dividend = next((a for a in paid if a["security"] == t.event.security), None)
    if dividend is None or any(a.get("corrects") == dividend["id"] for a in t.market.actions):
        return False
    t.market.excuse()  # The index gains or loses the difference.
    return t.record("dividend_change", corrects=dividend["id"], amount=dividend["amount"] / 2)


@kind("ex", "split")
def _split(t):
    new, old = t.choose([(2, 1), (5, 1), (1, 4), (3, 2)])
    t.going_ex.split *= Decimal(new) / old
    return t.record("split", new=new, old=old)


@kind("ex", "bonus stock_dividend")
def _bonus(t):
    old = t.choose([1, 4, 10])
    t.going_ex.free_shares += Decimal(1) / old
    return t.record("stock_dividend", new=1, old=old)


@kind("ex", "treasury dividend")
def _from_the_treasury(t):
    t.going_ex.diluted_by *= Decimal("1.1")
    return t.record("stock_dividend", new=1, old=10, paid_from="treasury")


@kind("ex", "unguaranteed dilutive rights")
@kind("ex", "rights", "late rights", "dilutive rights", "unsubscribed rights")
def _rights(t):
    ratio = Decimal(3) if t.is_a("dilutive") else t.choose([Decimal("0.25"), Decimal(1)])
    if t.is_a("unsubscribed"):
        return t.record("rights", new=ratio, old=1, **t.money("price", t.company.price * 3))
    price, terms = t.company.price * Decimal("0.3"), {}
    t.going_ex.value -= price * ratio
    t.going_ex.shares += ratio
    if t.event.kind != "rights":
        terms["listing_date"] = weekdays_after(t.day, t.choose([4, 9]))
        t.company.undelivered = max(t.company.undelivered, weekdays_after(terms["listing_date"], 1))
    if t.is_a("unguaranteed"):
        terms |= {"underwritten": False, "line": f"RIGHTS{t.event.seed}"}
        t.market.rights[terms["line"]] = (
            t.event.security,
            weekdays_after(t.day - DAY, 1),
            ratio,
            price,
            t.company.splits,
        )
    until = terms.get("listing_date")
    return t.record("rights", until, new=ratio, old=1, **t.money("price", price), **terms)


@kind("ex", "buyback")
def _buyback(t):
    offer, fraction = t.company.price * Decimal("1.9"), Decimal("0.1")
    then = t.market.days.get(t.day - 5 * DAY, {}).get(t.event.security)
    if then is None or then.price * then.splits != t.company.price * t.company.splits:
        t.market.excuse("euronext")  # Actions 3.4 measures the premium on an earlier close.
    t.going_ex.value += offer * fraction
    t.going_ex.shares -= fraction
    return t.record("buyback", fraction=fraction, **t.money("price", offer))


@kind("ex", "spin_off", "late spin_off", "ineligible spin_off")
def _spin_off(t):
    if not (t.company.trades_on(t.day) and t.event.security in t.market.days[t.day - DAY]):
        return False
    ratio, terms = t.choose([Decimal("0.5"), Decimal(2)]), {}
    value = t.company.price * Decimal("0.2")
    t.going_ex.value += value
    name = t.found(value / ratio, t.company.shares * ratio)
    if t.is_a("late"):
        terms["listing_date"] = weekdays_after(t.day, t.choose([2, 8]))
        t.other.halted = (t.day, terms["listing_date"])
    elif t.is_a("ineligible"):
        terms["eligible"] = False
    terms |= t.money("price", t.other.price, t.other)
    return t.record("spin_off", terms.get("listing_date"), other=name, new=ratio, old=1, **terms)


@kind("ex", "listed spin_off")
def _distribution(t):
    if any(
        (a["security"], a.get("ex_date")) == (t.event.other, t.day)
        and a.get("other") == t.event.security
        for a in t.market.actions
    ):
        return False  # Two companies that distribute each other's shares have no fair price.
    if not (t.has_other(t.day + 7 * DAY) and t.company.trades_on(t.day)):
        return False
    value = t.company.price * Decimal("0.1")
    t.going_ex.value += value
    ratio = value / t.other.worth_in(t.company)
    price = t.money("price", t.other.price, t.other)
    return t.record("spin_off", other=t.event.other, new=ratio, old=1, **price)


# Capital


@kind("close", "shares_change", "dated shares_change")
def _shares_change(t):
    # A count does not say whether it has the shares that are on their way, so only a small
    # change can be told from those.
    growth = t.choose([Decimal("1.03"), Decimal("1.3"), Decimal("0.8")])
    t.company.shares *= Decimal("1.005") if t.day <= t.company.undelivered else growth
    return _stated(t, "shares_change", shares=t.company.shares)


@kind("close", "free_float_change", "dated free_float_change")
def _free_float_change(t):
    if t.company.is_bid_for:
        return False
    t.company.free_float = t.choose(
        [Decimal("0.35"), Decimal("0.5"), Decimal("0.65"), Decimal("0.85")]
    )
    return _stated(t, "free_float_change", free_float=t.company.free_float)


@kind("close", "manual")
def _manual(t):
    if t.day <= t.company.undelivered:
        return False
    return _stated(t, "manual", shares=t.company.shares, reason="a recount")


def _stated(t, action_type, **terms):
    if t.is_a("dated") or action_type == "manual":
        t.when = {"ex_date": t.day}
    t.company.reported = t.day
    return t.record(action_type, **terms)


@kind("open", "addition")
def _addition(t):
    if t.event.security not in t.market.days.get(t.day - 4 * DAY, ()):
        return False  # It needs a close to join at.
    if (
        t.day <= t.company.undelivered
        or not t.company.trades_on(t.day)
        or t.company.ends < date.max
    ):
        return False
    figures = {"shares": t.company.shares, "free_float": t.company.free_float}
    return t.record("addition", indices=("X",), reason="a new listing", **figures)


# Exits


def _ends(t, day):
    """Whether the company can end on a day, which it then does."""
    company = t.company
    if company.ends < date.max or day < company.undelivered or t.day < company.halted[1]:
        return False
    company.ends = day
    return True


def _last_day(t):
    """The first day without the company, and the terms that say so."""
    if "ex_date" in t.when:
        return t.day, {}
    if t.is_a("slow"):
        day = weekdays_after(t.day, _COMPLETION)
        return day, {"delisting_date": day}
    return weekdays_after(t.day, _NOTICE), {}


@kind("open", "dated cash takeover", "dated share takeover", "dated conversion")
@kind("close", "cash takeover", "share takeover", "slow share takeover", "slow mixed takeover")
@kind("close", "stated slow share takeover", "halted slow share takeover", "conversion")
def _takeover(t):
    (day, terms), target, bidder = _last_day(t), t.company, t.other
    is_cash = t.is_a("cash")
    if not ((is_cash or t.has_other(day + DAY)) and _ends(t, day)):
        return False
    target.is_bid_for = True
    if is_cash:
        return t.record("takeover", day, **t.money("amount", target.price), **terms)
    in_shares = target.price * (Decimal("0.8") if t.is_a("mixed") else 1)
    ratio, units = round(in_shares / bidder.worth_in(target), 12), bidder.splits / target.splits
    if t.is_a("mixed"):
        terms |= t.money("amount", target.price - in_shares)
    if t.is_a("stated"):
        terms["shares"] = bidder.shares + target.shares * ratio
    promised, splits = target.shares * ratio, bidder.splits
    if t.is_a("halted"):
        terms["suspended"], target.halted = True, (t.day + DAY, day)
    t.market.at_terms.append((t.event.security, t.event.other, day - DAY))
    bidder.undelivered = max(bidder.undelivered, day)

    def complete():
        by_the_terms = target.shares * ratio * bidder.splits / target.splits / units
        bidder.shares += promised * bidder.splits / splits if "shares" in terms else by_the_terms

    t.market.on(day, complete)
    action_type = t.event.kind.split()[-1]
    return t.record(action_type, day, other=t.event.other, new=ratio, old=1, **terms)


@kind("close", "tender", "slow tender")
def _tender(t):
    stake, company, terms = (
        t.choose([Decimal("0.6"), Decimal("0.75"), Decimal("0.9")]),
        t.company,
        {},
    )
    if company.is_bid_for or company.ends < date.max:
        return False
    if t.is_a("slow"):
        terms["delisting_date"] = weekdays_after(t.day, t.choose([_COMPLETION, 25]))
        if not _ends(t, terms["delisting_date"]):
            return False
    company.is_bid_for, company.free_float = True, min(company.free_float, 1 - stake)
    return t.record("takeover", stake=stake, **t.money("amount", company.price), **terms)


@kind("open", "dated line_change")
def _line_change(t):
    old = t.company
    if not _ends(t, t.day):
        return False
    name, ratio = f"NEW{t.event.seed}", t.choose([Decimal(1), Decimal(2)])
    t.other = t.market.companies[name] = replace(
        old, price=old.price / ratio, shares=old.shares * ratio, ends=date.max
    )
    return t.record("line_change", other=name, new=ratio, old=1)


@kind("open", "split-up line_change", "split-up share takeover")
def _split_up(t):
    """What is left after a spin-off goes at the same open."""
    parent, bidder = t.company, t.other
    is_free = parent.ends == date.max and parent.undelivered < t.day and parent.trades_on(t.day)
    if not (is_free and t.day.weekday() < 5 and (t.is_a("line") or t.has_other(t.day + DAY))):
        return False
    value, parent.price = parent.price * Decimal("0.3"), parent.price * Decimal("0.7")
    child = t.found(value, parent.shares, "PART")
    t.record(
        "spin_off",
        id=f"S{t.id}",
        other=child,
        new=1,
        old=1,
        **t.money("price", t.other.price, t.other),
    )
    t.other = bidder
    return _line_change(t) if t.is_a("line") else _takeover(t)


@kind("open", "dated delisting")
@kind("close", "slow delisting", "bankruptcy")
def _exit(t):
    day, terms = _last_day(t)
    return _ends(t, day) and t.record(t.event.kind.split()[-1], day, **terms)


@kind("close", "halted bankruptcy")
def _halted_bankruptcy(t):
    if not _ends(t, weekdays_after(t.day, _NOTICE)):
        return False
    t.company.halted = (t.day + DAY, date.max)
    t.market.excuse()  # It leaves at zero, or at a token price.
    t.market.actions.append(
        {
            "id": f"S{t.id}",
            "type": "suspension",
            "security": t.event.security,
            "ex_date": t.day + DAY,
        }
    )
    return t.record("bankruptcy", t.company.ends)


@kind("close", "removal")
def _removal(t):
    if t.day < t.company.halted[1]:
        return False
    cause = t.choose(["ineligible", "domicile", "sanctions"])
    return t.record("removal", weekdays_after(t.day, 6), cause=cause)


# Trading


@kind("open", "suspension", "holiday")
def _halt(t):
    company, end = t.company, weekdays_after(t.day, t.choose([1, 4]))
    if t.day <= company.halted[1] or company.ends < date.max:
        return False
    removals = (a for a in t.market.actions if a["type"] == "removal")
    if t.is_a("suspension") and any(a["security"] == t.event.security for a in removals):
        t.market.excuse()  # It may be removed at a token price.
    company.halted = (t.day, end)
    return t.is_a("holiday") or t.record("suspension", end, end_date=end)


@kind("open", "freeze")
def _freeze(t):
    end = weekdays_after(t.day, 6)
    return t.record("freeze", end, end_date=end)
