"""Doubts about closes and exchange rates, and about the actions that should explain them."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

from attrs import frozen

from rules.actions.catalogue import ACTION_TYPES
from rules.actions.terms import Action
from rules.calendars import DAY
from rules.currencies import major
from rules.numbers import HUNDRED, ONE, ZERO, brief, exact, plain, rounded
from rules.problems import Problem

PRICE_JUMP = Decimal("0.25")
"""A close is doubted beyond 1.25 times the expected one, or below it by the same ratio."""
RATE_JUMP = Decimal("0.1")

# Against the market, these parts of a jump are enough. A missed action nearly always shows as a
# fall, and a fall by the ratio of a bonus issue is the likeliest of all.
_RISE, _FALL = Decimal("0.75"), Decimal("0.64")
SMALLEST_MOVE = Decimal("0.36")
_BONUS_OF_ONE_FOR = (1, 2, 3, 4, 5, 10)
_EXACTLY, _CLOSELY, _ROUGHLY = Decimal("0.0015"), Decimal("0.01"), Decimal("0.02")
_SMALLEST_MARKET, _BROAD_MARKET = 3, 5

_INVERSION_FROM = Decimal("0.04")
_ALL_UNCHANGED_FROM, _MOST_UNCHANGED_FROM = 8, 20
_LONGEST_CLOSURE = 21
"""In days. A day and a month that are swapped put a date at least 27 days out."""
_LEAVE_THE_PRICE = ("shares_change", "free_float_change", "dividend_change", "freeze", "addition")
_REMOVALS = ("delisting", "bankruptcy", "removal")
_NEWS_THAT_MOVES = ("takeover", "bankruptcy", "delisting")

_BACK_ADJUSTED = (
    "the closes seem to be back-adjusted already, or the ex-date is wrong",
    "Import the closes as they were traded, or amend the ex-date.",
)
_INVERTED = ("the ratio seems inverted", "Check `new` and `old`: each `old` becomes `new`.")
_WRONG_UNIT = (
    "the amount may be in the wrong unit, such as pence for pounds",
    "Check the amount, its currency and the ex-date.",
)
_CONTRADICTED = ("the prices contradict the terms", "Check the terms, the ex-date and the closes.")
_LOOK_FOR_AN_ACTION = (
    "Check the close, and look for an action that is missing or has the wrong ex-date."
)


@frozen
class MarketMove:
    """The median ratio of close to close, among the `size` securities that have both."""

    ratio: Decimal
    size: int


@exact
def price_doubt(
    cum: Decimal,
    close: Decimal,
    actions: Sequence[Action] = (),
    *,
    currency: str = "",
    jump: Decimal = PRICE_JUMP,
    expected: Decimal | None = None,
    market: MarketMove | None = None,
) -> Problem | None:
    """Whether a close can follow the one before, given the stock's actions between the two.

    `expected` is the price that an index's calculation gives after the actions. Where there is no
    calculation, their terms give it, in the `currency` that the stock is quoted in. The cause
    starts "the close", for the caller to say whose.
    """
    if any(action.type in _NEWS_THAT_MOVES and not action.ex_date for action in actions):
        return None
    actions = [action for action in actions if action.ex_date]
    if expected is None:
        expected = price_by_terms(cum, actions, currency)
    doubt = _far_from_expected(cum, close, expected, actions, jump)
    # The value of a spun-off company is an estimate, so its parent's price is only roughly known.
    if not doubt and expected and market and not any(action.other for action in actions):
        doubt = _against_the_market(close / expected, market, jump)
    if doubt is None:
        return None
    return Problem(f"the close goes from {plain(cum)} to {plain(close)}, {doubt[0]}", doubt[1])


def _far_from_expected(
    cum: Decimal, close: Decimal, expected: Decimal | None, actions: Sequence[Action], jump: Decimal
) -> tuple[str, str] | None:
    """A close within a jump of the expected one is still doubted if it is more than half a jump
    away and a common mistake in the terms explains it."""
    if expected is not None and is_near(close, expected, jump / 2):
        return None
    mistake = expected is not None and _likely_mistake(cum, close, expected, actions, jump)
    if expected is not None and is_near(close, expected, jump) and not mistake:
        return None
    if not any(action.type == "split" for action in actions) and (
        is_near(close * HUNDRED, cum, PRICE_JUMP) or is_near(close, cum * HUNDRED, PRICE_JUMP)
    ):
        return (
            "which looks like a change of unit between cents and whole units",
            "Give every close in the currency that the security is recorded in.",
        )
    if expected is None:
        return None
    if expected == cum:
        words = f"a jump of {_percent(close / cum)} that no action explains"
        return words + _as_after_a_bonus(close / cum, _ROUGHLY), _LOOK_FOR_AN_ACTION
    ids = " and ".join(action.id for action in actions) or "the calculation"
    cause, remedy = mistake or _CONTRADICTED
    return f"but {ids} implies {plain(rounded(expected, 4))}: {cause}", remedy


def _against_the_market(move: Decimal, market: MarketMove, jump: Decimal) -> tuple[str, str] | None:
    # A stock may stand still while the market moves: no missed action brings that about.
    if market.size < _SMALLEST_MARKET or is_near(move, ONE, jump * SMALLEST_MOVE / 2):
        return None
    relative = move / market.ratio
    if is_near(relative, ONE, jump * SMALLEST_MOVE):
        return None
    if is_near(relative, ONE, jump * (_RISE if relative > ONE else _FALL)):
        is_doubtful = bool(_as_after_a_bonus(relative, _EXACTLY))
    else:  # A few stocks may well go their own ways, so among them only a simple ratio counts.
        is_doubtful = market.size >= _BROAD_MARKET or bool(_as_after_a_bonus(relative, _CLOSELY))
    words = (
        f"a move of {_percent(move)} that no action explains, while the market moves "
        f"{_percent(market.ratio)}{_as_after_a_bonus(relative, _ROUGHLY)}"
    )
    return (words, _LOOK_FOR_AN_ACTION) if is_doubtful else None


def _as_after_a_bonus(move: Decimal, within: Decimal) -> str:
    held = min(_BONUS_OF_ONE_FOR, key=lambda held: abs(move - Decimal(held) / (held + 1)))
    if not is_near(move, Decimal(held) / (held + 1), within):
        return ""
    return f"; a bonus issue of 1 for {held}, or a split of {held + 1} for {held}, would do that"


def _percent(move: Decimal) -> str:
    return f"{rounded(HUNDRED * (move - ONE), 1):+}%"


def repetition_doubt(
    unchanged: int, among: int, before: date, figures: str = "closes"
) -> Problem | None:
    """Whether so many figures equal those of the day `before` that they must be that day's. In a
    small market they can all stand still."""
    is_all = unchanged == among >= _ALL_UNCHANGED_FROM
    if not (is_all or (unchanged >= _MOST_UNCHANGED_FROM and 10 * unchanged >= 9 * among)):
        return None
    return Problem(
        f"{unchanged} of {among} {figures} are the same as on {before}, so they look like that "
        "day's file under a new date",
        "Import the right file with --correct. If the market shut, see `exdate calendar close`.",
    )


def older_file_doubt(unchanged: int, among: int, before: date) -> Problem | None:
    """The same test against a day further back. Several days are tried, so it takes more closes."""
    return repetition_doubt(unchanged, among, before) if unchanged >= _MOST_UNCHANGED_FROM else None


def repeated_rates_doubt(
    before: Mapping[str, object], rates: Mapping[str, object], day_before: date
) -> Problem | None:
    """The same test, for two days' rates by pair."""
    same = [before[pair] == rate for pair, rate in rates.items() if rate and pair in before]
    return repetition_doubt(sum(same), len(same), day_before, "rates")


def closed_day_doubt(day: date, calendar: str) -> Problem:
    """For closes that are dated on a day which a calendar has as closed."""
    return Problem(
        f"there are closes for {day:%A} {day}, which the calendar {calendar} has as closed",
        "Check their date. If the market did trade, see `exdate calendar open`.",
    )


def future_doubt(day: date, today: date) -> Problem | None:
    """Whether a day's closes or rates cannot be known yet."""
    if day <= today + DAY:  # It is already tomorrow in some markets.
        return None
    cause = f"{day} is still to come, so it can have no closes or rates yet"
    return Problem(cause, "Check the year, and the date order.")


def gap_doubt(day: date, last: date) -> Problem | None:
    """Whether a day's closes come too long after the `last` ones to be the next."""
    if (day - last).days <= _LONGEST_CLOSURE:
        return None
    return Problem(
        f"the closes of {day} come {(day - last).days} days after the last ones, of {last}",
        "Check the year, and the date order. If the date is wrong, use `exdate undo`.",
    )


@exact
def payment_doubt(close: Decimal, action: Action, currency: str) -> Problem | None:
    """Whether a stock can pay what an action to come says, going by its latest close."""
    expected = price_by_terms(close, [action], currency) if action.amount else None
    if expected is None or expected > 0:
        return None
    cause, remedy = _WRONG_UNIT
    whole = f"the whole price of {action.security}, {plain(close)}"
    return Problem(f"{action.id} pays out {whole}, or more: {cause}", remedy)


@exact
def removal_doubt(close: Decimal, action: Action, currency: str) -> Problem | None:
    """Whether a stock can leave at the price given. It may well be far below the latest close."""
    (paid_in, unit), (quoted_in, quote_unit) = major(action.currency or currency), major(currency)
    if action.type not in _REMOVALS or not action.price or paid_in != quoted_in:
        return None
    if action.price * unit <= close * quote_unit * (1 + PRICE_JUMP):
        return None
    rise = _percent(action.price * unit / (close * quote_unit))
    return Problem(
        f"{action.id} removes {action.security} at {plain(action.price)}, which is {rise} on its "
        f"latest close, {plain(close)}",
        "Check the price and its currency. The level takes the whole difference.",
    )


def _likely_mistake(
    cum: Decimal, close: Decimal, expected: Decimal, actions: Sequence[Action], jump: Decimal
) -> tuple[str, str] | None:
    """The common mistake that explains a close better than the terms do, with its remedy.

    Where the close is less than a jump from the expected one, it must explain it far better.
    """
    if expected == cum:
        return None
    if not any(action.new for action in actions):
        prices = {_WRONG_UNIT: cum - (cum - expected) / HUNDRED}
    else:
        prices = {_BACK_ADJUSTED: cum} | ({_INVERTED: cum * cum / expected} if expected > 0 else {})
    mistake = min(prices, key=lambda mistake: abs(close - prices[mistake]))
    within = abs(close / expected - ONE) / 3 if is_near(close, expected, jump) else jump
    return mistake if is_near(close, prices[mistake], within) else None


@exact
def price_by_terms(cum: Decimal, actions: Sequence[Action], currency: str) -> Decimal | None:
    """The price after the actions, if their terms give one under every rulebook."""
    price: Decimal | None = cum
    quoted_in, quote_unit = major(currency)
    for action in sorted(actions, key=lambda a: (a.ex_date, ACTION_TYPES[a.type].stage, a.id)):
        paid_in, unit = major(action.currency or currency)
        if price is None or (paid_in != quoted_in and (action.amount or action.price)):
            return None
        price = _price_after(price, action, unit / quote_unit)
    return price


def _price_after(price: Decimal, action: Action, unit: Decimal) -> Decimal | None:
    amount, offer = (action.amount or ZERO) * unit, (action.price or ZERO) * unit
    match action.type:
        case "split" | "cash_dividend" | "special_dividend" | "capital_return":
            return (price - amount) / action.ratio
        case "stock_dividend" if action.other is None and action.paid_from != "redeemable":
            return price / (1 + action.ratio)
        case "rights" if action.other is None and action.new:
            return min(price, (price + offer * action.ratio) / (1 + action.ratio))
        case "buyback" if action.fraction:
            return min(price, (price - offer * action.fraction) / (1 - action.fraction))
        case "manual":
            return offer or None
    return price if action.type in _LEAVE_THE_PRICE else None


@exact
def rate_doubt(before: Decimal, rate: Decimal, jump: Decimal = RATE_JUMP) -> Problem | None:
    """Whether an exchange rate can follow the one before. The cause starts "the rate"."""
    move = f"the rate goes from {brief(before)} to {brief(rate)}"
    inverse_error = abs(before * rate - ONE)
    if not is_near(rate, before, _INVERSION_FROM) and inverse_error < min(
        abs(rate / before - ONE) / 3, RATE_JUMP
    ):
        return Problem(
            f"{move}, which looks inverted: one of the two is upside down",
            "A rate is the amount of `quote` that one `base` buys.",
        )
    return None if is_near(rate, before, jump) else Problem(f"{move}, a jump", "Check the rate.")


def is_near(first: Decimal, second: Decimal, part: Decimal) -> bool:
    """Whether neither is more than `part` above the other."""
    return first <= second * (1 + part) and second <= first * (1 + part)
