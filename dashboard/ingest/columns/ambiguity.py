"""What the readings of numbers and of dates share: neither guesses in silence."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from dashboard.ingest.cells import NO_VALUE, quoted
from dashboard.ingest.columns.tally import Tally
from dashboard.ingest.options import DateOrder, DecimalMark
from dashboard.ingest.reading import Fix, Note, doubt
from dashboard.model.phrases import counted, listed

_JUDGED_VALUES = 300
# Most of a column fits if either share of its commonest values does.
_MIN_FITTING_VALUES = 0.8
_MIN_FITTING_ROWS = 0.6
_MAX_STRAY_WORDS = 3
"""So few different words may fill a tenth of the cells. More may fill only a hundredth."""
_MIN_CELLS_FOR_ONE_STRAY = 20
SCALE_STEPS = 12
"""Up to so many different numbers may be the steps of a scale."""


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


class Unsafe(Exception):
    """Why the column can't be converted safely. It stays text, unless the user chose its type."""

    def __init__(self, why: str, *fixes: Fix, code: bool = False) -> None:
        super().__init__(why)
        self.fixes = fixes
        self.code = code


def mostly(values: Counter[str], fits: Callable[[str], bool]) -> bool:
    common = [(v, n) for v, n in values.most_common(_JUDGED_VALUES) if not NO_VALUE.fullmatch(v)]
    fitting = [rows for value, rows in common if fits(value)]
    most_values = len(fitting) > _MIN_FITTING_VALUES * len(common)
    most_rows = sum(fitting) > _MIN_FITTING_ROWS * sum(rows for _, rows in common)
    return most_values or most_rows


def strays(values: Mapping[str, int], fits: Callable[[str], object]) -> dict[str, int]:
    """The values that neither fit nor stand for a missing one."""
    return {v: n for v, n in values.items() if not fits(v) and not NO_VALUE.fullmatch(v)}


def check_strays(tally: Tally, misfits: Mapping[str, int], fitting: int, what: str) -> None:
    """A few words among many different values count as missing. "5+" or "007" is never lost."""
    cells = sum(misfits.values())
    filled = tally.values.total()
    few = cells <= filled / 100 or (cells <= filled / 10 and len(misfits) <= _MAX_STRAY_WORDS)
    # On a scale, "Don't know" is an answer like the others.
    varied = fitting > SCALE_STEPS or (cells == 1 and filled >= _MIN_CELLS_FOR_ONE_STRAY)
    worded = not any(character.isdigit() for value in misfits for character in value)
    if misfits and not (few and varied and worded):
        raise Unsafe(
            f"among its {what}s {counted(cells, 'cell holds', 'cells hold')} something else, "
            f"such as {quoted(next(iter(misfits)))}. Change its type to count those as missing.",
            tally.fix(f"Read as {what}s", kind=what),
        )


def missing_notes(tally: Tally, lost: Mapping[str, int], what: str, forced: bool) -> list[Note]:
    if not lost:
        return []
    words = sorted(lost, key=lambda v: (bool(NO_VALUE.fullmatch(v)), -lost[v], v))
    examples = listed([quoted(v, 20) for v in words])
    cells = counted(sum(lost.values()), "cell")
    note = tally.note(f"{examples} in place of a {what} counts as missing ({cells}).")
    if forced or NO_VALUE.fullmatch(words[0]):
        return [note]
    return [doubt(note, tally.fix("Keep as text", kind="category" if tally.complete else "text"))]
