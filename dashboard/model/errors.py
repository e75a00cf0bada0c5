"""The error that is shown to users as it stands."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

_MAX_SUGGESTED = 8


class UserError(Exception):
    """A mistake in the input. The message is one line, and names the cause."""


class Unfinished(UserError):
    """The work was cut short, which says nothing about what it would have found."""


class Unavailable(Unfinished):
    """Something that the server depends on is out of reach for now. The input was not at fault."""


class DiskFull(Unavailable):
    def __init__(self) -> None:
        super().__init__(
            "Can't write to PARSETS_DATA_DIR: the disk is full. Erase a dataset for good, "
            "or ask the administrator for more room."
        )


class Misconfigured(Unavailable):
    """Waiting won't help. The message names the setting."""


@contextmanager
def if_it_applies() -> Iterator[None]:
    """Skip a part that some views don't have. One that was cut short is never just left out."""
    try:
        yield
    except Unfinished:
        raise
    except UserError:
        pass


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence to append to "no such name": the nearest match, or what there is."""
    names = list(known)
    by_case = {candidate.casefold(): candidate for candidate in names}
    if close := get_close_matches(name.casefold(), by_case, n=1):
        return f" Did you mean “{by_case[close[0]]}”?"
    if not names:
        return ""
    listed = ", ".join(f"“{candidate}”" for candidate in names[:_MAX_SUGGESTED])
    ending = ", …" if len(names) > _MAX_SUGGESTED else "."
    return f" There are: {listed}{ending}"
