"""Reads cells that hold several answers: a yes/no column for each option, or else its rank."""

from collections import Counter
from collections.abc import Mapping
from itertools import islice

from dashboard.ingest.cells import clean, quoted
from dashboard.ingest.columns import answers, names
from dashboard.ingest.columns.ambiguity import Habits, Undecided
from dashboard.ingest.columns.answers import Answers
from dashboard.ingest.columns.labels import as_text, spellings, usual_order
from dashboard.ingest.columns.tally import Conversion, Tally
from dashboard.ingest.reading import Note, doubt
from dashboard.ingest.staging import Stage
from dashboard.model.dimensions.natural_order import by_name
from dashboard.model.errors import UserError
from dashboard.model.phrases import counted, listed
from dashboard.model.schema import Column

_MAX_GUESSED_OPTIONS = 60
MAX_OPTIONS = 200
_MAX_COMBINATIONS = 1_000_000
_JUDGED_VALUES = 5000
_ANSWERS_PER_WRITE_IN = 1000
"""An answer that is no commoner than one in so many was written in."""
_WRITTEN_IN = "Other (written in)"


def holds_code_lists(tally: Tally, habits: Habits, notes: list[Note]) -> bool:
    """Whether cells such as "1,2" are no numbers."""
    if tally.stage.options.decimal == "," or not any("," in value for value in tally.values):
        return False
    if not answers.are_code_lists(tally.values, habits.delimiter != ";" or "." in habits.marks):
        return False
    if any(value.count(",") > 1 for value in tally.values):
        return True
    if not habits.final:
        raise Undecided
    if "," in habits.marks or names.of_amount(tally.heading.name):
        return False
    example = quoted(next(value for value in tally.values if "," in value))
    text = tally.note(f"{example} is taken for two codes, and not for a fraction.")
    notes.append(doubt(text, tally.fix("Read as numbers", kind="number")))
    return True


def as_multi_select(
    tally: Tally, renames: Mapping[str, str], notes: list[Note], forced: bool
) -> list[Conversion] | None:
    """The column as the file has it, followed by a column for each option."""
    declared = tally.heading.declared == "list"
    mark = answers.LIST if declared else _separator(tally, forced)
    if mark is None:
        return None
    cells = tally.raw if tally.complete else tally.distinct(tally.cell, limit=_MAX_COMBINATIONS)
    parts = answers.split({value for cell in cells if (value := clean(cell))}, mark)
    if not (forced or declared) and answers.are_rankings(parts):
        return _ranks(tally, {cell: parts[clean(cell)] for cell in cells if clean(cell)}, notes)
    # An empty list is an answer: none of these.
    parts_of_cell = {
        cell: parts[value]
        for cell in cells
        if (value := clean(cell)) and (parts[value] or mark == answers.LIST)
    }
    written = _counted(parts_of_cell, cells)
    spelling = spellings(written, tally.stage.options.join_case)
    label = {part: renames.get(spelling[part], spelling[part]) for part in written}
    if len(set(label.values())) > (MAX_OPTIONS if forced or declared else _MAX_GUESSED_OPTIONS):
        label |= _write_ins(tally, written, notes)
    if len(set(label.values())) > MAX_OPTIONS or len(cells) > _MAX_COMBINATIONS:
        if forced:
            raise UserError(tally.note(f"a multi-select can have {MAX_OPTIONS} options at most."))
        return None
    chosen = {cell: [label[part] for part in picked] for cell, picked in parts_of_cell.items()}
    text = tally.cleaned_cell
    if mark == answers.LIST:
        text = tally.stage.lookup(
            tally.cell, {c: "; ".join(p) for c, p in parts_of_cell.items()}, "VARCHAR"
        )
    conversions = with_options(
        Conversion(tally.column("multi"), text), tally.cell, chosen, cells, tally.stage
    )
    options = conversions[0].column.labels
    notes.append(
        tally.note(
            f"read as multi-select, with a yes/no dimension for each of "
            f"{counted(len(options), 'option')}: {listed([quoted(o, 30) for o in options])}."
        )
    )
    return conversions


def _separator(tally: Tally, forced: bool) -> str | None:
    values = list(islice(tally.values, _JUDGED_VALUES))
    of_people = names.of_person(tally.heading.name)
    for mark in answers.separators(values, answers.SURE + answers.WEAK):
        parts = answers.split(values, mark)
        ranked = mark not in answers.WEAK and answers.are_rankings(parts)
        if ranked or answers.are_choices(parts, tally.values, mark, of_people):
            return mark
    return next(answers.separators(values, answers.SURE), ";") if forced else None


def _counted(chosen: Answers, cells: Mapping[str, int]) -> Counter[str]:
    counts: Counter[str] = Counter()
    for cell, picked in chosen.items():
        counts.update(dict.fromkeys(picked, cells[cell]))
    return counts


def _write_ins(tally: Tally, written: Counter[str], notes: list[Note]) -> dict[str, str]:
    limit = max(2, written.total() // _ANSWERS_PER_WRITE_IN)
    rare = [part for part, rows in written.items() if rows <= limit]
    if rare:
        notes.append(
            tally.note(
                f"{counted(len(rare), 'rare answer')}, such as {quoted(rare[0], 30)}, count as "
                f"“{_WRITTEN_IN}”. The records keep their words."
            )
        )
    return dict.fromkeys(rare, _WRITTEN_IN)


def with_options(
    whole: Conversion, cell_sql: str, chosen: Answers, cells: Mapping[str, int], stage: Stage
) -> list[Conversion]:
    """Give a multi-select its options, and follow it with a yes/no column for each.

    `chosen` has the options, and `cells` the rows, for each result of `cell_sql`.
    """
    counts = _counted(chosen, cells)
    answered = sum(cells[cell] for cell in chosen)
    options = sorted(counts, key=lambda option: (-counts[option], by_name(option), option))
    question = whole.column.but(labels=tuple(options), counts=tuple(counts[o] for o in options))
    conversions = [Conversion(question, whole.sql)]
    for number, option in enumerate(options):
        codes = {cell: int(option not in picked) for cell, picked in chosen.items()}
        sizes = counts[option], answered - counts[option]
        column = _part(
            question, number, option, kind="category", labels=("Yes", "No"), counts=sizes
        )
        lookup = stage.lookup(cell_sql, codes, "UTINYINT")
        conversions.append(Conversion(column, f"coalesce({lookup}, 2::UTINYINT)"))
    return conversions


def _ranks(tally: Tally, orders: Answers, notes: list[Note]) -> list[Conversion]:
    orders = {cell: order for cell, order in orders.items() if order}
    whole = as_text(tally)
    options = sorted(next(iter(orders.values())), key=by_name)
    cells = tally.raw if tally.complete else tally.distinct(tally.cell, limit=_MAX_COMBINATIONS)
    firsts = _counted({cell: order[:1] for cell, order in orders.items()}, cells)
    labels = usual_order(firsts)
    counts = tuple(firsts[label] for label in labels)
    first = _part(whole.column, 0, "First choice", kind="category", labels=labels, counts=counts)
    codes = {cell: labels.index(order[0]) for cell, order in orders.items()}
    code = (
        f"coalesce({tally.stage.lookup(tally.cell, codes, 'USMALLINT')}, {len(labels)}::USMALLINT)"
    )
    conversions = [Conversion(whole.column, whole.sql, "rankings"), Conversion(first, code)]
    for number, option in enumerate(options, 1):
        ranks = {cell: order.index(option) + 1 for cell, order in orders.items()}
        column = _part(whole.column, number, option, kind="number")
        conversions.append(Conversion(column, tally.stage.lookup(tally.cell, ranks, "DOUBLE")))
    notes.append(
        tally.note(
            f"read as a ranking of {len(options)} options, with a dimension for the first choice "
            "and one for each option's rank."
        )
    )
    return conversions


def _part(question: Column, number: int, option: str, **facts: object) -> Column:
    names = {"name": f"{question.name}: {option}", "field": f"{question.field}_{number}"}
    return Column.model_validate(names | facts | {"topic": question.name, "derived": True})
