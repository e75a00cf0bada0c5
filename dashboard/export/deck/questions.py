"""A slide for each question, with its chart and its table. What doesn't fit goes on the next."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any, NamedTuple

from dashboard.analysis.tables.blocks import Block, Line, legend, showing
from dashboard.analysis.tables.spreads import spread_of
from dashboard.analysis.tables.table import BannerTable, Heading
from dashboard.cards.tables import QuestionsCard
from dashboard.export.coverage import coverage
from dashboard.export.deck import charts
from dashboard.export.deck.slides import BODY, SAVING_FROM, Box, Deck
from dashboard.export.deck.tables import SNUG, add_table, cell, row
from dashboard.export.sizes import check_figures, check_slides
from dashboard.figures.theme import (
    ABOVE_TINT,
    ACCENT,
    BELOW_TINT,
    BOX_COLOUR,
    INK,
    MUTED,
    PAPER,
    SEGMENT_COLOURS,
)
from dashboard.layout.labels import shortened, text_width
from dashboard.layout.sibling_labels import shorten_distinctly

_MAX_LINES = 22
_MAX_COLUMNS = 13
_BESIDE_A_CHART = 8
"""The columns that fit beside a chart."""
_UNDER_A_CHART = 7
"""The lines that fit under one."""
_CHART_WIDTH = 290
_CHART_HEIGHT = 180
_MAX_BARS = 24
_TINTS = {1: ABOVE_TINT, -1: BELOW_TINT, 0: ""}


class _Part(NamedTuple):
    lines: list[Line]
    columns: list[int]
    has_room_for_chart: bool


def add_questions(deck: Deck, card: QuestionsCard, with_spreads: bool = True) -> None:
    """`with_spreads`, each grid starts with a chart of how its answers spread."""
    table = card.table
    check_figures(table, card.blocks)
    check_slides(sum(len(_parts(table, block)) for block in card.blocks))
    foot = " ".join([" · ".join(coverage(table.query)) + ".", *legend(table)])
    for index, block in enumerate(card.blocks):
        deck.progress(SAVING_FROM * index / len(card.blocks), "Making the slides")
        subtitle = f"{showing(table)}. {block.note}".strip()
        gridded = block.question.kind == "grid"
        if gridded and with_spreads and (spread := spread_of(table, block.question)).items:
            slide = deck.slide(
                block.title,
                "Total, of those with an answer on the scale",
                " · ".join(coverage(table.query)),
            )
            charts.diverging(slide, BODY, spread)
        for lines, columns, has_room_for_chart in _parts(table, block):
            slide = deck.slide(block.title, subtitle, foot)
            chart_box, table_box = _halves(lines)
            has_chart = has_room_for_chart and _add_chart(slide, chart_box, table, lines)
            _add_table(deck, slide, table_box if has_chart else BODY, table, lines, columns)


def _parts(table: BannerTable, block: Block) -> list[_Part]:
    """Cut a question's table into what fits on one slide."""
    is_grid = block.question.kind == "grid"
    parts = []
    for lines in _pages(block.lines):
        is_full_width = is_grid or len(lines) <= _UNDER_A_CHART
        sections = _sections(table.headings, _MAX_COLUMNS if is_full_width else _BESIDE_A_CHART)
        for index, columns in enumerate(sections):
            parts.append(_Part(lines, columns, has_room_for_chart=index == 0 and not is_grid))
    return parts


def _halves(lines: Sequence[Line]) -> tuple[Box, Box]:
    """Give the boxes of the chart, and of the table below or beside it."""
    if len(lines) <= _UNDER_A_CHART:
        below = replace(
            BODY, top=BODY.top + _CHART_HEIGHT + 8, height=BODY.height - _CHART_HEIGHT - 8
        )
        return replace(BODY, height=_CHART_HEIGHT), below
    beside = replace(BODY, left=BODY.left + _CHART_WIDTH + 12, width=BODY.width - _CHART_WIDTH - 12)
    return replace(BODY, width=_CHART_WIDTH), beside


def _pages(lines: Sequence[Line]) -> Iterator[list[Line]]:
    """Each has the bases, and the heading that its first line stands under."""
    bases, page = [line for line in lines if line.role == "base"], list[Line]()
    body = [line for line in lines if line.role != "base"]
    for index, line in enumerate(body):
        overflows = line.role == "heading" and len(body) > _MAX_LINES and index
        # An answer's three shares stay with it.
        limit = _MAX_LINES + 3 if line.role == "part" else _MAX_LINES
        if overflows or len(page) + len(bases) >= limit:
            yield page + bases
            headings = [earlier for earlier in page if earlier.role == "heading"]
            page = [] if line.role == "heading" else headings[-1:]
        page.append(line)
    yield page + bases


def _sections(headings: Sequence[Heading], first: int) -> Iterator[list[int]]:
    """The columns of each slide, after Total. A banner stays whole where it can."""
    section, room = list[int](), first - 1
    for _, group in groupby(range(1, len(headings)), lambda index: headings[index].banner):
        banner_columns = list(group)
        while len(section) + len(banner_columns) > room:
            if not section and room == _MAX_COLUMNS - 1:
                section, banner_columns = banner_columns[:room], banner_columns[room:]
            yield [0, *section]
            section, room = [], _MAX_COLUMNS - 1
        section += banner_columns
    yield [0, *section]


def _add_chart(slide: Any, box: Box, table: BannerTable, lines: Sequence[Line]) -> bool:
    """Chart the answers: for each segment if the table is about those, and else in total."""
    if not (answers := [line for line in lines if line.role == "answer" and line.form != "index"]):
        return False
    form = {"share": "0%", "number": "#,##0.0"}.get(answers[0].form, "#,##0")
    labels, headings = [line.label for line in answers], table.headings
    series = [(h.label, [float(a.values[i]) for a in answers]) for i, h in enumerate(headings)]
    only_segments = len(headings) > 1 and all(heading.is_segment for heading in headings[1:])
    if only_segments and len(answers) * len(series[1:]) <= _MAX_BARS:
        charts.bars(slide, box, labels, series[1:], form, SEGMENT_COLOURS, named=True)
    else:
        box = replace(box, height=min(box.height, 110 + 36 * len(answers)))
        charts.bars(slide, box, labels, series[:1], form, named=len(series) > 1)
    return True


def _add_table(
    deck: Deck,
    slide: Any,
    box: Box,
    table: BannerTable,
    lines: Sequence[Line],
    columns: Sequence[int],
) -> None:
    headings = [table.headings[index] for index in columns]
    needed = max(text_width(heading.label[:200], 11) for heading in headings)
    width = min(max(84, min(needed / 2 + 16, 150)), (box.width - 150) / len(columns))
    needed = max(text_width(line.label[:200], 11) for line in lines) / SNUG + 14
    labels = min(max(300, needed), box.width - width * len(columns))
    size = 11 if len(lines) <= 12 and width >= 64 else 9
    texts = shorten_distinctly(
        [heading.label for heading in headings], 2.4 * SNUG * (width - 6), size
    )
    deep = min(3, max(math.ceil(text_width(text, size) / SNUG / (width - 6)) for text in texts))
    height = min(24, (box.height - 36 - 1.2 * size * deep) / len(lines))
    room = SNUG * (labels * (2 if height >= 2.5 * size else 1) - 14)
    spanned = SNUG * (labels + width * len(columns) - 14)
    line_labels = [*dict.fromkeys(line.label for line in lines if line.role != "heading")]
    shorts = dict(zip(line_labels, shorten_distinctly(line_labels, room, size), strict=True))
    lines = [
        replace(line, label=shorts.get(line.label) or shortened(line.label, spanned, size))
        for line in lines
    ]
    head: dict[str, Any] = {"fill": ACCENT, "ink": PAPER, "align": "ctr"}
    names = [cell("", size, **head)]
    for banner, group in groupby(headings, lambda heading: heading.banner):
        span = len(list(group))
        title = shortened(table.query.schema.title(banner), SNUG * span * width - 8, size)
        names += [cell(title, size, bold=True, more=f'gridSpan="{span}"', **head)]
        names += [cell("", size, more='hMerge="1"', **head)] * (span - 1)
    rows = [
        row(15, names),
        row(4 + 1.2 * size * deep, [cell(text, size, **head) for text in ("", *texts)]),
        row(13, [cell(text, size - 1, **head) for text in ("", *(h.letter for h in headings))]),
        *(row(height, _cells(line, columns, size)) for line in lines),
    ]
    box = replace(box, height=32 + 1.2 * size * deep + height * len(lines))
    add_table(deck, slide, box, [labels, *[width] * len(columns)], rows)


def _cells(line: Line, columns: Sequence[int], size: int) -> list[str]:
    ink, bold = MUTED if line.role in ("base", "part") else INK, line.role in ("net", "heading")
    if line.role == "heading":
        first = cell(line.label, size, BOX_COLOUR, ink, "l", True, f'gridSpan="{len(columns) + 1}"')
        return [first, *[cell("", size, more='hMerge="1"')] * len(columns)]
    cells = [cell(line.label, size, "", ink, "l", bold)]
    for index in columns:
        fill = _TINTS[0 if line.tones is None else int(line.tones[index])]
        text = line.text(float(line.values[index]))
        cells.append(cell(text, size, fill, ink, "ctr", bold, marks=line.marks(index)))
    return cells
