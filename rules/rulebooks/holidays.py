"""The calendars that the rulebooks define by rule."""

from attrs import frozen

_NEW_YEAR, _MAY_DAY, _NEW_YEARS_EVE = (1, 1), (5, 1), (12, 31)
_CHRISTMAS_EVE, _CHRISTMAS, _BOXING_DAY = (12, 24), (12, 25), (12, 26)
_GOOD_FRIDAY, _EASTER_MONDAY = -2, 1


@frozen
class HolidayRule:
    dates: tuple[tuple[int, int], ...] = ()
    from_easter: tuple[int, ...] = ()


_EASTER = (_GOOD_FRIDAY, _EASTER_MONDAY)
_EUROPE = HolidayRule((_NEW_YEAR, _CHRISTMAS, _BOXING_DAY), _EASTER)
_TARGET = HolidayRule((*_EUROPE.dates, _MAY_DAY), _EASTER)
_GERMANY = HolidayRule((*_TARGET.dates, _CHRISTMAS_EVE, _NEW_YEARS_EVE), _EASTER)

HOLIDAY_RULES = {
    "weekdays": HolidayRule(),
    # STOXX 3.1
    "stoxx-europe": _EUROPE,
    "stoxx-americas": HolidayRule((_NEW_YEAR, _CHRISTMAS), (_GOOD_FRIDAY,)),
    "stoxx-global": HolidayRule((_NEW_YEAR,)),
    "stoxx-target": _TARGET,
    "stoxx-eurex": _GERMANY,
    # Cboe 9.3: closed only when every national market is.
    "cboe-europe": _EUROPE,
    # Solactive 3: a business day is one on which the Stuttgart exchange trades.
    "stuttgart": _GERMANY,
}
EXCHANGE_ALIASES = {"stoxx-usa": "XNYS"}
