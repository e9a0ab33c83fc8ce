"""Which days are open, and how to count them."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta

from attrs import evolve, frozen

from rules.problems import Refusal

DAY = timedelta(days=1)
MONDAY, TUESDAY, WEDNESDAY, THURSDAY, FRIDAY, SATURDAY, SUNDAY = range(7)
FIRST_YEAR, LAST_YEAR = 1900, 2099


@frozen
class Calendar:
    name: str
    first_year: int = FIRST_YEAR
    last_year: int = LAST_YEAR
    weekend: tuple[int, ...] = (SATURDAY, SUNDAY)
    holidays: frozenset[date] = frozenset()
    extra_days: frozenset[date] = frozenset()

    def is_open(self, day: date) -> bool:
        if day.weekday() in self.weekend:
            return day in self.extra_days
        return day not in self.holidays

    def with_day(self, day: date, *, is_open: bool) -> "Calendar":
        if is_open:
            return evolve(self, holidays=self.holidays - {day}, extra_days=self.extra_days | {day})
        return evolve(self, holidays=self.holidays | {day}, extra_days=self.extra_days - {day})

    def with_days_reversed(self, days: Iterable[date]) -> "Calendar":
        """Closed on those of the days that are open now, and open on the others."""
        every = set(days)
        on_weekends = {day for day in every if day.weekday() in self.weekend}
        holidays = self.holidays ^ (every - on_weekends)
        return evolve(self, holidays=holidays, extra_days=self.extra_days ^ on_weekends)

    def disagreements(self, other: "Calendar") -> list[date]:
        """The days of the other's years on which one is open and the other closed."""
        days = every_day(other.first_day, other.last_day)
        return [day for day in days if self.is_open(day) != other.is_open(day)]

    def extended(self, other: "Calendar") -> "Calendar":
        """With the years that only the other covers."""
        added = (day for day in self.disagreements(other) if not self.covers(day))
        return evolve(
            self.with_days_reversed(added),
            first_year=min(self.first_year, other.first_year),
            last_year=max(self.last_year, other.last_year),
        )

    @property
    def first_day(self) -> date:
        return date(self.first_year, 1, 1)

    @property
    def last_day(self) -> date:
        return date(self.last_year, 12, 31)

    def covers(self, day: date) -> bool:
        return self.first_year <= day.year <= self.last_year

    def require_covers(self, day: date) -> None:
        if not self.covers(day):
            raise Refusal.because(
                f"the holidays of calendar {self.name} are known for {self.first_year} to "
                f"{self.last_year}, not for {day}",
                f"Add any years that the library now has, with `exdate calendar update {self.name} "
                "--extend-only --reason TEXT`. Failing that, give the index the calendar weekdays, "
                "and record its closed days with `exdate calendar close`.",
            )

    def shift(self, day: date, count: int) -> date:
        """The `count`th open day after `day`, or before it if `count` is negative."""
        step = DAY if count > 0 else -DAY
        for _ in range(abs(count)):
            day += step
            while not self.is_open(day):
                day += step
        return day

    def on_or_after(self, day: date) -> date:
        return day if self.is_open(day) else self.shift(day, 1)

    def on_or_before(self, day: date) -> date:
        return day if self.is_open(day) else self.shift(day, -1)

    def days(self, first: date, last: date) -> Iterator[date]:
        """The open days from `first` to `last`, both included."""
        return filter(self.is_open, every_day(first, last))


def every_day(first: date, last: date) -> Iterator[date]:
    return map(date.fromordinal, range(first.toordinal(), last.toordinal() + 1))


def nth_weekday(year: int, month: int, weekday: int, nth: int) -> date:
    """The third Friday of March is `nth_weekday(year, 3, FRIDAY, 3)`."""
    first = date(year, month, 1)
    return first + timedelta(days=(weekday - first.weekday()) % 7 + 7 * (nth - 1))


def add_months(day: date, months: int) -> date:
    """The same day of another month, or that month's last day if it is shorter."""
    year, month = divmod(day.year * 12 + day.month + months, 12)
    last = date(year, month + 1, 1) - DAY
    return last.replace(day=min(day.day, last.day))
