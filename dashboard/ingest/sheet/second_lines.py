"""Finds the lines of text that continue the record above them, as bank statements have.

Records with few cells are far commoner, so lacking cells is never enough to leave a row out.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from itertools import combinations, groupby

from dashboard.ingest.sheet.body import MAX_SPARSE, Body
from dashboard.ingest.sheet.odd import Odd
from dashboard.ingest.sheet.rows import Row
from dashboard.ingest.sheet.shape import Shape, Strip
from dashboard.model.errors import UserError
from dashboard.model.lazy import cached_property

MAX_CELLS = 2
MIN_LACKING = 2
"""A second line lacks so many of the cells that every record has, one of them a figure or date."""
MAX_RECURRING = 0.2
"""Lines are further items, as an order's, if more of their texts are among the records' own."""
MAX_OTHER_SHORT = 0.2
"""Short rows with figures, for each that has only text."""
# Shares that leave room for a few exceptions, such as a fee that has no second line.
NEARLY_ALL = 0.8
HARDLY_ANY = 0.1
# More lines under one record, or on average if their number varies, are a list.
MAX_LINES = 8
MAX_USUAL_LINES = 3
MAX_CATEGORIES = 8
"""So few texts that keep recurring are labels such as "Unpaid", and describe nothing."""
# So many records must have lines before that is a pattern. Recurring labels need a longer one.
MIN_PATTERN = 3
MIN_PATTERN_OF_LABELS = 8
MIN_FORM_DISTANCE = 0.5
"""Texts are of another form if this share of them would have to change to match their column."""

_WHY = "it has only text, and stands under a record that has the figures"
_FRAGMENT_SIGNS: tuple[Callable[[str], bool], ...] = (
    lambda text: text[0].islower(),
    lambda text: sum(map(str.isdigit, text)) > 1,
    lambda text: ": " in text,
)
"""The rest of a sentence, a reference, and a detail with its name."""


def find_second_lines(body: Body, wanted: bool | None) -> None:
    """Mark the second lines. `wanted` is the user's word on whether they are left out."""
    if wanted is False:
        return
    records = Shape([row for row in body.shape.rows if len(row.filled) > MAX_CELLS])
    for lines in _candidates(body, records):
        if wanted and not body.complete:
            raise UserError(
                f"Over {MAX_SPARSE:,} rows lack cells, which is too many to find all second lines. "
                "Export the file with one line for each record."
            )
        evidence = _Evidence(lines, records, body)
        if not (wanted or evidence.is_plausible):
            continue
        sure = body.complete and evidence.is_conclusive
        for odd in lines:
            if sure or wanted:
                odd.becomes("continuation", _WHY)
            if wanted:
                odd.maybe = None
            else:
                odd.maybe = "data" if sure else "continuation"
            odd.switch = "second_lines"


def _candidates(body: Body, records: Shape) -> list[list[Odd]]:
    """The rows of new text that stand under records, by the column in which they start."""
    always = [column for column in records.columns if records[column].filled == 1]
    if len(records.rows) < 2 or not always:
        return []
    short = [odd for odd in body.odd if odd.open and len(odd.row.filled) <= MAX_CELLS]
    amounts = [column for column in records.columns if records[column].numbers]
    priced = all(any(map(row.cell, amounts)) for row in records.rows)
    by_first_column: dict[int, list[Odd]] = defaultdict(list)
    for odd in short:
        if _is_only_text(odd.row, records, always, priced):
            by_first_column[odd.row.columns[0]].append(odd)
    texts_only = sum(map(len, by_first_column.values()))
    # Where other rows have gaps too, these are records with few answers.
    if len(short) - texts_only > MAX_OTHER_SHORT * texts_only:
        return []
    candidates = []
    for column, texts in by_first_column.items():
        lines = [odd for odd in texts if _follows_record(odd, body)]
        # Headings start above the first record.
        if body.is_first(texts[0]) or len(lines) < NEARLY_ALL * len(texts):
            continue
        recurring = sum(odd.row.cells[column] in records[column].seen for odd in lines)
        # The first column has the records' identity, and headings stand there too.
        placed = column > always[0] or _follow_nearly_all(lines, body)
        if placed and recurring <= MAX_RECURRING * len(lines):
            candidates.append(lines)
    return candidates


def _is_only_text(row: Row, records: Shape, always: Sequence[int], priced: bool) -> bool:
    """Whether it lacks the records' figures. `priced` says that each has an amount somewhere."""
    if any(records[column].values for column in row.columns):
        return False
    lacking = [records[column] for column in always if not row.cell(column)]
    others = sum(not strip.numbers for strip in lacking)
    amounts = max(len(lacking) - others, 1 if priced else 0)
    return others + amounts >= MIN_LACKING and (priced or any(strip.values for strip in lacking))


def _follows_record(odd: Odd, body: Body) -> bool:
    """Whether it stands under a record or another such line, in the type of the data."""
    above = body.by_position.get(odd.position - 1)
    attached = above is None or above.role in ("data", "excluded", "balance")
    return attached and not body.stands_out(odd.row)


def _follow_nearly_all(lines: Sequence[Odd], body: Body) -> bool:
    followed = len(_blocks(lines))
    return followed > 1 and followed >= NEARLY_ALL * (body.rows - len(lines))


def _blocks(lines: Sequence[Odd]) -> list[list[Odd]]:
    """The lines, by the record that they stand under."""
    runs = groupby(enumerate(lines), lambda pair: pair[1].position - pair[0])
    return [[odd for _, odd in run] for _, run in runs]


class _Evidence:
    """What speaks for and against some rows being second lines."""

    def __init__(self, lines: Sequence[Odd], records: Shape, body: Body) -> None:
        self._lines = lines
        self._records = records
        self._body = body
        self._blocks = _blocks(lines)
        self._column = lines[0].row.columns[0]
        self._descriptions = records[self._column]
        self._texts = self._cells_in(self._column)

    @property
    def is_plausible(self) -> bool:
        """Whether it is worth asking the user."""
        if self._are_regular:
            return True
        if self._are_labels or self._are_comments:
            return False
        common = 2 * len(self._blocks) >= self._body.rows - len(self._lines)
        return common or self._are_fragments or self._have_other_form or self._is_ledger

    @property
    def is_conclusive(self) -> bool:
        """Whether they can't well be records."""
        lengths = Counter(map(len, self._blocks))
        long = len(lengths) > 1 and len(self._lines) > MAX_USUAL_LINES * len(self._blocks)
        if len(self._lines) < 2 or long or max(lengths) > MAX_LINES or self._are_comments:
            return False
        foreign = self._have_other_form or self._have_other_vocabulary
        if self._are_labels:
            # Records that are sparse at random come in runs of any length.
            alike = max(lengths.values()) >= max(
                MIN_PATTERN_OF_LABELS, NEARLY_ALL * lengths.total()
            )
            return self._are_regular and alike and foreign
        if self._are_fragments and (self._precede_amounts or self._is_ledger):
            return True
        return foreign and (self._are_regular or (self._is_ledger and self._precede_amounts))

    def _cells_in(self, column: int) -> Strip:
        cells = (odd.row.cell(column) for odd in self._lines)
        return Strip(Counter(filter(None, cells)), len(self._lines))

    @cached_property
    def _are_labels(self) -> bool:
        """Whether they have a few recurring texts in a column of categories, as a status is."""
        for column in {column for odd in self._lines for column in odd.row.columns}:
            texts = self._cells_in(column)
            categories = self._records[column]
            few = texts.repeats and len(texts.seen) <= MAX_CATEGORIES
            # A column in which all records agree has their state, and describes none of them.
            state = len(categories.seen) == 1 and not self._are_regular
            if state or (few and (categories.repeats or len(texts.seen) == 1)):
                return True
        return False

    @property
    def _are_comments(self) -> bool:
        """Whether they stand in a column that records often leave blank."""
        return self._descriptions.is_optional

    @cached_property
    def _are_regular(self) -> bool:
        """Whether nearly all records have lines, or nearly all those of certain descriptions."""
        if len(self._blocks) < MIN_PATTERN:
            return False
        if _follow_nearly_all(self._lines, self._body):
            return True
        head = self._body.head
        uses = self._descriptions.seen
        positions = (
            block[0].position - 1 for block in self._blocks if block[0].position <= len(head)
        )
        followed = [head[position].cell(self._column) for position in positions]
        recurring = [description for description in followed if uses[description] > 1]
        alike = sum(uses[description] for description in set(recurring))
        return len(recurring) >= max(MIN_PATTERN, NEARLY_ALL * alike, len(followed) / 2)

    @cached_property
    def _are_fragments(self) -> bool:
        """Whether nearly every block has a sign of a fragment that the records' texts lack."""
        seen = self._descriptions.seen
        signs = [
            sign
            for sign in _FRAGMENT_SIGNS
            if sum(seen[text] for text in seen if sign(text)) < HARDLY_ANY * seen.total()
        ]
        marked = sum(
            any(sign(odd.row.filled[0]) for odd in block for sign in signs)
            for block in self._blocks
        )
        return marked >= NEARLY_ALL * len(self._blocks)

    @cached_property
    def _have_other_form(self) -> bool:
        """Whether the total variation distance between their forms and the records' is large."""
        of_lines = _form_shares(self._texts)
        of_records = _form_shares(self._descriptions)
        shared = sum(min(share, of_records.get(form, 0)) for form, share in of_lines.items())
        return 1 - shared >= MIN_FORM_DISTANCE

    @property
    def _have_other_vocabulary(self) -> bool:
        """Whether the records make do with a few texts, and the lines have more."""
        kinds = len(self._descriptions.seen)
        return self._descriptions.repeats and 1 < kinds < len(self._texts.seen)

    @cached_property
    def _amounts(self) -> list[int]:
        return [column for column in self._records.columns if self._records[column].numbers]

    @property
    def _precede_amounts(self) -> bool:
        """Whether they stand where a description does. Remarks come after the figures."""
        return any(column > self._column for column in self._amounts)

    @cached_property
    def _is_ledger(self) -> bool:
        """Whether the records are dated movements in and out, which none is without an amount."""
        records = self._records
        dated = any(records[c].values and not records[c].numbers for c in records.columns)
        signed = any(
            len({"-" in cell for cell in records[column].seen}) == 2 for column in self._amounts
        )
        in_or_out = any(
            all(bool(row.cell(first)) != bool(row.cell(second)) for row in records.rows)
            for first, second in combinations(self._amounts, 2)
        )
        return dated and (signed or in_or_out)


_Form = tuple[int, bool, bool, bool]


def _form_shares(strip: Strip) -> dict[_Form, float]:
    forms = Counter(map(_form, strip.seen.elements()))
    return {form: count / forms.total() for form, count in forms.items()}


def _form(text: str) -> _Form:
    """Whether it has one word, two or more, and its digits and letter case."""
    words = min(3, len(text.split()))
    return words, any(map(str.isdigit, text)), text[0].islower(), text.isupper()
