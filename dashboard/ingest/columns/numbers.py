"""Recognises numbers as people write them: digits, in a dress of signs, a unit and a flag."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache

from dashboard.ingest.columns.locales import is_currency
from dashboard.ingest.options import DecimalMark
from dashboard.ingest.staging import literal

MARKS: tuple[DecimalMark, ...] = (".", ",")
# No zero may lead, and a whole number must fit a double: anything else is a code.
PLAIN = r"-?(?:(?:0|[1-9][0-9]{0,14})(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]{1,2})?"
PLAIN_WITH_COMMA = r"-?(?:0|[1-9][0-9]{0,14})(?:,[0-9]+)?"
CODE = re.compile(r"0[0-9]+|[0-9]{16,}|\+[0-9]{9,}")

_DIGITS = "[.,]?[0-9](?:[0-9.,'’ \u2009]*[0-9])?(?:[.,][-–—]{0,2})?(?:[eE][-+]?[0-9]+)?"
PARTS = rf"^([^0-9]*[A-Za-z/]\.|[^0-9]*?)({_DIGITS})([^0-9]*)$"
"""What stands before the digits, they, and what follows. DuckDB reads the same pattern."""

_PARTS = re.compile(PARTS)
_PLAIN = re.compile(PLAIN)
_MAX_CHARACTERS = 60
_DASHES = "-−–—"
_FLAG = re.compile(r"(?: [bcdefnprsuz]{1,3}| ?[(\[][a-z]{1,3}[)\]]| ?[*†‡¹²³⁴]+)$")
_LEDGER = re.compile(r" ?\b(CR|DR|Cr|Dr)\.?$")
_BRACKETS = re.compile(r"([^()]*)\(([^()]*#[^()]*)\)([^()]*)")
_SIGNS = re.compile(f"[{_DASHES}+▲△]")
_OTHER_SCRIPTS = str.maketrans("٫٬٪", ".,%", "\u200e\u200f\u061c")
# Codes of currencies that are English words too.
_WORDS = {"ALL", "BOB", "CUP", "GEL", "MAD", "MOP", "PEN", "SOS", "TOP"}


@dataclass(frozen=True)
class Dress:
    sign: int = 1
    unit: str = ""
    flag: str = ""
    """A statistical office's mark for a provisional or estimated figure."""


@dataclass(frozen=True)
class Written:
    digits: str
    dress: Dress

    def value(self, mark: DecimalMark) -> float | None:
        if not digits_pattern(mark).fullmatch(self.digits):
            return None
        bare = re.sub(_noise(mark), "", self.digits).rstrip("-").replace(",", ".")
        amount = self.dress.sign * float(bare) + 0.0
        return amount if math.isfinite(amount) else None


@cache
def digits_pattern(mark: DecimalMark) -> re.Pattern[str]:
    point, group = (r"\.", "[, '’\u2009]") if mark == "." else (",", "[. '’\u2009]")
    whole = f"0|[1-9][0-9]{{0,14}}|[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}}){{1,4}}"
    if mark == ".":
        whole += "|[1-9][0-9]?(?:,[0-9]{2}){1,4},[0-9]{3}"
    number = f"(?:(?:{whole})(?:{point}[0-9]*)?|{point}[0-9]+)(?:[eE][-+]?[0-9]{{1,3}})?"
    # "50.-" is fifty exactly.
    return re.compile(f"{number}|(?:{whole}){point}[-–—]{{1,2}}")


def written(text: str) -> Written | None:
    if not (parts := _parts(text)):
        bare = text.strip(f"{_DASHES} ?")
        # The accounting format writes zero as a dash beside the currency.
        dashed = len(text) < 20 and sum(map(text.count, _DASHES)) == 1 and bare
        return Written("0", Dress(unit=bare)) if dashed and is_currency(bare) else None
    before, digits, after = parts
    its_dress = dress(f"{before}#{after}")
    return Written(digits, its_dress) if its_dress else None


def number(text: str, mark: DecimalMark) -> float | None:
    if mark == "." and _PLAIN.fullmatch(text):
        return float(text) + 0.0
    spelling = written(text)
    return spelling.value(mark) if spelling else None


def is_number(text: str) -> bool:
    """Whether it is one even out of context, where "R1" and "TOP 10" are labels."""
    if _PLAIN.fullmatch(text):
        return True
    if not (parts := _parts(text)):
        return False
    before, digits, after = parts
    letters = "".join(character for character in before + after if character.isalpha())
    money = bool(re.search(r"[0-9][.,][0-9]{2}(?![0-9])|[0-9][., ][0-9]{3}", digits))
    spaced = before.endswith(" ") or after.startswith(" ") or not letters.isascii()
    signed = any(unicodedata.category(character) == "Sc" for character in before + after)
    worded = letters in _WORDS or (len(letters) == 1 and before[:1].isalpha())
    if letters and not (money or signed or (spaced and not worded)):
        return False
    return any(number(text, mark) is not None for mark in MARKS)


@lru_cache(maxsize=4096)
def dress(shape: str) -> Dress | None:
    """Read what stands around a number. `shape` is its text, with # in place of its digits."""
    text = shape.removeprefix("'").strip()
    negative = []
    if ledger := _LEDGER.search(text):
        text = text[: ledger.start()]
        negative.append(ledger[1].upper() == "CR")
    if flag := _FLAG.search(text):
        text = text[: flag.start()]
    if brackets := _BRACKETS.fullmatch(re.sub("^<(.*)>$", r"(\1)", text)):
        text = "".join(brackets.groups())
        negative.append(True)
    negative += [sign != "+" for sign in _SIGNS.findall(text)]
    before, _, after = _SIGNS.sub("", text).partition("#")
    units = sorted(filter(None, (before.strip(), after.strip())), key=len)
    # "5+" is a band, and "#5" a rank.
    if len(negative) > 1 or "+" in text.partition("#")[2] or "#" in after:
        return None
    if units != ["%"] and not all(map(is_currency, units)):
        return None
    return Dress(-1 if any(negative) else 1, "".join(units[-1:]), flag[0].strip() if flag else "")


def digits_sql(text: str) -> str:
    return f"regexp_extract({text}, {literal(PARTS)}, 2)"


def shape_sql(text: str) -> str:
    return f"regexp_replace({text}, {literal(PARTS)}, '\\1#\\3')"


def fits_sql(text: str, mark: DecimalMark) -> str:
    return f"regexp_full_match({digits_sql(text)}, {literal(digits_pattern(mark).pattern)})"


def size_sql(text: str, mark: DecimalMark) -> str:
    """Write SQL for `Written.value` without the sign, for a cell that fits."""
    bare = f"rtrim(regexp_replace({digits_sql(text)}, '{_noise(mark)}', '', 'g'), '-')"
    return f"TRY_CAST(replace({bare}, ',', '.') AS DOUBLE)"


def _noise(mark: DecimalMark) -> str:
    return f"[^-+0-9eE{mark}]"


def _parts(text: str) -> tuple[str, ...] | None:
    if len(text) > _MAX_CHARACTERS:
        return None
    match = _PARTS.fullmatch(text if text.isascii() else _in_latin_digits(text))
    return match and match.groups()


def _in_latin_digits(text: str) -> str:
    def latin(character: str) -> str:
        if "\uff01" <= character <= "\uff5e":
            return unicodedata.normalize("NFKC", character)
        return str(unicodedata.decimal(character, character))

    return "".join(map(latin, text.translate(_OTHER_SCRIPTS)))
