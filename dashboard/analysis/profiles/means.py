"""The means of the Profiles tab, for its table and its exports."""

import numpy as np

from dashboard.analysis.profiles.profile import Profile
from dashboard.model.counts import Floats
from dashboard.model.phrases import counted
from dashboard.model.table import Cell, Table


def means(profile: Profile) -> dict[str, Floats]:
    """Each axis's mean, and beside it that of the other rows, or else that of each colour."""
    inside, outside, colours = profile.moments, profile.others, profile.colours
    rows = counted(inside.rows.sum(), "kept row" if outside else "row")
    columns = {f"Mean of {rows}": inside.means()}
    if outside:
        columns[f"Mean of {counted(outside.rows.sum(), 'other')}"] = outside.means()
    elif colours and len(colours.dimension.categories) <= 6:
        for i, category in enumerate(colours.dimension.categories):
            groups = np.flatnonzero(colours.new_index[inside.colours] == i)
            columns[f"Mean for {category.label}"] = inside.means(groups)
    return columns


def profile_table(profile: Profile) -> Table:
    """The means, and the highlighted rows."""
    if profile.emptiness:
        return Table([profile.emptiness], [])
    columns, records = list(means(profile).items()), profile.records
    columns += zip(records.labels, records.values, strict=True) if records else ()
    rows: list[list[Cell]] = [
        [axis.name, axis.summary, *(float(values[i]) for _, values in columns)]
        for i, axis in enumerate(profile.axes)
    ]
    return Table(["Axis", "Made as", *(title for title, _ in columns)], rows)
