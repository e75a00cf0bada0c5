"""The few findings that a dataset opens with: Compare's, held to a stricter bar."""

from contextlib import suppress
from importlib.metadata import version

import numpy as np

from dashboard.analysis.compare.comparison import FALSE_DISCOVERY_RATE, Comparison, compare
from dashboard.analysis.compare.findings import LEAST_DIFFERENCE, Finding, finding_of
from dashboard.analysis.compare.samples import OTHERS
from dashboard.analysis.compare.segments import split_by
from dashboard.model.errors import UserError
from dashboard.model.frozen import Frozen
from dashboard.model.view import Condition, Rule
from dashboard.query.cache import Arrays
from dashboard.query.query import Query

_MOST, _COVERED = 3, 0.95


class Highlight(Frozen):
    sentence: str
    axes: tuple[str, ...]
    colour: str
    selection: Rule


def highlights(opening: Query, most_categories: int) -> list[Highlight]:
    """How the opening view's first axis differs by each of the others."""

    def search() -> Arrays:
        found = (_by(opening, name, most_categories) for name in opening.view.axes[1 : 1 + _MOST])
        return (np.array([each.model_dump_json() for each in found if each], str),)

    key = "highlights", version("parsets-dashboard"), opening.view, most_categories
    return list(map(Highlight.model_validate_json, opening.engine.lasting(key, search)[0].tolist()))


def _by(query: Query, name: str, most_categories: int) -> Highlight | None:
    with suppress(UserError):
        segments = split_by(query, name)
        answered = ~query.unanswered([query.dimension(name)], "answered")
        held = sum(query.within(segment.rule).crosstab([]).total for segment in segments)
        # Compare takes only the largest categories, and a higher one may be among the others.
        if not segments or held < _COVERED * query.margin(name)[answered].sum():
            return None
        if found := _surest(compare(query.but(segments=segments), most_categories)):
            said = found.sentence.replace(OTHERS, "the others")
            fate = f" {found.warning.partition(': comparing')[0]}." * bool(found.warning)
            shown = {"axes": found.axes, "colour": found.dimension, "selection": found.selection}
            return Highlight.model_validate({"sentence": said + fate, **shown})
    return None


def _surest(found: Comparison) -> Finding | None:
    view, names = found.query.view, [dimension.name for dimension in found.pairs.dimensions]
    if view.axes[0] not in names or found.restating[place := names.index(view.axes[0])]:
        return None
    numbers = [c for c in found.categories(place) if found.pairs.category(c)[1].role == "value"]
    if isinstance(outcome := view.outcome, Condition):
        numbers = [c for c in numbers if {*found.pairs.category(c)[1].keys} == {*outcome.keys}]
    # The axes were picked for their strength, so any of the other dimensions could have been.
    level = FALSE_DISCOVERY_RATE / (len(names) + 1)
    options = [
        (contrast.difference[c] > 0, round(abs(contrast.difference[c]), 9), -segment, int(c))
        for segment, contrast in enumerate(found.contrasts)
        for c in numbers
        if contrast.significant[c] and contrast.q[c] <= level and not contrast.small_base[c]
        if abs(contrast.difference[c]) >= LEAST_DIFFERENCE
    ]
    return finding_of(found, -max(options)[2], max(options)[3]) if options else None
