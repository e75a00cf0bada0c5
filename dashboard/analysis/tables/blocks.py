"""A table as it is read: a block of lines for each question. The page and the exports share it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from dashboard.analysis.tables.items import Row
from dashboard.analysis.tables.questions import Question
from dashboard.analysis.tables.table import BannerTable
from dashboard.model.counts import Flags, Floats, Ints
from dashboard.model.phrases import counted, digits_for, listed, share
from dashboard.model.view import CellContent
from dashboard.stats.inference import SMALL_BASE

Form = Literal["share", "count", "index", "number", "points"]
Role = Literal["heading", "answer", "net", "part", "base"]

SHOWING: dict[CellContent, str] = {
    "column": "Share of the column",
    "count": "Counts",
    "row": "Share of the row",
    "total": "Share of the total",
    "index": "Index against Total",
    "four": "Count and all three shares",
    "outcome": "The outcome",
}
_PARTS: dict[CellContent, str] = {"row": "of row", "column": "of column", "total": "of all"}


@dataclass(frozen=True, eq=False)
class Line:
    label: str
    role: Role
    values: Floats
    """One for each column, or none for a heading."""
    form: Form = "count"
    digits: int = 0
    row: int | None = None
    """Its index among the table's rows."""
    letters: Sequence[str] | None = None
    tones: Ints | None = None
    small: Flags | None = None

    def text(self, value: float) -> str:
        if math.isnan(value):
            return "–"
        if self.form == "share":
            return share(value)
        magnitude = f"{abs(value):,.{self.digits}f}"
        if round(value, self.digits) < 0:
            return f"−{magnitude}"
        return f"+{magnitude}" if self.form == "points" and value >= 0.5 else magnitude

    def marks(self, column: int) -> str:
        """Its letters, or the star of a small base."""
        star = "*" if self.small is not None and self.small[column] else ""
        return star + (self.letters[column] if self.letters else "")

    @property
    def texts(self) -> list[str]:
        return [self.text(value) for value in self.values.tolist()]


@dataclass(frozen=True)
class Block:
    title: str
    question: Question
    lines: Sequence[Line]
    note: str = ""
    item: str = ""
    """What it is called in the grid above it, if it is one of its items."""


def blocks(table: BannerTable, in_full: bool) -> list[Block]:
    """`in_full`, a grid is followed by each of its items. One without any answer is left out."""
    writer, written = _Writer(table), []
    for question in table.questions:
        items = {
            name: label for name, label in question.items.items() if name in table.rows_of_item
        }
        if not items:
            continue
        written.append(writer.block(replace(question, items=items)))
        for name in items if in_full and question.kind == "grid" else ():
            item_block = writer.block(Question(name, "single", {name: name}))
            written.append(replace(item_block, item=items[name]))
    return written


def showing(table: BannerTable) -> str:
    return table.measurement.title if table.measurement else SHOWING[table.cells]


def legend(table: BannerTable) -> list[str]:
    """How to read it, and what it leaves out."""
    view, notes = table.query.view, []
    if not table.tested:
        notes.append("Shares of a sum aren't tested, so there are no letters.")
    elif len(table.headings) > 2 and table.cells not in ("count", "row", "total"):
        allowing = "allowing" if view.tables.corrected else "not allowing"
        notes.append(
            f"A letter names a column that the cell is higher than (95%, {allowing} for many "
            "comparisons). Blue is above the rest, and orange below."
        )
    if table.small.any():
        notes.append(f"* marks a base under {SMALL_BASE}, which isn't tested.")
    notes.append(
        "Shares are of those who answered."
        if view.base == "answered"
        else "Shares are of all rows."
    )
    if silent := [
        q.title for q in table.questions if table.rows_of_item.keys().isdisjoint(q.items)
    ]:
        notes.append(f"Nobody here answered {listed([f'“{title}”' for title in silent])}.")
    if table.left_out:
        notes.append(f"Left out the last {counted(table.left_out, 'question')}.")
    return notes + table.notes


class _Writer:
    def __init__(self, table: BannerTable) -> None:
        self._table, estimate = table, table.estimate
        value, sizes, covered = table.figures.values, table.sizes, table.covered
        with np.errstate(divide="ignore", invalid="ignore"):
            self._shown: dict[CellContent, tuple[Floats, Form]] = {
                "column": (value, "share"),
                "count": (sizes, "count"),
                "row": (sizes / covered.sum_wy, "share"),
                "total": (sizes / covered.sum_w, "share"),
                "index": (100 * value / value[:, :1], "index"),
            }
        self._weighted = not np.allclose(estimate.base, estimate.kish_n) and table.tested
        # Weights that add up to a few would show as counts of 0.
        self._digits = 0 if estimate.base.max(initial=0) >= 100 or not self._weighted else 2

    def block(self, question: Question) -> Block:
        table = self._table
        rows = {i: table.rows[i] for name in question.items for i in table.rows_of_item[name]}
        lines = (self._of_grid if question.kind == "grid" else self._of_answers)(question, rows)
        return Block(question.title, question, lines, self._note(question, list(rows.values())))

    def _of_answers(self, question: Question, rows: dict[int, Row]) -> list[Line]:
        lines = [line for i, row in rows.items() for line in self._lines(i, _named(row))]
        whole = [i for i, row in rows.items() if row.kind == "all"] or [*rows][:1]
        if self._table.measurement:
            return lines + (self._bases(whole) if question.kind == "single" else [])
        lines += self._bases([*rows] if question.kind == "multi" else whole)
        scaled = [i for i, row in rows.items() if row.on_scale][:1]
        return lines + (self._bases(scaled, " on the scale") if scaled else [])

    def _of_grid(self, question: Question, rows: dict[int, Row]) -> list[Line]:
        """A net of each item, and its mean."""
        nets = [row for row in rows.values() if row.label.startswith("Top ") and row.detail]
        means = [row for row in rows.values() if row.kind in ("mean", "all")]
        lines, used = list[Line](), list[int]()
        for kind in nets[:1] + means[:1]:
            indices = [i for i, r in rows.items() if (r.label, r.kind) == (kind.label, kind.kind)]
            lines.append(Line(_named(kind), "heading", np.zeros(0)))
            for i in indices:
                lines += self._lines(i, question.items[rows[i].item], "answer")
            used = used or indices
        return lines + self._bases(used)

    def _note(self, question: Question, rows: Sequence[Row]) -> str:
        notes = ["Several answers are possible."] if question.kind == "multi" else []
        if any(row.on_scale for row in rows):
            nets = any(row.on_scale and row.is_share for row in rows)
            notes.append(
                f"{'Nets and means' if nets else 'Means'} leave out answers off the scale."
            )
        return " ".join(notes)

    def _lines(self, i: int, label: str, role: Role | None = None) -> Iterator[Line]:
        table, row = self._table, self._table.rows[i]
        role = role or ("answer" if row.kind == "answer" else "net")
        tested = Line(
            label,
            role,
            table.figures.values[i],
            "share",
            1,
            i,
            table.higher_than[i],
            table.tones[i],
            table.small[i],
        )
        if row.kind == "nps":
            yield replace(tested, form="points", digits=0)
        elif not (table.measurement.is_rate if table.measurement else row.is_share):
            digits = digits_for(np.sqrt(table.estimate.variance[i, 0]))
            yield replace(tested, form="number", digits=digits)
        elif table.measurement:
            yield tested
        elif table.cells == "four":
            yield self._as("count", tested)
            yield from (
                replace(self._as(c, tested), label=text, role="part") for c, text in _PARTS.items()
            )
        else:
            yield self._as(table.cells, tested)

    def _as(self, cells: CellContent, line: Line) -> Line:
        """The tests are of the columns' shares, so other figures have no letters."""
        values, form = self._shown[cells]
        digits = {"share": 1, "count": self._digits}.get(form, 0)
        line = replace(line, values=values[line.row], form=form, digits=digits)
        return (
            line
            if cells in ("column", "index")
            else replace(line, letters=None, tones=None, small=None)
        )

    def _bases(self, indices: Sequence[int], of: str = "") -> list[Line]:
        """Where they differ from row to row, the smallest."""
        estimate = self._table.estimate
        base, effective_n = estimate.base[indices], estimate.kish_n[indices]
        if np.ptp(base, axis=0).max() > 1e-9 * base.max():
            of += " (smallest)"
        small = self._table.small[indices].sum(axis=0) > 0
        lines = [Line(f"Base{of}", "base", base.min(axis=0), digits=self._digits, small=small)]
        effective = Line(f"Effective base{of}", "base", effective_n.min(axis=0), small=small)
        return [replace(lines[0], small=None), effective] if self._weighted else lines


def _named(row: Row) -> str:
    return f"{row.label} ({row.detail})" if row.detail else row.label
