"""How the values of a measure are written: as percentages, amounts or durations."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal, Self

from dashboard.model.counts import Floats
from dashboard.model.phrases import (
    amount,
    digits_for_gap,
    max_digits_of_share,
    precise_share,
    share,
)

Style = Literal["share", "percent", "number", "duration"]
"""A share lies from 0 to 1. A percent is any other fraction, such as a margin."""

SECONDS_IN = {"d": 86_400, "h": 3600, "min": 60, "s": 1}
_RARE_SHARE = 0.01
"""Under this, a share is written with two significant digits."""
_MAX_FURTHER_DIGITS = 2
_CENTS = 2
_CURRENCY_SIGNS = ("$", "€", "£")


@dataclass(frozen=True)
class NumberFormat:
    style: Style
    digits: int | None = None
    """The decimals. None gives each value as many as its own size needs."""
    unit: str = ""
    """A currency, or whatever else the numbers are in. A duration's is one of SECONDS_IN."""
    parts: int = 2
    """How many units a duration is given in: two for "3 h 20 min"."""

    @property
    def is_fraction(self) -> bool:
        return self.style in ("share", "percent")

    def telling_apart(self, values: Iterable[float]) -> Self:
        """Give the format with the digits that the gap between these values needs."""
        values = list(map(float, values))
        if self.style == "duration":
            is_blurred = len(set(map(self.text, values))) == 1 and len(set(values)) > 1
            return replace(self, parts=self.parts + 1) if is_blurred else self
        if self.is_fraction:
            largest = max((abs(value) for value in values if not math.isnan(value)), default=0)
            needed = digits_for_gap(100 * value for value in values)
            return (
                replace(self, digits=min(needed, max_digits_of_share(largest)))
                if needed > 1
                else self
            )
        if self.digits is None:
            return self
        needed = min(digits_for_gap(values), self.digits + _MAX_FURTHER_DIGITS)
        return replace(self, digits=max(self.digits, needed))

    def text(self, value: float | Floats) -> str:
        value = float(value)
        if math.isnan(value):
            return "–"
        if self.style == "share":
            return self._share(value)
        magnitude = self._magnitude(abs(value))
        return f"−{magnitude}" if value < 0 and not _is_zero(magnitude) else magnitude

    def range_text(self, low: float | Floats, high: float | Floats) -> str:
        return "–" if math.isnan(low) else f"{self.text(low)} to {self.text(high)}"

    def signed(self, change: float | Floats) -> str:
        """Write a difference with its sign. That of two fractions is in points."""
        change = float(change)
        if math.isnan(change):
            return "–"
        if self.is_fraction:
            magnitude = f"{100 * abs(change):,.{self.digits or 1}f} points"
        else:
            magnitude = self._magnitude(abs(change))
        if _is_zero(magnitude):
            return magnitude
        return f"+{magnitude}" if change > 0 else f"−{magnitude}"

    def signed_range(self, low: float, high: float) -> str:
        if math.isnan(low):
            return "–"
        return " to ".join(self.signed(end).removesuffix(" points") for end in (low, high))

    def _share(self, value: float) -> str:
        if self.digits is not None:
            return precise_share(value, self.digits)
        return f"{100 * value:.2g}%" if 1e-6 <= value < _RARE_SHARE else share(value)

    def _magnitude(self, value: float) -> str:
        if self.style == "duration":
            return _duration(value * SECONDS_IN[self.unit], self.parts)
        if self.style == "percent":
            return f"{100 * value:,.{self.digits or 1}f}%"
        digits, unit = self.digits, self.unit
        if digits == 1 and unit in _CURRENCY_SIGNS:
            digits = _CENTS
        number = amount(value) if digits is None else f"{value:,.{digits}f}"
        if unit[-1:].isalpha() or unit.endswith("."):
            return f"{number} {unit}"
        return f"{number}%" if unit == "%" else unit + number


def _is_zero(text: str) -> bool:
    return not any(digit in text for digit in "123456789")


def _duration(seconds: float, part_count: int) -> str:
    """Write it in its largest units, rounded to the last of them."""
    if seconds < SECONDS_IN["min"]:
        return f"{seconds:.3g} s"
    units = [unit for unit, length in SECONDS_IN.items() if length <= seconds][:part_count]
    smallest = SECONDS_IN[units[-1]]
    rest, parts = round(seconds / smallest) * smallest, []
    for unit, length in SECONDS_IN.items():
        count, rest = divmod(rest, length)
        if count:
            parts.append(f"{count:,} {unit}")
    return " ".join(parts)
