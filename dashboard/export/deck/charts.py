"""Native charts, whose data opens in Excel."""

import io
from collections.abc import Sequence
from typing import Any

import numpy as np
import xlsxwriter
from pptx.chart.data import CategoryChartData
from pptx.enum.chart import (
    XL_CHART_TYPE,
    XL_LEGEND_POSITION,
    XL_MARKER_STYLE,
    XL_TICK_LABEL_POSITION,
    XL_TICK_MARK,
)
from pptx.enum.dml import MSO_LINE
from pptx.util import Pt

from dashboard.analysis.tables.spreads import Spread
from dashboard.export.deck.slides import Box, colour, plain
from dashboard.figures.theme import ACCENT, INK, MUTED, RULE, step_colours
from dashboard.layout.sibling_labels import shorten_distinctly

_Series = tuple[str, Sequence[float]]


class _Data(CategoryChartData):
    def __init__(self, labels: Sequence[str], series: Sequence[_Series], form: str) -> None:
        super().__init__(form)  # type: ignore[no-untyped-call]
        self._labels = self.categories = [
            plain(label) for label in shorten_distinctly(labels, 260, 11)
        ]
        names = shorten_distinctly([name for name, _ in series], 200, 11)
        self._columns = [
            (plain(name or " "), [v if np.isfinite(v) else None for v in values])
            for name, (_, values) in zip(names, series, strict=True)
        ]
        for name, values in self._columns:
            self.add_series(name, values)  # type: ignore[no-untyped-call]

    @property
    def xlsx_blob(self) -> bytes:
        """python-pptx's own would take a label that starts with = for a formula."""
        file, options = io.BytesIO(), {"strings_to_formulas": False, "strings_to_urls": False}
        with xlsxwriter.Workbook(file, options | {"in_memory": True}) as book:
            sheet, numbers = (
                book.add_worksheet(),
                book.add_format({"num_format": self.number_format}),
            )
            for row, label in enumerate(self._labels, 1):
                sheet.write_string(row, 0, label)
            for column, (name, values) in enumerate(self._columns, 1):
                sheet.write_string(0, column, name)
                sheet.write_column(1, column, values, numbers)
        return file.getvalue()


def _chart(slide: Any, box: Box, kind: XL_CHART_TYPE, data: _Data, count: int) -> Any:
    chart = slide.shapes.add_chart(kind, *box.lengths, data).chart
    chart.has_title = chart.has_legend = False
    chart.font.size, chart.font.color.rgb = Pt(11 if count <= 14 else 9), colour(INK)
    chart.value_axis.visible = chart.value_axis.has_major_gridlines = False
    axis = chart.category_axis
    axis.reverse_order, axis.major_tick_mark = True, XL_TICK_MARK.NONE
    axis.tick_label_position, axis.format.line.color.rgb = XL_TICK_LABEL_POSITION.LOW, colour(RULE)
    chart.plots[0].gap_width, chart.plots[0].vary_by_categories = 45, False
    return chart


def _paint(series: Any, fill: str, ink: str, form: str) -> None:
    series.invert_if_negative = False
    series.format.fill.solid()
    series.format.fill.fore_color.rgb = colour(fill)
    labels = series.data_labels
    labels.show_value, labels.number_format, labels.number_format_is_linked = True, form, False
    labels.font.size, labels.font.color.rgb = Pt(10), colour(ink)


def _with_legend(chart: Any) -> None:
    chart.has_legend = True
    chart.legend.position, chart.legend.include_in_layout = XL_LEGEND_POSITION.TOP, False


def bars(
    slide: Any,
    box: Box,
    labels: Sequence[str],
    series: Sequence[_Series],
    form: str,
    colours: Sequence[str] = (ACCENT,),
    named: bool = False,
) -> None:
    """Add a bar for each label and series. Several series stand upright in a wide box."""
    upright = len(series) > 1 and box.width > box.height
    kind = XL_CHART_TYPE.COLUMN_CLUSTERED if upright else XL_CHART_TYPE.BAR_CLUSTERED
    chart = _chart(slide, box, kind, _Data(labels, series, form), len(labels))
    chart.category_axis.reverse_order = not upright
    if np.nanmin([*(value for _, values in series for value in values), 0]) >= 0:
        chart.value_axis.minimum_scale = 0
    if named:
        _with_legend(chart)
    for drawn, fill in zip(chart.series, colours, strict=False):
        _paint(drawn, fill, INK, form)


def lines(
    slide: Any,
    box: Box,
    labels: Sequence[str],
    series: Sequence[_Series],
    colours: Sequence[str],
    form: str,
    guides: Sequence[_Series] = (),
) -> None:
    """The `guides` are thin dashed lines, without marks."""
    data = _Data(labels, [*series, *guides], form)
    chart = slide.shapes.add_chart(XL_CHART_TYPE.LINE_MARKERS, *box.lengths, data).chart
    chart.has_title = chart.has_legend = False
    chart.font.size, chart.font.color.rgb = Pt(10), colour(INK)
    if len(series) > 1 or guides:
        _with_legend(chart)
    ticks = chart.value_axis.tick_labels
    ticks.number_format, ticks.number_format_is_linked = form, False
    chart.value_axis.major_gridlines.format.line.color.rgb = colour(RULE)
    chart.category_axis.tick_label_position = XL_TICK_LABEL_POSITION.LOW
    for guide in list(chart.series)[len(series) :]:
        guide.smooth, guide.marker.style = False, XL_MARKER_STYLE.NONE
        guide.format.line.color.rgb, guide.format.line.width = colour(MUTED), Pt(1)
        guide.format.line.dash_style = MSO_LINE.DASH
    for line, ink in zip(chart.series, colours, strict=False):
        line.smooth, line.marker.style, line.marker.size = False, XL_MARKER_STYLE.CIRCLE, 4
        line.marker.format.fill.solid()
        line.format.line.color.rgb = line.marker.format.fill.fore_color.rgb = colour(ink)
        line.format.line.width = Pt(2)


def diverging(slide: Any, box: Box, spread: Spread) -> None:
    """Stacked after a bar without colour, which brings the middles of the scale into line."""
    starts = spread.starts
    steps = [
        (step, shares.tolist()) for step, shares in zip(spread.steps, spread.shares.T, strict=True)
    ]
    data = _Data(spread.items, [(" ", (starts - starts.min()).tolist()), *steps], "0%")
    chart = _chart(slide, box, XL_CHART_TYPE.BAR_STACKED, data, len(spread.items))
    chart.value_axis.minimum_scale, chart.value_axis.maximum_scale = 0, float(1 + np.ptp(starts))
    _with_legend(chart)
    spacer, *others = chart.series
    spacer.format.fill.background()
    for series, (fill, ink) in zip(others, step_colours(len(steps)), strict=True):
        _paint(series, fill, ink, '[>=0.04]0%;""')
