"""The cleaning that every cell gets, in Python and in SQL."""

import re
import unicodedata
from datetime import date, datetime, time, timedelta

from dashboard.ingest.staging import literal

_MAX_WHOLE = 1e18
"""A whole number from here up is written with an exponent."""
_NO_BREAK = "\u00a0\u2007\u202f"
_EDGES = " \t\r\n\v\f\u2002\u2003\u2009\u3000\u200b\ufeff" + _NO_BREAK
_TO_SPACE = str.maketrans(dict.fromkeys(_NO_BREAK, " "))

NULL = "\\N"
"""What MySQL, PostgreSQL and Hive write for no value."""
NO_VALUE = re.compile(
    r"[(<\[]?(n\.? ?/? ?[adcv]\.?|k\. ?a\.?|s/?[od]|nan|nat|none|null|nil|missing|blank|empty|leer"
    r"|vide|undefined)[)>\]]?|[-–—.?*…_]+|\.[a-z]|:( ?[a-z]{1,2})?|\[[a-z]{1,4}\]|\([a-z]\)"
    r"|#+|#[¡¿]?[^\W\d]"
    r"[\w/]*[!?]|#(n/[adb]|nv)|[-+]?(inf(inity)?|∞)|0000-00-00( 00:00:00)?|00\.00\.0000",
    re.IGNORECASE,
)
"""What is written for a missing number or date. Among text, these are labels."""
_FORMULA = '^="([^"]*)"$'


def clean(cell: str) -> str:
    cell = cell.strip(_EDGES)
    if cell.startswith(("=", "\\")):
        # Programs write ="007" so that Excel keeps the zeros.
        cell = "" if cell == NULL else re.sub(_FORMULA, r"\1", cell)
    return cell if cell.isascii() else unicodedata.normalize("NFC", cell.translate(_TO_SPACE))


def clean_sql(value: str) -> str:
    """Write SQL that does what `clean` does, and gives NULL for an empty cell."""
    trimmed = f"nullif(trim({value}, {literal(_EDGES)}), '{NULL}')"
    bare = f"regexp_replace({trimmed}, '{_FORMULA}', '\\1')"
    spaced = f"translate({bare}, {literal(_NO_BREAK)}, '   ')"
    plain = f"regexp_full_match({value}, '[!-<>-\\[\\]-~]([ -~]*[!-~])?')"
    return f"CASE WHEN {plain} THEN {value} ELSE nullif(nfc_normalize({spaced}), '') END"


def cell_text(cell: object) -> str:
    """A typed cell of a workbook or a statistics file, as text that reads back the same."""
    match cell:
        case str():
            return cell
        case None:
            return ""
        case bool():
            return "TRUE" if cell else "FALSE"
        case float():
            if cell != cell:
                return ""
            if cell.is_integer() and abs(cell) < _MAX_WHOLE:
                return f"{cell + 0.0:.0f}"
            return f"{cell:.15g}"
        case datetime():
            return "" if cell != cell else cell.isoformat(" ").removesuffix(" 00:00:00")
        case date() | time():
            return cell.isoformat()
        case timedelta():
            seconds = abs(round(cell.total_seconds()))
            sign = "-" if cell < timedelta() else ""
            return f"{sign}{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return str(cell)


def quoted(text: str, limit: int = 60) -> str:
    """A user's text for a one-line message."""
    text = " ".join(text.split())
    return f"“{text if len(text) <= limit else text[: limit - 1] + '…'}”"
