"""A trend and a change as tables, for the commands, the page and the exports alike."""

from collections.abc import Iterator, Sequence

from dashboard.analysis.compare.change.decompositions import Decomposition
from dashboard.analysis.compare.change.explanation import Explanation
from dashboard.analysis.compare.change.sentences import whole_name
from dashboard.analysis.compare.change.trend import Trend
from dashboard.model.phrases import amount, share
from dashboard.model.table import Cell, DisplayColumn, Table

_TREND_HEADER = ("period", "group", "size", "value", "low", "high", "unusual", "partial")
_CHANGE_HEADER = (
    *("dimension", "category", "share_before", "share_after", "value_before", "value_after"),
    *("mix", "rate", "came_or_went", "beyond_chance"),
)


def trend_table(trend: Trend, newest_first: bool = False) -> Table:
    """Give a row for each period and series."""
    measurement = trend.measurement
    labels = {step.key: step.label for step in trend.steps}
    marks = [series.unusual for series in trend.series]

    def rows() -> Iterator[list[Cell]]:
        steps = list(enumerate(trend.steps))
        for i, step in reversed(steps) if newest_first else steps:
            for series, unusual in zip(trend.series, marks, strict=True):
                figures = series.sizes[i], series.values[i], series.low[i], series.high[i]
                yield [step.key, series.name, *figures, _flag(unusual[i]), _flag(step.partial)]

    def note(unusual: str, partial: str) -> str:
        if unusual == "true":
            return "unusual"
        return "covered in part" if partial == "true" else ""

    display = [
        DisplayColumn("Period", ("period",), labels.__getitem__),
        DisplayColumn("Group", ("group",)),
        DisplayColumn(measurement.title, ("value",), trend.format.text),
        DisplayColumn("95% range", ("low", "high"), trend.format.range_text),
        DisplayColumn(measurement.base_heading, ("size",), amount),
        DisplayColumn("Note", ("unusual", "partial"), note),
    ]
    return Table(
        _TREND_HEADER, rows(), (3, 4, 5) if trend.format.is_fraction else (), display=display
    )


def change_table(
    explanation: Explanation, decompositions: Sequence[Decomposition] | None = None
) -> Table:
    """Give a row for each category of these dimensions, or else of all."""
    measurement, verdict = explanation.measurement, _flag(explanation.beyond_chance)
    rows: list[list[Cell]] = []
    subjects = []
    for decomposition in explanation.decompositions if decompositions is None else decompositions:
        parts = decomposition.parts
        for i in decomposition.present:
            category = decomposition.dimension.categories[i]
            ends = *parts.shares[:, i], *parts.values[:, i]
            split = parts.mix[i], parts.rate[i], parts.came_or_went[i]
            rows.append([decomposition.name, category.label, *ends, *split, verdict])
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
