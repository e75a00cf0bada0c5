"""The rows that one column of the data gives a table: its answers, nets and mean.

Each row is the average of a score over some of the categories, so one kind of sum serves all.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from dashboard.analysis.counts import sorted_settings
from dashboard.layout.categories import shown_categories
from dashboard.model.counts import Flags, Floats, Ints
from dashboard.model.dimensions.dimension import Dimension
from dashboard.model.dimensions.natural_order import is_no_answer
from dashboard.model.dimensions.rating_scales import Scale
from dashboard.model.dimensions.ratings import Rating
from dashboard.model.phrases import listed
from dashboard.model.view import Condition, Key
from dashboard.query.query import Query
from dashboard.stats.groups import indices_by_group

Kind = Literal["answer", "net", "mean", "nps", "all"]
_PROMOTION = {"Promoters": (9, 10), "Passives": (7, 8), "Detractors": (0, 6)}


@dataclass(frozen=True, eq=False)
class Row:
    item: str
    label: str
    kind: Kind
    dimension: Dimension
    base: Flags
    """The categories that it is of."""
    members: Ints | None
    """The indices of the categories that a share counts, all of which are in `base`."""
    detail: str = ""
    """What a net holds, or how a mean is scored."""
    on_scale: bool = False
    """Its base leaves out answers such as "Don't know"."""
    scores: Floats | None = None
    """For each category, in a scale's mean. A number's mean is taken from the numbers instead."""

    @property
    def is_share(self) -> bool:
        return self.kind in ("answer", "net")

    @property
    def is_mean_of_numbers(self) -> bool:
        return self.members is None and self.scores is None

    @property
    def condition(self) -> Condition:
        """The rows of the data behind it."""
        indices = np.flatnonzero(self.base) if self.members is None else self.members
        return self.dimension.condition(self.dimension.categories[i] for i in indices)


def answer_rows(query: Query, dimension: Dimension, sizes: Floats) -> Iterator[Row]:
    """A merge that is opened has a net above its members."""
    name, base = dimension.name, ~query.unanswered([dimension])
    settings, present = sorted_settings(query, name), np.flatnonzero(sizes * base > 0)
    shown = shown_categories(
        dimension, settings, sizes * base, settings.drawn or query.category_limit
    )
    opened = set()
    answers = shown.dimension.categories
    groups = indices_by_group(shown.new_index[present], len(answers))
    for category, indices in zip(answers, groups, strict=True):
        for group in (group for group in category.within if group not in opened):
            opened.add(group)
            members = np.flatnonzero(_among(dimension, group.keys) & base)
            yield Row(name, group.label, "net", dimension, base, members)
        yield Row(name, category.label, "answer", dimension, base, present[indices])


def option_row(query: Query, dimension: Dimension, label: str) -> Row:
    base = ~query.unanswered([dimension])
    members = np.flatnonzero(_among(dimension, ["Yes"]) & base)
    return Row(dimension.name, label, "answer", dimension, base, members)


def number_row(dimension: Dimension) -> Row:
    return Row(dimension.name, "Mean", "mean", dimension, ~_among(dimension, [None]), None)


def ordered_rating(query: Query, name: str) -> Rating | None:
    """For nets that were asked for, of a column that has an order and isn't known as a rating."""
    dimension = query.dimension(name)
    steps = [
        c.keys[0] or ""
        for c in dimension.categories
        if c.role == "value" and not is_no_answer(c.label)
    ]
    return Rating(Scale(tuple(steps), ()), name, False, False) if dimension.ordinal else None


def scale_rows(query: Query, dimension: Dimension, rating: Rating, present: Flags) -> Iterator[Row]:
    """`dimension` has no merges. Of all rows, nets have the same base as the answers."""
    name, scale, top = dimension.name, rating.scale, query.view.tables.top
    on = _among(dimension, scale.steps)
    aside = bool((present & ~on & ~_among(dimension, [None])).any())
    base = on if query.view.base == "answered" else np.ones(len(on), bool)
    narrowed = aside and query.view.base == "answered"
    labels = {c.keys[0]: c.label for c in dimension.categories if c.keys}

    def net(label: str, steps: Sequence[str]) -> Row:
        named = [labels.get(step, step) for step in steps]
        detail = listed(named, "or") if len(named) < 4 else f"{named[0]} to {named[-1]}"
        members = np.flatnonzero(_among(dimension, steps))
        return Row(name, label, "net", dimension, base, members, detail, narrowed)

    if rating.recommends:
        for label, (low, high) in _PROMOTION.items():
            steps = [k for k, s in zip(scale.steps, scale.scores, strict=True) if low <= s <= high]
            if steps:
                yield net(label, steps)
    usual = len(scale.steps) > 3 and not rating.ranks and not rating.recommends
    has_nets = top < len(scale.steps) if top else usual
    if has_nets:
        yield net(f"Top {top or 2}", scale.steps[-(top or 2) :])
        yield net(f"Bottom {top or 2}", scale.steps[: top or 2])
    if not scale.scores:
        return
    known: dict[Key, float] = dict(zip(scale.steps, scale.scores, strict=True))
    scores = np.array([known.get(c.keys[0], 0) for c in dimension.categories], dtype=float)
    (low, worst), *_, (high, best) = sorted(zip(scale.scores, scale.steps, strict=True))
    ends = ""
    if scale.worded:
        ends = f"{low} = {worst}, {high} = {best}"
    elif aside:
        ends = f"of {low} to {high}"
    yield Row(name, "Mean", "mean", dimension, on, None, ends, aside, scores)
    if rating.recommends:
        promotion = (scores >= 9).astype(float) - (scores <= 6)
        yield Row(name, "NPS", "nps", dimension, on, None, "Net Promoter Score", aside, promotion)


def _among(dimension: Dimension, keys: Sequence[Key]) -> Flags:
    wanted = set(keys)
    return np.array([not wanted.isdisjoint(c.keys) for c in dimension.categories], dtype=bool)
