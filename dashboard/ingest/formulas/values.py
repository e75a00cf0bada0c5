"""The typed values of a formula, and how one type stands in for another."""

from dataclasses import dataclass, replace
from datetime import datetime

from dashboard.ingest.formulas.functions import ValueType
from dashboard.model.schema import Column

SQL_TYPES: dict[ValueType, str] = {
    "number": "DOUBLE",
    "text": "VARCHAR",
    "date": "TIMESTAMP",
    "truth": "BOOLEAN",
}
WORDS: dict[ValueType, str] = {
    "number": "a number",
    "text": "text",
    "date": "a date",
    "truth": "a condition",
}
_YES_AND_NO = ({"yes", "no"}, {"true", "false"}, {"y", "n"})
_YES = "('yes', 'true', 'y')"


@dataclass(frozen=True)
class Value:
    sql: str
    type: ValueType | None
    """None for BLANK(), which fits any type."""
    level: int = 0
    """The number of layers of named values that its SQL stands on."""
    unit: str = ""
    constant: str | None = None
    """Its text, if the formula spells that out."""
    column: Column | None = None
    is_computed: bool = False

    @property
    def is_blank(self) -> bool:
        """Whether it is written as a blank. Excel's users write "" for one."""
        return self.type is None or self.constant == ""


def converted(value: Value, wanted: ValueType) -> Value | None:
    """Give the value as another type, or None if it can't be taken for one."""
    if value.type == wanted:
        return value
    sql = _conversion(value, wanted)
    return None if sql is None else replace(value, sql=f"({sql})", type=wanted, unit="")


def _conversion(value: Value, wanted: ValueType) -> str | None:
    sql = value.sql
    if value.is_blank:
        return f"NULL::{SQL_TYPES[wanted]}"
    match value.type, wanted:
        case "truth", "number":
            return f"{sql}::DOUBLE"
        case "number", "truth":
            return f"{sql} <> 0"
        case "number", "text":
            return f"printf('%.15g', {sql} + 0.0)"
        case "date", "text":
            return f"replace(strftime({sql}, '%Y-%m-%d %H:%M:%S'), ' 00:00:00', '')"
        case "truth", "text":
            return f"['No', 'Yes'][{sql}::INT + 1]"
        case "text", "truth" if value.column and _says_yes_or_no(value.column):
            return f"lower({sql}) IN {_YES}"
        case "text", "date" if moment := _moment(value.constant or ""):
            return f"TIMESTAMP '{moment.isoformat(' ')}'"
    return None


def _says_yes_or_no(column: Column) -> bool:
    labels = {label.lower() for label in column.labels}
    return column.kind == "category" and any(labels <= pair for pair in _YES_AND_NO)


def _moment(text: str) -> datetime | None:
    try:
        return datetime.fromisoformat(text).replace(tzinfo=None)
    except ValueError:
        return None
