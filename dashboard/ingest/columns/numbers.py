"""Recognises numbers as people write them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

from dashboard.ingest.options import DecimalMark

_SIGN = "[-+−–]"
_CURRENCY = r"(?:US\$|R\$|[$€£¥₹₩₽₺]|USD|EUR|GBP|CHF|kr\.?|zł|Kč)"
_UNIT = re.compile(f"{_CURRENCY}|%")

# No zero may lead, and a whole number must fit a double: anything else is a code.
PLAIN = r"-?(?:(?:0|[1-9][0-9]{0,14})(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]{1,2})?"
CODE = re.compile(r"0[0-9]+|[0-9]{16,}")


@cache
def pattern(mark: DecimalMark) -> re.Pattern[str]:
    """Matches a number with this decimal mark. DuckDB reads the same pattern."""
    point, group = (r"\.", "[, '’\u2009]") if mark == "." else (",", "[. '’\u2009]")
    whole = f"0|[1-9][0-9]{{0,14}}|[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}}){{1,4}}"
    if mark == ".":
        whole += "|[1-9][0-9]?(?:,[0-9]{2}){1,4},[0-9]{3}"
    digits = f"(?:(?:{whole})(?:{point}[0-9]*)?|{point}[0-9]+)(?:[eE][-+]?[0-9]{{1,2}})?"
    before, after = f"(?:{_CURRENCY} ?)?", f"(?: ?(?:{_CURRENCY}|%))?"
    return re.compile(
        f"{_SIGN}?{before}{digits}{after}|{_CURRENCY} ?{_SIGN}{digits}"
        f"|{before}\\({before}{digits}{after}\\){after}|{digits}-"
    )


def is_number(text: str) -> bool:
    return bool(pattern(".").fullmatch(text) or pattern(",").fullmatch(text))


def units(values: Iterable[str]) -> set[str]:
    """The currency and percent signs among `values`; "" stands for a bare number but zero."""
    found = ((_UNIT.search(value), value) for value in values)
    return {unit[0] if unit else "" for unit, value in found if unit or value.strip("0.,")}


@dataclass(frozen=True)
class NumberStyle:
    mark: DecimalMark

    def value(self, text: str) -> float:
        digits = re.sub(self._noise, "", _UNIT.sub("", text)).strip("+-").replace(",", ".")
        return -float(digits) if re.search(self._minus, text) else float(digits)

    def sql(self, text: str) -> str:
        """As `value`, for the cleaned cell `text`; NULL if it is no such number."""
        accepted = pattern(self.mark).pattern.replace("'", "''")
        bare = f"regexp_replace({text}, '{_UNIT.pattern}|{self._noise}', '', 'g')"
        return (
            f"CASE WHEN regexp_full_match({text}, '{accepted}') THEN "
            f"TRY_CAST(replace(trim({bare}, '+-'), ',', '.') AS DOUBLE) * "
            f"CASE WHEN regexp_matches({text}, '{self._minus}') THEN -1 ELSE 1 END + 0.0 END"
        )

    @property
    def _noise(self) -> str:
        return f"[^-+0-9eE{self.mark}]"

    @property
    def _minus(self) -> str:
        return "^[^0-9]*[-−–(]|-$"
