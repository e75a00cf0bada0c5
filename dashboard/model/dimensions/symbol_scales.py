"""Scales that repeat a symbol: ★★★☆☆, $$, or −− to ++."""

import re
from collections import Counter
from collections.abc import Collection

from dashboard.model.dimensions.degrees import Ranks

_HOLLOW = "☆✩○◯◇□♡⚪"
_REPEATED = re.compile(rf"(?P<run>(?P<symbol>[^\w{_HOLLOW}])(?P=symbol)*)?(?P<half>½)?[{_HOLLOW}]*")
_SIGNED = re.compile(r"\++|-+|(?P<zero>[0o=~±]|\+/?-|-/?\+)")
_AFTER_STARS = re.compile(r"(?<=[★☆⭐])[^★☆⭐½]+$")
"""Words or a number that say the same again, as in "★★★ Good"."""
# Without spaces and the selector that makes a symbol an emoji, and with one kind of dash.
_PLAIN = str.maketrans("−–", "--", " \ufe0f")


def symbol_counts(labels: Collection[str]) -> Ranks:
    """Count the symbols of each label that repeats the commonest one. Minus signs count down."""
    texts = {label: _symbols(label) for label in labels}
    counts = max(_signs(texts), _repeats(texts), key=len)
    return counts if any(abs(count) > 1 for count in counts.values()) else {}


def full_marks(labels: Collection[str]) -> int:
    """The most symbols that any label has, counting the hollow ones."""
    return max(len(_symbols(label)) for label in labels)


def _symbols(label: str) -> str:
    return _AFTER_STARS.sub("", label.translate(_PLAIN))


def _signs(texts: dict[str, str]) -> Ranks:
    counts: Ranks = {
        label: 0 if match["zero"] else text.count("+") - text.count("-")
        for label, text in texts.items()
        if (match := _SIGNED.fullmatch(text))
    }
    return counts if any(count > 0 for count in counts.values()) else {}


def _repeats(texts: dict[str, str]) -> Ranks:
    matches = {
        label: match for label, text in texts.items() if (match := _REPEATED.fullmatch(text))
    }
    symbols = Counter(match["symbol"] for match in matches.values() if match["symbol"])
    if not symbols:
        # Hollow symbols pad only where there are full ones.
        return {label: len(match[0]) for label, match in matches.items()}
    [(symbol, _)] = symbols.most_common(1)
    if symbol in "-.?#":
        # These stand for no value, however many there are.
        return {}
    return {
        label: len(match["run"] or "") + (0.5 if match["half"] else 0)
        for label, match in matches.items()
        if match["symbol"] in (symbol, None)
    }
