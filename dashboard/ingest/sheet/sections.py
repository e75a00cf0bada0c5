"""Turns section headings into values of the rows under them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from dashboard.ingest.sheet.body import Body
from dashboard.ingest.sheet.odd import Odd

MAX_LEVELS = 3
_NAMED = re.compile(r"([^:]{2,40}): *(.+)")


@dataclass
class Level:
    name: str
    column: int | None
    """The file's own column for it, which its rows leave blank."""
    values: dict[int, str] = field(default_factory=dict)
    """The heading that holds from each position on."""


def levels(body: Body) -> list[Level]:
    """List the levels of sections, the outermost first."""
    first = body.first_heading
    headings = [Odd(-1, first, heading=first.columns[0])] if first else []
    headings += [odd for odd in body.odd if odd.heading is not None]
    depths = _depths(headings)
    outline: list[Level] = []
    for depth in sorted(set(depths)):
        level_headings = [
            odd for odd, its_depth in zip(headings, depths, strict=True) if its_depth == depth
        ]
        level = _level(
            level_headings, body, f"Section {len(outline) + 1}" if outline else "Section"
        )
        # An outer heading ends the inner section.
        outer = {
            odd.position: ""
            for odd, its_depth in zip(headings, depths, strict=True)
            if its_depth < depth
        }
        level.values = outer | level.values
        outline.append(level)
    return outline


def _depths(headings: Sequence[Odd]) -> list[int]:
    """Rank headings by their columns. In one column, one right above another is the outer one."""
    columns = sorted({odd.heading or 0 for odd in headings})
    if len(columns) > 1:
        return [min(MAX_LEVELS - 1, columns.index(odd.heading or 0)) for odd in headings]
    depths = [0] * len(headings)
    for i in range(len(headings) - 2, -1, -1):
        if headings[i].position + 1 == headings[i + 1].position:
            depths[i] = max(1 - MAX_LEVELS, depths[i + 1] - 1)
    return depths


def _level(headings: Sequence[Odd], body: Body, name: str) -> Level:
    texts = {o.position: o.row.cells[o.heading or 0] if o.block else o.row.text for o in headings}
    named = [_NAMED.fullmatch(text) for text in texts.values()]
    if len({match and match[1] for match in named}) == 1 and named[0]:
        name = named[0][1].strip()
        texts = {position: match[2] for position, match in zip(texts, named, strict=True) if match}
    column = headings[0].heading or 0
    apart = {odd.row.line for odd in body.odd if odd.role != "data"}
    blank = not any(
        row.cell(column) for row in body.head if row.line not in apart and len(row.filled) > 1
    )
    titles = [heading.name for heading in body.header.headings]
    file_column = column if blank and any(titles[column : column + 1]) else None
    return Level(
        name, file_column, {position: text.removesuffix(":") for position, text in texts.items()}
    )
