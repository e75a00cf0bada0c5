"""Proposes roll-ups from what the names of a table's numbers have in common."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from dashboard.model.dimensions.natural_order import MONTHS
from dashboard.model.edits.composition import free_name
from dashboard.model.profiles.hierarchy import MAX_LEVELS
from dashboard.model.schema import Column, Schema
from dashboard.model.view import MAX_ROLLUPS, Aggregate, Rollup

# Not inside brackets, where a slash is part of a unit.
_SEPARATOR = re.compile(r"(?:\s*(?:/|::|\|)\s*| [->] )(?![^(\[]*[)\]])")
_WORD = re.compile(r"\([^)]*\)|[A-Z]+(?![a-z])[0-9]*|[A-Z]?[^\W\dA-Z_]+[0-9]*|[0-9]+")
_NUMBERED = re.compile(r"([^\W\d_]+)([0-9]+)")
_YEAR_AND_MONTH = re.compile(r"(.*(?:19|20)[0-9]{2})[-/.](0[1-9]|1[0-2])(?:-01)?")
_SUMMARY = re.compile(r"(sub|grand )?total|sum|mean|avg|average|all|overall|min|max|ytd", re.I)
_MONTHS = {name.lower()[:n]: i for i, name in enumerate(MONTHS) for n in (3, 9)} | {"sept": 8}
_PERIOD = re.compile(r"[QH][1-4]")
_FIRST_OF_MONTH = re.compile(r"(?:0?1[/.](\d\d?)|(\d\d?)/0?1)[/.]((?:19|20)\d\d)")
# Columns whose largest values differ by more than this are taken to be in different units.
_MAX_RATIO = 10


@dataclass(frozen=True)
class _Step:
    """One level of a column's name."""

    word: str
    name: str
    """The name up to here."""
    separated: bool = False
    stem: bool = False
    """The letters of `A1`, which make a poor name if there is another."""
    month: int | None = None


@dataclass
class _Node:
    step: _Step
    column: Column | None = None
    children: dict[str, "_Node"] = field(default_factory=dict)

    @property
    def columns(self) -> list[Column]:
        below = [column for child in self.children.values() for column in child.columns]
        return below or [*filter(None, [self.column])]


def proposed(schema: Schema, taken: Iterable[str] = ()) -> tuple[Rollup, ...]:
    """Propose roll-ups, mostly means, under names that neither the table nor `taken` has."""
    root = _Node(_Step("", ""))
    weight = schema.weight and schema.weight.column
    for column in schema.columns:
        plain = column.kind == "number" and not (column.identifier or column.lineage)
        if plain and column.name != weight:
            node = root
            for step in _steps(column.name):
                node = node.children.setdefault(step.word.casefold(), _Node(step))
            node.column = node.column or column
    proposer = _Proposer({*schema.by_name, *taken})
    proposer.by_lineage([column for column in schema.columns if column.lineage], 0)
    for fits in (_is_month, _is_year):
        periods = {word: child for word, child in root.children.items() if fits(child)}
        proposer.named(_Node(root.step, children=periods))
    for node in root.children.values():
        proposer.named(node)
    return tuple([*proposer.rollups, *proposer.regrouped][:MAX_ROLLUPS])


def _steps(name: str) -> list[_Step]:
    if dated := _YEAR_AND_MONTH.fullmatch(name):
        return [*_words(dated[1]), _Step(dated[2], name, month=int(dated[2]) - 1)]
    if dated := _FIRST_OF_MONTH.fullmatch(name):
        month_second, month_first, year = dated.groups()
        number = int(month_second or month_first)
        if 1 <= number <= 12:
            return [*_words(year), _Step(str(number), name, month=number - 1)]
    if dated := re.fullmatch(r"([A-Za-z]{3})-([0-9]{2})", name):
        name_in_full = f"{dated[1]} 20{dated[2]}"
        return _steps(name_in_full) if dated[1].lower() in _MONTHS else _words(name)
    words = name.split()
    if len(words) > 1 and _PERIOD.fullmatch(words[0]) and words[1].isdigit():
        return _steps(" ".join([*words[1:], words[0]]))
    cuts = list(_SEPARATOR.finditer(name))
    if cuts:
        starts = [0, *(cut.end() for cut in cuts)]
        ends = [*(cut.start() for cut in cuts), len(name)]
        steps = [
            _Step(name[start:end], name[:end], separated=True)
            for start, end in zip(starts, ends, strict=True)
            if start < end
        ]
    else:
        steps = _words(name)
    month = next((step for step in steps if step.word.lower() in _MONTHS), None)
    if month:
        # "Jan 2025" belongs under 2025, as "2025 Jan" does.
        others = (
            steps[:-1]
            if month is steps[-1]
            else _words(name.replace(month.word, "", 1).strip(" -_/."))
        )
        steps = [
            *others,
            _Step(month.word, name, month.separated, month=_MONTHS[month.word.lower()]),
        ]
    elif steps and (numbered := _NUMBERED.fullmatch(steps[-1].word)):
        stem = _Step(numbered[1], steps[-1].name.removesuffix(numbered[2]), bool(cuts), stem=True)
        steps[-1:] = [stem, _Step(numbered[2], name, bool(cuts))]
    return steps if 0 < len(steps) < MAX_LEVELS else [_Step(name, name)]


def _words(text: str) -> list[_Step]:
    return [_Step(word[0], " ".join(text[: word.end()].split())) for word in _WORD.finditer(text)]


def _is_month(node: _Node) -> bool:
    return node.step.month is not None and not node.children


def _is_year(node: _Node) -> bool:
    return bool(re.fullmatch(r"(19|20)[0-9]{2}", node.step.word)) and not node.children


@dataclass
class _Proposer:
    taken: set[str]
    rollups: list[Rollup] = field(default_factory=list)
    regrouped: list[Rollup] = field(default_factory=list)
    """Second hierarchies of the same columns."""

    def named(self, node: _Node, repeated: bool = False) -> str | None:
        """The column or the new roll-up that stands for all of `node`, if there is one.

        `repeated` says that another node beside it has parts of the same names.
        """
        if not node.children:
            return node.column.name if node.column else None
        name = node.step.name
        while len(children := _parts(node)) == 1 and children[0].children:
            node = children[0]
            name = name if node.step.stem else node.step.name
        siblings_with_parts = Counter(tuple(child.children) for child in children)
        named = (
            self.named(child, siblings_with_parts[tuple(child.children)] > 1) for child in children
        )
        members = [member for member in named if member]
        if len(members) < max(2, len(children)):
            return members[0] if len(children) == len(members) == 1 else None
        if not _belong_together(children, repeated):
            return None
        if all(map(_is_month, children)):
            members = self._quarters(name, children) or members
        name = name or f"{children[0].step.word}–{children[-1].step.word}"
        self._regroup(name, children)
        return self._add(self.rollups, name, members)

    def by_lineage(self, columns: Sequence[Column], depth: int) -> list[str]:
        """The names that stand for spread numbers, which share their first `depth` groups."""
        groups: dict[str, list[Column]] = {}
        for column in columns:
            path = (*column.lineage[: MAX_LEVELS - 1], column.name)
            groups.setdefault(path[depth], []).append(column)
        names = []
        for name, grouped in groups.items():
            inside = [c for c in grouped if len(c.lineage[: MAX_LEVELS - 1]) > depth]
            members = self.by_lineage(inside, depth + 1)
            members += [column.name for column in grouped if column not in inside]
            if len(members) > 1:
                aggregate: Aggregate = "sum" if grouped[0].adds else "mean"
                names.append(self._add(self.rollups, name, members, aggregate))
            else:
                names.append(members[0])
        return names

    def _quarters(self, name: str, months: Sequence[_Node]) -> list[str]:
        """Group months into quarters, but only whole ones, which keep the year's mean."""
        quarters: dict[int, list[str]] = {}
        for node in months:
            quarters.setdefault((node.step.month or 0) // 3, []).append(node.columns[0].name)
        if len(quarters) < 2 or any(len(members) != 3 for members in quarters.values()):
            return []
        return [
            self._add(self.rollups, f"{name} Q{quarter + 1}".strip(), members)
            for quarter, members in quarters.items()
        ]

    def _regroup(self, name: str, children: Sequence[_Node]) -> None:
        """Add a second hierarchy if all groups have the same parts, as Entry, Mid and Exit."""
        tables = [{_last_word(column): column.name for column in c.columns} for c in children]
        parts = list(tables[0])
        alike = (
            list(t) == parts and len(t) == len(c.columns)
            for t, c in zip(tables, children, strict=True)
        )
        if len(parts) < 2 or not all(alike) or any(part.isdigit() for part in parts):
            return
        across = [self._add(self.regrouped, f"{name} {p}", [t[p] for t in tables]) for p in parts]
        by = "/".join(parts) if len(parts) <= 3 else f"{parts[0]}…{parts[-1]}"
        self._add(self.regrouped, f"{name} by {by}", across)

    def _add(
        self,
        rollups: list[Rollup],
        name: str,
        members: Sequence[str],
        aggregate: Aggregate = "mean",
    ) -> str:
        name = free_name(f"{name} (group)" if name in self.taken else name, self.taken)
        self.taken.add(name)
        rollups.append(Rollup(name=name, members=tuple(members), aggregate=aggregate))
        return name


def _last_word(column: Column) -> str:
    *before, last = _steps(column.name)
    return before[-1].word + last.word if before and before[-1].stem else last.word


def _parts(node: _Node) -> list[_Node]:
    """List a node's children, without the totals that the table already has."""
    children = [
        c for c in node.children.values() if c.children or not _SUMMARY.fullmatch(c.step.word)
    ]
    months = list(filter(_is_month, children))
    return months if len(months) > 2 else children


def _belong_together(children: Sequence[_Node], repeated: bool) -> bool:
    """Whether the nodes are alike enough to be averaged.

    A mean of unlike things is worse than no proposal, so shared words alone are not enough.
    """
    columns = [column for child in children for column in child.columns]
    if len({column.unit for column in columns if column.quantiles}) > 1:
        return False
    if all(map(_is_month, children)):
        return len(children) > 2
    sizes = [size for c in columns if (size := max(map(abs, c.quantiles), default=0))]
    if sizes and max(sizes) > _MAX_RATIO * min(sizes):
        return False
    numbered = all(child.step.word[-1:].isdigit() for child in children)
    return all(child.step.separated for child in children) or (
        len(columns) > 2 and (numbered or repeated)
    )
