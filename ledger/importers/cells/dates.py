"""Dates, as people and spreadsheets spell them."""

import re
from datetime import UTC, date, datetime, timedelta

from ledger.reading_options import DateOrder

DATE_ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")

_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_MONTHS = {
    spelling: number
    for number, name in enumerate(_MONTH_NAMES.split(), 1)
    for spelling in (name, name[:3], name[:4])
}
_ISO = re.compile(r"(\d{4})-(\d\d)-(\d\d)", re.ASCII)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
# The time and its offset are dropped: the date as written is the local one.
_TIME = re.compile(
    r"(t|,? +)\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)? ?(z|[a-z]{3,4})? ?([+-]\d\d?(:?\d\d)?)?$"
    r"|(?<=\d{8})t\d{6}(z|[+-]\d{4})?$|(?<=\d)z$"
)
_NUMERIC = re.compile(r"(\d{1,4})([-/. ]) ?(\d\d?)\2 ?(\d{1,4})\.?", re.ASCII)
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)|(\d{4})年(\d\d?)月(\d\d?)日", re.ASCII)
_SERIAL = re.compile(r"([1-7]\d{4})([.,]\d+)?", re.ASCII)
_UNIX = re.compile(r"(1\d{9})(\d{3})?", re.ASCII)
_DAY, _MONTH = r"(?P<d>\d\d?)(st|nd|rd|th)?", r"(?P<m>[a-z]{3,9})"
_NAMED = tuple(
    re.compile(pattern, re.ASCII)
    for pattern in (
        rf"{_DAY}[-/. ]*{_MONTH}[-/., ]*(?P<y>\d{{4}}|\d\d)",
        rf"{_MONTH}[-/. ]*{_DAY}[-/., ]+(?P<y>\d{{4}}|\d\d)",
        rf"(?P<y>\d{{4}})[-/. ]*{_MONTH}[-/. ]*{_DAY}",
    )
)
_EXCEL_EPOCH = date(1899, 12, 30)
_FIRST_SHORT_YEAR = 1969


def read_date(text: str, order: DateOrder, day_shift: int = 0) -> date | None:
    """The date, or None. `order` matters only where the spelling leaves it open, and `day_shift`
    only for a spreadsheet's day number."""
    if found := _ISO.fullmatch(text):
        return _date(found[1], int(found[2]), found[3])
    text = _TIME.sub("", _WEEKDAY.sub("", " ".join(text[:80].lower().split())))
    if found := _NUMERIC.fullmatch(text):
        parts = found.group(1, 3, 4)
        by_letter = dict(zip("ymd" if len(parts[0]) == 4 else order, parts, strict=True))
        return _date(by_letter["y"], int(by_letter["m"]), by_letter["d"])
    if found := _COMPACT.fullmatch(text):
        year, month, day = filter(None, found.groups())
        return _date(year, int(month), day)
    if found := _SERIAL.fullmatch(text):
        return _EXCEL_EPOCH + timedelta(days=int(found[1]) + day_shift)
    if moment := unix_time(text):
        return moment.date()
    for pattern in _NAMED:
        if found := pattern.fullmatch(text):
            return _date(found["y"], _MONTHS.get(found["m"], 0), found["d"])
    return None


def unix_time(text: str) -> datetime | None:
    """From seconds or milliseconds since 1970, for the years 2001 to 2033."""
    return datetime.fromtimestamp(int(found[1]), UTC) if (found := _UNIX.fullmatch(text)) else None


def date_readings(text: str) -> dict[DateOrder, date]:
    """The date that a text is under each order that can read it."""
    return {order: day for order in DATE_ORDERS if (day := read_date(text, order))}


def is_spelled_date(text: str) -> bool:
    """Whether a text is a date, and not just a number that could be a spreadsheet's day."""
    return not (_SERIAL.fullmatch(text) or unix_time(text)) and bool(date_readings(text))


def _date(year: str, month: int, day: str) -> date | None:
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    short = _FIRST_SHORT_YEAR + (int(year) - _FIRST_SHORT_YEAR) % 100
    try:
        return date(short if len(year) == 2 else int(year), month, int(day))
    except ValueError:
        return None
