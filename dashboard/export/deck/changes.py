"""What changed, on two slides: the trend, and the parts of the change."""

from dashboard.analysis.compare.change import sentences
from dashboard.analysis.compare.change.bars import bars_of, kind_titles
from dashboard.analysis.compare.change.explanation import Explanation
from dashboard.analysis.compare.change.trend import Trend, readings
from dashboard.export.changes import to_hand_on
from dashboard.export.deck import charts
from dashboard.export.deck.slides import BODY, Box, Deck, write
from dashboard.figures.compare.trend import series_colours
from dashboard.query.query import Query

_SAID = Box(BODY.left, BODY.top - 14, BODY.width, 56)
_BELOW = Box(BODY.left, BODY.top + 46, BODY.width, BODY.height - 46)


def add_changes(deck: Deck, query: Query, foot: str) -> None:
    trend, found = to_hand_on(query)
    if trend:
        _add_trend(deck, trend, foot)
    if found:
        _add_parts(deck, found, foot)


def _add_trend(deck: Deck, trend: Trend, foot: str) -> None:
    slide = deck.slide(trend.title, "", " · ".join([*trend.notes, foot]))
    write(slide, _SAID, [" ".join(readings(trend))], 14)
    # A line would make the total of a part look like a drop.
    shown = [(not trend.measurement.is_total) or not step.partial for step in trend.steps]
    labels = [step.label + " (in part)" * step.partial for step in trend.steps]
    series = [
        (
            own.name,
            [
                value if kept else float("nan")
                for value, kept in zip(own.values.tolist(), shown, strict=True)
            ],
        )
        for own in trend.series
    ]
    form = "0.0%" if trend.measurement.is_rate else "General"
    charts.lines(slide, _BELOW, labels, series, series_colours(trend), form)


def _add_parts(deck: Deck, found: Explanation, foot: str) -> None:
    decomposition = found.shown
    slide = deck.slide(sentences.headline(found), "", foot)
    write(slide, _SAID, [" ".join([sentences.verdict(found), *sentences.cautions(found)])], 14)
    if decomposition and found.beyond_chance:
        bars, titles, rate = (
            bars_of(found, decomposition),
            kind_titles(found),
            found.measurement.is_rate,
        )
        labels = [f"{bar.label} ({titles[bar.kind].partition(':')[0].lower()})" for bar in bars]
        sizes = [bar.size * (100 if rate else 1) for bar in bars]
        form = '+0.0" points";−0.0" points";0' if rate else "+#,##0.0#;−#,##0.0#;0"
        charts.bars(slide, _BELOW, labels, (decomposition.name, sizes), form)
