"""Where a calendar's holidays come from, before the ledger records them for good.

The libraries are imported late: `exchange_calendars` brings pandas, and takes a second to load.
"""

from datetime import date, timedelta
from functools import cache

from rules.calendars import DAY, FIRST_YEAR, LAST_YEAR, Calendar, every_day
from rules.problems import Refusal, suggestion
from rules.rulebooks.holidays import EXCHANGE_ALIASES, HOLIDAY_RULES, HolidayRule

# Neither library sets a limit to how far back it carries today's rules, so we do.
_FIRST_YEAR_OF_SESSIONS, _FIRST_YEAR_OF_HOLIDAYS = 1970, 1950
_NAMES_IN_EXCHANGE_CALENDARS = {"XJPX": "XTKS", "XATH": "ASEX"}
_NAMES_IN_HOLIDAYS = {"XTKS": "XJPX"}


@cache
def look_up_calendar(name: str) -> Calendar:
    """A rulebook's calendar by its name, or an exchange's by its MIC.

    An exchange's comes from `exchange_calendars`, and from `holidays` where that has nothing.
    """
    if name in HOLIDAY_RULES:
        return _from_rule(name, HOLIDAY_RULES[name])
    sessions, fallback = _from_exchange_calendars(name), from_holidays_library(name)
    if found := (sessions.extended(fallback) if sessions and fallback else sessions or fallback):
        return found
    raise Refusal.because(
        f"there is no calendar called {name!r}",
        suggestion(name, _calendar_names())
        + f"Use an exchange's MIC, such as XETR, or one of: {', '.join(HOLIDAY_RULES)}.",
    )


def _calendar_names() -> list[str]:
    import exchange_calendars
    import holidays

    exchanges = {*exchange_calendars.get_calendar_names(), *holidays.list_supported_financial()}
    return [*HOLIDAY_RULES, *EXCHANGE_ALIASES, *sorted(exchanges)]


@cache
def from_holidays_library(name: str) -> Calendar | None:
    """Quick to load, so it also serves the checks for an exchange that is not recorded."""
    import holidays

    mic = (EXCHANGE_ALIASES | _NAMES_IN_HOLIDAYS).get(name, name)
    if mic not in holidays.list_supported_financial():
        return None
    exchange = holidays.financial_holidays(mic)
    first = max(exchange.start_year, _FIRST_YEAR_OF_HOLIDAYS)
    last = min(exchange.end_year, LAST_YEAR)
    closed = holidays.financial_holidays(mic, years=range(first, last + 1))
    return Calendar(name, first, last, tuple(sorted(exchange.weekend)), frozenset(closed))


def _from_exchange_calendars(name: str) -> Calendar | None:
    import exchange_calendars

    code = _code_in_exchange_calendars(name)
    if code not in exchange_calendars.get_calendar_names():
        return None
    exchange = exchange_calendars.get_calendar(code)
    first, last = _FIRST_YEAR_OF_SESSIONS, LAST_YEAR
    # Only whole years are taken.
    if start := exchange.bound_min():
        first = max(first, (start - DAY).year + 1)
    if end := exchange.bound_max():
        last = min(last, (end + DAY).year - 1)
    weekend = tuple(day for day, is_open in enumerate(exchange.weekmask) if is_open == "0")
    plain = Calendar(name, first, last, weekend)
    sessions = set(type(exchange)(plain.first_day, plain.last_day).sessions.date)
    days = every_day(plain.first_day, plain.last_day)
    return plain.with_days_reversed(day for day in days if plain.is_open(day) != (day in sessions))


def _code_in_exchange_calendars(name: str) -> str:
    """A short name means what it does in `holidays`, where OSE is Osaka and not Oslo."""
    import exchange_calendars
    from holidays.registry import FINANCIAL

    code = EXCHANGE_ALIASES.get(name, name)
    own = exchange_calendars.get_calendar_names(include_aliases=False)
    if code not in (*own, *_NAMES_IN_EXCHANGE_CALENDARS):
        code = next((codes[0] for _, *codes in FINANCIAL.values() if code in codes), code)
    return _NAMES_IN_EXCHANGE_CALENDARS.get(code, code)


def _from_rule(name: str, rule: HolidayRule) -> Calendar:
    from dateutil.easter import easter

    days = set()
    for year in range(FIRST_YEAR, LAST_YEAR + 1):
        days |= {date(year, month, day) for month, day in rule.dates}
        days |= {easter(year) + timedelta(days=offset) for offset in rule.from_easter}
    return Calendar(name, holidays=frozenset(days))
