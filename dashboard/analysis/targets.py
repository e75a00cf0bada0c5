"""Targets as people type, paste or file them."""

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress

from dashboard.analysis import category_edits
from dashboard.analysis.counts import category_sizes, total_size
from dashboard.analysis.typed_names import category_keys, column_name
from dashboard.model.edits.composition import free_name
from dashboard.model.errors import UserError, if_it_applies
from dashboard.model.pasted import pasted_table
from dashboard.model.phrases import counted
from dashboard.model.view import MAX_TARGETS, Raking, Target, View
from dashboard.query.query import Query
from dashboard.query.raking import Raked

_HEADER = ["column", "value", "target"]
_GROUPED = re.compile(r"[1-9][0-9]{0,2}(?:[, '’\xa0\u202f][0-9]{3})+(?:\.[0-9]+)?")
_POINTS = re.compile(r"[1-9][0-9]{0,2}(?:\.[0-9]{3}){2,}")
_MAX_CATEGORIES = 60


def raking_of(query: Query) -> Raking:
    """The view's; or a new one, which starts from the weight that is in use."""
    view = query.view
    if view.raking:
        return view.raking
    name = free_name(Raking().name, set(query.schema.by_name))
    return Raking(name=name, start=view.measure if view.weight else None)


def with_targets(query: Query, targets: Sequence[Target]) -> Raking:
    """In the place of any others for their dimensions."""
    raking, new = raking_of(query), {target.dimension for target in targets}
    kept = [target for target in raking.targets if target.dimension not in new]
    if len(kept) + len(targets) > MAX_TARGETS:
        raise UserError(f"There can be {MAX_TARGETS} targets at most.")
    return raking.but(targets=(*kept, *targets))


def applied(query: Query, raking: Raking) -> View | None:
    """The view with these targets, weighted to them if they can be met.

    None if they can't, and would have to take the place of targets that are in use.
    """
    view = query.view
    if not raking.targets:
        return view.but(raking=None, measure=raking.start if view.raked else view.measure)
    with if_it_applies():
        weighted = query.but(raking=raking, measure=raking.measure)
        weighted.check()
        return weighted.view
    return None if view.raked else view.but(raking=raking)


def blank_targets(query: Query, name: str) -> list[Target]:
    """One for each answer that any row has."""
    whole = query.but(filters=(), without=(), measure=None)
    sizes = dict(zip(whole.dimension(name).categories, category_sizes(whole, name), strict=True))
    answers = [c for c in category_edits.ordered(whole, name) if sizes[c] and c.role != "missing"]
    if len(answers) > _MAX_CATEGORIES or not all(category.keys for category in answers):
        raise UserError(f"“{name}” has too many categories for targets. Merge some first.")
    return [Target(dimension=name, keys=category.keys) for category in answers]


def sample_shares(query: Query, targets: Sequence[Target]) -> dict[Target, float]:
    """Give the shares that one dimension's targets have before any raking."""
    start, name = raking_of(query).start, targets[0].dimension
    known = query.schema.by_name.keys() >= {name, start.column if start else name}
    whole = query.but(filters=(), without=(), measure=start)
    sizes = {t: total_size(whole.within((t.condition,))) for t in targets if known}
    return {target: size / (sum(sizes.values()) or 1) for target, size in sizes.items()}


def size_of(text: str) -> float:
    """Read a target such as "48.5%", "48,5", "0.485" or "4,421"."""
    plain = text.strip().removesuffix("%").strip()
    if _POINTS.fullmatch(plain):
        plain = plain.replace(".", "")
    elif _GROUPED.fullmatch(plain) and "%" not in text:
        plain = re.sub(r"[^0-9.]", "", plain)
    with suppress(ValueError):
        if 0 <= (size := float(plain.replace(",", "."))) < math.inf:
            return size
    raise UserError(f"“{text[:40]}” is no target. Type a share or a count, of 0 or more.")


def pasted(query: Query, text: str) -> list[Target]:
    """Lines of column, value and target; or of value and target, if those are of one column."""
    return tabled(query, pasted_table(text, "targets"))


def tabled(query: Query, table: Iterable[Sequence[str]]) -> list[Target]:
    """A header can give the three columns another order. A blank column is the one above it."""
    rows = [[cell.strip() for cell in row] for row in table if "".join(row).strip()]
    header = [cell.casefold() for cell in rows[0]] if rows else []
    if set(_HEADER) <= set(header) and all(len(row) == len(header) for row in rows):
        rows = [[row[header.index(name)] for name in _HEADER] for row in rows[1:]]
    elif header and not re.search("[0-9]", header[-1]):
        rows = rows[1:]
    if {len(row) for row in rows} == {2}:
        name = _only_column(query, [value for value, _ in rows])
        rows = [[name, *row] for row in rows]
    if {len(row) for row in rows} != {3}:
        raise UserError("Targets need three columns: column, value and target.")
    lists: dict[str, list[tuple[str, str]]] = {}
    name = ""
    for column, value, size in rows:
        name = column_name(query.schema, column or name)
        if value.casefold() != "total" or value in query.schema.column(name).labels:
            lists.setdefault(name, []).append((value, size))
    return [
        Target(
            dimension=name, keys=category_keys(query, name, value), size=size, percent="%" in text
        )
        for name, entries in lists.items()
        for (value, text), size in zip(entries, _sizes([text for _, text in entries]), strict=True)
    ]


def _sizes(texts: Sequence[str]) -> list[float]:
    """Together they tell what "1.050" and "48,125" are: shares if they add up, and else counts."""
    sizes = [size_of(text) for text in texts]
    for mark in ".,":
        marked = [text for text in texts if mark in text]
        if marked and all(
            re.fullmatch(rf"[1-9][0-9]{{0,2}}([{mark}][0-9]{{3}})+", t) for t in marked
        ):
            if all(text.count(mark) == 1 for text in marked):
                shares = [float(t.replace(",", ".")) if t in marked else size_of(t) for t in texts]
                if abs(sum(shares) - 100) < 1.5:
                    return shares
            return [size_of(text.replace(mark, "")) for text in texts]
    return sizes


def _only_column(query: Query, values: Sequence[str]) -> str:
    names = [
        column.name
        for column in query.schema.columns
        if column.informative
        and {c.label for c in query.dimension(column.name).categories} >= set(values)
    ]
    if len(names) != 1:
        raise UserError("It isn't clear whose values these are. Put the column's name before each.")
    return names[0]


def summary(raked: Raked) -> list[str]:
    """What the weights cost, and whom the targets say nothing about."""
    lines = [
        f"The weights run from {raked.lowest:.2f} to {raked.highest:.2f} times the average. The "
        f"effective base is {raked.cases:,.0f}, of {counted(raked.rows, raked.unit)}: "
        "the results are as sure as those of so many without weights."
    ]
    return lines + [
        f"“{name}” is missing in {counted(rows, raked.unit)}. Its targets are shares of the others."
        for name, rows in raked.unanswered.items()
        if rows
    ]
