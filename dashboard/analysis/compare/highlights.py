"""The few findings that a dataset opens with: Compare's, held to a stricter bar."""

from importlib.metadata import version

import numpy as np

from dashboard.analysis.compare.comparison import (
    Comparison,
    compare,
    find_paradoxes,
)
from dashboard.analysis.compare.findings import MIN_DIFFERENCE, finding_of
from dashboard.analysis.compare.netting import in_nets, with_merged_nets
from dashboard.analysis.compare.samples import OTHERS
from dashboard.analysis.compare.segments import categories_outside, split_by
from dashboard.analysis.compare.sentences import is_question
from dashboard.analysis.opening import names_a_group
from dashboard.analysis.outcome import YES
from dashboard.analysis.relations import identifies
from dashboard.model.dimensions.nets import is_lone_step, nets_of
from dashboard.model.errors import Unfinished, if_it_applies
from dashboard.model.frozen import Frozen
from dashboard.model.phrases import points
from dashboard.model.view import Condition, Rate, Rule, Segment
from dashboard.query.cache import Arrays
from dashboard.query.query import Query
from dashboard.stats.inference import ALPHA

_MAX_HIGHLIGHTS = 3


class Highlight(Frozen):
    sentence: str
    axes: tuple[str, ...]
    outcome: Rate
    """What its shares are of."""
    selection: Rule


def highlights(opening: Query) -> list[Highlight]:
    """Give the findings that a dataset opens with, or none if they take too long."""
    try:
        return find_highlights(opening)
    except Unfinished:
        # Nobody asked for them, and the next opening tries again.
        return []


def find_highlights(opening: Query) -> list[Highlight]:
    """How the opening view's first axis differs by each of the others, or its last period does."""
    if opening.view.axes and opening.schema.column(opening.view.axes[0]).series:
        opening = opening.but(axes=opening.view.axes[::-1])

    def search() -> Arrays:
        candidates = (_by(opening, name) for name in opening.view.axes[1 : 1 + _MAX_HIGHLIGHTS])
        return (
            np.array([highlight.model_dump_json() for highlight in candidates if highlight], str),
        )

    key = "highlights", version("parsets-dashboard"), opening.view, opening.category_limit
    view = opening.view
    is_usual = view.measure == opening.schema.weight and not (view.filters or view.without)
    [texts] = opening.memoize(key, search, on_disk=is_usual)
    return [Highlight.model_validate_json(text) for text in texts.tolist()]


def _by(query: Query, name: str) -> Highlight | None:
    """The surest finding about the first axis and this one."""
    answer, group = query.view.axes[0], name
    reads_backward = _likeness_to_group(query, answer) > _likeness_to_group(query, group)
    if reads_backward and query.view.outcome is None:
        answer, group = group, answer
    with if_it_applies():
        query = with_merged_nets(query, group).but(baseline=())
        segments = split_by(query, group)
        comparison = in_nets(compare(query.but(segments=segments)))
        if (best := _surest(comparison, answer)) and categories_outside(query, group, segments):
            # The segments are only the largest categories, and "the others" must be all.
            alone = Segment(rule=comparison.sides[best[0]].rule or ())
            comparison = in_nets(compare(query.but(segments=[alone])))
            best = _surest(comparison, answer)
        return _highlight(comparison, *best) if best else None
    return None


def _likeness_to_group(query: Query, name: str) -> int:
    """People say what share of a division agrees, and not what share of those is in it."""
    if is_question(query.schema.column(name)) or nets_of(query.dimension(name)):
        return -1
    return 1 if names_a_group(name) else 0


def _surest(comparison: Comparison, answer: str) -> tuple[int, int] | None:
    """The places of a segment, and of a category of the dimension `answer`."""
    pairs, names = comparison.pairs, [dimension.name for dimension in comparison.pairs.dimensions]
    if answer not in names or comparison.set_apart[answer_index := names.index(answer)]:
        return None
    numbers = [
        c for c in comparison.categories(answer_index) if pairs.category(c)[1].role == "value"
    ]
    numbers = [
        c for c in numbers if not is_lone_step(pairs.dimensions[answer_index], pairs.category(c)[1])
    ]
    if isinstance(outcome := comparison.query.view.outcome, Rate):
        numbers = [c for c in numbers if {*pairs.category(c)[1].keys} == {*outcome.condition.keys}]
    elif len(numbers) == 2:
        # Of a yes and a no, people speak of the yes.
        numbers = [c for c in numbers if YES.fullmatch(pairs.category(c)[1].label)] or numbers
    # The axes were picked for their strength, so any of the other dimensions could have been.
    level = ALPHA / (len(names) + 1)
    options = [
        (contrast.difference[c] > 0, round(abs(contrast.difference[c]), 9), -segment, int(c))
        for segment, contrast in enumerate(comparison.contrasts)
        if _is_worth_naming(comparison.query, comparison.sides[segment].rule or ())
        if not (contrast.a.has_few_clusters or contrast.b.has_few_clusters)
        for c in numbers
        if contrast.significant[c] and contrast.q[c] <= level and not contrast.small_base[c]
        if abs(contrast.difference[c]) >= MIN_DIFFERENCE
    ]
    return (-max(options)[2], max(options)[3]) if options else None


def _is_worth_naming(query: Query, rule: Rule) -> bool:
    """Whether a segment is more than a range of identifiers, or one step of a scale."""
    for condition in rule:
        dimension = query.dimension(condition.dimension)
        lone_step = is_lone_step(dimension, dimension.by_key[condition.keys[0]])
        if lone_step or identifies(query, condition.dimension):
            return False
    return True


def _highlight(comparison: Comparison, segment: int, number: int) -> Highlight:
    finding, (name, category) = (
        finding_of(comparison, segment, number),
        comparison.pairs.category(number),
    )
    sentence = finding.sentence.replace(OTHERS, "the others")
    if paradox := find_paradoxes(comparison, comparison.contrasts[segment], [number]).get(number):
        third = comparison.pairs.dimensions[paradox.third].name
        sentence += f" With the same {third}, the gap {paradox.fate} ({points(paradox.adjusted)})."
    outcome = Rate(condition=Condition(dimension=name, keys=category.keys))
    return Highlight(
        sentence=sentence, axes=tuple(finding.axes), outcome=outcome, selection=finding.selection
    )
