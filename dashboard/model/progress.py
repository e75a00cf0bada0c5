"""How long work tells how far it is."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Takes the fraction that is done, and the step that is under way."""


def ignore_progress(fraction: float, step: str) -> None:
    pass
