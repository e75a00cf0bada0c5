"""The functions that a formula may call. No other reaches the SQL."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

ValueType = Literal["number", "text", "date", "truth"]
Parameter = Literal["number", "text", "date", "truth", "any", "like"]
"""The arguments that are "like" share one type, which a "like" result has too."""

MAX_TEXT = 10_000
"""Joined text is cut here, so that no chain of formulas can double it again and again."""


@dataclass(frozen=True)
class Function:
    parameters: tuple[Parameter, ...]
    result: Parameter
    sql: str | Callable[[Sequence[str]], str]
    """A template, or a function, of the arguments' SQL. It never raises, and may give NULL."""
    example: str
    gives: str
    """The example's result, as the preview writes it."""
    defaults: tuple[str, ...] = ()
    """The SQL of the last parameters, which may be left out."""
    repeats: int = 0
    """So many of the last parameters may be given again and again."""
    keeps_unit: bool = False

    def parameters_for(self, count: int) -> tuple[Parameter, ...] | None:
        """List the types of `count` arguments, or give None if it doesn't take so many."""
        further = count - len(self.parameters)
        if further <= 0:
            return self.parameters[:count] if -further <= len(self.defaults) else None
        if not self.repeats or further % self.repeats:
            return None
        return self.parameters + self.parameters[-self.repeats :] * (further // self.repeats)

    def applied(self, arguments: Sequence[str]) -> str:
        lacking = len(self.parameters) - len(arguments)
        complete = [*arguments, *(self.defaults[-lacking:] if lacking > 0 else ())]
        return self.sql.format(*complete) if isinstance(self.sql, str) else self.sql(complete)


def tidied(number: str) -> str:
    """Round to Excel's 15 digits, after which 19.99 − 9.99 is 10."""
    return f"printf('%.15g', {number})::DOUBLE"


def _rounding(whole: str) -> str:
    """`whole` makes a whole number of the shifted magnitude."""
    scale = "pow(10, trunc({1}))"
    return f"TRY(sign({{0}}) * {whole}({tidied(f'abs({{0}}) * {scale}')}) / {scale})"


def _first_case(arguments: Sequence[str]) -> str:
    """A condition that is blank can't be decided, and makes the result blank."""
    pairs = zip(arguments[::2], arguments[1::2], strict=False)
    cases = (f"WHEN {test} IS NULL THEN NULL WHEN {test} THEN {value}" for test, value in pairs)
    otherwise = arguments[-1] if len(arguments) % 2 else "NULL"
    return f"CASE {' '.join(cases)} ELSE {otherwise} END"


def _listing(template: str, separator: str = ", ") -> Callable[[Sequence[str]], str]:
    return lambda arguments: template.format(separator.join(arguments))


def _part_of_date(name: str, example: str, gives: str) -> Function:
    return Function(("date",), "number", f"{name}({{0}})::DOUBLE", example, gives)


def _of_numbers(template: str, example: str, gives: str) -> Function:
    return Function(
        ("number",), "number", _listing(template), example, gives, repeats=1, keeps_unit=True
    )


def _rounded(whole: str, example: str, gives: str) -> Function:
    sql = _rounding(whole)
    return Function(("number", "number"), "number", sql, example, gives, ("0",), keeps_unit=True)


_COUNT = f"least(greatest(trunc({{}}), 0), {MAX_TEXT})::INT"
_WHOLE_MONTHS = "date_diff('month', {0}, {1}) - (day({1}) < day({0}))::INT"
_FIRST_KNOWN = _listing("coalesce({})")
_DAY = "DATE(2024, 8, 15)"

FUNCTIONS: dict[str, Function] = {
    "IF": Function(
        ("truth", "like", "like"),
        "like",
        _first_case,
        'IF(2 > 1, "Big", "Small")',
        "Big",
        ("NULL",),
    ),
    "IFS": Function(
        ("truth", "like"), "like", _first_case, 'IFS(5 < 3, "Low", TRUE, "High")', "High", repeats=2
    ),
    "AND": Function(
        ("truth",), "truth", _listing("{}", " AND "), "AND(2 > 1, 1 > 2)", "No", repeats=1
    ),
    "OR": Function(
        ("truth",), "truth", _listing("{}", " OR "), "OR(2 > 1, 1 > 2)", "Yes", repeats=1
    ),
    "NOT": Function(("truth",), "truth", "NOT {0}", "NOT(1 > 2)", "Yes"),
    "BLANK": Function((), "like", "NULL", "BLANK()", ""),
    "ISBLANK": Function(
        ("any",), "truth", "coalesce({0}::VARCHAR, '') = ''", "ISBLANK(1 / 0)", "Yes"
    ),
    "IFBLANK": Function(
        ("like", "like"), "like", _FIRST_KNOWN, "IFBLANK(BLANK(), 5)", "5", repeats=1
    ),
    "IFERROR": Function(("like", "like"), "like", _FIRST_KNOWN, "IFERROR(1 / 0, 0)", "0"),
    "ROUND": _rounded("round", "ROUND(2.675, 2)", "2.68"),
    "ROUNDUP": _rounded("ceil", "ROUNDUP(-2.1, 0)", "-3"),
    "ROUNDDOWN": _rounded("floor", "ROUNDDOWN(1290, -2)", "1200"),
    "INT": Function(("number",), "number", f"floor({tidied('{0}')})", "INT(-2.1)", "-3"),
    "ABS": Function(("number",), "number", "abs({0})", "ABS(-4)", "4", keeps_unit=True),
    "MOD": Function(
        ("number", "number"), "number", "{0} - {1} * floor({0} / nullif({1}, 0))", "MOD(-3, 2)", "1"
    ),
    "SQRT": Function(("number",), "number", "TRY(sqrt({0}))", "SQRT(16)", "4"),
    "POWER": Function(("number", "number"), "number", "TRY(pow({0}, {1}))", "POWER(2, 3)", "8"),
    "SUM": _of_numbers("list_sum([{}])", "SUM(1, BLANK(), 2)", "3"),
    "AVERAGE": _of_numbers("list_avg([{}])", "AVERAGE(1, BLANK(), 2)", "1.5"),
    "MIN": _of_numbers("least({})", "MIN(4, 2, 3)", "2"),
    "MAX": _of_numbers("greatest({})", "MAX(4, 2, 3)", "4"),
    "DATE": Function(
        ("number", "number", "number"),
        "date",
        "TRY(make_timestamp(trunc({0})::INT, 1, 1, 0, 0, 0)"
        " + to_months(trunc({1})::INT - 1) + to_days(trunc({2})::INT - 1))",
        "DATE(2024, 14, 1)",
        "2025-02-01",
    ),
    "DAYS": Function(
        ("date", "date"),
        "number",
        "({0}::DATE - {1}::DATE)::DOUBLE",
        "DAYS(DATE(2024, 3, 1), DATE(2024, 2, 1))",
        "29",
    ),
    "DATEDIF": Function(
        ("date", "date", "text"),
        "number",
        "CASE WHEN {0}::DATE <= {1}::DATE THEN CASE lower({2}) WHEN 'd' THEN {1}::DATE - {0}::DATE"
        f" WHEN 'm' THEN {_WHOLE_MONTHS} WHEN 'y' THEN ({_WHOLE_MONTHS}) // 12 END END::DOUBLE",
        f'DATEDIF(DATE(1990, 8, 16), {_DAY}, "Y")',
        "33",
    ),
    "EOMONTH": Function(
        ("date", "number"),
        "date",
        "TRY(last_day({0} + to_months(trunc({1})::INT))::TIMESTAMP)",
        f"EOMONTH({_DAY}, 1)",
        "2024-09-30",
    ),
    "YEAR": _part_of_date("year", f"YEAR({_DAY})", "2024"),
    "QUARTER": _part_of_date("quarter", f"QUARTER({_DAY})", "3"),
    "MONTH": _part_of_date("month", f"MONTH({_DAY})", "8"),
    "ISOWEEKNUM": _part_of_date("week", f"ISOWEEKNUM({_DAY})", "33"),
    "DAY": _part_of_date("day", f"DAY({_DAY})", "15"),
    "HOUR": _part_of_date("hour", f"HOUR({_DAY} + 0.75)", "18"),
    "WEEKDAY": Function(
        ("date", "number"),
        "number",
        "CASE {1} WHEN 1 THEN dayofweek({0}) + 1 WHEN 2 THEN isodow({0})"
        " WHEN 3 THEN isodow({0}) - 1 END::DOUBLE",
        f"WEEKDAY({_DAY}, 2)",
        "4",
        ("1",),
    ),
    "LEFT": Function(
        ("text", "number"),
        "text",
        f"left({{0}}, {_COUNT.format('{1}')})",
        'LEFT("NW-12", 2)',
        "NW",
        ("1",),
    ),
    "RIGHT": Function(
        ("text", "number"),
        "text",
        f"right({{0}}, {_COUNT.format('{1}')})",
        'RIGHT("NW-12", 2)',
        "12",
        ("1",),
    ),
    "MID": Function(
        ("text", "number", "number"),
        "text",
        "CASE WHEN {1} >= 1 "
        f"THEN substr({{0}}, {_COUNT.format('{1}')}, {_COUNT.format('{2}')}) END",
        'MID("NW-12", 2, 3)',
        "W-1",
    ),
    "TEXTBEFORE": Function(
        ("text", "text"),
        "text",
        "CASE WHEN contains({0}, {1}) THEN left({0}, strpos({0}, {1}) - 1) END",
        'TEXTBEFORE("NW-12", "-")',
        "NW",
    ),
    "TEXTAFTER": Function(
        ("text", "text"),
        "text",
        "CASE WHEN contains({0}, {1}) THEN substr({0}, strpos({0}, {1}) + length({1})) END",
        'TEXTAFTER("NW-12", "-")',
        "12",
    ),
    "SEARCH": Function(
        ("text", "text"),
        "number",
        "nullif(strpos(lower({1}), lower({0})), 0)::DOUBLE",
        'SEARCH("w", "NW-12")',
        "2",
    ),
    "FIND": Function(
        ("text", "text"), "number", "nullif(strpos({1}, {0}), 0)::DOUBLE", 'FIND("-", "NW-12")', "3"
    ),
    "CONTAINS": Function(
        ("text", "text"),
        "truth",
        "contains(lower(coalesce({0}, '')), lower({1}))",
        'CONTAINS("Gift card", "gift")',
        "Yes",
    ),
    "LEN": Function(("text",), "number", "length(coalesce({0}, ''))::DOUBLE", 'LEN("North")', "5"),
    "UPPER": Function(("text",), "text", "upper({0})", 'UPPER("North")', "NORTH"),
    "LOWER": Function(("text",), "text", "lower({0})", 'LOWER("North")', "north"),
    "TRIM": Function(
        ("text",), "text", "trim(regexp_replace({0}, ' +', ' ', 'g'))", 'TRIM(" a  b ")', "a b"
    ),
    "CONCAT": Function(
        ("text",),
        "text",
        _listing(f"left(concat({{}}), {MAX_TEXT})"),
        'CONCAT("Q", 1)',
        "Q1",
        repeats=1,
    ),
    "VALUE": Function(("text",), "number", "TRY_CAST({0} AS DOUBLE)", 'VALUE("007")', "7"),
}
