"""What a cell's number format says that its number is: a date, a duration, a code, a share."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import lru_cache, partial
from typing import TypeVar

from dashboard.ingest.cells import cell_text

# The formats that the standard gives a number in place of a code, as far as they matter here.
BUILT_IN = {
    2: "0.00",
    9: "0%",
    10: "0.00%",
    22: "ymd h:mm",
    45: "mm:ss",
    46: "[h]:mm:ss",
    47: "mm:ss.0",
}
BUILT_IN |= dict.fromkeys((*range(14, 18), *range(27, 32), 36, *range(50, 55), 57, 58), "ymd")
BUILT_IN |= dict.fromkeys((*range(18, 22), *range(32, 36), 55, 56), "h:mm")

K = TypeVar("K")
_LITERAL = re.compile(r'"[^"]*"|\\.|[_*].|\[(?![hms]+\])[^\]]*\]', re.IGNORECASE)


@dataclass(frozen=True)
class Format:
    text: Callable[[float], str]
    duration: bool = False
    money: bool = False
    decimals: bool = False
    """It shows a fixed number of them, and so can tell version 2.10 from 2.1."""


@lru_cache(maxsize=1000)
def format_of(code: str, from_1904: bool) -> Format | None:
    """Read a format's code. None if the number says it all, as a share or money does."""
    first = code.partition(";")[0]
    bare = _LITERAL.sub("", first).lower().replace("general", "")
    if re.search(r"\[[hms]+\]", bare) or (re.search("m:?s", bare) and not re.search("[hyd]", bare)):
        return Format(lambda days: _moment(timedelta(), days), duration=True)
    if re.search("[yd]", bare) or (re.search("m", bare) and not re.search("[hs]", bare)):
        start = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)
        return Format(lambda days: _moment(start, days if from_1904 else _leap_corrected(days)))
    if re.search("[hs]", bare):
        return Format(_time_of_day)
    mask = re.sub(r'\[[^\]]*\]|["\\]', "", first)
    if re.fullmatch(r"([A-Z]{1,4}[- ]?)?0{2,}([- ]0+)*", mask):
        return Format(lambda number: _masked(number, mask))
    if fixed := re.fullmatch(r"#*0?\.(0{2,9})", mask):
        return Format(partial(padded, decimals=len(fixed[1])), decimals=True)
    return None


def _leap_corrected(days: float) -> float:
    """Correct the days before day 60, which Excel takes for a 29 February 1900 that never was."""
    return days + 1 if 0 < days < 60 else days


def padded(number: float, decimals: int) -> str:
    """A fraction with the zeros that its format adds. It is never rounded."""
    text = cell_text(number)
    whole, point, fraction = text.partition(".")
    return f"{whole}.{fraction.ljust(decimals, '0')}" if point and "e" not in text else text


def with_currencies(codes: Mapping[K, str], from_1904: bool) -> dict[K, Format]:
    """The formats that matter. Among several currencies, each amount shows its own."""
    formats = {
        key: number_format
        for key, code in codes.items()
        if (number_format := format_of(code, from_1904))
    }
    signs = {
        key: sign for key, code in codes.items() if key not in formats and (sign := _sign(code))
    }
    if len(set(signs.values())) > 1:
        formats |= {key: Format(partial(_money, sign), money=True) for key, sign in signs.items()}
    return formats


def _sign(code: str) -> str:
    match = re.search(r"\[\$([^-\]]+)|([$€£¥₹])", re.sub(r"\[\$-[^\]]*\]", "", code))
    return match[1] or match[2] if match else ""


def _money(sign: str, amount: float) -> str:
    return f"{sign} {cell_text(amount)}"


@lru_cache(maxsize=20_000)
def _moment(start: datetime | timedelta, days: float) -> str:
    try:
        return cell_text(start + timedelta(seconds=round(days * 86_400)))
    except (OverflowError, ValueError):
        return cell_text(days)


def _time_of_day(days: float) -> str:
    if 0 <= days < 1:
        return _moment(timedelta(), days).zfill(8)
    return _moment(datetime(1899, 12, 30) if days > 366 else timedelta(), days)


def _masked(number: float, mask: str) -> str:
    """Write the digits into the mask, as 00000 shows a postcode with its leading zero."""
    if not (number.is_integer() and 0 <= number < 1e18):
        return cell_text(number)
    digit_count = mask.count("0")
    digits = f"{number:0{digit_count}.0f}"
    extra = len(digits) - digit_count + 1
    pieces = iter([digits[:extra], *digits[extra:]])
    return "".join(next(pieces) if character == "0" else character for character in mask)
