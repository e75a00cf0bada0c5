"""Checks the arguments that a script passes, so that a mistake is a `UserError` that names it."""

import reprlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import wraps
from numbers import Real
from typing import Any, ParamSpec, TypeVar

import numpy as np
from pydantic import ValidationError

from dashboard.model.errors import UserError
from dashboard.model.phrases import listed

P = ParamSpec("P")
T = TypeVar("T")


def refusal(argument: str, wanted: str, value: object) -> UserError:
    shown = " ".join(reprlib.repr(value).split())
    return UserError(f"“{argument}” takes {wanted}, and not {shown}.")


def checked_by_model(method: Callable[P, T]) -> Callable[P, T]:
    """Put in words whatever the view or the options refuse, such as too many columns."""

    @wraps(method)
    def checked(*arguments: P.args, **named: P.kwargs) -> T:
        try:
            return method(*arguments, **named)
        except ValidationError as error:
            fault = error.errors()[0]
            fields = [part for part in fault["loc"] if isinstance(part, str)] or [error.title]
            raise UserError(f"The option “{fields[-1]}” can't be used. {fault['msg']}.") from error

    return checked


def name(argument: str, value: object) -> str:
    """A column's name. A DataFrame's columns can be called by numbers, which are read as text."""
    if isinstance(value, str | int | np.integer) and not isinstance(value, bool):
        return str(value)
    raise refusal(argument, "a column's name", value)


def names(argument: str, value: object) -> list[str]:
    """One column's name, or several."""
    value = value.tolist() if isinstance(value, np.ndarray) else value
    if isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping):
        return [name(argument, item) for item in value]
    return [name(argument, value)]


def text(value: object) -> str:
    """A category's value as a command would be given it. None is missing."""
    if value is None:
        return ""
    written = str(value).lower() if isinstance(value, bool) else str(value)
    try:
        written.encode()
    except UnicodeEncodeError as error:
        raise UserError(f"The value {written!a} is not valid text.") from error
    return written


def mapping(argument: str, value: object, example: str) -> dict[Any, Any]:
    """A dictionary, or whatever has its `items`, as a pandas Series does."""
    if not callable(items := getattr(value, "items", None)):
        raise refusal(argument, f"a dictionary such as {example}", value)
    return dict(items())


def one_of(argument: str, value: object, choices: Sequence[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        quoted = [f"“{choice}”" for choice in choices]
        raise refusal(argument, listed(quoted, "or", len(choices)), value)


def whole_number(argument: str, value: object, lowest: int, highest: int) -> int:
    allowed = range(lowest, highest + 1)
    if isinstance(value, Real) and not isinstance(value, bool) and value in allowed:
        return int(float(value))
    raise refusal(argument, f"a whole number from {lowest:,} to {highest:,}", value)


def flag(argument: str, value: object) -> bool:
    if isinstance(value, int | np.integer | np.bool_) and value in (0, 1):
        return bool(value)
    raise refusal(argument, "True or False", value)
