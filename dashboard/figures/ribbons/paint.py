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
    """For each table, each cell's index in `colours`."""
    legend: Legend


def paint(scene: Scene, tables: Sequence[Crosstab]) -> Paint:
    name = scene.view.coloured_by
    statistic = scene.view.statistic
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


def shade_indices(scene: Scene, table: Crosstab, painted: Paint) -> Ints:
    """Number the shade of each cell of the first painted table.

    Each colour has two shades in a row: the full one, and a faded one outside the selection.
    """
    shades = 2 * painted.indices[0]
    if scene.view.selection:
        shades[~table.selected] += 1
    return shades


def _by_number(title: str, tables: Sequence[Crosstab]) -> Paint:
    values = [table.sums.value for table in tables if table.sums]
    all_values = np.concatenate(values)
    known = all_values[~np.isnan(all_values)]
    low, high = (known.min(), known.max()) if len(known) else (0, 0)
    steps = np.linspace(low, high, len(RAMP) + 1)[1:-1]
    indices = [np.where(np.isnan(v), len(RAMP), np.searchsorted(steps, v)) for v in values]
    swatches = [Swatch(f"{amount(low)} to {amount(high)}", RAMP)] if len(known) else []
    if len(known) < len(all_values):
        swatches.append(Swatch("No value", [MISSING_COLOUR]))
    return Paint([*RAMP, MISSING_COLOUR], indices, Legend(title, swatches))
