"""A comparison as a table: a row for each category."""

from collections.abc import Iterator

import numpy as np

from dashboard.analysis.compare.comparison import (
    Comparison,
    Paradox,
    SegmentContrast,
    find_paradoxes,
)
from dashboard.model.phrases import points, rule_phrase, share
from dashboard.model.table import Cell, DisplayColumn, Table

_HEADER = (
    *("dimension", "category", "share_a", "share_b", "difference", "low", "high", "q_value"),
    *("reversed_by", "adjusted_difference", "lift", "strength", "flags", "segment_a", "segment_b"),
)
_SHARES = ("share_a", "share_b", "difference", "low", "high", "adjusted_difference")
_MAX_LABELS_IN_RULE = 12


def comparison_table(comparison: Comparison) -> Table:
    """Give every contrast's rows, as `parsets compare` prints them."""
    rows = [row for contrast in comparison.contrasts for row in _rows(comparison, contrast)]
    return Table(_HEADER, rows, [_HEADER.index(name) for name in _SHARES])


def differences_table(comparison: Comparison, contrast: SegmentContrast) -> Table:
    """Give one contrast as the page has it, whose ranges allow for the many comparisons."""
    dimensions = [i for i in comparison.ranking if not comparison.set_apart[i]]
    numbers = [int(number) for i in dimensions for number in comparison.categories(i)]
    paradoxes = find_paradoxes(comparison, contrast, numbers)
    low, high = contrast.likely_range
    rows: list[list[Cell]] = []
    for number in numbers:
        name, category = comparison.pairs.category(number)
        shares = contrast.a.shares.value[number], contrast.b.shares.value[number]
        gap = contrast.difference[number], low[number], high[number], contrast.lift[number]
        note = difference_note(comparison, contrast, number, paradoxes.get(number))
        rows.append([comparison.query.schema.title(name), category.label, *shares, *gap, note])
    header = ["dimension", "category", "a", "b", "difference", "low", "high", "lift", "note"]
    display = [
        DisplayColumn("Dimension", ("dimension",)),
        DisplayColumn("Category", ("category",)),
        DisplayColumn(contrast.a.name, ("a",), _share_text),
        DisplayColumn(contrast.b.name, ("b",), _share_text),
        DisplayColumn("Difference", ("difference",), difference_text),
        DisplayColumn("95% range", ("low", "high"), range_text),
        DisplayColumn("Lift", ("lift",), lift_text),
        DisplayColumn("Note", ("note",)),
    ]
    return Table(header, rows, display=display)


def segments_table(comparison: Comparison) -> Table:
    view, schema = comparison.query.view, comparison.query.schema
    rows: list[list[Cell]] = []
    for side, sample in zip(comparison.sides, comparison.samples, strict=True):
        conditions = rule_phrase(side.rule or (), view, schema, _MAX_LABELS_IN_RULE)
        rows.append([side.name, conditions, sample.total, sample.kish_n])
    return Table(["Segment", "Conditions", "Size", "Effective cases"], rows)


def difference_note(
    comparison: Comparison, contrast: SegmentContrast, number: int, paradox: Paradox | None
) -> str:
    """Say what a reader should know about one category's difference."""
    notes = []
    if comparison.tested and not contrast.significant[number]:
        notes.append("may be chance")
    if contrast.small_base[number]:
        notes.append("small base")
    if paradox:
        notes.append(f"{paradox.fate} within {comparison.pairs.dimensions[paradox.third].title}")
    return ", ".join(notes)


def difference_text(difference: float) -> str:
    return "" if np.isnan(difference) else points(difference)


def range_text(low: float, high: float) -> str:
    return "" if np.isnan(low) else f"{100 * low:+.1f} to {100 * high:+.1f}".replace("-", "−")


def lift_text(lift: float) -> str:
    return "" if np.isnan(lift) else f"{lift:.2f}"


def _share_text(value: float) -> str:
    return "–" if np.isnan(value) else share(value)


def _rows(comparison: Comparison, contrast: SegmentContrast) -> Iterator[list[Cell]]:
    a, b = contrast.a, contrast.b
    low, high = contrast.interval
    columns = a.shares.value, b.shares.value, contrast.difference, low, high, contrast.q
    paradoxes = find_paradoxes(comparison, contrast, range(len(comparison.present)))
    for dimension in comparison.ranking:
        for number in comparison.categories(dimension):
            name, category = comparison.pairs.category(number)
            paradox = paradoxes.get(int(number))
            flags = {
                "small base": contrast.small_base[number],
                "restates the segments": comparison.restating[dimension],
                "identifier": comparison.identifying[dimension],
                # Said only where the interval, read alone, says otherwise.
                "may be chance": low[number] * high[number] > 0
                and not contrast.significant[number],
                "reverses": paradox and paradox.reverses,
                "mostly vanishes": paradox and not paradox.reverses,
            }
            yield [
                name,
                category.label,
                *(column[number] for column in columns),
                comparison.pairs.dimensions[paradox.third].name if paradox else None,
                paradox.adjusted if paradox else None,
                contrast.lift[number],
                comparison.strengths[dimension],
                "; ".join(flag for flag, is_raised in flags.items() if is_raised),
                a.name,
                b.name,
            ]
