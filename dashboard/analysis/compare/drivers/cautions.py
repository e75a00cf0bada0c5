"""What a reader of the drivers should know about the data behind them."""

from collections.abc import Sequence

import numpy as np

from dashboard.analysis.clusters import few_clusters_in_categories_notes
from dashboard.analysis.compare.drivers.factors import Factor
from dashboard.analysis.measurement import Measurement
from dashboard.model.phrases import listed

_SETTLES = 0.8
"""A dimension of this strength was probably recorded after the outcome."""
_NOTABLE_DESIGN_EFFECT = 1.2
_MIN_ROWS_FOR_OUTLIER = 30


def cautions(measurement: Measurement, factors: Sequence[Factor]) -> list[str]:
    notes, whole = [], measurement.overall
    if settling := [f"“{factor.name}”" for factor in factors if factor.link.strength >= _SETTLES]:
        notes.append(
            f"The outcome is all but settled by {listed(settling, 'or', 3)}. "
            "Leave out whatever was recorded afterwards."
        )
    if (effect := float(whole.design_effect)) > _NOTABLE_DESIGN_EFFECT:
        notes.append(
            "The weights go with the outcome, so tests and ranges allow for "
            f"{effect:.1f} times the usual variance."
        )
    if (ends := factors[0].ends) is not None and measurement.rows >= _MIN_ROWS_FOR_OUTLIER:
        farthest = ends.flat[np.nanargmax(np.abs(ends - whole.value))]
        if (farthest - whole.value) ** 2 > whole.variance * measurement.rows / 2:
            notes.append(
                f"One extreme value, {measurement.text(farthest)}, makes most of the outcome's "
                "spread and can hide real differences. If it is a mistake or a code, filter it out."
            )
    by_rows = [factor.name for factor in factors if factor.has_single_clusters]
    return notes + few_clusters_in_categories_notes(measurement.query, by_rows)
