"""Judges the rows that speak of a total. "Total Wine" is a customer, so a word is never enough."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from dashboard.ingest.sheet.body import ALWAYS_FILLED, LABEL_COLUMNS, Body
from dashboard.ingest.sheet.odd import UNPROVEN, Odd
from dashboard.ingest.sheet.sums import Match, Sums
from dashboard.ingest.sheet.words import TOTAL, beside_total, is_statistic

Kind = Literal["total", "part", "statistic"]
"""The cell says only "total", or says it beside something else, or names another statistic."""

_SAYS: dict[Kind, Callable[[str], object]] = {
    "total": TOTAL.fullmatch,
    "part": lambda cell: beside_total(cell) is not None,
    "statistic": is_statistic,
}
_NEAR_ROWS = 40
_MAX_LABEL_CHARACTERS = 100
# The chance that a row of data would fit as well, up to which a sum counts as evidence.
_MAX_CHANCE = 0.02
_MAX_CHANCE_IF_BARE = 0.2
_MAX_CHANCE_AMONG_MISSES = 0.01


@dataclass(frozen=True)
class Word:
    column: int
    text: str
    kind: Kind


def words_in(body: Body) -> dict[int, Word]:
    """The most telling word of each row with numbers that has one, by its position."""
    word_at = {}
    for odd in (odd for odd in body.odd if odd.open and odd.numbers):
        cells = [(c, odd.row.cells[c]) for c in (*odd.labels[:LABEL_COLUMNS], *odd.labels[-1:])]
        words = (
            Word(column, cell, kind)
            for kind, says in _SAYS.items()
            for column, cell in cells
            if len(cell) <= _MAX_LABEL_CHARACTERS and says(cell)
        )
        if word := next(words, None):
            word_at[odd.position] = word
    return word_at


def find_worded_totals(body: Body, sums: Sums, words: Mapping[int, Word]) -> None:
    rows = [body.by_position[position] for position in words]
    matches = _matches(rows, words, body, sums)
    # A label that rows like any other have, whose numbers are no sums, is a category.
    uses = Counter(words.values())
    ordinary = Counter(
        words[odd.position]
        for odd in rows
        if odd.open and odd.position not in matches and not _is_bare(odd, words[odd.position], body)
    )
    proven = {
        tuple(body.by_position[p].labels)
        for p, match in matches.items()
        if match.terms > 1 and match.chance < _MAX_CHANCE_IF_BARE
    }
    for odd in (odd for odd in rows if odd.open):
        word = words[odd.position]
        match = matches.get(odd.position)
        alone = uses[word] == 1
        if (
            alone
            or ordinary[word] <= uses[word] / 5
            or (word.kind == "statistic" and _follows(odd, body))
        ):
            if word.kind == "statistic":
                _judge_statistic(odd, word, alone, body, sums)
            elif not (match or body.is_sparse(odd)) and body.is_last(odd) and sums.is_outdone(odd):
                odd.maybe = "total" if word.kind == "total" else None
            else:
                _judge(odd, word, alone, match, tuple(odd.labels) in proven, body)


def _matches(
    rows: Sequence[Odd], words: Mapping[int, Word], body: Body, sums: Sums
) -> dict[int, Match]:
    matches: dict[int, Match] = {}
    kinds = {
        o.position: (words[o.position].column, words[o.position].kind, body.is_sparse(o))
        for o in rows
    }
    # Some of the rows may be customers, whose amounts belong to the sums.
    for apart in (rows, [odd for odd in rows if body.is_sparse(odd)], []):
        sums.set_apart(apart)
        misses: Counter[object] = Counter()
        for odd in (odd for odd in rows if odd.position not in matches):
            # Once many rows of a kind have failed in a row, the rest aren't worth the time.
            kind = kinds[odd.position]
            if misses[kind] > _NEAR_ROWS and not body.is_last(odd):
                continue
            # A full row above its parts is how official tables give "all ages", which is data.
            over = body.is_sparse(odd) or not body.known(odd)
            ends = sums.above(odd)
            if over:
                ends += sums.below(odd)
            if match := sums.adding_up(odd, ends, rounded=over):
                matches[odd.position] = match
            misses[kind] = 0 if match and match.chance < _MAX_CHANCE else misses[kind] + 1
    # Among many rows of a kind that are no sums, a few will add up by chance.
    tried = Counter(kinds.values())
    matched = Counter(kinds[position] for position in matches)
    for position, match in list(matches.items()):
        failed = tried[kinds[position]] - matched[kinds[position]]
        if (
            failed > 2 * matched[kinds[position]]
            and match.chance * failed * _NEAR_ROWS > _MAX_CHANCE_AMONG_MISSES
        ):
            del matches[position]
    sums.set_apart([odd for odd in rows if odd.position in matches or not body.known(odd)])
    return matches


def _judge(
    odd: Odd, word: Word, alone: bool, match: Match | None, like_proven: bool, body: Body
) -> None:
    sparse = body.is_sparse(odd)
    foreign = not body.known(odd)
    bare = _is_bare(odd, word, body)
    exact = word.kind == "total"
    last = body.is_last(odd)
    of_group = not exact and _is_label(beside_total(word.text) or "", odd, body)
    if match and of_group and not sparse and _spans_other_groups(match, word, body):
        of_group = False
        odd.maybe = "subtotal"
    if match:
        sure = match.terms > 1 and (
            of_group or match.chance < (_MAX_CHANCE_IF_BARE if bare else _MAX_CHANCE)
        )
        fitting = exact or of_group or sparse or foreign
        # A group of one row proves little by itself.
        single = (bare and (exact or of_group or like_proven)) or (
            like_proven and (exact or of_group) and word.column < odd.numbers[0]
        )
        if (sure and fitting) or single:
            odd.adds_up(match.start, match.stop)
            return
    closing = (
        last and alone and foreign and len(odd.labels) < 3 and word.column == odd.row.columns[0]
    )
    plainly = bare and (exact or of_group or (foreign and like_proven))
    if plainly or (closing and (exact or len(_lacking(odd, body)) > 1)):
        odd.becomes("subtotal", UNPROVEN)
        # Its figures are no sums of what was read, so something may be amiss.
        odd.maybe = None if match else "data"
    elif foreign and (exact or sparse) and _follows(odd, body):
        odd.becomes("subtotal", "it says so, and follows another total")
    elif exact or bare:
        odd.maybe = "subtotal"


def _spans_other_groups(match: Match, word: Word, body: Body) -> bool:
    """Whether the rows that add up to "East Total" are East's and those of others beside it."""
    rows = filter(
        None, map(body.row_at, range(match.start, min(match.stop, match.start + _NEAR_ROWS)))
    )
    labels = {row.cell(word.column) for row in rows if any(map(row.cell, body.measures))} - {""}
    return beside_total(word.text) in labels and len(labels) > 1


def _judge_statistic(odd: Odd, word: Word, alone: bool, body: Body, sums: Sums) -> None:
    bare = _is_bare(odd, word, body)
    foreign = not body.known(odd)
    closing = foreign and alone and odd.position > 3 and body.is_last(odd)
    placed = (bare or closing) and word.column == odd.row.columns[0]
    if (_follows(odd, body) and (bare or foreign)) or (placed and sums.summing_up(odd)):
        odd.becomes("subtotal", "it sums up the rows above it")


def _follows(odd: Odd, body: Body) -> bool:
    before = body.by_position.get(odd.position - 1)
    return bool(before and before.role in ("subtotal", "total"))


def _lacking(odd: Odd, body: Body) -> list[int]:
    """The labels that it lacks and that rows of data always have."""
    return [column for column in body.blanks(odd.row) if body.shape[column].filled > ALWAYS_FILLED]


def _is_bare(odd: Odd, word: Word, body: Body) -> bool:
    lacking = _lacking(odd, body)
    others = set(body.labelling) - {word.column}
    misplaced = body.shape[word.column].values or not body.shape[word.column].seen
    # A total's label stands before its figures, and after its group's names at most.
    leading = word.column in odd.labels[:3] and word.column < odd.numbers[0]
    trailing = any(column > word.column for column in body.known(odd))
    return leading and not trailing and (misplaced or 2 * len(lacking) >= max(1, len(others)))


def _is_label(text: str, odd: Odd, body: Body) -> bool:
    """Whether a group of rows near by is called so."""
    end = bisect_left(body.odd, odd.position, key=lambda other: other.position)
    near = any(text in other.row.cells for other in body.odd[max(0, end - _NEAR_ROWS) : end])
    seen = any(text in body.shape[column].seen for column in body.shape.columns[:LABEL_COLUMNS])
    return bool(text) and (seen or near)
