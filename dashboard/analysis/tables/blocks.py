"""A table as it is read: a block of lines for each question. The page and the exports share it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from dashboard.analysis.measures.wording import shares_note, size_name
from dashboard.analysis.tables.items import Row
from dashboard.analysis.tables.questions import Question
from dashboard.analysis.tables.table import BannerTable
from dashboard.model.cluster_names import plural_noun
from dashboard.model.counts import Flags, Floats, Ints
from dashboard.model.lazy import cached_property
from dashboard.model.number_formats import NumberFormat
from dashboard.model.phrases import counted, digits_for, listed, precise_share, share
from dashboard.model.view import CellContent, Sum
from dashboard.stats.folds import MIN_FOLDS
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
    number_format: NumberFormat | None = None
    """An outcome's, which goes before `form` on the page and on slides."""

    def text(self, value: float) -> str:
        if math.isnan(value):
            return "–"
        if self.number_format:
            return self.number_format.text(value)
        if self.form == "share":
            return precise_share(value, self.digits) if self.digits > 1 else share(value)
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


def first_section(block: Block) -> Block:
    """Keep a grid's nets and its bases, where its means would follow under a second heading."""
    headings = [index for index, line in enumerate(block.lines) if line.role == "heading"]
    if len(headings) < 2:
        return block
    bases = [line for line in block.lines[headings[1] :] if line.role == "base"]
    return replace(block, lines=[*block.lines[: headings[1]], *bases])


def showing(table: BannerTable) -> str:
    return table.measurement.title if table.measurement else SHOWING[table.cells]


def legend(table: BannerTable) -> list[str]:
    """How to read it, and what it leaves out."""
    view, notes = table.query.view, []
    if table.measurement and not table.measurement.is_tested:
        notes.append("A count of different values is exact, so there are no letters.")
    elif not table.tested:
        notes.append("Shares of a sum aren't tested, so there are no letters.")
    elif len(table.headings) > 2 and table.cells not in ("count", "row", "total"):
        allowing = "allowing" if view.tables.corrected else "not allowing"
        notes.append(
            f"A letter names a column that the cell is higher than (95%, {allowing} for many "
            "comparisons)."
        )
        if table.has_tones:
            notes[-1] += " Blue is above the rest, and orange below."
    if table.small.any():
        clusters = table.query.clusters
        few = f" or of under {MIN_FOLDS} {plural_noun(clusters.column.name)}" if clusters else ""
        notes.append(f"* marks a base under {SMALL_BASE}{few}, which isn't tested.")
    notes += _notes_on_base(table)
    if silent := [
        q.title for q in table.questions if table.rows_of_item.keys().isdisjoint(q.items)
    ]:
        notes.append(f"Nobody here answered {listed([f'“{title}”' for title in silent])}.")
    if table.left_out:
        notes.append(f"Left out the last {counted(table.left_out, 'question')}.")
    return notes + table.notes


def _notes_on_base(table: BannerTable) -> list[str]:
    """Say what the shares, the means and the bases are of."""
    view = table.counted_view
    if table.measurement:
        return [] if isinstance(view.size_metric, Sum) else [f"Bases are {size_name(view)}."]
    notes = shares_note(view)
    if view.base == "answered":
        notes.append("Shares are of those who answered.")
    elif not isinstance(view.size_metric, Sum):
        notes.append("Shares are of all rows.")
    if isinstance(view.size_metric, Sum) and any(row.is_mean_of_numbers for row in table.rows):
        notes.append("The mean of a number counts each row once.")
    return notes


class _Writer:
    def __init__(self, table: BannerTable) -> None:
        self._table, bases = table, table.bases
        self._weighted = not np.allclose(bases.base, bases.kish_n) and table.tested
        # Weights that add up to a few would show as counts of 0.
        self._digits = 0 if bases.base.max(initial=0) >= 100 or not self._weighted else 2

    @cached_property
    def _shown(self) -> dict[CellContent, tuple[Floats, Form]]:
        table = self._table
        value, sizes, covered = table.figures.values, table.sizes, table.covered
        with np.errstate(divide="ignore", invalid="ignore"):
            return {
                "column": (value, "share"),
                "count": (sizes, "count"),
                "row": (sizes / covered.sum_wy, "share"),
                "total": (sizes / covered.sum_w, "share"),
                "index": (100 * value / value[:, :1], "index"),
            }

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
        if isinstance(self._table.counted_view.size_metric, Sum):
            means = (i for i, row in rows.items() if row.is_mean_of_numbers)
            for i in (i for i in means if not self._table.query.smallest_group):
                lines.append(Line("Base of the mean (rows)", "base", self._table.bases.base[i]))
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
        elif table.measurement:
            yield _of_outcome(tested, table.measurement.format)
        elif not row.is_share:
            digits = digits_for(np.sqrt(table.estimate.variance[i, 0]))
            if any(tested.letters or ()):
                digits = NumberFormat("number", digits).telling_apart(tested.values).digits or 0
            yield replace(tested, form="number", digits=digits)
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
        if cells == "column" and any(line.letters or ()):
            digits = NumberFormat("share").telling_apart(line.values).digits or digits
        line = replace(line, values=values[line.row], form=form, digits=digits)
        return (
            line
            if cells in ("column", "index")
            else replace(line, letters=None, tones=None, small=None)
        )

    def _bases(self, indices: Sequence[int], of: str = "") -> list[Line]:
        """Where they differ from row to row, the smallest."""
        if self._table.hides_base[indices].any():
            return []
        bases, size = self._table.bases, self._table.counted_view.size_metric
        base, effective_n = bases.base[indices], bases.kish_n[indices]
        if isinstance(size, Sum):
            of += f" (sum of {size.column})"
        if np.ptp(base, axis=0).max() > 1e-9 * base.max():
            of += " (smallest)"
        small = self._table.small[indices].sum(axis=0) > 0
        lines = [Line(f"Base{of}", "base", base.min(axis=0), digits=self._digits, small=small)]
        effective = Line(f"Effective base{of}", "base", effective_n.min(axis=0), small=small)
        return [replace(lines[0], small=None), effective] if self._weighted else lines


def _of_outcome(line: Line, number_format: NumberFormat) -> Line:
    if any(line.letters or ()):
        number_format = number_format.telling_apart(line.values)
    if number_format.is_fraction:
        return replace(line, digits=number_format.digits or 1, number_format=number_format)
    digits = number_format.digits or 0
    return replace(line, form="number", digits=digits, number_format=number_format)


def _named(row: Row) -> str:
    return f"{row.label} ({row.detail})" if row.detail else row.label
