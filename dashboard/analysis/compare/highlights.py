"""The few findings that a dataset opens with: Compare's, held to a stricter bar."""

from importlib.metadata import version

import numpy as np

from dashboard.analysis.compare.comparison import FALSE_DISCOVERY_RATE, Comparison, compare
from dashboard.analysis.compare.findings import LEAST_DIFFERENCE, finding_of
from dashboard.analysis.compare.samples import OTHERS
from dashboard.analysis.compare.segments import answered_categories, split_by
from dashboard.model.errors import Unfinished, if_it_applies
from dashboard.model.frozen import Frozen
from dashboard.model.phrases import points
from dashboard.model.view import Condition, Rule, Segment
from dashboard.query.cache import Arrays
from dashboard.query.query import Query

_MOST = 3


class Highlight(Frozen):
    sentence: str
    axes: tuple[str, ...]
    outcome: Condition
    """What its shares are of."""
    selection: Rule


def highlights(opening: Query, most_categories: int) -> list[Highlight]:
    """How the opening view's first axis differs by each of the others, or its last period does."""
    if opening.view.axes and opening.schema.column(opening.view.axes[0]).series:
        opening = opening.but(axes=opening.view.axes[::-1])

    def search() -> Arrays:
        found = (_by(opening, name, most_categories) for name in opening.view.axes[1 : 1 + _MOST])
        return (np.array([each.model_dump_json() for each in found if each], str),)

    key = "highlights", version("parsets-dashboard"), opening.view, most_categories
    usual = opening.view.measure == opening.schema.weight
    keep = opening.engine.lasting if usual else opening.engine.remembered
    try:
        return list(map(Highlight.model_validate_json, keep(key, search)[0].tolist()))
    except Unfinished:
        # Nobody asked for them, and the next opening tries again.
        return []


def _by(query: Query, name: str, most_categories: int) -> Highlight | None:
    with if_it_applies():
        segments = split_by(query, name)
        found = compare(query.but(segments=segments), most_categories)
        if (best := _surest(found)) and answered_categories(query, name) > len(segments):
            # The segments are only the largest categories, and "the others" must be all.
            alone = Segment(rule=found.sides[best[0]].rule or ())
            best = _surest(found := compare(query.but(segments=[alone]), most_categories))
        return _told(found, *best) if best else None
    return None


def _surest(found: Comparison) -> tuple[int, int] | None:
    """The places of a segment, and of a category of the first axis."""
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
    return (-max(options)[2], max(options)[3]) if options else None


def _told(found: Comparison, segment: int, number: int) -> Highlight:
    finding, (name, category) = finding_of(found, segment, number), found.pairs.category(number)
    said = finding.sentence.replace(OTHERS, "the others")
    if paradox := found.contrasts[segment].paradoxes.get(number):
        third = found.pairs.dimensions[paradox.third].name
        said += f" With the same {third}, the gap {paradox.fate} ({points(paradox.adjusted)})."
    outcome = Condition(dimension=name, keys=category.keys)
    return Highlight(
        sentence=said, axes=tuple(finding.axes), outcome=outcome, selection=finding.selection
    )
