"""A dividend that the issuer changes after its ex-date. It applies forward; history stands."""

from datetime import date, timedelta
from decimal import Decimal

from msgspec import structs

from rules.actions.catalogue import DIVIDEND_TYPES, Stage
from rules.actions.terms import Action, stand_in_id
from rules.calendars import DAY, FRIDAY, add_months
from rules.companies.state import suspension_on
from rules.numbers import ZERO
from rules.problems import Refusal
from rules.treatments.adjustment import Adjustment, Entitlement, Step
from rules.treatments.cash.dividends import dividend
from rules.treatments.sequence import in_sequence
from rules.treatments.situation import Market, Situation, converted, term, treatment
from rules.treatments.timing import announced

_TOPIC = "dividend_change"
_LONGEST_HOLIDAY = timedelta(days=11)


def plan_dividend_change(action: Action, situation: Situation) -> list[Step]:
    """Planned on the dividend's own ex-date, when the index's part in it can still be seen."""
    market = situation.market
    # Where the parameters are those of the day before, it comes ahead of any new basket.
    on_the_day = market.rulebook.dividend_changes.method == "points"
    correction = change_in_points if on_the_day else change_at_the_close
    day = action.ex_date or _implementation_day(announced(action), market)
    # The shares that the dividend was paid on are those at its own place in the day's order.
    paid = in_sequence(_history(action, market)[-1], market)
    return [
        note_entitlement.on(market.day, structs.replace(action, after=paid.after)),
        correction.on(day, action, note="the change of the dividend applies"),
    ]


def _implementation_day(announced_on: date, market: Market) -> date:
    if market.rulebook.dividend_changes.timing == "friday":
        friday = announced_on + timedelta(days=(FRIDAY - announced_on.weekday() - 1) % 7 + 1)
        return market.notice_calendar.on_or_after(friday)
    return announced_on + DAY


@treatment(Stage.MEMBERSHIP)
def note_entitlement(step: Step, situation: Situation) -> Adjustment:
    original = _history(step.action, situation.market)[-1]
    if original.type not in DIVIDEND_TYPES or not situation.market.follows(original):
        return Adjustment(situation.market.rulebook, _TOPIC, "")
    # An estimate of zero has no net part to measure, so measure it on a token amount.
    amount = original.amount or situation.cum(step.security) / 100
    payment = dividend.on(step.day, structs.replace(original, amount=amount))
    payout = term(term(dividend.treat(payment, situation), "amount").payout, "amount")
    entitlement = Entitlement(
        term(situation.holding(step.security), "security").units,
        payout.amount_in(situation.variant) / payout.gross,
        payout.is_regular and (bool(original.amount) or original.type == "cash_dividend"),
        situation.level,
    )
    return Adjustment(situation.market.rulebook, _TOPIC, "", entitlement=entitlement)


@treatment(Stage.RESTATEMENT, members_only=False)
def change_at_the_close(step: Step, situation: Situation) -> Adjustment | None:
    return None if _awaits_its_market(step, situation) else _corrected(step, situation)


def _awaits_its_market(step: Step, situation: Situation) -> bool:
    """Solactive 2.1.1.3.8: the Friday adjustment waits while a member's own market is closed.
    That is a day on which other stocks have a close, and it has no trade and is not suspended."""
    market, security = situation.market, step.security
    if market.rulebook.dividend_changes.timing != "friday" or step.action.ex_date:
        return False
    return (
        situation.holding(security) is not None
        and market.day - step.day < _LONGEST_HOLIDAY
        and market.is_closed_for(security)
        and not suspension_on(
            market.account(security).actions, market.day, market.last_traded(security)
        )
    )


@treatment(Stage.CASH, members_only=False)
def change_in_points(step: Step, situation: Situation) -> Adjustment:
    return _corrected(step, situation)


def _corrected(step: Step, situation: Situation) -> Adjustment:
    action, market = step.action, situation.market
    rulebook, settings = market.rulebook, market.rulebook.dividend_changes
    entitlement = situation.entitlement(action.id)
    if entitlement is None:
        return Adjustment(rulebook, _TOPIC, "the index took no part in the dividend")
    if _is_too_late(action, settings.within_months):
        return Adjustment(rulebook, _TOPIC, f"not found within {settings.within_months} months")
    difference = _difference(action, market) * entitlement.after_tax
    fx = market.dividend_rate(market.currency(step.security), situation.currency)
    inputs = {"difference": difference, "fx": fx}
    as_points = entitlement.is_regular and settings.method == "points"
    if entitlement.is_regular and situation.variant == "price" and not as_points:
        return Adjustment(rulebook, _TOPIC, "the price variant ignores ordinary dividends")
    if settings.method == "ex_date_holding":
        return _by_ex_date_holding(entitlement, inputs, situation)
    units = _units_now(step.security, _history(action, market)[-1], situation)
    if units is None:
        return Adjustment(rulebook, _TOPIC, "the index no longer holds the stock")
    value = difference * units * fx
    return Adjustment(
        rulebook,
        _TOPIC,
        "the change in the dividend is reinvested",
        "reinvested = {difference} × {index_shares} × {fx}",
        inputs | {"index_shares": units, "reinvested": value},
        income=value if as_points else ZERO,
        reinvested=ZERO if as_points else value,
    )


def _units_now(line: str, since: Action, situation: Situation) -> Decimal | None:
    """What the index holds of a company, on whichever line, in the shares of an action's terms."""
    market = situation.market
    account = market.account(line)
    if holding := situation.holding(line):
        splits = account.splits_since(since, market.previous_day) * situation.today.split_into(line)
        return holding.units / splits
    for move in account.actions:
        is_later = move.type == "line_change" and move.terms_day > since.terms_day
        if is_later and move.other and (units := _units_now(move.other, move, situation)):
            return units / move.ratio / account.splits_since(since, move.terms_day)
    return None


def _by_ex_date_holding(
    entitlement: Entitlement, inputs: dict[str, Decimal], situation: Situation
) -> Adjustment:
    """Solactive 2.1.1.3.8.1 and 2.1.1.3.8.2."""
    formula = "points = {difference} × {ex_date_shares} × {fx} ÷ {ex_date_divisor}"
    points = inputs["difference"] * entitlement.units * inputs["fx"] / entitlement.divisor
    if situation.market.definition.formula == "standard":
        formula = "points = {difference} × {ex_date_shares} × {fx} × {level} ÷ {cum_level}"
        points *= situation.level / entitlement.cum_level
    figures = {
        "ex_date_shares": entitlement.units,
        "ex_date_divisor": entitlement.divisor,
        "level": situation.level,
        "cum_level": entitlement.cum_level,
        "points": points,
    }
    words = "the change in the dividend is added to the level"
    return Adjustment(
        situation.market.rulebook, _TOPIC, words, formula, inputs | figures, points=points
    )


def _is_too_late(change: Action, months: int | None) -> bool:
    found = change.announced or term(change.ex_date, "ex_date")
    paid = term(change.original_ex_date, "original_ex_date")
    return months is not None and found > add_months(paid, months)


def _difference(change: Action, market: Market) -> Decimal:
    """The new amount less the last one that the index followed, in the quote currency."""
    earlier = _history(change, market)
    new, old = (
        converted(
            each.amount or ZERO, each if each.currency else earlier[-1], each.security, market
        )
        for each in (change, next(filter(market.follows, earlier)))
    )
    return new - old


def _history(change: Action, market: Market) -> list[Action]:
    """From the change before this one back to the dividend, each as this index was given it."""
    history = [change]
    while corrects := history[-1].corrects:
        found = market.action(stand_in_id(corrects, market.definition.id)) or market.action(
            corrects
        )
        if found is None or found.provisional or found in history:
            raise Refusal.because(
                f"it changes {corrects}, which is cancelled, provisional or no dividend",
                "Cancel the change too.",
            )
        history.append(found)
    paid = history[-1]
    if paid.ex_date != change.original_ex_date:
        raise Refusal.because(
            f"it changes a dividend of {change.original_ex_date}, but {paid.id} now goes ex on "
            f"{paid.ex_date}",
            f"Amend it with --original-ex-date {paid.ex_date}."
            if paid.id == history[-2].corrects
            else f"Override it in this index with --corrects {paid.id}.",
        )
    return history[1:]
