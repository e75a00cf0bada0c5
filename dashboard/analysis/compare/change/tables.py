"""A trend and a change as tables, for the commands, the page and the exports alike."""

from collections.abc import Iterator, Sequence

import numpy as np

from dashboard.analysis.compare.change.decompositions import Decomposition
from dashboard.analysis.compare.change.explanation import Explanation
from dashboard.analysis.compare.change.sentences import whole_name
from dashboard.analysis.compare.change.trend import Trend
from dashboard.model.phrases import amount, share
from dashboard.model.table import Cell, DisplayColumn, Table

_TREND_HEADER = (
    *("period", "group", "size", "value", "low", "high", "unusual", "partial"),
    *("expected", "expected_low", "expected_high"),
)
_CHANGE_HEADER = (
    *("dimension", "category", "share_before", "share_after", "value_before", "value_after"),
    *("mix", "rate", "came_or_went", "beyond_chance", "unusual"),
)


def trend_table(trend: Trend, newest_first: bool = False) -> Table:
    """Give a row for each period and series."""
    measurement = trend.measurement
    labels = {step.key: step.label for step in trend.steps}
    unripe = {trend.steps[i].key for i in np.flatnonzero(trend.calendar.unripe)}

    def rows() -> Iterator[list[Cell]]:
        steps = list(enumerate(trend.steps))
        for i, step in reversed(steps) if newest_first else steps:
            for series in trend.series:
                figures = series.sizes[i], series.values[i], series.low[i], series.high[i]
                flags = _flag(series.unusual[i]), _flag(step.partial)
                band = series.band.expected[i], series.band.low[i], series.band.high[i]
                yield [step.key, series.name, *figures, *flags, *band]

    def note(key: str, unusual: str, partial: str) -> str:
        if unusual == "true":
            return "unusual"
        if partial == "true":
            return "covered in part"
        return "may not be complete" if key in unripe else ""

    display = [
        DisplayColumn("Period", ("period",), labels.__getitem__),
        DisplayColumn("Group", ("group",)),
        DisplayColumn(measurement.title, ("value",), trend.format.text),
        DisplayColumn("95% range", ("low", "high"), trend.format.range_text),
        DisplayColumn(measurement.base_heading, ("size",), amount),
        DisplayColumn("Expected", ("expected",), trend.format.text),
        DisplayColumn("Expected range", ("expected_low", "expected_high"), trend.format.range_text),
        DisplayColumn("Note", ("period", "unusual", "partial"), note),
    ]
    return Table(
        _TREND_HEADER,
        rows(),
        (3, 4, 5, 8, 9, 10) if trend.format.is_fraction else (),
        display=display,
    )


def change_table(
    explanation: Explanation, decompositions: Sequence[Decomposition] | None = None
) -> Table:
    """Give a row for each category of these dimensions, or else of all."""
    measurement = explanation.measurement
    verdicts = _flag(explanation.beyond_chance), _flag(explanation.is_unusual)
    rows: list[list[Cell]] = []
    subjects = []
    for decomposition in explanation.decompositions if decompositions is None else decompositions:
        parts = decomposition.parts
        for i in decomposition.present:
            category = decomposition.dimension.categories[i]
            ends = *parts.shares[:, i], *parts.values[:, i]
            split = parts.mix[i], parts.rate[i], parts.came_or_went[i]
            rows.append([decomposition.name, category.label, *ends, *split, *verdicts])
            subjects.append({decomposition.name: category.token})
    whole = whole_name(explanation)
    before, after = (end.name for end in explanation.pair.ends)
    display = [
        DisplayColumn("Category", ("category",)),
        DisplayColumn(f"Share of {whole}: {before}", ("share_before",), share),
        DisplayColumn(f"Share of {whole}: {after}", ("share_after",), share),
        DisplayColumn(before, ("value_before",), measurement.text),
        DisplayColumn(after, ("value_after",), measurement.text),
        DisplayColumn("Mix", ("mix",), measurement.signed),
        DisplayColumn("Rate", ("rate",), measurement.signed),
        DisplayColumn("Came or went", ("came_or_went",), measurement.signed),
    ]
    is_fraction = measurement.format.is_fraction
    last_share = _CHANGE_HEADER.index("came_or_went" if is_fraction else "share_after")
    shares = range(_CHANGE_HEADER.index("share_before"), last_share + 1)
    return Table(_CHANGE_HEADER, rows, shares, display=display, subjects=subjects)


def _flag(value: object) -> str:
    return "true" if value else "false"
