"""What a measure's name says about whether its figures add up."""

import re

_AVERAGE = re.compile(
    r"\b(average|avg|mean|median|rates?|ratio|proportion|per|density|expectancy|percent(age|ile)?"
    r"|probability|growth|margin|fertility|prevalence|incidence)\b|%",
    re.IGNORECASE,
)
_AVERAGE_UNLESS_COUNTED = re.compile(
    r"^(?!(total )?(number|count) of ).*\b(index|share|price|age|score|temperature|rank|change)\b",
    re.IGNORECASE,
)
_AMOUNT = re.compile(
    r"\b(count|number|total|sum|population|persons|people|households|mass|tonnes|sales|amount"
    r"|revenue|expenditure|turnover|quantity|births|deaths)\b",
    re.IGNORECASE,
)


def adds_by_name(name: str) -> bool | None:
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", name)
    if _AVERAGE.search(words) or _AVERAGE_UNLESS_COUNTED.search(words):
        return False
    return True if _AMOUNT.search(words) else None
