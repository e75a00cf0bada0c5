"""What a column's name says about its cells. It is weak evidence, for when they leave it open."""

import re
from typing import Literal

from dashboard.model.phrases import spaced

_IDENTIFIER = re.compile(
    r"(?i:(^|[\W_])(id|key|zip|plz|postcode|zipcode|code|phone)$|^(id[\W_]|rownames$|index$))"
    r"|(?i:(case|object|row|user|customer)id$)|[a-z]I[Dd]$"
)
_WEIGHT = re.compile(
    r"^(n|counts?|cases|anzahl|freq(uency)?|w(ei)?g?h?t|gewicht|poids|peso)$"
    r"|(survey|sampl(e|ing)|final|person|household|case|design|post).?(weight|wg?t)"
    r"|^(weight|wg?t)_?(final|[0-9])$|^[fp]weight$",
    re.IGNORECASE,
)
_AVERAGE = re.compile(
    r"\b(average|avg|mean|median|rates?|ratio|proportion|per|density|expectancy|percent(age|ile)?"
    r"|probability|growth|margin|fertility|prevalence|incidence)\b|%",
    re.IGNORECASE,
)
_AVERAGE_UNLESS_COUNTED = re.compile(
    r"^(?!(total )?(number|count) of ).*\b(index|share|price|age|score|temperature|rank|change)\b",
    re.IGNORECASE,
)
_SUMMED = re.compile(
    r"\b(count|number|total|sum|population|persons|people|households|mass|tonnes|sales|amount"
    r"|revenue|expenditure|turnover|quantity|births|deaths)\b",
    re.IGNORECASE,
)


def of_identifier(name: str) -> bool:
    return bool(_IDENTIFIER.search(name))


def of_weight(name: str) -> bool:
    return bool(_WEIGHT.search(name))


def _words(name: str) -> str:
    """The name's words in lower case, with single spaces and without any unit."""
    words = spaced(re.sub(r"\s*[(\[].*[)\]]$", "", name))
    return " ".join(re.findall(r"[^\W_]+|#", words.casefold()))


def _finds(pattern: str, name: str) -> bool:
    return bool(re.search(pattern, _words(name)))


def of_code(name: str) -> bool:
    last = (
        r"code|id|no|nr|num|number|#|key|zip|plz|sku|ean|gl|account|acct|konto|compte|cuenta"
        r"|centre|center|store|branch|dept|department|plant|site|ref|reference|naics|nace|fips"
        r"|filiale|kst|cp|cap|postcode|zipcode|room|route|flight"
    )
    return _finds(
        rf"(^| )({last})$|(nummer|kostenstelle|konto|postleitzahl|コード|番号)$"
        r"|^(code|código|codigo|codice|cod|centre de|centro de|centro di) ",
        name,
    )


def of_version(name: str) -> bool:
    """Whether it names codes that can have a point in them."""
    return of_code(name) or _finds(
        r"versi[oó]|\b(ver|release|build|firmware|section|clause|chapter|paragraph|item|question"
        r"|diagnosis|wbs|icd\d*|rev|revision|kapitel|abschnitt)$",
        name,
    )


def of_amount(name: str) -> bool:
    return not of_code(name) and _finds(
        r"price|amount|cost|total|sales|revenue|salary|value|rate|score|weight|height|length|fee"
        r"|charge|spend|balance|qty|quantity|hours|rating|average|mean|percent|share|temp|income"
        r"|preis|betrag|umsatz|prix|montant|precio|importe|prezzo|prijs|bedrag|valor|金額",
        name,
    )


def of_quantity(name: str) -> bool:
    """Whether it names anything that is paid, counted or measured."""
    measured = _finds(
        r"\b(pay|wages?|budget|profit|rent|loan|debt|gross|net|miles|mileage|km|kwh|units|steps"
        r"|visitors|visits|views|users|attendance|gehalt|lohn|salaire|sueldo|eur|usd|gbp)\b",
        name,
    )
    has_currency = any(sign in name for sign in "$€£¥")
    is_quantity = measured or has_currency or of_amount(name) or adds_by_name(name) is not None
    return is_quantity and not of_date_alone(name)


def of_event(name: str) -> bool:
    """Whether it may say when something happened, as "Signed" and "Start" do."""
    return of_date(name) or _finds(
        r"\w{2}ed$|\b(start|end|since|from|until|when|sent|am|le)$", name
    )


def adds_by_name(name: str) -> bool | None:
    """Whether a sum of its figures means anything, if the name tells."""
    words = spaced(name)
    if _AVERAGE.search(words) or _AVERAGE_UNLESS_COUNTED.search(words):
        return False
    return True if _SUMMED.search(words) else None


def of_date(name: str) -> bool:
    return _finds(
        r"\b(date|dt|day|dob|born|fecha|data|dato|päivä|tarih|дата|created|updated|modified|closed"
        r"|opened|due|timestamp|birthday|deadline|expiry|expires|month)\b|date$|datum|日付|日期|日$"
        r"|(start|end|completion) time$|ed (on|at)$|\b(valid|gültig) (from|to|until|ab|bis)$",
        name,
    )


def of_date_alone(name: str) -> bool:
    counted = _finds(r"\b(per|to date|due|data|day|month|closed|opened)\b", name)
    plainly = _finds(r"(?<!to )date$|^date|datum|^(day|month|data)$", name)
    return plainly or (of_date(name) and not counted and not of_amount(name))


def of_month(name: str) -> bool:
    return _finds(r"month|period|monat|mois|\bmes\b|mese|maand|quarter|quartal", name)


def of_past(name: str) -> bool:
    return _finds(r"birth|born|\bdob\b|geb(urt|oren)|naissance|nacimiento|nascita|hired", name)


def of_future(name: str) -> bool:
    return _finds(r"\b(end|ends|due|until|to|bis|fin)\b|expir|matur|renew|retire|ablauf", name)


def of_duration(name: str) -> bool:
    return _finds(
        r"duration|elapsed|length|wait|hold|talk|handl|spent|taken|worked|hours|delay|overtime"
        r"|\b(aht|lap|time (to|on|in))\b|(response|resolution|total|run) time|dauer|durée|duraci",
        name,
    )


def of_person(name: str) -> bool:
    return _finds(r"name|owner|manager|author|agent|\b(rep|nom|nombre|employee|person)$", name)


def of_optional(name: str) -> bool:
    """Whether it names something that only some rows have."""
    return _finds(
        r"promo|coupon|voucher|discount|\b(flag|tag|notes?|remarks?|alert|warning|badge|other)\b"
        r"|comment|referr|optional|reason|error|exception|holiday|event|award|nickname|prefix|title"
        r"|bemerkung|hinweis|gutschein",
        name,
    )


def clock_of(name: str) -> Literal["hours", "minutes"] | None:
    """What the first part of a duration such as 3:30 counts."""
    if re.search(r"h+:mm|hours|worked|shift|overtime|stunden", name, re.IGNORECASE):
        return "hours"
    brief = r"m+:ss|call|talk|hold|session|wait|\blap|track|song|video|pace|\baht|time on"
    return "minutes" if re.search(brief, name, re.IGNORECASE) else None
