"""Recognises cells that hold several answers, and gives each option a yes/no column."""

import re
from collections import Counter

from dashboard.ingest.cells import clean, quoted
from dashboard.ingest.columns.labels import spellings
from dashboard.ingest.columns.tally import Conversion, Tally
from dashboard.model.dimensions.natural_order import by_name
from dashboard.model.errors import UserError
from dashboard.model.phrases import counted, listed
from dashboard.model.schema import Column

_MAX_GUESSED, _MAX_OPTIONS = 60, 200
_MAX_COMBINATIONS = 1_000_000
# A separator inside brackets, or a comma inside a number, belongs to the option.
_OUTSIDE = r"(?![^(\[]*[)\]])"
_SEPARATORS = {
    ";": re.compile(f";{_OUTSIDE}"),
    "|": re.compile(rf"\|{_OUTSIDE}"),
    ",": re.compile(rf"(?:(?<![0-9]),|,(?![0-9]{{3}}\b)){_OUTSIDE}"),
}


def as_multi_select(
    tally: Tally, renames: dict[str, str], notes: list[str], forced: bool
) -> list[Conversion] | None:
    """The column as the file has it, followed by a column for each option."""
    present = [mark for mark in _SEPARATORS if any(mark in value for value in tally.values)]
    fitting = [mark for mark in present if _is_multi_select(list(tally.values), mark)]
    if not fitting and not forced:
        return None
    mark = (fitting or present or [";"])[0]
    cells = tally.raw if tally.complete else tally.distinct(tally.cell, most=_MAX_COMBINATIONS)
    answers = {cell: parts for cell in cells if (parts := _parts(clean(cell), mark))}
    written: Counter[str] = Counter()
    for cell, parts in answers.items():
        written.update(dict.fromkeys(parts, cells[cell]))
    if len(written) > _MAX_OPTIONS or len(cells) > _MAX_COMBINATIONS:
        if forced:
            raise UserError(tally.note(f"a multi-select can have {_MAX_OPTIONS} options at most."))
        return None
    spelling = spellings(written, tally.stage.options.join_case)
    chosen = {
        c: {renames.get(spelling[p], spelling[p]) for p in parts} for c, parts in answers.items()
    }
    counts: Counter[str] = Counter()
    for cell, picked in chosen.items():
        counts.update(dict.fromkeys(picked, cells[cell]))
    options = sorted(counts, key=lambda option: (-counts[option], by_name(option)))
    answered = sum(cells[cell] for cell in answers)
    notes.append(
        tally.note(
            f"read as multi-select, with a yes/no dimension for each of "
            f"{counted(len(options), 'option')}: {listed([quoted(o, 30) for o in options])}."
        )
    )
    question = tally.column(
        "multi", labels=tuple(options), counts=tuple(counts[o] for o in options)
    )
    conversions = [Conversion(question, tally.cleaned_cell)]
    for number, option in enumerate(options):
        codes = {cell: int(option not in picked) for cell, picked in chosen.items()}
        column = Column(
            name=f"{question.name}: {option}",
            kind="category",
            field=f"{question.field}_{number}",
            labels=("Yes", "No"),
            counts=(counts[option], answered - counts[option]),
            topic=question.name,
            derived=True,
        )
        lookup = tally.stage.lookup(tally.cell, codes, "UTINYINT")
        conversions.append(Conversion(column, f"coalesce({lookup}, 2::UTINYINT)"))
    return conversions


def _parts(value: str, mark: str) -> list[str]:
    return [part for piece in _SEPARATORS[mark].split(value) if (part := clean(piece))]


def _is_multi_select(values: list[str], mark: str) -> bool:
    """Options recur in changing company and changing places, unlike the parts of "Lyon, France"."""
    answers = [_parts(value.lower(), mark) for value in values[:5000]]
    options = Counter(part for parts in answers for part in set(parts))
    if not 2 <= len(options) <= _MAX_GUESSED or any(len(set(p)) < len(p) for p in answers):
        return False
    recurring = sum(uses for uses in options.values() if uses > 1) / options.total()
    leading = {parts[0] for parts in answers if parts}
    following = {part for parts in answers for part in parts[1:]}
    return recurring >= 0.75 and bool(leading & following)
