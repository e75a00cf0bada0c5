"""The common formulas, which dropdowns put together."""

from dataclasses import dataclass

from dashboard.ingest.formulas.syntax import reference
from dashboard.model.schema import Column, Kind

_NUMBERS: tuple[Kind, ...] = ("number",)
_DATES: tuple[Kind, ...] = ("date",)
_TEXTS: tuple[Kind, ...] = ("category", "text")
_ANY: tuple[Kind, ...] = (*_NUMBERS, *_DATES, *_TEXTS)


@dataclass(frozen=True)
class Recipe:
    label: str
    kinds: tuple[Kind, ...]
    """Those of the columns that it takes."""
    formula: str
    name: str
    """This and the formula have the columns as `{a}` and `{b}`."""

    @property
    def takes_two(self) -> bool:
        return "{b}" in self.formula

    def takes(self, column: Column) -> bool:
        return column.kind in self.kinds

    def written(self, first: str, second: str) -> tuple[str, str]:
        """Give a name for the new column, and its formula."""
        formula = self.formula.format(a=reference(first), b=reference(second))
        return self.name.format(a=first, b=second), formula


RECIPES = {
    "difference": Recipe("A minus B", _NUMBERS, "{a} - {b}", "{a} minus {b}"),
    "sum": Recipe("A plus B", _NUMBERS, "{a} + {b}", "{a} plus {b}"),
    "product": Recipe("A times B", _NUMBERS, "{a} * {b}", "{a} times {b}"),
    "quotient": Recipe("A divided by B", _NUMBERS, "{a} / {b}", "{a} per {b}"),
    "above": Recipe("Whether A is above B", _NUMBERS, "{a} > {b}", "{a} above {b}"),
    "rounded": Recipe("A, rounded", _NUMBERS, "ROUND({a}, 0)", "{a}, rounded"),
    "zero": Recipe("A, with 0 for a blank", _NUMBERS, "IFBLANK({a}, 0)", "{a} or 0"),
    "days": Recipe("Days from A to B", _DATES, "DAYS({b}, {a})", "Days from {a} to {b}"),
    "later": Recipe("Whether A is after B", _DATES, "DAYS({a}, {b}) > 0", "{a} after {b}"),
    "year": Recipe("The year of A", _DATES, "YEAR({a})", "{a}, year"),
    "month": Recipe("The month of A", _DATES, "MONTH({a})", "{a}, month"),
    "weekend": Recipe(
        "Whether A is at a weekend", _DATES, "WEEKDAY({a}, 2) > 5", "{a} at a weekend"
    ),
    "start": Recipe("The first letters of A", _TEXTS, "LEFT({a}, 2)", "Start of {a}"),
    "word": Recipe(
        "The first word of A", _TEXTS, 'TEXTBEFORE({a} & " ", " ")', "First word of {a}"
    ),
    "joined": Recipe("A joined with B", _ANY, '{a} & " " & {b}', "{a} and {b}"),
    "filled": Recipe("Whether A has a value", _ANY, "NOT(ISBLANK({a}))", "Has {a}"),
}
