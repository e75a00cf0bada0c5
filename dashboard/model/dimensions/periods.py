"""Cuts dates into categories, and names them."""

import re
from dataclasses import dataclass
from datetime import date
from typing import Self

from dashboard.model.dimensions.natural_order import MONTHS, WEEKDAYS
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
    def label(self) -> str:
        if self.unit == "month":
            return f"{MONTHS[self.number % 12][:3]} {self.number // 12}"
        return self.key.replace("-Q", " Q")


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
