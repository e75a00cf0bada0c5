"""Finds the columns that hold ratings, and the runs of them that share a scale."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from dashboard.model.dimensions import rating_scales
from dashboard.model.dimensions.rating_scales import MAX_STEPS, Scale, whole
from dashboard.model.schema import Column, Schema

_RECOMMENDING = re.compile(
    r"recomm?[ae]nd|recomien|promoter|empf[eo]hl|aanbevel|(?<![a-z])e?nps", re.I
)
_RANKING = re.compile(r"\brank", re.IGNORECASE)
_RATES = re.compile(r"rat(e|ing)|score|stars|satisf|agree|csat|\?", re.IGNORECASE)
_OF_A_SENTENCE = re.compile(r"^(I|My|We|Our) |\w (is|are|was|were|feels?|has|have|can) \w")
_MIN_WORDS_OF_STATEMENT = 3
_NO_RATING = re.compile(r"how many|^(number|no\.?|count) of\b|wie viele|\b(code|id|region)$", re.I)
_STATED = re.compile(r"(?<![\w.])([01]) ?(?:-|–|to|bis) ?(10|[3-9])(?![\w.])")
_FEW_ANSWERS = 100
"""Among so few, an end of the scale may go unused."""
_USUAL_ENDS = (5, 7, 10)
_MIN_TOP_OF_RECOMMENDING = 8
_MIN_SHARED_ANSWERS = 3

_Answers = frozenset[str]


@dataclass(frozen=True)
class Rating:
    scale: Scale
    first: str
    """The first column of its run."""
    recommends: bool
    ranks: bool


def ratings(schema: Schema) -> dict[str, Rating]:
    """Find the rating of each column that has one.

    An item gets the scale of its whole run, since nobody may have given it the top answer.
    """
    by_column = {}
    for run, run_scale in _runs(schema):
        firsts: dict[Scale, str] = {}
        for column in run:
            wording = f"{column.name} {column.description}"
            numeric = column.kind == "number"
            scale = _widened_as_stated(run_scale, wording) if numeric else run_scale
            numbered = numeric or any(map(str.isdigit, scale.steps))
            is_long = max(scale.scores) >= _MIN_TOP_OF_RECOMMENDING
            recommends = numbered and is_long and bool(_RECOMMENDING.search(wording))
            if recommends and numeric:
                scale = whole(0, 10)
            first = firsts.setdefault(scale, column.name)
            by_column[column.name] = Rating(
                scale, first, recommends, bool(_RANKING.search(wording))
            )
    return by_column


def _widened_as_stated(scale: Scale, wording: str) -> Scale:
    """Give the scale that a question states, as "1 to 7", if it holds all of `scale`."""
    if stated := _STATED.search(wording):
        low, high = map(int, stated.groups())
        if low <= min(scale.scores) and max(scale.scores) <= high:
            return whole(low, high)
    return scale


def opinion_scales(schema: Schema) -> dict[str, Rating]:
    """The ratings whose neighbouring steps mean nearly the same, as Agree and Strongly agree do.

    A lone column of 1 to 5 may as well hold codes, unless its name says that it rates.
    """
    rated = ratings(schema)
    run_lengths = Counter(rating.first for rating in rated.values())

    def is_opinion(column: Column, rating: Rating) -> bool:
        wording = f"{column.name} {column.description}"
        says_so = bool(_RATES.search(wording) or _STATED.search(wording))
        named = rating.recommends or says_so or is_statement(column.name)
        return column.kind == "category" or run_lengths[rating.first] > 1 or named

    return {
        name: rating
        for name, rating in rated.items()
        if not rating.ranks and is_opinion(schema.column(name), rating)
    }


def is_statement(name: str) -> bool:
    """Whether a column's name is a sentence to agree with, as "Pay is fair" is."""
    return len(name.split()) >= _MIN_WORDS_OF_STATEMENT and bool(_OF_A_SENTENCE.search(name))


def _runs(schema: Schema) -> Iterator[tuple[list[Column], Scale]]:
    run: list[Column] = []
    run_answers = _Answers()
    for column in schema.columns:
        answers = _answers(column)
        if run and answers and _goes_on(run[-1], run_answers, column, answers, schema.rows):
            run.append(column)
            run_answers |= answers
            continue
        if run and (scale := _scale(run_answers, run[0])):
            yield run, scale
        run = [column] if answers else []
        run_answers = answers
    if run and (scale := _scale(run_answers, run[0])):
        yield run, scale


def _goes_on(
    last: Column, run_answers: _Answers, column: Column, answers: _Answers, rows: int
) -> bool:
    """Whether `column` continues the run that ends with `last`.

    Q1 from 1 to 5 and Q2 from 0 to 10 are no grid, unless the file says that they are.
    """
    alike = (last.kind, last.topic) == (column.kind, column.topic)
    coded_scales = {_given_scale(item) for item in (last, column)}
    if coded_scales != {None}:
        return alike and len(coded_scales) == 1
    if not alike or (together := _scale(run_answers | answers, column)) is None:
        return False
    if column.topic or _scale(run_answers, last) == _scale(answers, column) == together:
        return True
    if column.kind == "category":
        is_nested = answers <= run_answers or run_answers <= answers
        return is_nested and len(answers & run_answers) >= _MIN_SHARED_ANSWERS
    stems = {re.sub(r"[0-9]+[a-z]?$", "", name) for name in (last.name, column.name)}
    lower, higher = sorted([max(map(int, run_answers)), max(map(int, answers))])
    unused = rows - max(last.missing, column.missing) < _FEW_ANSWERS and lower not in _USUAL_ENDS
    return len(stems) == 1 and (lower == higher or (unused and lower + 1 == higher))


def _answers(column: Column) -> _Answers:
    """Give the column's answers that could be steps."""
    if not column.informative or len(column.labels) > 2 * MAX_STEPS:
        return _Answers()
    if scale := _given_scale(column):
        return _Answers(scale.steps)
    if column.kind == "category":
        return rating_scales.answers(column.labels)
    rates = column.whole and not column.unit and not _NO_RATING.search(column.name)
    return _Answers(map(str, rating_scales.without_codes(column.values) if rates else ()))


def _scale(answers: _Answers, column: Column) -> Scale | None:
    if column.kind == "number":
        return column.scale or rating_scales.of_numbers([*map(int, answers)])
    return _given_scale(column) or rating_scales.of_labels(answers)


def _given_scale(column: Column) -> Scale | None:
    """Give the scale that a column is known to have, whatever its answers are."""
    return column.scale or rating_scales.of_codes(column.value_labels)
