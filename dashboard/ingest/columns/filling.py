"""Fills in a label that is written once, above the blanks of the rows that share it."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate, pairwise

from dashboard.ingest.cells import clean, clean_sql, quoted
from dashboard.ingest.columns.names import of_optional
from dashboard.ingest.columns.numbers import is_number
from dashboard.ingest.options import ColumnEdit
from dashboard.ingest.reading import Fix, doubt
from dashboard.ingest.sheet.words import is_sentence
from dashboard.ingest.staging import Heading, Stage
from dashboard.model.phrases import counted, listed

_Cells = Sequence[str]
_SAMPLE_CELLS = 30_000
_MIN_SAMPLE_ROWS = 50
_MAX_LEVELS = 4
_MIN_OUTLINE_ROWS = 6
# The share of a column's labels that must have blanks below them, for each judgement.
_HEADS_OUTERMOST = 0.75
_HEADS_INNER = 0.6
_HEADS_LATER = 0.5
_HEADS_TO_OFFER = 0.4
_HEADS_DESPITE_REPEATS = 0.95
_MIN_DISTINCT_SHARE = 0.7
_MIN_ORDERS_FILLED = 0.6


def fill_down(named: Mapping[int, Heading], stage: Stage) -> list[int]:
    """Fill the columns that the user or a report's outline asks for, and list them. Offer more."""
    wanted = {i: stage.options.edit(heading.name).fill_down for i, heading in named.items()}
    columns = _sample(named, stage) if stage.laid_out or any(wanted.values()) else {}
    key, following = _order_lines(columns)
    outline = [] if following else _outline(columns, stage)
    if "subtotal" not in stage.left_out and any(of_optional(named[i].name) for i in outline):
        outline = []
    outline = [index for index in outline if wanted[index] is None]
    filled = sorted({*outline, *(i for i in named if wanted[i])})

    def fix(label: str, indexes: Sequence[int], fill: bool) -> Fix:
        edits = (ColumnEdit(column=named[i].name, fill_down=fill) for i in indexes)
        return Fix(label=label, columns=tuple(edits))

    def names(indexes: Sequence[int]) -> str:
        return listed([quoted(named[i].name, 30) for i in indexes])

    if filled:
        _fill(filled, key if set(filled) <= set(following) else None, stage)
        text = f"{names(filled)}: filled each blank with the value written once above it."
        stage.notes.append(doubt(text, fix("Leave them blank", filled, False)) if outline else text)
        stage.facts["the columns that are filled down"] = names(filled)
    offered = [
        i for i in following or _fill_candidates(columns) if wanted[i] is None and i not in filled
    ]
    if offered:
        where = f"the further rows of each {quoted(named[key].name)}" if key is not None else ""
        blanks = counted(min(columns[i].count("") for i in offered), "row")
        text = (
            f"{names(offered)}: blank in {where or blanks}, which count as missing. "
            "If the value above is meant, fill it down."
        )
        stage.notes.append(doubt(text, fix("Fill down", offered, True)))
    return filled


def _sample(named: Mapping[int, Heading], stage: Stage) -> dict[int, _Cells]:
    cells = ", ".join(f"r{index}" for index in named)
    rows = stage.fetch(
        f"SELECT {cells} FROM raw LIMIT {max(_MIN_SAMPLE_ROWS, _SAMPLE_CELLS // len(named))}"
    )
    columns = ([clean(cell or "") for cell in column] for column in zip(*rows, strict=True))
    return dict(zip(named, columns, strict=True))


def _heads_groups(cells: _Cells, min_share: float) -> bool:
    """Whether it starts with a label, and the share `min_share` of its labels have blanks below."""
    if all(cells):
        return False
    starts = [i for i, cell in enumerate(cells) if cell]
    sizes = [end - start for start, end in pairwise([*starts, len(cells)])]
    written = [cells[start] for start in starts]
    codes = all(map(str.isdecimal, written)) and len(set(map(len, written))) == 1
    worded = not any(is_sentence(cell) or is_number(cell) for cell in written)
    labels = len(written) > 1 and (worded or (codes and len(written[0]) > 2))
    return (
        starts[:1] == [0] and labels and sum(size > 1 for size in sizes) >= min_share * len(sizes)
    )


def _outline(columns: Mapping[int, _Cells], stage: Stage) -> list[int]:
    """The first columns, if each label is written once within the group to its left."""
    levels: list[int] = []
    paths: list[tuple[str, ...]] = []
    for index, cells in list(columns.items())[:_MAX_LEVELS]:
        paths = paths or [()] * len(cells)
        written = [(*path, cell) for path, cell in zip(paths, cells, strict=True) if cell]
        left = columns[levels[-1]] if levels else ()
        nested = all(cell or not outer for cell, outer in zip(cells, left, strict=False))
        # Where other columns have gaps too, this one's may be no more than that.
        later = [
            later_cells
            for other, later_cells in columns.items()
            if other > index and any(later_cells)
        ]
        gapped = sum(
            "" in later_cells and not _heads_groups(later_cells, _HEADS_LATER)
            for later_cells in later
        )
        whole = bool(later) and gapped <= len(later) / 3 and any(map(all, later))
        min_share = _HEADS_INNER if levels else _HEADS_OUTERMOST
        plainly = whole and len(cells) >= _MIN_OUTLINE_ROWS and _heads_groups(cells, min_share)
        confirmed = (
            "subtotal" in stage.left_out
            and bool(cells[0])
            and "" in cells
            and not is_number(cells[0])
        )
        if nested and len(set(written)) == len(written) and (plainly or confirmed):
            levels.append(index)
            filled: Iterable[str] = accumulate(cells, lambda above, cell: cell or above)
            paths = [(*path, cell) for path, cell in zip(paths, filled, strict=True)]
        elif levels or len(set(cells)) > 1:
            break
    return levels


def _fill_candidates(columns: Mapping[int, _Cells]) -> list[int]:
    """Labels that head groups, but not plainly enough to fill them in unasked."""

    def seldom_repeats(cells: _Cells) -> bool:
        written = [cell for cell in cells if cell]
        return len(set(written)) > _MIN_DISTINCT_SHARE * len(written) or _heads_groups(
            cells, _HEADS_DESPITE_REPEATS
        )

    first = list(columns.items())[: _MAX_LEVELS - 1]
    return [
        i for i, cells in first if _heads_groups(cells, _HEADS_TO_OFFER) and seldom_repeats(cells)
    ]


def _order_lines(columns: Mapping[int, _Cells]) -> tuple[int | None, list[int]]:
    """A key that repeats on an order's lines, and the columns that only its first line fills."""
    for key, keys in list(columns.items())[:2]:
        further = [False, *(before == after for before, after in pairwise(keys))]
        orders = further.count(False)
        if not all(keys) or len(set(keys)) != orders or orders < 2 or sum(further) < 2:
            continue
        first_line_columns = [
            index
            for index, cells in columns.items()
            if not any(cell for cell, later in zip(cells, further, strict=True) if later)
            and sum(map(bool, cells)) >= _MIN_ORDERS_FILLED * orders
            # An order's total would count once for each line.
            and not all(is_number(cell) for cell in cells if cell)
        ]
        if first_line_columns:
            return key, first_line_columns
    return None, []


def _fill(indexes: Sequence[int], key: int | None, stage: Stage) -> None:
    """A value reaches no further than the group, or the order, that it was written in."""
    cells = [f"r{index}" for index in range(stage.width)]
    for level, index in enumerate(indexes):
        starts = " OR ".join(f"({clean_sql(f'r{i}')}) IS NOT NULL" for i in indexes[: level + 1])
        value = f"CASE WHEN {starts} THEN coalesce(r{index}, '') END"
        within = "" if key is None else f"PARTITION BY r{key}"
        cells[index] = f"last_value({value} IGNORE NULLS) OVER ({within} ORDER BY row_index)"
    stage.rewrite(
        cells, "(SELECT *, row_number() OVER () AS row_index FROM raw) ORDER BY row_index"
    )
