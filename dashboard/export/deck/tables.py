"""Native tables, written as XML, since python-pptx takes seconds for a few hundred cells."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from html import escape
from itertools import islice
from typing import Any

from pptx.util import Pt

from dashboard.export.deck.slides import BODY, Box, Deck, plain
from dashboard.figures.theme import ACCENT, INK, PAPER, RULE
from dashboard.layout.labels import shortened, text_width
from dashboard.model.table import Table

SNUG = 0.88
"""Text takes this much of its room, since the reader's font may be wider."""
_MAX_ROWS = 48
"""A longer table is cut, and says so. Nobody reads more on slides."""
_FONT_SIZE = 11
_LINE_HEIGHT = 1.25 * _FONT_SIZE
_PADDING = 8
_MARGIN = 2
_MAX_LINES_IN_CELL = 4
_MAX_FIGURE_LENGTH = 24


def add_table_slides(deck: Deck, title: str, subtitle: str, foot: str, table: Table) -> None:
    """Put a table on as many slides as it needs, each with the headings."""
    rows = list(islice(table.texts(), _MAX_ROWS + 1))
    if len(rows) > _MAX_ROWS:
        rows = rows[:_MAX_ROWS]
        foot = f"The first {_MAX_ROWS} rows. The report has all. {foot}"
    if not rows:
        return
    widths = _column_widths([table.headings, *rows], BODY.width)
    aligns = ["r" if _holds_figures(column) else "l" for column in zip(*rows, strict=True)]

    def written(texts: Sequence[str], **style: Any) -> tuple[float, str]:
        rooms = [SNUG * (width - _PADDING) for width in widths]
        lines = (
            text_width(text, _FONT_SIZE) / room for text, room in zip(texts, rooms, strict=True)
        )
        height = _PADDING + _LINE_HEIGHT * min(_MAX_LINES_IN_CELL, math.ceil(max(1, *lines)))
        cells = [
            cell(
                shortened(text, _MAX_LINES_IN_CELL * room, _FONT_SIZE),
                _FONT_SIZE,
                align=align,
                indent=_PADDING if align == "l" else _MARGIN,
                **style,
            )
            for text, room, align in zip(texts, rooms, aligns, strict=True)
        ]
        return height, row(height, cells)

    head = written(table.headings, fill=ACCENT, ink=PAPER, bold=True)
    for page in _pages([written(texts) for texts in rows], BODY.height - head[0]):
        heights, xml_rows = zip(head, *page, strict=True)
        box = replace(BODY, height=sum(heights))
        add_table(deck, deck.slide(title, subtitle, foot), box, widths, xml_rows)


def _holds_figures(column: Sequence[str]) -> bool:
    texts = [text for text in column if text not in ("", "–", "all")]
    return bool(texts) and all(
        len(text) <= _MAX_FIGURE_LENGTH and text.lstrip("+−$€£ ")[:1].isdigit() for text in texts
    )


def _column_widths(rows: Sequence[Sequence[str]], room: float) -> list[float]:
    """Give narrow columns what they need, and share the rest among the wide ones."""
    needed = [
        2 * _PADDING + max(text_width(text[:200], _FONT_SIZE) for text in column) / SNUG
        for column in zip(*rows, strict=True)
    ]
    widths = list(needed)
    for rank, index in enumerate(sorted(range(len(needed)), key=needed.__getitem__)):
        widths[index] = min(needed[index], room / (len(needed) - rank))
        room -= widths[index]
    return widths


def _pages(rows: Sequence[tuple[float, str]], room: float) -> Iterator[list[tuple[float, str]]]:
    """Part rows, each with its height, into those that fit on one slide."""
    page: list[tuple[float, str]] = []
    for height, xml in rows:
        if page and height + sum(other_height for other_height, _ in page) > room:
            yield page
            page = []
        page.append((height, xml))
    yield page


def add_table(
    deck: Deck, slide: Any, box: Box, widths: Sequence[float], rows: Sequence[str]
) -> None:
    """`rows` are made by `row`, and fill the box's height."""
    frame = slide.shapes.add_table(1, len(widths), *box.lengths)
    grid = frame.table
    for column, width in zip(grid.columns, widths, strict=True):
        column.width = Pt(width)
    grid.horz_banding = False
    grid._tbl.remove(grid._tbl.tr_lst[0])
    deck.append_xml(grid._tbl, "".join(rows))
    frame.height = Pt(box.height)


def row(height: float, cells: Sequence[str]) -> str:
    return f'<a:tr h="{Pt(height)}">{"".join(cells)}</a:tr>'


def cell(
    text: str,
    size: int,
    fill: str = "",
    ink: str = INK,
    align: str = "l",
    bold: bool = False,
    more: str = "",
    marks: str = "",
    indent: int = _MARGIN,
) -> str:
    def run(text: str, size: int, bold: bool) -> str:
        if not text:
            return ""
        traits = f'<a:rPr sz="{size}00" b="{bold:d}">{_filled(ink)}</a:rPr>'
        return f"<a:r>{traits}<a:t>{escape(plain(text))}</a:t></a:r>"

    runs = run(text, size, bold) + run(marks and f" {marks}", size - 2, True)
    paragraph = f'<a:p><a:pPr algn="{align}"/>{runs}<a:endParaRPr sz="{size}00"/></a:p>'
    edges = "".join(f'<a:ln{side} w="0"><a:noFill/></a:ln{side}>' for side in "LR")
    edges += "".join(
        f'<a:ln{s} w="6350">{_filled(ACCENT if fill == ACCENT else RULE)}</a:ln{s}>' for s in "TB"
    )
    margins = f'marL="{Pt(indent)}" marR="25400" marT="12700" marB="12700" anchor="ctr"'
    return (
        f"<a:tc {more}><a:txBody><a:bodyPr/><a:lstStyle/>{paragraph}</a:txBody>"
        f"<a:tcPr {margins}>{edges}{_filled(fill or PAPER)}</a:tcPr></a:tc>"
    )


def _filled(code: str) -> str:
    return f'<a:solidFill><a:srgbClr val="{code[1:].upper()}"/></a:solidFill>'
