"""What one check has to say."""

from typing import Literal, NamedTuple


class Verdict(NamedTuple):
    level: Literal["ok", "warning", "fault"]
    text: str
    """Whole sentences. All but an ok say how to mend it."""


def ok(text: str) -> Verdict:
    return Verdict("ok", text)


def warning(text: str) -> Verdict:
    return Verdict("warning", text)


def fault(text: str) -> Verdict:
    return Verdict("fault", text)
