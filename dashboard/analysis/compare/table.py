"""A comparison as a table: a row for each category."""

from collections.abc import Iterator

import numpy as np

from dashboard.analysis.compare.comparison import (
    Comparison,
    SegmentContrast,
    find_paradoxes,
)
from dashboard.analysis.results import Table
from dashboard.query.records import Cell


def comparison_table(found: Comparison) -> Table:
    header = [
        *("dimension", "category", "share_a", "share_b", "difference", "low", "high", "q_value"),
        *(
            "reversed_by",
            "adjusted_difference",
            "lift",
            "strength",
            "flags",
            "segment_a",
            "segment_b",
        ),
    ]
    return Table(
        header, [row for c in found.contrasts for row in _rows(found, c)], (2, 3, 4, 5, 6, 9)
    )


def _rows(found: Comparison, contrast: SegmentContrast) -> Iterator[list[Cell]]:
    a, b = contrast.a, contrast.b
    columns = (
        a.shares.value,
        b.shares.value,
        contrast.difference,
        *contrast.interval,
        contrast.q,
    )
    low, high = contrast.interval
    seeming = low * high > 0
    paradoxes = find_paradoxes(found, contrast, range(len(found.present)))
    for dimension in found.ranking:
        for number in found.categories(dimension):
            name, category = found.pairs.category(number)
            paradox = paradoxes.get(int(number))
            flags = {
                "small base": contrast.small_base[number],
                "restates the segments": found.restating[dimension],
                "identifier": found.identifying[dimension],
                # Said only where the interval, read alone, says otherwise.
                "may be chance": seeming[number] and not contrast.significant[number],
                "reverses": paradox and paradox.reverses,
                "mostly vanishes": paradox and not paradox.reverses,
            }
            yield [
                name,
                category.label,
                *(_cell(column[number]) for column in columns),
                found.pairs.dimensions[paradox.third].name if paradox else None,
                _cell(paradox.adjusted) if paradox else None,
                _cell(contrast.lift[number]),
                _cell(found.strengths[dimension]),
                "; ".join(flag for flag, raised in flags.items() if raised),
                a.name,
                b.name,
            ]


def _cell(value: float) -> float | None:
    return None if np.isnan(value) else float(f"{value:.10g}")
