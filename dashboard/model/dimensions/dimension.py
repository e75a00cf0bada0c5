"""A dimension as the user sees it: its categories, after bins and merges."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from dashboard.model.dimensions.bins import Span
from dashboard.model.dimensions.periods import date_label
from dashboard.model.lazy import cached_property
from dashboard.model.schema import Column
from dashboard.model.view import Condition, Group, Key

MISSING = "(missing)"
OTHER = "Other (the rest)"

_YES_NO = {"0": "No", "1": "Yes"}

ABSENT = "Absent"
ABSENT_HUE = -1

Role = Literal["value", "missing", "other"]
Net = Literal["top", "bottom"]


@dataclass(frozen=True)
class ScaleStep:
    """An answer's place on a rating scale."""

    index: int | None
    """Counted from the worst step. None is off the scale, as "Don't know" is."""
    count: int
    """How many steps the scale has."""
    net: Net | None


@dataclass(frozen=True)
class Category:
    label: str
    keys: tuple[Key, ...]
    role: Role = "value"
    hue: int = 0
    """Its index among the unfiltered, unmerged categories, which fixes its colour."""
    within: tuple[Group, ...] = ()
    """The expanded groups that it is a member of, outermost first."""
    step: ScaleStep | None = None

    @property
    def token(self) -> str:
        """Names the category in a control or a gesture."""
        return "other" if self.role == "other" else key_token(self.keys[0])


@dataclass(frozen=True)
class Dimension:
    name: str
    categories: tuple[Category, ...]
    ordinal: bool = False
    binned: bool = False
    """Its categories are numbers or dates."""
    short_name: str = ""
    ranged: bool = False
    """Its categories are ranges of numbers or dates, and not single values."""

    @property
    def title(self) -> str:
        """What it is called where room is short."""
        return self.short_name or self.name

    @cached_property
    def by_key(self) -> dict[Key, Category]:
        return {key: category for category in self.categories for key in category.keys}

    @cached_property
    def index_of(self) -> dict[Category, int]:
        return {category: index for index, category in enumerate(self.categories)}

    def by_tokens(self, tokens: Iterable[str]) -> list[Category]:
        """The categories that `tokens` name, in that order. Unknown tokens are passed over."""
        known = {category.token: category for category in self.categories}
        return [known[token] for token in dict.fromkeys(tokens) if token in known]

    def condition(self, chosen: Iterable[Category]) -> Condition:
        """The rows in any of `chosen`. Other is named by what it is not, which is far shorter."""
        picked = set(chosen)
        negated = any(category.role == "other" for category in picked)
        if negated:
            named = [category for category in self.categories if category not in picked]
        else:
            indices = sorted(self.index_of[c] for c in picked if c in self.index_of)
            named = [self.categories[index] for index in indices]
        keys = tuple(key for category in named for key in category.keys)
        return Condition(dimension=self.name, keys=keys, negated=negated)

    def can_tell(self, condition: Condition) -> bool:
        """Whether each category is wholly inside `condition` or outside it."""
        keys = set(condition.keys)
        known = keys <= self.by_key.keys()
        return known and all(keys.issuperset(self.by_key[key].keys) for key in keys)

    def meets(self, condition: Condition) -> list[bool]:
        """For each category, whether all of its rows meet `condition`."""
        keys = set(condition.keys)
        if condition.negated:
            return [keys.isdisjoint(category.keys) for category in self.categories]
        return [bool(c.keys) and keys.issuperset(c.keys) for c in self.categories]


def key_token(key: Key) -> str:
    return "missing" if key is None else f"={key}"


def key_label(column: Column, key: Key) -> str:
    """How `key` is written, whether or not the current bins have it."""
    if key is None:
        absent_label = column.absent if column.kind != "category" else ""
        return unique_label(absent_label or MISSING, column.labels)
    if column.yes_no and key in _YES_NO:
        return _YES_NO[key]
    if column.kind == "number" and (span := Span.parse(key)):
        return span.label(column)
    return date_label(key, column) if column.kind == "date" else key


def unique_label(label: str, typed: Iterable[str]) -> str:
    """One of the product's own labels, marked if a user's label is spelled the same."""
    taken = set(typed)
    while label in taken:
        label += "*"
    return label


def grouped(
    labels: Mapping[Key, str], groups: Sequence[Group]
) -> tuple[tuple[Category, ...], list[int]]:
    """The categories that `groups` make of the keys in `labels`, and each key's category.

    Where groups lie inside one another, the outermost collapsed one is shown.
    """
    owner: dict[Key, Group] = {}
    within: dict[Key, tuple[Group, ...]] = {}
    for group in sorted(groups, key=lambda group: -len(group.keys)):
        for key in (key for key in group.keys if key not in owner):
            if group.expanded:
                within[key] = (*within.get(key, ()), group)
            else:
                owner[key] = group
    categories: list[Category] = []
    code_of_group: dict[int, int] = {}
    codes = []
    for hue, (key, label) in enumerate(labels.items()):
        merged = owner.get(key)
        if merged and id(merged) in code_of_group:
            codes.append(code_of_group[id(merged)])
            continue
        keys: tuple[Key, ...] = (key,)
        if merged:
            code_of_group[id(merged)] = len(categories)
            members = [member for member in merged.keys if owner[member] is merged]
            keys = tuple(dict.fromkeys((key, *members)))
        role: Role = "missing" if keys == (None,) else "value"
        codes.append(len(categories))
        categories.append(
            Category(merged.label if merged else label, keys, role, hue, within.get(key, ()))
        )
    return tuple(categories), codes
