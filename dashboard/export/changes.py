"""What changed, for files: its two pictures and its numbers."""

from dashboard.analysis.compare.change import sentences
from dashboard.analysis.compare.change.explanation import Explanation, explain
from dashboard.analysis.compare.change.tables import change_table
from dashboard.analysis.compare.change.trend import (
    Trend,
    readings,
    trend_of,
    trend_table,
)
from dashboard.analysis.results import Table
from dashboard.export.downloads import follows_change
from dashboard.figures.compare.trend import trend_chart
from dashboard.figures.compare.waterfall import waterfall_chart
from dashboard.figures.theme import Figure, Size
from dashboard.model.errors import UserError, if_it_applies
from dashboard.model.view import Change
from dashboard.query.query import Query


def to_hand_on(query: Query) -> tuple[Trend | None, Explanation | None]:
    """What a report holds: the user's question, or else the outcome's trend if there is a date."""
    view, trend, found = query.view, None, None
    asked = follows_change(view) or view.change != Change()
    with if_it_applies():
        if (asked or view.outcome) and not view.change.sides:
            trend = trend_of(query)
        found = explain(query) if asked or trend else None
    return trend, found


def trend_picture(trend: Trend) -> tuple[str, str, Figure]:
    note = " ".join([*readings(trend), *trend.notes])
    return trend.title, note, trend_chart(trend, Size(1160, 420))


def waterfall_picture(found: Explanation) -> tuple[str, str, Figure]:
    decomposition = found.shown
    if decomposition is None or not found.comparable:
        raise UserError(sentences.verdict(found))
    said = [sentences.verdict(found), *sentences.cautions(found), f"Split by {decomposition.name}."]
    return sentences.headline(found), " ".join(said), waterfall_chart(found, decomposition, 1160)


def trend_sheets(query: Query) -> dict[str, Table]:
    trend = trend_of(query.unfolded())
    notes = [[note] for note in (*readings(trend), *trend.notes)]
    return {"Trend": trend_table(trend), "Notes": Table([trend.title], notes)}


def change_sheets(query: Query) -> dict[str, Table]:
    found = explain(query)
    said = [[text] for text in sentences.summary(found)]
    return {"Finding": Table(["What changed"], said), "Parts": change_table(found)}
