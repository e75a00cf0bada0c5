"""Cuts dates into categories, and names them."""

import re
from calendar import monthrange
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Self, cast

from dashboard.model.dimensions.natural_order import MONTHS, WEEKDAYS
from dashboard.model.errors import UserError
from dashboard.model.schema import Column
from dashboard.model.view import DateUnit, TrendUnit

MIN_GAPS: dict[TrendUnit, int] = {"year": 330, "quarter": 80, "month": 25}
"""Dates that are all so many days apart are yearly, quarterly or monthly figures."""
_MAX_PERIODS = 16
_EPOCH = date(1970, 1, 1).toordinal()
_MONTHS_IN: dict[DateUnit, int] = {"decade": 120, "year": 12, "quarter": 3, "month": 1}
_KEY = re.compile(r"([0-9]{4})(?:(s)|-Q([1-4])|-W([0-9]{2})|-([0-9]{2})(?:-([0-9]{2}))?)?")
_FISCAL_KEY = re.compile(r"FY([0-9]{4})/[0-9]{2}(?:-Q([1-4]))?")
_ROLLING = re.compile(
    r"(?:(last|previous) (?:([1-9][0-9]{0,3}) )?(day|week|month|quarter|year)s?"
    r"|(this|previous) (week|month|quarter|year) so far)(,? a year before)?"
)


@dataclass(frozen=True)
class Period:
    """One decade, year, quarter, month, ISO week, day or weekday. The next has `number` + 1."""

    unit: DateUnit
    number: int
    late: int = 0
    """So many months after the calendar's does this year or quarter start."""

    @classmethod
    def of(cls, day: date, unit: DateUnit, year_start: int = 1) -> Self:
        days = day.toordinal() - _EPOCH
        if unit not in _MONTHS_IN:
            # The epoch was a Thursday.
            return cls(unit, {"day": days, "week": (days + 3) // 7, "weekday": day.weekday()}[unit])
        late = year_start - 1 if unit in ("year", "quarter") else 0
        return cls(unit, (day.year * 12 + day.month - 1 - late) // _MONTHS_IN[unit], late)

    @classmethod
    def parse(cls, key: str, year_start: int = 1) -> Self | None:
        """Read a period's key. `2024` and `2024-Q1` are always the calendar's."""
        if key in WEEKDAYS:
            return cls("weekday", WEEKDAYS.index(key))
        if year_start > 1 and (match := _FISCAL_KEY.fullmatch(key)):
            year, quarter = match.groups()
            number = int(year) * 4 + int(quarter) - 1 if quarter else int(year)
            fiscal = cls("quarter" if quarter else "year", number, year_start - 1)
            return fiscal if fiscal.key == key else None
        if not (match := _KEY.fullmatch(key)):
            return None
        year, decade, quarter, week, month, day = match.groups()
        try:
            if week:
                return cls.of(date.fromisocalendar(int(year), int(week), 1), "week")
            inside = date(int(year), int(month or int(quarter or 1) * 3), int(day or 1))
        except ValueError:
            return None
        if month:
            return cls.of(inside, "day" if day else "month")
        if quarter:
            return cls.of(inside, "quarter")
        return cls.of(inside, "decade" if decade else "year")

    def __add__(self, steps: int) -> Self:
        return replace(self, number=self.number + steps)

    @property
    def key(self) -> str:
        match self.unit:
            case "decade":
                return f"{self.number * 10:04}s"
            case "year":
                return self._year(self.number)
            case "quarter":
                return f"{self._year(self.number // 4)}-Q{self.number % 4 + 1}"
            case "month":
                return f"{self.number // 12:04}-{self.number % 12 + 1:02}"
            case "week":
                return "{:04}-W{:02}".format(*self.first_day.isocalendar())
            case "day":
                return self.first_day.isoformat()
            case "weekday":
                return WEEKDAYS[self.number]

    def _year(self, year: int) -> str:
        """Name a year. A fiscal one gets both its years, since firms differ on which names it."""
        return f"FY{year:04}/{(year + 1) % 100:02}" if self.late else f"{year:04}"

    @property
    def first_day(self) -> date:
        """The day on which the period starts. A weekday has none."""
        if self.unit in _MONTHS_IN:
            return _in_month(self.number * _MONTHS_IN[self.unit] + self.late, 1)
        return _day(_EPOCH + (self.number if self.unit == "day" else 7 * self.number - 3))

    @property
    def days(self) -> "Days":
        return Days.until(self.first_day, (self + 1).first_day)

    @property
    def year_before(self) -> Self:
        if self.unit == "week":
            year, week, _ = self.first_day.isocalendar()
            return self.parse(f"{year - 1:04}-W{min(week, 52):02}") or self
        return self.of(_earlier(self.first_day, 1, "year"), self.unit, self.late + 1)

    @property
    def label(self) -> str:
        if self.unit == "month":
            return f"{MONTHS[self.number % 12][:3]} {self.number // 12}"
        return self.key.replace("-Q", " Q").replace("-W", " W")


@dataclass(frozen=True)
class Days:
    """The days from `first` to `last`, both included. None leaves an end open."""

    first: date | None
    last: date | None

    @classmethod
    def parse(cls, key: str) -> Self | None:
        """Read a key such as `2024-01-01..2024-07-01`.

        As with numbers, it names the day after the last.
        """
        match = re.fullmatch(r"([0-9]{4}-[0-9]{2}-[0-9]{2})?\.\.([0-9]{4}-[0-9]{2}-[0-9]{2})?", key)
        if not match or key == "..":
            return None
        try:
            first, after = (date.fromisoformat(end) if end else None for end in match.groups())
            last = after and after - timedelta(1)
        except (ValueError, OverflowError):
            return None
        return None if first and last and first > last else cls(first, last)

    @classmethod
    def until(cls, first: date, after: date) -> Self:
        return cls(first, max(first, _day(after.toordinal() - 1)))

    @classmethod
    def typed(cls, first: str, last: str) -> Self:
        try:
            start, end = (
                date.fromisoformat(t.strip()) if t.strip() else None for t in (first, last)
            )
        except ValueError as error:
            raise UserError("Type the dates like this: 2025-03-31") from error
        if start and end and start > end:
            raise UserError("The first date must not be later than the second.")
        return cls(start, None if end == date.max else end)

    def meets(self, other: "Days") -> bool:
        start = max(self.first or date.min, other.first or date.min)
        return start <= min(self.last or date.max, other.last or date.max)

    def holds(self, other: "Days") -> bool:
        early = (other.first or date.min) < (self.first or date.min)
        return not early and (other.last or date.max) <= (self.last or date.max)

    @property
    def year_before(self) -> "Days":
        first = self.first and _earlier(self.first, 1, "year")
        after = self.last and _earlier(_day(self.last.toordinal() + 1), 1, "year")
        return Days(first, after and _day(after.toordinal() - 1))

    @property
    def key(self) -> str:
        return f"{self.first or ''}..{self.last + timedelta(1) if self.last else ''}"

    @property
    def label(self) -> str:
        first, last = (
            d and f"{d.day} {Period.of(d, 'month').label}" for d in (self.first, self.last)
        )
        if first and last:
            return first if first == last else f"{first} to {last}"
        return f"{first} or later" if first else f"{last} or earlier"


@dataclass(frozen=True)
class Rolling:
    """Days that are counted back from a column's last date, and so move on with it."""

    unit: DateUnit
    count: int | None
    """None is the period so far."""
    previous: bool = False
    year_before: bool = False

    @classmethod
    def parse(cls, key: str) -> Self | None:
        text = re.sub(r"^this (\w+)$|^(\w+) to date$", r"this \1\2 so far", key.lower().strip())
        if not (match := _ROLLING.fullmatch(text)):
            return None
        which, count, unit, part, whole, year_before = match.groups()
        number = None if part else int(count or 1)
        previous = "previous" in (which, part)
        return cls(cast(DateUnit, unit or whole), number, previous, bool(year_before))

    @property
    def key(self) -> str:
        if self.count is None:
            text = f"{'previous' if self.previous else 'this'} {self.unit} so far"
        else:
            units = f"{self.count} {self.unit}s" if self.count > 1 else self.unit
            text = f"{'previous' if self.previous else 'last'} {units}"
        return f"{text} a year before" if self.year_before else text

    def days(self, last: date, year_start: int) -> Days:
        after = _day(last.toordinal() + 1)
        back = self.count or 1
        first = _earlier(after, back, self.unit)
        if self.count is None:
            first = Period.of(last, self.unit, year_start).first_day
        if self.previous:
            first, after = _earlier(first, back, self.unit), _earlier(after, back, self.unit)
        days = Days.until(first, after)
        return days.year_before if self.year_before else days


def _day(ordinal: int) -> date:
    return date.fromordinal(min(max(ordinal, 1), date.max.toordinal()))


def _in_month(months: int, day: int) -> date:
    """Give that day of a month. A day that the month lacks is the first of the next."""
    year, month = divmod(months, 12)
    if not 1 <= year <= date.max.year:
        return date.min if year < 1 else date.max
    if day > monthrange(year, month + 1)[1]:
        return _in_month(months + 1, 1)
    return date(year, month + 1, day)


def _earlier(day: date, count: int, unit: DateUnit) -> date:
    if unit in _MONTHS_IN:
        return _in_month(day.year * 12 + day.month - 1 - count * _MONTHS_IN[unit], day.day)
    return _day(day.toordinal() - count * (7 if unit == "week" else 1))


def dates_of(key: str, column: Column) -> Period | Days | None:
    """What a key of a date column names."""
    if rolling := Rolling.parse(key):
        last = column.real_period[1].date() if column.real_period else date.min
        return rolling.days(last, column.year_start)
    return Period.parse(key, column.year_start) or Days.parse(key)


def date_label(key: str, column: Column) -> str:
    if (dates := dates_of(key, column)) is None:
        return key
    return f"{key.capitalize()} ({dates.label})" if Rolling.parse(key) else dates.label


def default_unit(column: Column) -> DateUnit:
    """The finest unit that gives an axis of readable length."""
    units: tuple[DateUnit, ...] = ("day", "month", "quarter", "year")
    if _is_within_a_month(column):
        units = ("day", "week")
    for unit in units:
        _, count = _ends(column, unit)
        if count <= _MAX_PERIODS:
            return unit
    return "decade"


def _is_within_a_month(column: Column) -> bool:
    """Whether months would give one category, or two that are each only a part of one."""
    if column.period is None:
        return False
    first, last = (moment.date() for moment in column.period)
    return _earlier(last, 1, "month") < first


def periods(column: Column, unit: DateUnit) -> list[Period]:
    """Every period from the column's first date to its last."""
    first, count = _ends(column, unit)
    return [first + step for step in range(count)]


def _ends(column: Column, unit: DateUnit) -> tuple[Period, int]:
    """The first period, and how many there are."""
    if unit == "weekday" or column.period is None:
        return Period(unit, 0), 7 if unit == "weekday" else 0
    first, last = (Period.of(moment.date(), unit, column.year_start) for moment in column.period)
    return first, last.number - first.number + 1
