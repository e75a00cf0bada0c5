"""Cuts dates into categories, and names them."""

import re
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Self

from dashboard.model.dimensions.natural_order import MONTHS, WEEKDAYS
from dashboard.model.errors import UserError
from dashboard.model.schema import Column
from dashboard.model.view import DateUnit

_EPOCH = date(1970, 1, 1).toordinal()


@dataclass(frozen=True)
class Period:
    """One decade, year, quarter, month, day or weekday. The next has `number` + 1."""

    unit: DateUnit
    number: int

    @classmethod
    def of(cls, day: date, unit: DateUnit) -> Self:
        numbers = {
            "decade": day.year // 10,
            "year": day.year,
            "quarter": day.year * 4 + (day.month - 1) // 3,
            "month": day.year * 12 + day.month - 1,
            "day": day.toordinal() - _EPOCH,
            "weekday": day.weekday(),
        }
        return cls(unit, numbers[unit])

    @classmethod
    def parse(cls, key: str) -> Self | None:
        if key in WEEKDAYS:
            return cls("weekday", WEEKDAYS.index(key))
        found = re.fullmatch(r"([0-9]{4})(?:(s)|-Q([1-4])|-([0-9]{2})(?:-([0-9]{2}))?)?", key)
        if not found:
            return None
        year, decade, quarter, month, day = found.groups()
        unit: DateUnit = "day" if day else "month" if month else "quarter" if quarter else "year"
        try:
            first = date(int(year), int(month or int(quarter or 1) * 3), int(day or 1))
        except ValueError:
            return None
        return cls.of(first, "decade" if decade else unit)

    @property
    def key(self) -> str:
        match self.unit:
            case "decade":
                return f"{self.number * 10:04}s"
            case "year":
                return f"{self.number:04}"
            case "quarter":
                return f"{self.number // 4:04}-Q{self.number % 4 + 1}"
            case "month":
                return f"{self.number // 12:04}-{self.number % 12 + 1:02}"
            case "day":
                return date.fromordinal(self.number + _EPOCH).isoformat()
            case "weekday":
                return WEEKDAYS[self.number]

    @property
    def first_day(self) -> date:
        """A weekday has none."""
        if self.unit == "day":
            return date.fromordinal(self.number + _EPOCH)
        months = self.number * {"decade": 120, "year": 12, "quarter": 3, "month": 1}[self.unit]
        return date(max(1, months // 12), months % 12 + 1, 1)

    @property
    def label(self) -> str:
        if self.unit == "month":
            return f"{MONTHS[self.number % 12][:3]} {self.number // 12}"
        return self.key.replace("-Q", " Q")


@dataclass(frozen=True)
class Days:
    """The days from `first` to `last`, both included. None leaves an end open."""

    first: date | None
    last: date | None

    @classmethod
    def parse(cls, key: str) -> Self | None:
        """As with numbers, the key names the day after the last: `2024-01-01..2024-07-01`."""
        found = re.fullmatch(r"([0-9]{4}-[0-9]{2}-[0-9]{2})?\.\.([0-9]{4}-[0-9]{2}-[0-9]{2})?", key)
        if not found or key == "..":
            return None
        try:
            first, after = (date.fromisoformat(end) if end else None for end in found.groups())
            last = after and after - timedelta(1)
        except (ValueError, OverflowError):
            return None
        return None if first and last and first > last else cls(first, last)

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


def dates_of(key: str) -> Period | Days | None:
    """What a key of a date column names."""
    return Period.parse(key) or Days.parse(key)


def default_unit(column: Column) -> DateUnit:
    """The finest unit that gives an axis of readable length."""
    units: tuple[DateUnit, ...] = ("day", "month", "quarter", "year")
    return next((unit for unit in units if len(_numbers(column, unit)) <= 16), "decade")


def periods(column: Column, unit: DateUnit) -> list[Period]:
    """Every period from the column's first date to its last."""
    return [Period(unit, number) for number in _numbers(column, unit)]


def _numbers(column: Column, unit: DateUnit) -> range:
    if unit == "weekday":
        return range(7)
    if column.period is None:
        return range(0)
    first, last = (Period.of(moment.date(), unit).number for moment in column.period)
    return range(first, last + 1)
