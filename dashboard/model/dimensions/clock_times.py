"""Where a time of day, or a range such as "9–11 am", starts. Labels come in lower case."""

import re

_TIME = (
    r"(?P<{0}hour>[01]?[0-9]|2[0-4])(?:(?P<{0}mark>[:.h])(?P<{0}minute>[0-5][0-9])(?::[0-5][0-9])?)?"
    r" ?(?:(?P<{0}half>[ap])\.? ?m\b\.?|(?P<{0}unit>h|uhr|uur|o['’]clock)\b)?"
)
_RANGE = re.compile(
    r"(?:(?P<before>before|until|by|vor|bis|avant|antes de las?|<)"
    r"|(?P<after>after|nach|après|después de las?|>)|from|ab|von|de|[^\W\d][^0-9(:]*[(:])? ?"
    rf"{_TIME.format('')}(?: ?(?:[-–—]|to|until|bis|à|a|tot) ?{_TIME.format('end_')})?\)?"
    r"(?: ?\([^0-9]*\)| (?P<earlier>(?:or|and) (?:earlier|before))| (?:or|and) (?:later|after)"
    r"| onwards?|\+| [a-z]{1,2}[sd]?t)?"
)
_NOON = re.compile(r"\b(12(:00)? ?)?(noon|midday)\b")
_MIDNIGHT = re.compile(r"\b(12(:00)? ?)?midnight\b")
_HALF_DAY = 12 * 60


def minute_of_day(label: str) -> float | None:
    """Give the minutes since midnight. "Before 9 am" is just under those of 9 am."""
    match = _RANGE.fullmatch(_MIDNIGHT.sub("12 am", _NOON.sub("12 pm", label)))
    if not match or not (_is_time(match, "") or _is_time(match, "end_")):
        return None
    start = _minutes(match, "", match["half"] or match["end_half"])
    if match["end_half"] and not match["half"]:
        end = _minutes(match, "end_", match["end_half"])
        # In "11–1 pm", the start is in the other half of the day.
        if start > end:
            start = (start + _HALF_DAY) % (2 * _HALF_DAY)
    if match["before"] or match["earlier"]:
        return start - 0.5
    return start + 0.5 if match["after"] else start


def _is_time(match: re.Match[str], prefix: str) -> bool:
    """Tell a time from a number such as 9 or 9.30."""
    has_word = match[f"{prefix}half"] or match[f"{prefix}unit"]
    return bool(has_word) or match[f"{prefix}mark"] in (":", "h")


def _minutes(match: re.Match[str], prefix: str, half: str | None) -> int:
    hour = int(match[f"{prefix}hour"])
    if half and hour <= 12:
        hour = hour % 12 + (12 if half == "p" else 0)
    return hour * 60 + int(match[f"{prefix}minute"] or 0)
