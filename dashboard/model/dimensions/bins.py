"""Cuts numbers into categories, and names them."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, Self

import numpy as np

from dashboard.model.errors import UserError
from dashboard.model.schema import Column
from dashboard.model.view import MAX_BINS

_DEFAULT_BINS = 5
_MAX_SHARE_IN_A_BIN = 0.6
"""Where round steps put more of the rows into one bin, the edges are quantiles."""
_MIN_WITH_SEPARATOR = 10_000
"""Years are written without a thousands separator, so it starts at five digits."""


@dataclass(frozen=True)
class Span:
    """The numbers from `low` up to but not including `high`, or one number if they are equal."""

    low: float
    high: float

    @property
    def key(self) -> str:
        if self.low == self.high:
            return plain_number(self.low)
        return "..".join(plain_number(e) if math.isfinite(e) else "" for e in (self.low, self.high))

    @classmethod
    def parse(cls, key: str) -> Self | None:
        low, dots, high = key.partition("..")
        try:
            span = cls(float(low or "-inf"), float(high or "inf") if dots else float(low))
        except ValueError:
            return None
        return span if span.low < span.high or math.isfinite(span.high - span.low) else None

    @classmethod
    def closed(cls, first: float, last: float, column: Column) -> Self:
        """Make the span from `first` to `last`, both included. Either can be infinite."""
        if first > last:
            raise UserError("The first number must not be larger than the second.")
        if first == last or math.isinf(last):
            return cls(first, last)
        return cls(first, math.floor(last) + 1 if column.whole else math.nextafter(last, math.inf))

    def last(self, column: Column) -> float | None:
        """The highest value that it holds, if that is one that a person would type."""
        if self.low == self.high or math.isinf(self.high):
            return self.high
        if column.whole:
            return math.ceil(self.high) - 1
        below = math.nextafter(self.high, -math.inf)
        return below if self.high and _significant(below, 15) == below else None

    def label(self, column: Column) -> str:
        low, high = self.low, self.high
        if low == high:
            return _written(low, column)
        if math.isfinite(high) and not column.whole and (end := self.last(column)) is not None:
            start = "Up" if math.isinf(low) else _written(low, column)
            return f"{start} to {_written(end, column)}"
        if math.isinf(high):
            return "Any number" if math.isinf(low) else f"{_written(low, column)} or more"
        if math.isinf(low):
            if column.whole and column.quantiles and math.ceil(high) - 1 == column.quantiles[0]:
                return _written(column.quantiles[0], column)
            return f"Under {_written(high, column)}"
        first, last = math.ceil(low), math.ceil(high) - 1
        if not column.whole or first > last:
            return f"{_written(low, column)} to <{_written(high, column)}"
        return " to ".join(_written(end, column) for end in dict.fromkeys((first, last)))


def plain_number(value: float) -> str:
    """The shortest text that reads back as `value`."""
    return repr(float(value) + 0.0).removesuffix(".0")


def spans(column: Column, edges: Sequence[float]) -> list[Span]:
    """The categories of a number. The outer bins are open, so that every value has one."""
    if not edges and (column.values or not column.quantiles):
        return [Span(value, value) for value in column.values]
    bounds = (-math.inf, *(edges or default_edges(column)), math.inf)
    return [Span(low, high) for low, high in pairwise(bounds)]


def default_edges(column: Column) -> tuple[float, ...]:
    """Round steps over the bulk of the data; or rounded quantiles, where most would share a bin."""
    if column.values or not column.quantiles:
        return ()
    quantiles = np.array(column.quantiles)
    low, high = float(quantiles[2]), float(quantiles[-3])
    if low == high:
        low, high = column.quantiles[0], column.quantiles[-1]
    step = _round_step(high / _DEFAULT_BINS - low / _DEFAULT_BINS, column.whole)
    multiples = range(math.floor(low / step) + 1, math.ceil(high / step))
    edges = _inside(column, [_significant(i * step, 15) for i in multiples])
    fullest = np.bincount(np.searchsorted(edges, quantiles, side="right")).max() / len(quantiles)
    if fullest > _MAX_SHARE_IN_A_BIN:
        picks = np.quantile(quantiles, np.arange(1, _DEFAULT_BINS) / _DEFAULT_BINS, method="lower")
        rounded = [float(pick) for pick in picks]
        if column.whole and rounded[0] == column.quantiles[0]:
            rounded.append(rounded[0] + 1)
        digits = 2 + max(0, math.floor(math.log10(max(abs(low), abs(high)) / step / 10 + 1e-9)))
        by_count = _inside(column, [_significant(pick, digits) for pick in rounded])
        edges = by_count if len(by_count) > 1 else tuple(sorted({*edges, *by_count}))
    return edges or (column.quantiles[-1],)


def equal_edges(column: Column, bins: int, method: Literal["width", "count"]) -> tuple[float, ...]:
    """The edges of `bins` bins of equal width, or of about equal count. Ties can leave fewer."""
    if not column.quantiles:
        return ()
    low, high = column.quantiles[0], column.quantiles[-1]
    steps = np.arange(1, bins) / bins
    if method == "count":
        picks = np.quantile(column.quantiles, steps, method="nearest")
    else:
        picks = low * (1 - steps) + high * steps
    if column.whole:
        return _inside(column, [float(math.ceil(round(pick, 9))) for pick in picks])
    # The fewest digits that move no edge by more than a hundredth of the narrowest bin.
    gaps = np.diff(np.unique([low, *picks, high]))
    slack = gaps.min() / 100 if len(gaps) else 0
    close = (d for d in range(1, 16) if all(abs(_significant(p, d) - p) <= slack for p in picks))
    digits = next(close, 17)
    return _inside(column, [_significant(pick, digits) for pick in picks])


def typed_edges(text: str) -> tuple[float, ...]:
    """Edges as the user types them: `18, 30, 65`."""
    separator = r"[;,]?\s+|;|,(?![0-9]{3}\b)" if " " in text.strip() else "[;,]"
    edges = set()
    for part in filter(None, re.split(separator, text)):
        try:
            edges.add(float(part.replace(",", "")))
        except ValueError:
            edges.add(math.nan)
        if not all(map(math.isfinite, edges)):
            raise UserError(f"“{part}” is not a number. Type the edges like this: 18, 30, 65.5")
    if not 0 < len(edges) < MAX_BINS:
        raise UserError(f"Type 1 to {MAX_BINS - 1} edges, like this: 18, 30, 65.5")
    return tuple(sorted(edges))


def typed_number(text: str, blank: float, unit: str = "") -> float:
    """A number as the page writes them, or `blank` if nothing is typed."""
    plain = text.replace(unit, "").strip().replace("−", "-")
    if re.fullmatch(r"-?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?", plain):
        plain = plain.replace(",", "")
    try:
        value = float(plain) if text.strip() else None
    except ValueError:
        value = math.nan
    if value is not None and not math.isfinite(value):
        raise UserError(f"“{text}” is not a number. Type it like this: 1250.5")
    return blank if value is None else value


def _inside(column: Column, edges: Sequence[float]) -> tuple[float, ...]:
    return tuple(sorted({e for e in edges if column.quantiles[0] < e <= column.quantiles[-1]}))


def _round_step(rough: float, whole: bool) -> float:
    rough = max(rough, 1 if whole else 1e-300)
    power = 10.0 ** math.floor(math.log10(rough))
    steps = [m * power for m in (1, 2, 2.5, 5, 10) if not whole or (m * power).is_integer()]
    return min(steps, key=lambda step: abs(math.log(step / rough)))


def _significant(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def _written(value: float, column: Column) -> str:
    large = max(map(abs, column.quantiles), default=0) >= _MIN_WITH_SEPARATOR
    digits = f"{abs(value):,.15g}" if large or column.unit else f"{abs(value):.15g}"
    sign = "-" if value < 0 else ""
    if column.unit[-1:].isalpha() or column.unit.endswith("."):
        return f"{sign}{digits} {column.unit}"
    return f"{sign}{digits}%" if column.unit == "%" else f"{sign}{column.unit}{digits}"
