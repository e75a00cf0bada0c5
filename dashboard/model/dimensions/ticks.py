"""What survey tools write for a checkbox that was ticked, and for one that wasn't."""

_TICKS = {"1", "x", "✓", "✔", "☑", "y", "yes", "true", "checked", "selected", "ja", "oui", "sí"}
_UNTICKS = {"0", "☐", "n", "no", "false", "unchecked", "not selected", "nein", "non"}


def is_tick(text: str) -> bool:
    return text.casefold() in _TICKS


def is_untick(text: str) -> bool:
    return text.casefold() in _UNTICKS
