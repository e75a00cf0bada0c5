"""The colours of ribbons, and their legend."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dashboard.analysis.explore.scene import Scene
from dashboard.figures.theme import MISSING_COLOUR, PLAIN_COLOUR, RAMP, colour_of
from dashboard.model.counts import Ints
from dashboard.model.crosstab import Crosstab
from dashboard.model.phrases import amount


@dataclass(frozen=True)
class Swatch:
    label: str
    colours: Sequence[str]
    token: str | None = None
    """The category that it stands for."""


@dataclass(frozen=True)
class Legend:
    title: str = ""
    swatches: Sequence[Swatch] = ()


@dataclass(frozen=True)
class Paint:
    colours: Sequence[str]
    indices: list[Ints]
    """For each table, each cell's place in `colours`."""
    legend: Legend


def paint(scene: Scene, tables: Sequence[Crosstab]) -> Paint:
    name, statistic = scene.view.coloured_by, scene.view.statistic
    if name is not None:
        categories = scene.dimensions[name].categories
        swatches = [Swatch(c.label, [colour_of(c)], c.token) for c in categories]
        colours = [colour_of(category) for category in categories]
        return Paint(
            colours,
            [table.column(name) for table in tables],
            Legend(scene.dimensions[name].title, swatches),
        )
    if statistic and statistic.colours and tables:
        return _by_number(statistic.title, tables)
    return Paint([PLAIN_COLOUR], [np.zeros(len(t.sizes), np.int64) for t in tables], Legend())


def _by_number(title: str, tables: Sequence[Crosstab]) -> Paint:
    values = [table.sums.value for table in tables if table.sums]
    known = np.concatenate(values)
    gaps, known = np.isnan(known).any(), known[~np.isnan(known)]
    low, high = (known.min(), known.max()) if len(known) else (0, 0)
    steps = np.linspace(low, high, len(RAMP) + 1)[1:-1]
    indices = [np.where(np.isnan(v), len(RAMP), np.searchsorted(steps, v)) for v in values]
    swatches = [Swatch(f"{amount(low)} to {amount(high)}", RAMP)] if len(known) else []
    swatches += [Swatch("No value", [MISSING_COLOUR])] if gaps else []
    return Paint([*RAMP, MISSING_COLOUR], indices, Legend(title, swatches))
