"""Conditions on dimensions, which filters, selections and segments are made of."""

from dashboard.model.frozen import Frozen

Key = str | None
"""Names a category as the data has it, before any merge. None is Missing.

A label is its own key. The keys of numbers and dates spell out their range (`12..24`,
`2024-Q1`), so a filter on them means the same under any bins.
"""


def distinct(names: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(names))


class Condition(Frozen):
    """`dimension` is any of `keys`, or, if negated, none of them."""

    dimension: str
    keys: tuple[Key, ...]
    negated: bool = False

    def opposite(self) -> "Condition":
        return self.but(negated=not self.negated)


Rule = tuple[Condition, ...]
"""The rows that meet every one of the conditions."""
