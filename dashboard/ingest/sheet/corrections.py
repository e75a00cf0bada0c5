"""Finds the rows that the user's corrections mean, by their words, and asks where that is open."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from dashboard.ingest.cells import quoted
from dashboard.ingest.options import Likeness, Role, RowEdit
from dashboard.ingest.reading import Doubt, Fix, Note, doubt
from dashboard.ingest.sheet import account, identity
from dashboard.ingest.sheet.body import Body
from dashboard.ingest.sheet.look_alikes import MAX_KEPT, LookAlikes
from dashboard.ingest.sheet.odd import Odd
from dashboard.ingest.sheet.rows import Row
from dashboard.ingest.sheet.wording import LIKENESSES, Wording, edit_of, text_of
from dashboard.model.lazy import cached_property
from dashboard.model.phrases import counted

MAX_ANSWERS = 5
"""So many rows get a button in a question. Any other can be corrected among the file's rows."""


def chosen_role(row: Row, edits: Sequence[RowEdit]) -> Role | None:
    """The role that the user gave to one of a table's first rows, which may be in its header."""
    if not edits:
        return None
    wording = Wording.of_row(row)
    for likeness in LIKENESSES:
        for edit in reversed(edits):
            if Wording.of_edit(edit).key(likeness) == wording.key(likeness):
                return edit.role
    return None


def row_label(row: Row, word: str) -> str:
    """What the button says that answers with this row."""
    return f"{word.title()} {row.line}: {quoted(text_of(row), 50)}"


@dataclass(frozen=True)
class _Question:
    edit: RowEdit
    rows: Sequence[Odd]
    """The rows that it may mean."""
    likeness: Likeness | None
    """What they have in common with it. None if they only resemble it."""


class _Claim(NamedTuple):
    """A row, and the correction that is taken to mean it."""

    odd: Odd
    edit: RowEdit


class Corrections:
    """The user's corrections of rows, as they apply to one file."""

    def __init__(self, edits: Sequence[RowEdit], body: Body, look_alikes: LookAlikes) -> None:
        self._body = body
        self._look_alikes = look_alikes
        self._edits = [_with_present_role(edit) for edit in edits]
        self._stored = dict(zip(self._edits, edits, strict=True))
        self._claims: dict[int, _Claim] = {}
        self._questions: list[_Question] = []
        self._presumed: list[tuple[Odd, RowEdit]] = []
        """The claims on rows that have the corrected row's words, and another identifier."""
        self._in_header = [edit for edit in self._edits if self._is_in_header(edit)]
        # Of two corrections for one row, the later one holds.
        latest_first = [edit for edit in reversed(self._edits) if edit not in self._in_header]
        moved = [edit for edit in latest_first if not self._claim_by_text(edit)]
        unchanged = list(self._claims.values())
        for edit in moved:
            self._claim_by_words(edit)
        for odd, edit in unchanged:
            self._ask_about_newcomers(odd, edit)

    def apply(self) -> None:
        """Give the rows their roles, and mark those that are asked about."""
        for question in self._questions:
            for odd in self._body.keep(question.rows[:MAX_ANSWERS]):
                odd.asked = True
        roles = [edit.role for _, edit in self._claims.values()]
        rows = self._body.keep([odd for odd, _ in self._claims.values()])
        for odd, role in zip(rows, roles, strict=True):
            odd.becomes(role, "you chose it")
            odd.chosen = True
            if role == "section":
                odd.heading = (odd.labels or odd.row.columns)[0]
        for odd in self._body.keep([odd for odd, _ in self._presumed]):
            odd.asked = odd.presumed = True

    def notes(self, word: str) -> list[Note]:
        """One question for all the corrections that have the same wording and role."""
        alike: dict[object, list[_Question]] = defaultdict(list)
        for question in self._questions:
            edit = question.edit
            alike[Wording.of_edit(edit).key(question.likeness or "words"), edit.role].append(
                question
            )
        return [
            *(self._note(questions, word) for questions in alike.values()),
            *(self._presumption(odd, edit, word) for odd, edit in self._presumed),
        ]

    def settled(self) -> tuple[RowEdit, ...]:
        """The corrections to store: each names its row as this file has it, and what set it apart.

        Where all rows of one wording got the same role, one correction stands for them.
        """
        unsettled = [*self._in_header, *(question.edit for question in self._questions)]
        unsettled += [edit for _, edit in self._presumed]
        for_all = [edit for edit in self._edits if edit.every]
        by_key: dict[object, RowEdit] = {}
        for odd, edit in self._claims.values():
            if edit not in unsettled and not edit.every:
                wording = Wording.of_row(odd.row)
                likeness = self._loosest_likeness(odd, edit.role)
                every = (
                    likeness != "text" and len(self._look_alikes.matching(wording, likeness)) > 1
                )
                key = odd.position if likeness == "text" else wording.key(likeness)
                by_key[key] = edit_of(odd.row, edit.role).but(
                    likeness=likeness, every=every, optional=edit.optional
                )
        return tuple(dict.fromkeys([*for_all, *unsettled, *reversed(by_key.values())]))

    def _is_in_header(self, edit: RowEdit) -> bool:
        rows = [*self._body.header.rows, *self._body.header.units]
        if edit.role in ("header", "units"):
            return any(chosen_role(row, [edit]) for row in rows)
        return any(text_of(row) == edit.text for row in rows)

    def _claim_by_text(self, edit: RowEdit) -> bool:
        """Take the row that is unchanged, with its figures too. False if there is no such row."""
        rows = self._look_alikes.matching(Wording.of_edit(edit), "text")
        rows = [odd for odd in rows if odd.row.line == edit.line] or rows
        if edit.every or len(rows) != 1:
            return False
        self._claims.setdefault(rows[0].position, _Claim(rows[0], edit))
        return True

    def _claim_by_words(self, edit: RowEdit) -> None:
        wording = Wording.of_edit(edit)
        trusted = LIKENESSES[: LIKENESSES.index(edit.likeness or "stem") + 1]
        for likeness in (trusted[-1], "stem") if edit.every else LIKENESSES[1:]:
            if not (rows := self._look_alikes.matching(wording, likeness)):
                continue
            free = [odd for odd in rows if odd.position not in self._claims]
            numbered = [odd for odd in free if identity.has_same_identifier(odd, edit, self._body)]
            enough = len(rows) <= self._times_made[wording.key(likeness), edit.role]
            if edit.every and likeness in trusted:
                self._claims |= {odd.position: _Claim(odd, edit) for odd in free}
            elif likeness == "words" and len(numbered) == 1:
                self._claim(numbered[0], edit)
            elif free and likeness in trusted and enough and self._may_be_meant(free[0], edit):
                self._claim(free[0], edit)
            elif free:
                self._questions.append(_Question(edit, free, likeness))
            return
        similar = self._look_alikes.resembling(wording)
        free = [odd for odd in similar if odd.position not in self._claims]
        self._questions.append(_Question(edit, free, None))

    def _may_be_meant(self, odd: Odd, edit: RowEdit) -> bool:
        """Whether it is no other record, as "Store 12" is beside a corrected "Store 99"."""
        body = self._body
        if not identity.is_record(odd, edit.role, body):
            return True
        return identity.has_same_name(odd, edit, body)

    def _claim(self, odd: Odd, edit: RowEdit) -> None:
        self._claims[odd.position] = _Claim(odd, edit)
        record = identity.is_record(odd, edit.role, self._body)
        if record and identity.has_other_identifier(odd, edit, self._body):
            self._presumed.append((odd, edit))

    @cached_property
    def _times_made(self) -> Counter[tuple[object, Role]]:
        """How many corrections give a role to rows of a wording."""
        return Counter(
            (Wording.of_edit(edit).key(likeness), edit.role)
            for edit in self._edits
            for likeness in LIKENESSES
        )

    def _ask_about_newcomers(self, odd: Odd, edit: RowEdit) -> None:
        """Ask if a row that once was the only one with its words has been joined by others."""
        rows = self._look_alikes.matching(Wording.of_edit(edit), "words")
        free = [other for other in rows if other.position not in self._claims]
        if free and edit.likeness in ("words", "stem"):
            self._questions.append(_Question(edit, [odd, *free], "words"))

    def _loosest_likeness(self, odd: Odd, role: Role) -> Likeness:
        """The least that a row must share with `odd` to be one that got `role`."""
        for likeness in ("stem", "words"):
            rows = self._look_alikes.matching(Wording.of_row(odd.row), likeness)
            # Correcting "Store 98" and "Store 99" says nothing about other stores.
            if likeness == "stem" and len(rows) > 1 and identity.is_record(odd, role, self._body):
                continue
            claims = (self._claims.get(other.position) for other in rows)
            if all(claim and claim.edit.role == role for claim in claims):
                return likeness
        return "text"

    def _presumption(self, odd: Odd, edit: RowEdit, word: str) -> Doubt:
        stored = (self._stored[edit],)
        text = (
            f"Left out {word} {odd.row.line}, {quoted(text_of(odd.row))}, since last time you "
            f"{account.deed(edit.role, quoted(edit.text))}. It has the same words but another "
            "number, so it may be another record."
        )
        confirmed = (edit_of(odd.row, edit.role),)
        return doubt(
            text,
            Fix(label="Count this row", forget=stored),
            Fix(label="Leave it out", forget=stored, rows=confirmed),
        )

    def _note(self, questions: Sequence[_Question], word: str) -> Note:
        edit = questions[0].edit
        rows = questions[0].rows
        likeness = questions[0].likeness
        stored = tuple(self._stored[question.edit] for question in questions)
        made = f"Last time you {account.deed(edit.role, quoted(edit.text))}."
        if likeness is None and edit.optional:
            return f"{made} This file has no such row."
        answers = [
            Fix(
                label=row_label(odd.row, word),
                forget=stored,
                rows=(edit_of(odd.row, edit.role),),
            )
            for odd in rows[:MAX_ANSWERS]
        ]
        if likeness is None:
            return _absent(made, edit, stored, answers)
        if len(rows) > 1:
            for_all = edit.but(likeness=likeness, every=True)
            answers.append(Fix(label="All of them", forget=stored, rows=(for_all,)))
        answers.append(Fix(label="None of them" if len(rows) > 1 else "No row", forget=stored))
        count = counted(len(rows), "row") + (" or more" if len(rows) >= MAX_KEPT else "")
        lines = account.lines_of([odd.row for odd in rows], word)
        claimed = rows[0].position in self._claims and self._claims[rows[0].position].edit == edit
        applied = f"only to {word} {rows[0].row.line}" if claimed else "to no row"
        text = (
            f"{made} This file has {count} like it ({lines}), and the correction is applied "
            f"{applied}. Which is meant?"
        )
        return doubt(text, *answers)


def _absent(made: str, edit: RowEdit, stored: tuple[RowEdit, ...], similar: Sequence[Fix]) -> Doubt:
    return doubt(
        f"{made} This file has no row with those words, so the correction is applied to no row.",
        *similar,
        Fix(label="Keep it for later files", forget=stored, rows=(edit.but(optional=True),)),
        Fix(label="Forget it", forget=stored),
    )


def _with_present_role(edit: RowEdit) -> RowEdit:
    """Earlier releases stored an unticked row of data as a note without words."""
    return edit.but(role="excluded") if edit.role == "note" and not edit.words else edit
