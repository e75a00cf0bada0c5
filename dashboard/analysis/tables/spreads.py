"""How the answers to a grid's items spread over their scale."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dashboard.analysis.tables.questions import Question
from dashboard.analysis.tables.table import BannerTable
from dashboard.model.counts import Floats, ratio


@dataclass(frozen=True, eq=False)
class Spread:
    items: Sequence[str]
    """The highest rated first."""
    steps: Sequence[str]
    shares: Floats
    """The share of each step, among each item's answers on the scale."""
    bases: Floats
    columns: Sequence[str]
    """The name of each item's column."""
    tokens: Sequence[Sequence[str | None]]
    """The token of each item's category for each step, if it has one of its own."""

    @property
    def starts(self) -> Floats:
        """Where each item's bar begins, if the middle of the scale is at 0."""
        half, middle = divmod(len(self.steps), 2)
        starts: Floats = -self.shares[:, :half].sum(axis=1) - middle * self.shares[:, half] / 2
        return starts


def spread_of(table: BannerTable, grid: Question) -> Spread:
    names = list(grid.items)
    sizes = np.array([table.steps[name] for name in names])
    rating = table.rated[names[0]]
    # The best rank is the lowest.
    upward = slice(None, None, -1 if rating.ranks else 1)
    shares = ratio(sizes, sizes.sum(axis=1, keepdims=True))[:, upward]
    means = shares @ np.arange(sizes.shape[1])
    order = [i for i in np.argsort(-means, kind="stable") if sizes[i].any()]
    labels = [grid.items[names[i]] for i in order]
    steps, columns = rating.scale.steps[upward], [names[i] for i in order]
    tokens = []
    for name in columns:
        token_of_label = {c.label: c.token for c in table.query.dimension(name).categories}
        tokens.append([token_of_label.get(step) for step in steps])
    # Two items' bases can differ by the few who skipped one.
    bases = sizes.sum(axis=1) * (np.nan if table.query.smallest_group else 1)
    return Spread(labels, steps, shares[order], bases[order], columns, tokens)
