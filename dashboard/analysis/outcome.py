"""Which outcome someone most likely means."""

import re

from dashboard.analysis.counts import category_sizes
from dashboard.model.counts import Floats
from dashboard.model.dimensions.dimension import Category
from dashboard.model.dimensions.nets import nets_of
from dashboard.model.kinship import is_identifier
from dashboard.model.view import Distinct, Mean, OutcomeMetric, Rate
from dashboard.query.query import Query

YES = re.compile(r"y(es)?|true|t|1|x|ja|oui|s[ií]|checked|selected|はい", re.IGNORECASE)
_EVENT = re.compile(r"(churn|admit|approv|accept|convert|surviv|cancel|left|won|poison)\w*", re.I)
_MIN_EVENTS = 30
_MIN_EVENT_SHARE = 0.03


def outcome_of(query: Query) -> OutcomeMetric | None:
    """The chosen one, or else one from the colouring dimension."""
    name = query.view.colour or next(iter(query.view.axes), None)
    return query.view.outcome or (usual_rate(query, name) if name else None)


def has_events(sizes: Floats) -> bool:
    """A status that all but a few rows share leaves nothing to explain."""
    return bool(sizes.sum() - sizes.max() >= min(_MIN_EVENTS, _MIN_EVENT_SHARE * sizes.sum()))


def usual_outcome(query: Query, name: str) -> OutcomeMetric:
    """What someone who picks this dimension most likely means."""
    column = query.schema.column(name)
    if column.kind == "text" or is_identifier(column):
        return Distinct(column=name)
    if column.kind == "number" and len(column.values) not in (1, 2):
        return Mean(column=name)
    return usual_rate(query, name)


def usual_rate(query: Query, name: str) -> Rate:
    """The rate of a scale's top net, of a yes, of a category that names an event, or the rarest."""

    def unlikeliness(pair: tuple[Category, float]) -> tuple[object, ...]:
        category, size = pair
        telling = YES.fullmatch(category.label) or _EVENT.fullmatch(category.label)
        return not size, category.role != "value", not telling, size

    dimension = query.dimension(name)
    if top := nets_of(dimension).get("top"):
        return Rate(condition=dimension.condition(top))
    sizes = zip(dimension.categories, category_sizes(query, name), strict=True)
    return Rate(condition=dimension.condition([min(sizes, key=unlikeliness)[0]]))
