"""What the reading of numbers and of dates share: neither guesses between two readings."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from dashboard.ingest.cells import NO_VALUE, quoted
from dashboard.ingest.columns.tally import Tally
from dashboard.ingest.options import DateOrder, DecimalMark
from dashboard.model.phrases import counted, listed


@dataclass
class Habits:
    """How this file writes numbers and dates, as its unambiguous columns have shown."""

    marks: set[DecimalMark] = field(default_factory=set)
    orders: set[DateOrder] = field(default_factory=set)
    delimiter: str | None = None
    final: bool = False
    """Every column has been seen, so there is no more to learn."""


class Undecided(Exception):
    """The column reads two ways, and another column may yet settle which."""


class Doubt(Exception):
    """Why the column can't be converted safely. It stays text, unless the user chose its type."""


def mostly(values: Counter[str], fits: Callable[[str], bool]) -> bool:
    common = [(v, n) for v, n in values.most_common(300) if not NO_VALUE.fullmatch(v)]
    kinds = sum(1 for value, _ in common if fits(value))
    rows = sum(n for value, n in common if fits(value))
    return kinds > 0.8 * len(common) or rows > 0.6 * sum(n for _, n in common)


def strays(values: Mapping[str, int], fits: Callable[[str], object]) -> dict[str, int]:
    """The values that neither fit nor stand for a missing one."""
    return {v: n for v, n in values.items() if not fits(v) and not NO_VALUE.fullmatch(v)}


def stray_doubt(found: Mapping[str, int], what: str) -> Doubt:
    return Doubt(
        f"among its {what} {counted(sum(found.values()), 'cell holds', 'cells hold')} something "
        f"else, such as {quoted(next(iter(found)))}. Change its type to count those as missing."
    )


def missing_notes(tally: Tally, lost: Mapping[str, int], what: str) -> list[str]:
    examples = listed([quoted(v, 20) for v in sorted(lost, key=lambda v: (-lost[v], v))])
    cells = counted(sum(lost.values()), "cell")
    note = tally.note(f"{examples} in place of a {what} counts as missing ({cells}).")
    return [note] if lost else []
