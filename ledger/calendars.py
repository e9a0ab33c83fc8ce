"""Where a calendar's holidays come from, before the ledger records them for good."""

from datetime import date, timedelta

from rules.calendars import FIRST_YEAR, LAST_YEAR, Calendar
from rules.problems import Refusal, suggestion
from rules.rulebooks.holidays import EXCHANGE_ALIASES, HOLIDAY_RULES

_FIRST_RECORDED_YEAR = 1950


def look_up_calendar(name: str) -> Calendar:
    """A rulebook's calendar by its name, or an exchange's by its MIC."""
    if name not in HOLIDAY_RULES:
        return _exchange_calendar(name)
    from dateutil.easter import easter

    rule = HOLIDAY_RULES[name]
    days = set()
    for year in range(FIRST_YEAR, LAST_YEAR + 1):
        days |= {date(year, month, day) for month, day in rule.dates}
        days |= {easter(year) + timedelta(days=offset) for offset in rule.from_easter}
    return Calendar(name, holidays=frozenset(days))


def _exchange_calendar(name: str) -> Calendar:
    import holidays

    mic = EXCHANGE_ALIASES.get(name, name)
    exchanges = holidays.list_supported_financial()
    if mic not in exchanges:
        raise Refusal.because(
            f"there is no calendar called {name!r}",
            suggestion(name, [*HOLIDAY_RULES, *EXCHANGE_ALIASES, *exchanges])
            + f"Use an exchange's MIC, such as XETR, or one of: {', '.join(HOLIDAY_RULES)}.",
        )
    exchange = holidays.financial_holidays(mic)
    first = max(exchange.start_year, _FIRST_RECORDED_YEAR)
    last = min(exchange.end_year, LAST_YEAR)
    closed = holidays.financial_holidays(mic, years=range(first, last + 1))
    return Calendar(name, first, last, tuple(sorted(exchange.weekend)), frozenset(closed))
