"""The counts behind the ribbons: ordered, folded, and marked with the selection."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from dashboard.analysis.counts import category_sizes, crosstab, row_count, sorted_settings
from dashboard.analysis.measurement import Measurement
from dashboard.analysis.measures.wording import shares_note
from dashboard.layout.categories import shown_categories
from dashboard.model.counts import Flags, Floats, Regrouping
from dashboard.model.crosstab import Crosstab
from dashboard.model.dimensions.dimension import Dimension
from dashboard.model.lazy import cached_property
from dashboard.model.phrases import counted, listed
from dashboard.model.view import Style, View
from dashboard.query.query import Query
from dashboard.stats.inference import Estimate

MAX_CELLS = 200_000
_MAX_TITLE_LENGTH = 70
MAX_RIBBONS = 4000
"""Ribbons between neighbouring axes, over the whole chart, that Flow and Tree draw quickly."""


@dataclass(frozen=True)
class Scene:
    view: View
    tables: tuple[Crosstab, ...]
    """One over all shown dimensions; or, if that is too large, one for each pair of neighbours."""
    regroupings: dict[str, Regrouping]
    """How each dimension's categories became the ones shown."""
    folded: dict[str, int]
    """For each dimension that has an Other, the categories in it, or 0 if they aren't counted."""
    rows: float
    query: Query
    has_hidden_ribbons: bool = False
    """Small groups are left out of the tables of pairs. A table for each axis then comes first."""

    @cached_property
    def measurement(self) -> Measurement | None:
        return Measurement(self.query, self.view.outcome) if self.view.outcome else None

    def outcomes(self, name: str) -> Estimate | None:
        """For each shown category, if the labels give the outcome and it isn't this dimension."""
        measurement = self.measurement
        if not measurement or self.view.look.labels != "outcome" or measurement.follows_from(name):
            return None
        return self._outcomes[name]

    @cached_property
    def _outcomes(self) -> dict[str, Estimate]:
        assert self.measurement
        names = [name for name in self.dimensions if not self.measurement.follows_from(name)]
        groupings = []
        for name in names:
            # A category without any size is not shown, and goes after those that are.
            is_shown, count = category_sizes(self.query, name) > 0, len(self.margin(name))
            new_index = np.where(is_shown, self.regroupings[name].new_index, count)
            groupings.append(self.query.grouping(name).regrouped(new_index))
        return {
            name: Estimate(sums[: len(self.margin(name))])
            for name, sums in zip(names, self.measurement.by_each(groupings), strict=True)
        }

    def counted(self, name: str) -> Flags:
        """The categories that shares are of, under the view's base."""
        return ~self.query.unanswered([self.dimensions[name]])

    @cached_property
    def dimensions(self) -> dict[str, Dimension]:
        return {d.name: d for table in self.tables for d in table.dimensions}

    @property
    def total(self) -> float:
        return self.tables[0].total

    @property
    def selected(self) -> float:
        return float(self.tables[0].sizes[self.tables[0].selected].sum())

    @property
    def emptiness(self) -> str | None:
        """Why there are no ribbons, if there are none."""
        if not self.rows:
            return "No rows match these filters. Remove one to see the chart."
        if not self.total and self.view.measure:
            return f"“{self.view.measure.column}” adds up to 0 in these rows."
        return None if self.view.axes else "Choose one or more axes to draw."

    @property
    def title(self) -> str:
        title = listed([self.query.schema.title(axis) for axis in self.view.axes], limit=5)
        return title if 0 < len(title) < _MAX_TITLE_LENGTH else "How the categories go together"

    def holding(self, *names: str) -> Crosstab:
        """A table with `names`: the colour, and one axis or two neighbouring ones."""
        return next(t for t in self.tables if {d.name for d in t.dimensions} >= set(names))

    def margin(self, name: str, selected: bool = False) -> Floats:
        table = self.holding(name)
        return table.margin(name, table.selected if selected else None)

    @cached_property
    def style(self) -> Style:
        """The view's style, or Bundled if that would have too many paths to stay quick."""
        wanted, gaps = self.view.look.style, max(1, len(self.view.axes) - 1)
        if wanted == "bundled" or len(self.tables) > 1:
            return "bundled"
        return wanted if len(self.tables[0].sizes) * gaps <= MAX_RIBBONS else "bundled"

    @property
    def notes(self) -> list[str]:
        """What the picture leaves out or changes."""
        notes, labels = [], self.view.look.labels
        if self.measurement and labels == "outcome" and len(self.view.axes) > 0 and self.total:
            measurement = self.measurement
            overall = measurement.text(measurement.overall.value)
            notes.append(
                f"{measurement.title} is {overall} overall. The labels give it for each category."
            )
            notes += measurement.notes
        if labels == "share":
            notes += shares_note(self.view)
        if labels == "share" and not all(self.counted(name).all() for name in self.view.axes):
            notes.append("Shares are of those who answered.")
        if self.has_hidden_ribbons:
            few = f"fewer than {self.query.smallest_group} people"
            notes.append(f"Ribbons of {few} are left out, with others that would give them away.")
        if self.style != self.view.look.style:
            wanted = self.view.look.style.title()
            notes.append(f"Too many paths for {wanted}, so the ribbons are bundled.")
        own_geometry = self.style != "flow" and len(self.view.axes) > 1
        if own_geometry and self.view.look.boxes != "plain":
            what = "over or under its usual" if self.view.look.boxes == "deviation" else "as a"
            notes.append(
                f"Bars in a box show each category of the axis on that side, {what} share."
            )
        if own_geometry and self.view.look.spacing == "entropy":
            notes.append(
                "Axes with more varied ribbons between them stand further apart. "
                "The line shows each axis's own variety (entropy)."
            )
        if self.folded:
            parts = [
                f"{counted(count, 'small category', 'small categories')} of {title}"
                if count
                else f"the rarer values of {title}"
                for title, count in ((self.dimensions[n].title, c) for n, c in self.folded.items())
            ]
            notes.append(f"Other holds {listed(parts, limit=3)}. Click it to open it.")
        return notes


def scene_of(query: Query, like: Scene | None = None) -> Scene:
    """`like` is a scene of more rows, whose order and folding this one keeps."""
    view = query.view
    tables = [_marked(query, table) for table in _tables(query)]
    rows = float(tables[0].rows.sum())
    tables = [table.where(table.sizes > 0) for table in tables]
    if like:
        tables = [table.regrouped(like.regroupings) for table in tables]
    regroupings: dict[str, Regrouping] = {}
    folded = {}
    for table in tables:
        for dimension in (d for d in table.dimensions if d.name not in regroupings):
            settings, sizes = sorted_settings(query, dimension.name), table.margin(dimension.name)
            if like:
                order = tuple(key for category in dimension.categories for key in category.keys)
                settings = settings.but(sort="manual", order=order)
            shown = shown_categories(
                dimension, settings, sizes, settings.drawn or query.category_limit
            )
            regroupings[dimension.name] = shown
            if any(category.role == "other" for category in shown.dimension.categories):
                uncounted = dimension.categories[-1].role == "other" and sizes[-1] > 0
                inside = np.count_nonzero(sizes) - len(shown.dimension.categories) + 1
                folded[dimension.name] = 0 if uncounted else int(inside)
    regrouped = tuple(table.regrouped(regroupings) for table in tables)
    return Scene(view, regrouped, regroupings, folded, rows, query)


def _marked(query: Query, table: Crosstab) -> Crosstab:
    """A selection that cuts through categories, as "under 18" does a band, is counted apart."""
    view, names = query.view, [dimension.name for dimension in table.dimensions]
    if all(table.dimension(c.dimension).can_tell(c) for rule in view.selections for c in rule):
        return table.select(*view.selections)
    sides = query.selected(), query.but(without=(*view.without, *view.selections))
    inside, outside = (_crosstab(side, names, like=query) for side in sides)
    return inside.selected_beside(outside).over(names)


def _tables(query: Query) -> Sequence[Crosstab]:
    view = query.view
    combinations = math.prod(len(query.dimension(name).categories) for name in view.shown)
    if min(combinations, query.schema.rows) <= MAX_CELLS or len(view.axes) <= 2:
        return [_crosstab(query, view.shown)]
    if view.look.style != "bundled":
        whole = _crosstab(query, view.shown, limit=MAX_CELLS)
        if abs(whole.rows.sum() - row_count(query)) < 0.5:
            return [whole]
    always = [*filter(None, [view.coloured_by]), *view.selected_on]
    return [_crosstab(query, list(dict.fromkeys([*pair, *always]))) for pair in pairwise(view.axes)]


def _crosstab(
    query: Query, names: Sequence[str], limit: int | None = None, like: Query | None = None
) -> Crosstab:
    """The sizes, with whatever number colours the ribbons or shows on hover."""
    statistic = query.view.statistic
    return crosstab(query, names, statistic.metric if statistic else None, limit, like)
