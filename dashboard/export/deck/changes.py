"""What changed, as native charts: the trend, and the parts of the change."""

import math

from dashboard.analysis.compare.change.bars import bars_of, kind_titles
from dashboard.analysis.compare.change.readings import readings
from dashboard.cards.change import TrendCard, WaterfallCard
from dashboard.export.deck import charts
from dashboard.export.deck.slides import BODY, Box, Deck, write
from dashboard.figures.compare.trend import series_colours

_SENTENCES = Box(BODY.left, BODY.top - 14, BODY.width, 56)
_CHART = Box(BODY.left, BODY.top + 46, BODY.width, BODY.height - 46)


def add_trend(deck: Deck, card: TrendCard, foot: str) -> None:
    trend = card.trend
    slide = deck.slide(trend.title, "", " · ".join([*trend.notes, foot]))
    write(slide, _SENTENCES, [" ".join(readings(trend))], 14)
    labels = [f"{step.label} (in part)" if step.partial else step.label for step in trend.steps]
    # A line would make the total of a part look like a drop.
    is_hidden = [trend.measurement.accumulates and step.partial for step in trend.steps]
    lines = []
    for series in trend.series:
        points = zip(series.values.tolist(), is_hidden, strict=True)
        lines.append((series.name, [math.nan if hidden else value for value, hidden in points]))
    form = "0.0%" if trend.format.is_fraction else "General"
    band, guides = trend.whole.band, []
    if trend.whole.expectation and not trend.groups:
        guides = [("Expected, from", band.low.tolist()), ("Expected, to", band.high.tolist())]
    charts.lines(slide, _CHART, labels, lines, series_colours(trend), form, guides)


def add_waterfall(deck: Deck, card: WaterfallCard, foot: str) -> None:
    explanation, decomposition = card.explanation, card.decomposition
    slide = deck.slide(card.headline, "", foot)
    write(slide, _SENTENCES, [" ".join(card.picture(card.export_size).notes)], 14)
    if decomposition is None:
        return
    bars, titles = bars_of(explanation, decomposition), kind_titles(explanation)
    labels = [f"{bar.label} ({titles[bar.kind].partition(':')[0].lower()})" for bar in bars]
    sizes, form = [bar.size for bar in bars], "+#,##0.0#;−#,##0.0#;0"
    if explanation.measurement.format.is_fraction:
        sizes, form = [100 * size for size in sizes], '+0.0" points";−0.0" points";0'
    charts.bars(slide, _CHART, labels, [(decomposition.name, sizes)], form)
