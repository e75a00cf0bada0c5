"""Names of months and currencies, from CLDR. Each is loaded only once a cell may need it."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache
from typing import Any

_LANGUAGES = (
    "en de fr es it pt nl sv da nb fi pl cs sk hu ro bg ru uk el tr id ms ca hr sl lt lv et is"
)
# Where the currency's sign is made of letters.
_LETTERED = "sv_SE da_DK pl_PL cs_CZ hu_HU id_ID ms_MY en_ZA en_KE en_PK es_PE es_BO"
# CLDR has these only as narrow signs or in its names, which Babel doesn't give.
_SPOKEN = ("lei", "tl", "fr", "sfr", "din", "руб", "грн", "лв", "円", "元", "원", "euro", "euros")
_CALENDAR_LIKE = re.compile(
    "^(jan|ene|gen|fe[bv]|ma[aeiyjrg]|mrt|a[bpv]r|ju[ilny]|a[ugo][gou]|se[pt]|o[ckut]t|nov|d[ei][czs])"
    "|(tag|woch|dag|di|[nlv]es|feira|kuu|ien|ec|брь|арь|аль)$|^(mo|di|mi|do|fr|sa|so)$"
)


def _locale(name: str) -> Any:
    from babel import Locale

    return Locale.parse(name)


def plain_name(name: str) -> str:
    letters = unicodedata.normalize("NFKD", name.casefold())
    return "".join(letter for letter in letters if letter.isalpha())


@cache
def months() -> dict[str, dict[str, int]]:
    """For each language, English first, the month of each name and its usual short forms."""
    by_language: dict[str, dict[str, int]] = {}
    for language in _LANGUAGES.split():
        forms = _locale(language).months
        names = {
            plain_name(name): number
            for context in ("format", "stand-alone")
            for width in ("wide", "abbreviated")
            for number, name in forms[context][width].items()
        }
        starts = {(name[:length], number) for name, number in names.items() for length in (3, 4)}
        cut = [start for start, _ in starts]
        by_language[language] = {s: number for s, number in starts if cut.count(s) == 1} | names
    by_language["de"] |= {"mrz": 3, "janner": 1, "jan": 1}
    return by_language


def calendar_order(labels: Sequence[str]) -> list[str] | None:
    """Sort the labels, if they are the months or the weekdays of one of the languages."""
    plain = {label: plain_name(label) for label in labels}
    if not 3 <= len(labels) <= 12 or any(map(str.isdigit, "".join(labels))):
        return None
    # Loading takes half a second, which labels that look like neither shouldn't wait for.
    if sum(bool(_CALENDAR_LIKE.search(name)) for name in plain.values()) < len(labels) / 2:
        return None
    for names in (*months().values(), *map(_weekdays, _LANGUAGES.split())):
        if all(name in names for name in plain.values()):
            return sorted(labels, key=lambda label: names[plain[label]])
    return None


def _weekdays(language: str) -> dict[str, int]:
    forms = _locale(language).days["format"]
    return {
        plain_name(n): day for width in ("wide", "abbreviated") for day, n in forms[width].items()
    }


@cache
def _currency_codes() -> frozenset[str]:
    from babel.core import get_global

    return frozenset(
        code
        for history in get_global("territory_currencies").values()
        for code, _, end, tender in history
        if tender and (end is None or end[0] >= 2000)
    )


@cache
def _lettered_signs() -> frozenset[str]:
    from babel.numbers import get_territory_currencies

    signs = (
        locale.currency_symbols.get(code, code)
        for locale in map(_locale, _LETTERED.split())
        for code in get_territory_currencies(locale.territory)
    )
    return frozenset(sign.casefold().rstrip(".") for sign in (*signs, *_SPOKEN))


def is_currency(text: str) -> bool:
    """A sign with up to three letters, as `A$`; a code, as `SEK`; or letters, as `Kč`."""
    signs = [character for character in text if unicodedata.category(character) == "Sc"]
    letters = text.replace(signs[0], "", 1).strip() if signs else text
    if signs:
        return not letters or (len(letters) <= 3 and letters.isalpha())
    if len(text) == 3 and text.isupper() and text in _currency_codes():
        return True
    # "Ft" is the forint, but "ft" is a length.
    return len(text) <= 5 and text != "ft" and text.casefold().rstrip(".") in _lettered_signs()


def has_three_decimals(code: str) -> bool:
    """Whether the currency has three decimals, as the dinars do."""
    from babel.numbers import get_currency_precision

    return get_currency_precision(code) == 3
