"""Checks a formula's names and types, and writes its SQL.

Only the templates in this package, the fields of the table and encoded constants reach that SQL.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Any

from lark import Token, Tree

from dashboard.ingest.cells import quoted
from dashboard.ingest.formulas.functions import FUNCTIONS, Function, ValueType, tidied
from dashboard.ingest.formulas.syntax import FormulaError, parse
from dashboard.ingest.formulas.values import SQL_TYPES, WORDS, Value, converted
from dashboard.ingest.staging import text_literal
from dashboard.model.errors import suggestion
from dashboard.model.schema import Column, Schema

_Node = Tree[Any]
_SPELLINGS = {"−": "-", "×": "*", "÷": "/", "!=": "<>"}
_MICROSECONDS_A_DAY = 86_400_000_000
_TYPES: dict[str, ValueType] = {"number": "number", "date": "date"}
_ACROSS_A_ROW = ("SUM", "AVERAGE", "MIN", "MAX")
"""Of one column, Excel would give its total, and we would give the row's own value."""
_TRUTHS = {"TRUE": "true", "FALSE": "false"}


@dataclass(frozen=True)
class Compiled:
    type: ValueType
    unit: str
    sql: str
    """Its value in a row of `source`."""
    source: str
    """The table, with the named values that `sql` needs."""
    inputs: tuple[str, ...]
    cautions: tuple[str, ...]


def compile_formula(
    formula: str, schema: Schema, relation: str, text_of: Callable[[Column], str]
) -> Compiled:
    """`text_of` gives the SQL for the labels of a column in `relation`."""
    return _Compiler(formula, schema, text_of).compiled(relation)


class _Compiler:
    def __init__(self, formula: str, schema: Schema, text_of: Callable[[Column], str]) -> None:
        self._formula = formula
        self._schema = schema
        self._text_of = text_of
        self._layers: dict[int, list[str]] = defaultdict(list)
        self._inputs: list[str] = []
        self._cautions: list[str] = []

    def compiled(self, relation: str) -> Compiled:
        result = self._named(self._value(parse(self._formula)))
        source = relation
        for level in sorted(self._layers):
            source = f"(SELECT *, {', '.join(self._layers[level])} FROM {source})"
        result_type = result.type or "text"
        sql = f"{result.sql}::{SQL_TYPES[result_type]}"
        inputs, cautions = (tuple(dict.fromkeys(texts)) for texts in (self._inputs, self._cautions))
        return Compiled(result_type, result.unit, sql, source, inputs, cautions)

    def _named(self, value: Value) -> Value:
        """Give a value a name, so that SQL can repeat it without growing at every level.

        What no spreadsheet could hold, such as infinity or the year 20000, becomes blank here.
        """
        if not value.is_computed:
            return value
        name = self._define(value.sql, value.level + 1)
        checks = {
            "number": f"CASE WHEN isfinite({name}) THEN {name} + 0.0 END",
            "date": f"CASE WHEN year({name}) BETWEEN 1 AND 9999 THEN {name} END",
            "text": f"nullif({name}, '')",
        }
        sql = checks.get(value.type or "", name)
        return replace(value, sql=f"({sql})", level=value.level + 1, is_computed=False)

    def _define(self, sql: str, level: int) -> str:
        name = f"t{level}_{len(self._layers[level])}"
        self._layers[level].append(f"{sql} AS {name}")
        return name

    def _mistake(self, problem: str, node: _Node | Token) -> FormulaError:
        place = node if isinstance(node, Token) else node.meta
        return FormulaError(problem, self._formula, place.start_pos or 0, place.end_pos or 0)

    def _value(self, node: _Node) -> Value:
        children: list[Any] = node.children
        first, *others = children
        match node.data:
            case "number":
                return self._number(node, str(first))
            case "text":
                text = first[1:-1].replace('""', '"')
                return Value(text_literal(text), "text", constant=text)
            case "column":
                return self._column(node, first[1:-1].replace("]]", "]"))
            case "word" if first.upper() in _TRUTHS:
                return Value(_TRUTHS[first.upper()], "truth")
            case "word":
                return self._column(node, str(first))
            case "call":
                return self._call(node, first, others)
            case "sign":
                operand = self._as(others[0], "number")
                sql = f"({_SPELLINGS.get(first, first)} {operand.sql})"
                return _computed(sql, "number", [operand], operand.unit)
            case "percent":
                operand = self._as(first, "number")
                return _computed(f"({operand.sql} / 100)", "number", [operand])
        return self._operation(first, _SPELLINGS.get(others[0], str(others[0])), others[1])

    def _number(self, node: _Node, digits: str) -> Value:
        if not math.isfinite(number := float(digits)):
            raise self._mistake("This number is too large.", node)
        return Value(f"({number:.17e})", "number")

    def _column(self, node: _Node, name: str) -> Value:
        by_name = self._schema.by_name
        # A table in Excel writes [@Price] for the value in this row.
        spellings = {" ".join(text.casefold().split()) for text in (name, name.removeprefix("@"))}
        alike = [known for known in by_name if known.casefold() in spellings]
        if name not in by_name and len(alike) != 1:
            raise self._mistake(f"There is no column “{name}”.{suggestion(name, by_name)}", node)
        column = by_name.get(name) or by_name[alike[0]]
        self._inputs.append(column.name)
        if column.unit == "%":
            self._cautions.append(
                f"{quoted(column.name)} counts as it is written, so 42% is 42. "
                "For a fraction, divide it by 100."
            )
        if column.kind in _TYPES:
            return Value(column.field, _TYPES[column.kind], unit=column.unit, column=column)
        return Value(f"({self._text_of(column)})", "text", column=column)

    def _as(self, node: _Node, wanted: ValueType) -> Value:
        return self._fitted(self._value(node), node, wanted)

    def _fitted(self, value: Value, node: _Node, wanted: ValueType) -> Value:
        if fitted := converted(value, wanted):
            return fitted
        subject = quoted(value.column.name) if value.column else "This"
        advice = {
            ("text", "number"): " VALUE(…) reads digits as a number.",
            ("text", "date"): ' A date is written DATE(2024, 1, 31) or "2024-01-31".',
            ("text", "truth"): ' Compare it, as in [Region] = "North".',
        }.get((value.type or "", wanted), "")
        problem = f"{subject} is {WORDS[value.type or wanted]}, where {WORDS[wanted]} is needed."
        raise self._mistake(problem + advice, node)

    def _call(self, node: _Node, word: Token, arguments: Sequence[_Node]) -> Value:
        name = word.upper()
        if not (function := FUNCTIONS.get(name)):
            close = get_close_matches(name, FUNCTIONS, n=1)
            hint = f" Did you mean {close[0]}?" if close else ""
            raise self._mistake(f"There is no function {quoted(word)}.{hint}", word)
        if function.parameters_for(len(arguments)) is None:
            problem = f"{name} has too many or too few values. It goes like {function.example}."
            raise self._mistake(problem, node)
        if name in _ACROSS_A_ROW and len(arguments) == 1:
            problem = (
                f"{name} takes several values of one row, as in {function.example}. "
                "For a whole column, choose it as the outcome."
            )
            raise self._mistake(problem, node)
        values = [self._value(argument) for argument in arguments]
        if name == "DATEDIF" and (values[2].constant or "").upper() not in ("D", "M", "Y"):
            raise self._mistake('The unit is "D", "M" or "Y".', arguments[2])
        return self._applied(function, values, arguments)

    def _applied(
        self, function: Function, values: Sequence[Value], nodes: Sequence[_Node]
    ) -> Value:
        parameters = function.parameters_for(len(values)) or ()
        alike = [v for v, parameter in zip(values, parameters, strict=True) if parameter == "like"]
        shared = _shared_type(alike)
        arguments = []
        for value, node, parameter in zip(values, nodes, parameters, strict=True):
            named = self._named(value)
            wanted = shared if parameter == "like" else parameter
            if wanted and wanted != "any":
                named = self._fitted(named, node, wanted)
            arguments.append(named)
        sql = f"({function.applied([argument.sql for argument in arguments])})"
        if function.result == "like" or function.result == "any":
            if shared is None:
                return Value("NULL", None)
            return _computed(sql, shared, arguments, _shared_unit(alike))
        unit = _shared_unit(arguments) if function.keeps_unit else ""
        return _computed(sql, function.result, arguments, unit)

    def _operation(self, left: _Node, operator: str, right: _Node) -> Value:
        values = [self._value(left), self._value(right)]
        if operator in ("^", "&"):
            function = FUNCTIONS["POWER" if operator == "^" else "CONCAT"]
            return self._applied(function, values, [left, right])
        if operator not in "+-*/":
            return self._comparison(values, operator, [left, right])
        if operator in "+-" and "date" in (value.type for value in values):
            return self._with_dates(values, operator, [left, right])
        first = self._fitted(values[0], left, "number")
        second = self._fitted(values[1], right, "number")
        unit = _unit_of_arithmetic(first.unit, operator, second.unit)
        if operator == "/":
            second = self._named(second)
            return _computed(
                f"({first.sql} / nullif({second.sql}, 0))", "number", [first, second], unit
            )
        return _computed(f"({first.sql} {operator} {second.sql})", "number", [first, second], unit)

    def _with_dates(self, values: Sequence[Value], operator: str, nodes: Sequence[_Node]) -> Value:
        """A date less a date is their distance in days. A number moves a date by so many days."""
        first, second = map(self._named, values)
        if operator == "-" and second.type in ("date", "text"):
            first, second = (
                self._fitted(first, nodes[0], "date"),
                self._fitted(second, nodes[1], "date"),
            )
            sql = f"((epoch_us({first.sql}) - epoch_us({second.sql})) / {_MICROSECONDS_A_DAY})"
            return _computed(sql, "number", [first, second])
        if first.type == "date":
            day, days = first, self._fitted(second, nodes[1], "number")
        else:
            day, days = second, self._fitted(first, nodes[0], "number")
        shift = f"to_microseconds(({days.sql} * {_MICROSECONDS_A_DAY})::BIGINT)"
        return _computed(f"TRY({day.sql} {operator} {shift})", "date", [day, days])

    def _comparison(self, values: Sequence[Value], operator: str, nodes: Sequence[_Node]) -> Value:
        if operator in ("=", "<>") and any(value.is_blank for value in values):
            tested = 1 if values[0].is_blank else 0
            test = self._applied(FUNCTIONS["ISBLANK"], [values[tested]], [nodes[tested]])
            return test if operator == "=" else replace(test, sql=f"(NOT {test.sql})")
        if values[0].type == "truth" and values[0].is_computed and values[1].type != "truth":
            problem = "Comparisons can't be chained. Join them, as in AND(1 < [A], [A] < 3)."
            raise self._mistake(problem, nodes[1])
        # Text gives way to any other type, so that a number is never compared by its spelling.
        types = [value.type for value in values if value.type and value.type != "text"]
        shared: ValueType = "number" if "number" in types else next(iter(types), "text")
        sides = []
        for value, node in zip(values, nodes, strict=True):
            side = self._fitted(self._named(value), node, shared)
            if shared == "text":
                side = replace(side, sql=f"lower(coalesce({side.sql}, ''))")
            elif shared == "number" and (
                value.is_computed or (value.column and value.column.made_from)
            ):
                side = replace(side, sql=tidied(side.sql))
            sides.append(side)
        if operator in ("=", "<>"):
            self._check_label(*values)
            self._check_label(*reversed(values))
        return _computed(f"({sides[0].sql} {operator} {sides[1].sql})", "truth", sides)

    def _check_label(self, compared: Value, constant: Value) -> None:
        column, text = compared.column, constant.constant
        if column and column.kind == "multi" and text:
            self._cautions.append(
                f"{quoted(column.name)} has several answers in a cell. To find one among them, "
                "use CONTAINS, or that answer's own column."
            )
        if not (column and column.kind == "category" and text):
            return
        if text.lower() not in map(str.lower, column.labels):
            hint = suggestion(text, column.labels)
            self._cautions.append(f"No row has {quoted(text)} for {quoted(column.name)}.{hint}")


def _computed(sql: str, result: ValueType, operands: Sequence[Value], unit: str = "") -> Value:
    level = max((operand.level for operand in operands), default=0)
    return Value(sql, result, level, unit, is_computed=True)


def _shared_type(values: Sequence[Value]) -> ValueType | None:
    """Choose the type of a result that can be any of these values. A mixture is text."""
    types = {value.type for value in values if value.type and not value.is_blank}
    if types == {"truth", "number"}:
        return "number"
    return "text" if len(types) > 1 else next(iter(types), None)


def _shared_unit(values: Sequence[Value]) -> str:
    units = {value.unit for value in values if value.unit}
    return units.pop() if len(units) == 1 else ""


def _unit_of_arithmetic(first: str, operator: str, second: str) -> str:
    """An amount keeps its currency through sums, and through scaling by a plain number."""
    if operator in "+-":
        units_differ = first and second and first != second
        return "" if units_differ else (first or second)
    if "%" in (first, second) or (first and second):
        return ""
    return first if operator == "/" else first or second
