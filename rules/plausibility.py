"""What is possible but suspicious. Each test gives its doubt in words, or None."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

from rules.actions.catalogue import ACTION_TYPES, DIVIDEND_TYPES
from rules.actions.terms import Action
from rules.currencies import major
from rules.numbers import HUNDRED, ONE, ZERO, brief, exact, plain, rounded
from rules.problems import Problem

PRICE_JUMP = Decimal("0.25")
"""A close is doubted beyond 1.25 times the expected one, or below it by the same ratio."""
RATE_JUMP = Decimal("0.1")
DUPLICATE_DAYS = 5

_SAME_WITHIN = Decimal("0.01")
_INVERSION_FROM = Decimal("0.04")
_LARGEST_DENOMINATOR = 100
_LEAVE_THE_PRICE = ("shares_change", "free_float_change", "dividend_change", "freeze", "addition")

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


@exact
def price_doubt(
    cum: Decimal,
    close: Decimal,
    actions: Sequence[Action] = (),
    *,
    currency: str = "",
    jump: Decimal = PRICE_JUMP,
) -> Problem | None:
    """Whether a close can follow the one before, given the actions that went ex between them.

    Half a `jump` from the expected close is enough, if a common mistake in the terms explains it.
    `currency` is the one the stock is quoted in. The cause starts "the close", for the caller to
    say whose and when.
    """
    expected = _expected_price(cum, actions, currency)
    if expected is not None and _is_near(close, expected, jump / 2):
        return None
    slip = expected is not None and _slip(cum, close, expected, actions, jump)
    if expected is not None and _is_near(close, expected, jump) and not slip:
        return None
    move = f"the close goes from {plain(cum)} to {plain(close)}"
    if not any(action.type == "split" for action in actions) and (
        _is_near(close * HUNDRED, cum, PRICE_JUMP) or _is_near(close, cum * HUNDRED, PRICE_JUMP)
    ):
        return Problem(
            f"{move}, which looks like a change of unit between cents and whole units",
            "Give every close in the currency that the security is recorded in.",
        )
    if expected is None:
        return None
    if expected == cum:
        change = rounded(HUNDRED * (close / cum - 1), 1)
        return Problem(
            f"{move}, a jump of {change:+}% that no action explains",
            "Check the close, and look for an action that is missing or has the wrong ex-date.",
        )
    ids = " and ".join(action.id for action in actions)
    cause, remedy = slip or _CONTRADICTED
    return Problem(f"{move}, but {ids} implies {plain(rounded(expected, 4))}: {cause}", remedy)


@exact
def payment_doubt(close: Decimal, action: Action, currency: str) -> Problem | None:
    """Whether a stock can pay what an action to come says, going by its latest close."""
    expected = _expected_price(close, [action], currency) if action.amount else None
    if expected is None or expected > 0:
        return None
    cause, remedy = _WRONG_UNIT
    whole = f"the whole price of {action.security}, {plain(close)}"
    return Problem(f"{action.id} pays out {whole}, or more: {cause}", remedy)


def _slip(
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
    slip = min(prices, key=lambda slip: abs(close - prices[slip]))
    within = abs(close / expected - ONE) / 3 if _is_near(close, expected, jump) else jump
    return slip if _is_near(close, prices[slip], within) else None


def _expected_price(cum: Decimal, actions: Sequence[Action], currency: str) -> Decimal | None:
    """The textbook price after the actions; None if their terms alone do not give one."""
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
        case "stock_dividend" if action.other is None:
            return price / (1 + action.ratio)
        case "rights" if action.other is None and action.new:
            return min(price, (price + offer * action.ratio) / (1 + action.ratio))
        case "buyback" if action.fraction:
            return min(price, (price - offer * action.fraction) / (1 - action.fraction))
        case "manual":
            return offer or None
    return price if action.type in _LEAVE_THE_PRICE else None


@exact
def duplicate_doubt(action: Action, other: Action, days: int = DUPLICATE_DAYS) -> Problem | None:
    """Whether two actions are likely to be one event, recorded twice."""
    first, second = (a.ex_date or a.announced for a in (action, other))
    if (
        first is None
        or second is None
        or abs((first - second).days) > days
        or action.id == other.id
        or (action.security, action.other) != (other.security, other.other)
        or (action.indices and other.indices and not {*action.indices} & {*other.indices})
        or not _have_one_effect(action, other)
    ):
        return None
    return Problem(
        f"{_label(action)} looks like a duplicate of {_label(other)}",
        "Both will be applied. If they are one event, cancel one of them.",
    )


def _have_one_effect(action: Action, other: Action) -> bool:
    types = {action.type, other.type}
    if types <= set(DIVIDEND_TYPES):
        return _are_one_figure(action.amount, other.amount) and bool(action.amount)
    if types <= {"split", "stock_dividend"}:
        factors = (a.ratio + (a.type == "stock_dividend") for a in (action, other))
        return _is_near(next(factors), next(factors), _SAME_WITHIN / 10)
    terms = ("amount", "ratio", "price", "fraction", "shares", "free_float", "stake")
    return len(types) == 1 and all(
        _are_one_figure(getattr(action, term), getattr(other, term)) for term in terms
    )


def _are_one_figure(first: Decimal | None, second: Decimal | None) -> bool:
    """Whether one is the other, rounded or nearly the same."""
    if first is None or second is None or first == second:
        return first == second
    places = min(_places(first), _places(second))
    is_rounded = places >= 2 and rounded(first, places) == rounded(second, places)
    return is_rounded or _is_near(first, second, _SAME_WITHIN)


def _label(action: Action) -> str:
    amount = f" of {plain(action.amount)}" if action.amount else ""
    return f"{action.id} ({action.type}{amount} on {action.ex_date or action.announced})"


@exact
def terms_doubt(action: Action) -> Problem | None:
    """Whether an action's terms look mistyped, on their own."""
    if action.type in DIVIDEND_TYPES and action.amount == 0 and not action.estimated:
        return Problem(f"{action.id} pays nothing", "Check the amount.")
    for term, figure in (("new", action.new), ("old", action.old)):
        if figure and action.new and action.old and (meant := _rounded_fraction(figure)):
            ratio = meant / Fraction(action.old) if term == "new" else Fraction(action.new) / meant
            return Problem(
                f"{term} of {action.id} is {plain(figure)}, which looks like {meant} rounded",
                f"If so, give the exact ratio: new {ratio.numerator}, old {ratio.denominator}.",
            )
    return None


def _rounded_fraction(figure: Decimal) -> Fraction | None:
    """The simple fraction that a decimal is cut from. The fewer its places, the simpler."""
    places = _places(figure)
    if places < 2:
        return None
    largest = {2: 3, 3: 9, 4: 15}.get(places, _LARGEST_DENOMINATOR)
    simple = Fraction(figure).limit_denominator(largest)
    error = abs(simple - Fraction(figure))
    return simple if simple and 0 < error < Fraction(1, 10**places) else None


@exact
def rate_doubt(before: Decimal, rate: Decimal, jump: Decimal = RATE_JUMP) -> Problem | None:
    """Whether an exchange rate can follow the one before. The cause starts "the rate"."""
    move = f"the rate goes from {brief(before)} to {brief(rate)}"
    inverse_error = abs(before * rate - ONE)
    if not _is_near(rate, before, _INVERSION_FROM) and inverse_error < min(
        abs(rate / before - ONE) / 3, RATE_JUMP
    ):
        return Problem(
            f"{move}, which looks inverted: one of the two is upside down",
            "A rate is the amount of `quote` that one `base` buys.",
        )
    return None if _is_near(rate, before, jump) else Problem(f"{move}, a jump", "Check the rate.")


def _is_near(first: Decimal, second: Decimal, part: Decimal) -> bool:
    return first <= second * (1 + part) and second <= first * (1 + part)


def _places(figure: Decimal) -> int:
    return len(plain(figure).partition(".")[2])
